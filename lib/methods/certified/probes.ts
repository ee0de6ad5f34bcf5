import { dot, type Point } from '../../math/points.ts';
import { cloudOf, unwhiten, whiten } from '../../scenarios/whitening.ts';
import { type Context, OFF_TABLE, type Request } from '../method.ts';
import { probeLimits, withinLimits } from '../probe-limits.ts';
import type { CertifiedOptions } from './options.ts';

/** A point that could be valued, with its place in whitened factors. */
export interface Candidate {
  request: Request;
  point: Point;
}

/** Turns a wished-for point in whitened factors into a probe that the model may be asked for, if there is one. */
export type ProbePlacer = (wish: Point) => Candidate | undefined;

export function probePlacer(context: Context, options: CertifiedOptions): ProbePlacer {
  const { whitening, dimension } = cloudOf(context.scenarios);
  const asked = context.ledger.filter(({ purpose }) => purpose === 'probe');
  const failed = asked.filter(({ failure }) => failure !== undefined).map(({ point }) => whiten(whitening, point));
  if (!options.probes || failed.length > Math.max(2 * dimension, asked.length / 2)) return () => undefined;
  const limits = probeLimits(context.scenarios, options.probeLimits);
  return (wish) => {
    const point = withinLimits(unwhiten(whitening, wish), limits);
    const whitened = whiten(whitening, point);
    // Where the model failed once, it will fail nearby and beyond.
    const beyondFailure = failed.some((other) => {
      const gap = whitened.map((x, j) => x - other[j]);
      return dot(gap, gap) < 0.05 || (dot(other, other) > 1 && dot(whitened, other) >= 0.85 * dot(other, other));
    });
    return beyondFailure ? undefined : { request: { purpose: 'probe', row: OFF_TABLE, point }, point: whitened };
  };
}
