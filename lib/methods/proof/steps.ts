// A step seen from its top is concave, so a valued point beyond one agrees with every curvature until a second point
// lands beyond it too. The bounds would then run straight from the top to that point, over scenarios that lie far
// lower. So each point that is far under the trend of the others is followed up, by bisection, until the drop to it
// turns out to be gradual or sheer.
import { lowestIndices, range } from '../../math/order.ts';
import { dot, type Point, pointOf, squaredDistance } from '../../math/points.ts';
import { fitRobustQuadratic } from '../../math/robust-quadratic.ts';
import { median } from '../../math/statistics.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import type { ProbePlacer } from '../certified/probes.ts';
import { type Request, requestScenario } from '../method.ts';
import type { Surrogate } from '../surrogate/surrogate.ts';
import type { Evidence } from './evidence.ts';

/** A fall between two valued points, with no valued point half way. */
export interface Drop {
  top: number;
  bottom: number;
  /** How far the bottom is under the trend. */
  size: number;
  middle: Point;
  /** In whitened factors. */
  length: number;
  /** Too short and steep to be anything but a step. */
  sheer: boolean;
}

/** In standard deviations of own funds: the least drop that is followed up, and the least slope of a sheer one. */
const LEAST_DROP = 0.5;
const SHEER_SLOPE = 3;
const SHEER_LENGTH = 0.6;
/** A point is at the top of a drop if it has fallen by less than this share of it. */
const TOP = 0.25;
/** A point is half way if its squared distance from the middle is under this share of the squared length. */
const HALF_WAY = 1 / 8;

function residualsOf(
  evidence: Evidence,
  { centres, deviation }: Surrogate,
): { residuals: Float64Array; typical: number } {
  const points = centres.map((index) => pointOf(evidence, index));
  const values = Float64Array.from(centres, (index) => evidence.excess[index]);
  // Far points say little about the trend, and would otherwise have the most pull on it.
  const weights = Float64Array.from(points, (point) => 1 + (dot(point, point) * dot(point, point)) / 144).map(
    (far) => 1 / far,
  );
  const trend = fitRobustQuadratic(points, values, weights, 0.3 * LEAST_DROP * deviation);
  const residuals = evidence.excess.map((value, index) => value - trend.at(pointOf(evidence, index)));
  for (const [centre, index] of centres.entries()) residuals[index] = trend.residuals[centre];
  return { residuals, typical: median(trend.residuals.map(Math.abs)) };
}

/** Steepest first. */
export function unexplainedDrops(evidence: Evidence, surrogate: Surrogate): Drop[] {
  const { deviation } = surrogate;
  const { residuals, typical } = residualsOf(evidence, surrogate);
  const all = range(evidence.size);
  const drops = all.flatMap((bottom): Drop[] => {
    const size = -residuals[bottom];
    if (!(size > Math.max(LEAST_DROP * deviation, 4 * typical))) return [];
    const low = pointOf(evidence, bottom);
    const gaps = residuals.map((residual, other) =>
      -residual < TOP * size ? squaredDistance(evidence, other, low) : Infinity,
    );
    const [top] = lowestIndices(gaps, 1);
    if (top === undefined) return [];
    const length = Math.sqrt(gaps[top]);
    const sheer = length < SHEER_LENGTH && size > SHEER_SLOPE * deviation * length;
    const middle = pointOf(evidence, top).map((x, j) => (x + low[j]) / 2);
    const explained = !sheer && all.some((other) => squaredDistance(evidence, other, middle) < HALF_WAY * gaps[top]);
    return explained ? [] : [{ top, bottom, size, middle, length, sheer }];
  });
  return drops.sort((a, b) => b.size * a.length - a.size * b.length);
}

/** A probe half way down; else the scenario nearest to that, unless none is left as near to the bottom as the top is. */
export function followUp(
  drop: Drop,
  scenarios: Scenarios,
  evidence: Evidence,
  placeProbe: ProbePlacer,
): Request | undefined {
  const { middle, length, bottom } = drop;
  const probe = placeProbe(middle);
  const miss = probe?.point.map((x, j) => x - middle[j]);
  if (probe && miss && dot(miss, miss) < HALF_WAY * length * length) return probe.request;
  const { cloud, byRow } = evidence;
  const low = pointOf(evidence, bottom);
  const isNear = (row: number): boolean =>
    byRow[row] === Infinity && squaredDistance(cloud, row, low) < length * length;
  const [row] = lowestIndices(
    byRow.map((_, each) => (isNear(each) ? squaredDistance(cloud, each, middle) : Infinity)),
    1,
  );
  return row === undefined ? undefined : requestScenario(scenarios, row);
}
