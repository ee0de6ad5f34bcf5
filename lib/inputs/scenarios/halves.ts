// The two halves of the factors' space under partial concavity (Chauvigny et al. 2011, section 1.2).

import { positionOfName, underName } from '../tables/names.ts';

export interface PartialConcavity {
  factor: string;
  concave: 'above' | 'below';
  at: number;
  elsewhere: Record<string, 'rising' | 'falling'>;
}

/** Points are in the table's units. The divide belongs to both halves. */
export interface Halves {
  isConcave(point: ArrayLike<number>): boolean;
  isMonotone(point: ArrayLike<number>): boolean;
  /** The nearest point of a half. */
  within(half: 'concave' | 'monotone', point: readonly number[]): number[];
  /** By factor: 1 where own funds rise with it in the monotone half, and -1 where they fall. */
  directions: number[];
  /** Whether own funds at `a` can be no higher than at `b`, both being in the monotone half. */
  isUnder(a: ArrayLike<number>, b: ArrayLike<number>): boolean;
}

export function halvesOf({ factor, concave, at, elsewhere }: PartialConcavity, factors: readonly string[]): Halves {
  const j = positionOfName(factors, factor);
  const beyond = (point: ArrayLike<number>): number => (concave === 'above' ? 1 : -1) * (point[j] - at);
  const directions = factors.map((name) => (underName(elsewhere, name) === 'rising' ? 1 : -1));
  return {
    isConcave: (point) => beyond(point) >= 0,
    isMonotone: (point) => beyond(point) <= 0,
    within: (half, point) => point.with(j, beyond(point) > 0 === (half === 'concave') ? point[j] : at),
    directions,
    isUnder: (a, b) => directions.every((direction, i) => direction * (b[i] - a[i]) >= 0),
  };
}
