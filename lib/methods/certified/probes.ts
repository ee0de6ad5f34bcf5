import { dot, type Point } from '../../math/points.ts';
import { extent } from '../../math/statistics.ts';
import { cloudOf, unwhiten, whiten } from '../../scenarios/whitening.ts';
import { nameKey } from '../../tables/table.ts';
import { type Context, OFF_TABLE, type Request } from '../method.ts';
import type { CertifiedOptions } from './options.ts';

/** A point that could be valued, with its place in whitened factors. */
export interface Candidate {
  request: Request;
  point: Point;
}

/** Turns a wished-for point in whitened factors into a probe that the model may be asked for, if there is one. */
export type ProbePlacer = (wish: Point) => Candidate | undefined;

/** By default a probe goes at most this many times as far from a factor's mean as the table does. */
const REACH = 2;

/** The user's limits; else the default reach, within which a factor that never changes sign in the table keeps it. */
export function probeLimits({ scenarios }: Pick<Context, 'scenarios'>, options: CertifiedOptions): [number, number][] {
  const given = new Map(Object.entries(options.probeLimits).map(([name, limit]) => [nameKey(name), limit]));
  const { centre } = cloudOf(scenarios).whitening;
  return scenarios.factors.map((name, j) => {
    const [least, greatest] = extent(scenarios.columns[j]);
    const low = Math.max(centre[j] + REACH * (least - centre[j]), least >= 0 ? least / 2 : -Infinity);
    const high = Math.min(centre[j] + REACH * (greatest - centre[j]), greatest <= 0 ? greatest / 2 : Infinity);
    const { min, max } = given.get(nameKey(name)) ?? {};
    return [min ?? Math.min(low, max ?? low), max ?? Math.max(high, min ?? high)];
  });
}

export function withinLimits(point: readonly number[], limits: [number, number][]): number[] {
  return point.map((x, j) => Math.min(limits[j][1], Math.max(limits[j][0], x)));
}

export function probePlacer(context: Context, options: CertifiedOptions): ProbePlacer {
  const { whitening, dimension } = cloudOf(context.scenarios);
  const asked = context.ledger.filter(({ purpose }) => purpose === 'probe');
  const failed = asked.filter(({ failure }) => failure !== undefined).map(({ point }) => whiten(whitening, point));
  if (!options.probes || failed.length > Math.max(2 * dimension, asked.length / 2)) return () => undefined;
  const limits = probeLimits(context, options);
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
