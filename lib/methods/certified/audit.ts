import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample, type Point, pointOf, squaredDistance } from '../../math/points.ts';
import type { Cloud } from '../../scenarios/whitening.ts';
import { orderOf } from '../bounds.ts';
import type { Evidence } from '../evidence.ts';
import type { Surrogate } from '../surrogate.ts';

const CENTRES_TRIED = 300;
const SCENARIOS_COUNTED = 3000;

/** Balls around some scenarios of a population, each reaching to the nearest valued point. */
class EmptyBalls {
  readonly #cloud: Cloud;
  readonly #centres: number[];
  readonly #counted: number[];
  readonly #radii: Float64Array;

  constructor(evidence: Evidence, population: ArrayLike<number>) {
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

  /** The centre of the fullest ball, and the share of the population in it. */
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
  return new EmptyBalls(evidence, orderOf(evidence.cloud)).fullest().share;
}

/**
 * Chooses the audit's scenarios from four sources in turn: the thinnest margins; surprises, next to a valued point that
 * is lower than the others suggest; and the largest unvalued regions, among the outer scenarios and among all of them.
 */
export function chooseAudit(
  evidence: Evidence,
  surrogate: Surrogate,
  margins: Float64Array,
  size: number,
  taken: readonly number[],
): number[] {
  const { cloud, byRow } = evidence;
  const picked = new Set(taken);
  const isFree = (row: number): boolean => byRow[row] === Infinity && !picked.has(row);
  const thinnest = lowestIndices(
    margins.map((margin) => (margin > 0 ? margin : Infinity)),
    size + taken.length,
  );
  const lowPoints = lowestIndices(
    surrogate.fit.leftOutErrors.map((error, index) =>
      evidence.excess[surrogate.centres[index]] > 0 ? error : Infinity,
    ),
    size,
  );
  const outer = lowestIndices(
    cloud.squaredNorms.map((norm) => -norm),
    Math.ceil(cloud.size / 25),
  );
  const regions = [outer, orderOf(cloud)].map((population) => new EmptyBalls(evidence, population));

  const nextThinnest = (): number | undefined => thinnest.find(isFree);
  const nextSurprise = (): number | undefined => {
    if (lowPoints.length === 0) return undefined;
    const point = pointOf(evidence, surrogate.centres[lowPoints.shift() as number]);
    return lowestIndices(
      byRow.map((_, row) => (isFree(row) ? squaredDistance(cloud, row, point) : Infinity)),
      1,
    )[0];
  };
  const [nextOuter, nextAnywhere] = regions.map((balls) => () => balls.fullest().row);
  const sources = [
    nextThinnest,
    nextSurprise,
    nextOuter,
    nextAnywhere,
    nextSurprise,
    nextOuter,
    nextThinnest,
    nextOuter,
    nextSurprise,
    nextAnywhere,
  ];

  const audit: number[] = [];
  for (let turn = 0; audit.length < size && turn < 2 * size + sources.length; turn++) {
    const row = sources[turn % sources.length]();
    if (row === undefined || !isFree(row)) continue;
    audit.push(row);
    picked.add(row);
    for (const balls of regions) balls.avoid(pointOf(cloud, row));
  }
  return [...audit, ...evenSample(indicesWhere(cloud.size, isFree), size - audit.length)];
}
