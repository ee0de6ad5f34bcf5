import { range } from './order.ts';

/** Points stored row by row: point i is at `[i * dimension, (i + 1) * dimension)`. */
export interface PointSet {
  size: number;
  dimension: number;
  points: Float64Array;
}

export type Point = Float64Array;

export function pointOf({ points, dimension }: PointSet, index: number): Point {
  return points.subarray(index * dimension, (index + 1) * dimension);
}

export function pointSet(dimension: number, list: readonly Point[]): PointSet {
  const points = new Float64Array(list.length * dimension);
  for (const [index, point] of list.entries()) points.set(point, index * dimension);
  return { size: list.length, dimension, points };
}

/** The points of a set with these indices. */
export function subset(set: PointSet, indices: readonly number[]): PointSet {
  return pointSet(
    set.dimension,
    indices.map((index) => pointOf(set, index)),
  );
}

export function dot(a: Point, b: Point): number {
  let total = 0;
  for (let j = 0; j < a.length; j++) total += a[j] * b[j];
  return total;
}

/** Applies a matrix, stored row by row, to a point. */
export function applied(matrix: Float64Array, x: Point): Point {
  return x.map((_, i) => dot(x, matrix.subarray(i * x.length)));
}

export function addMultiple(to: Float64Array, factor: number, vector: Float64Array): void {
  for (let row = 0; row < to.length; row++) to[row] += factor * vector[row];
}

/** The squared distance from a point of a set to another point. */
export function squaredDistance({ points, dimension }: PointSet, index: number, to: Point): number {
  let total = 0;
  for (let j = 0; j < dimension; j++) {
    const gap = points[index * dimension + j] - to[j];
    total += gap * gap;
  }
  return total;
}

/** Up to `count` items at even steps through a list. */
export function evenSample<Item>(items: ArrayLike<Item>, count: number): Item[] {
  const taken = Math.min(count, items.length);
  return range(taken).map((index) => items[Math.floor(((index + 0.5) * items.length) / taken)]);
}

/** Picks `count` of the candidates, each as far as can be from those picked before and from `taken`. */
export function farthestFirst(
  set: PointSet,
  candidates: readonly number[],
  count: number,
  taken: readonly Point[] = [],
): number[] {
  const gaps = new Float64Array(candidates.length).fill(Infinity);
  const approach = (point: Point): void => {
    for (let i = 0; i < gaps.length; i++) gaps[i] = Math.min(gaps[i], squaredDistance(set, candidates[i], point));
  };
  taken.forEach(approach);
  const picked: number[] = [];
  while (picked.length < Math.min(count, candidates.length)) {
    let best = 0;
    for (let i = 1; i < gaps.length; i++) if (gaps[i] > gaps[best]) best = i;
    picked.push(candidates[best]);
    approach(pointOf(set, candidates[best]));
    gaps[best] = -1;
  }
  return picked;
}

const KEY_BITS = 28;
const INDEX_RANGE = 0x1000000;

/** The indices along a Morton curve, on which consecutive points are mostly near each other. For whitened points. */
export function spatialOrder({ size, dimension, points }: PointSet): Int32Array {
  const axes = Math.min(dimension, KEY_BITS);
  const bits = Math.min(14, Math.floor(KEY_BITS / axes));
  const cells = new Int32Array(axes);
  const keys = new Float64Array(size);
  for (let index = 0; index < size; index++) {
    for (let j = 0; j < axes; j++) {
      const x = points[index * dimension + j];
      cells[j] = (0.5 + (0.5 * x) / (1.5 + Math.abs(x))) * (1 << bits);
    }
    let key = 0;
    for (let bit = bits - 1; bit >= 0; bit--) for (let j = 0; j < axes; j++) key = (key << 1) | ((cells[j] >> bit) & 1);
    keys[index] = key * INDEX_RANGE + index;
  }
  return new Int32Array(keys.sort().map((key) => key % INDEX_RANGE));
}

export function pickRows(columns: readonly Float64Array[], rows: ArrayLike<number>): Float64Array[] {
  return columns.map((column) => {
    const picked = new Float64Array(rows.length);
    for (let at = 0; at < rows.length; at++) picked[at] = column[rows[at]];
    return picked;
  });
}
