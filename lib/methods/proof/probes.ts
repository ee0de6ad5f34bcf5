import { cloudOf, unwhiten, whiten } from '../../inputs/scenarios/whitening.ts';
import { dot, type Point } from '../../math/points.ts';
import { type Context, OFF_TABLE, type Request } from '../context.ts';
import { probeLimits, withinLimits } from '../off-table.ts';

export interface ProbeOptions {
  probes: boolean;
  probeLimits: Parameters<typeof probeLimits>[1];
}

/** A point that could be valued, with its place in whitened factors. */
export interface Candidate {
  request: Request;
  point: Point;
}

/** Turns a wished-for point in whitened factors into a probe that the model may be asked for, if there is one. */
export type ProbePlacer = (wish: Point) => Candidate | undefined;

/** Probes end once most have failed, but not before this many for each factor have. */
const FAILURES_PER_FACTOR = 2;
/** No probe goes within this squared distance of one that failed. */
const NEAR_FAILURE = 0.05;
/** Nor beyond this share of the way out to it, if it was over a standard deviation from the centre. */
const TOWARDS_FAILURE = 0.85;

/** Where the model failed once, it will fail nearby and beyond. */
function wouldFailToo(point: Point, failed: Point): boolean {
  const gap = point.map((x, j) => x - failed[j]);
  if (dot(gap, gap) < NEAR_FAILURE) return true;
  const squaredNorm = dot(failed, failed);
  return squaredNorm > 1 && dot(point, failed) >= TOWARDS_FAILURE * squaredNorm;
}

export function probePlacer(context: Context, options: ProbeOptions): ProbePlacer {
  const { whitening, dimension } = cloudOf(context.scenarios);
  const asked = context.ledger.filter(({ purpose }) => purpose === 'probe');
  const failed = asked.filter(({ failure }) => failure !== undefined).map(({ point }) => whiten(whitening, point));
  if (!options.probes || failed.length > Math.max(FAILURES_PER_FACTOR * dimension, asked.length / 2))
    return () => undefined;
  const limits = probeLimits(context.scenarios, options.probeLimits);
  return (wish) => {
    const point = withinLimits(unwhiten(whitening, wish), limits);
    const whitened = whiten(whitening, point);
    if (failed.some((other) => wouldFailToo(whitened, other))) return undefined;
    return { request: { purpose: 'probe', row: OFF_TABLE, point }, point: whitened };
  };
}
