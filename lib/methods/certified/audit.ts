import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample, type Point, pointOf, squaredDistance } from '../../math/points.ts';
import type { Cloud } from '../../scenarios/whitening.ts';
import type { Context } from '../method.ts';
import { unseenBands, valuedFlags } from '../proof/bands.ts';
import { orderOf } from '../proof/bounds.ts';
import type { Evidence } from '../proof/evidence.ts';
import type { Assessment } from './assessment.ts';
import type { CertifiedOptions } from './options.ts';
import { coverWedges } from './sampled-stresses.ts';

const CENTRES_TRIED = 300;
const SCENARIOS_COUNTED = 3000;

/** Balls around some scenarios, each reaching to the nearest valued point. */
class EmptyBalls {
  readonly #cloud: Cloud;
  readonly #centres: number[];
  readonly #counted: number[];
  readonly #radii: Float64Array;

  constructor(evidence: Evidence) {
    const population = orderOf(evidence.cloud);
    this.#cloud = evidence.cloud;
    this.#centres = evenSample(population, CENTRES_TRIED);
    this.#counted = evenSample(population, SCENARIOS_COUNTED);
    this.#radii = new Float64Array(this.#centres.length).fill(Infinity);
    for (let index = 0; index < evidence.size; index++) this.avoid(pointOf(evidence, index));
  }

  avoid(point: Point): void {
    this.#centres.forEach((row, ball) => {
      this.#radii[ball] = Math.min(this.#radii[ball], squaredDistance(this.#cloud, row, point));
    });
  }

  /** The centre of the fullest ball, and the share of the table in it. */
  fullest(): { row: number; share: number } {
    const counts = this.#centres.map((row, ball) => {
      const centre = pointOf(this.#cloud, row);
      let inside = 0;
      for (const other of this.#counted) if (squaredDistance(this.#cloud, other, centre) < this.#radii[ball]) inside++;
      return inside;
    });
    const most = Math.max(...counts);
    return { row: this.#centres[counts.indexOf(most)], share: most / this.#counted.length };
  }
}

/** An estimate of the largest share of the scenarios in one ball that holds no valued point. */
export function largestUnseenBall(evidence: Evidence): number {
  return new EmptyBalls(evidence).fullest().share;
}

/**
 * Chooses the audit's scenarios from five sources in turn: the thinnest margins; surprises, next to a valued point that
 * is lower than the others suggest; and the largest unvalued wedges, bands and balls. Then it adds as many as it takes
 * to leave no band wider than `bandShare`.
 */
export function chooseAudit(
  context: Context,
  options: CertifiedOptions,
  now: Assessment,
  taken: readonly number[],
): number[] {
  const { scenarios, seed, memos } = context;
  const { evidence, surrogate, bounds } = now;
  const { cloud, byRow } = evidence;
  const size = options.audit;
  const isValued = valuedFlags(byRow);
  for (const row of taken) isValued[row] = 1;
  const isFree = (row: number): boolean => isValued[row] === 0;
  const thinnest = lowestIndices(
    bounds.margins.map((margin) => (margin > 0 ? margin : Infinity)),
    size + taken.length,
  );
  const lowPoints = lowestIndices(
    surrogate.fit.leftOutErrors.map((error, index) =>
      evidence.excess[surrogate.centres[index]] > 0 ? error : Infinity,
    ),
    size,
  );
  const wedges = coverWedges(
    scenarios,
    indicesWhere(cloud.size, (row) => !isFree(row)),
    size,
    seed + memos.length,
  );
  const balls = new EmptyBalls(evidence);

  const margin = (): number | undefined => thinnest.find(isFree);
  const wedge = (): number | undefined => wedges.find(isFree);
  const band = (): number => unseenBands(scenarios, isValued).best;
  const ball = (): number => balls.fullest().row;
  const surprise = (): number | undefined => {
    if (lowPoints.length === 0) return undefined;
    const point = pointOf(evidence, surrogate.centres[lowPoints.shift() as number]);
    return lowestIndices(
      byRow.map((_, row) => (isFree(row) ? squaredDistance(cloud, row, point) : Infinity)),
      1,
    )[0];
  };
  const sources = [margin, surprise, wedge, ball, band, wedge, margin, band, wedge, band];

  const audit: number[] = [];
  const take = (row: number | undefined): void => {
    if (row === undefined || !isFree(row)) return;
    audit.push(row);
    isValued[row] = 1;
    balls.avoid(pointOf(cloud, row));
  };
  for (let turn = 0; audit.length < size && turn < sources.length * size; turn++)
    take(sources[turn % sources.length]());
  while (size > 0) {
    const { widest, best } = unseenBands(scenarios, isValued);
    if (widest <= options.bandShare * cloud.size) break;
    take(best);
  }
  return audit;
}
