// A pocket is a loss in a ball inside the cloud. Balls are too many to search, so this tries a sample of them.

import { evenSample, type Point, pointOf, squaredDistance } from '../../math/points.ts';
import type { Cloud } from '../../scenarios/whitening.ts';
import { orderOf } from './bounds.ts';
import type { Evidence } from './evidence.ts';

/** Claim: these two samples set how well `unseen.anyRegion` is estimated. The work is their product. */
const CENTRES_TRIED = 300;
const SCENARIOS_COUNTED = 3000;

/** Balls around some scenarios, each reaching to the nearest valued point. */
export class EmptyBalls {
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
