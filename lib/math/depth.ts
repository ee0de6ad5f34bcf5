// The depth of a point is the least number of other points in a region that opens away from it in some direction u:
// Tukey's half-space, or the parabola u'(x - y) >= |the rest of x - y|^2 of Chauvigny et al. (2011), which also reaches
// into the hollows of a cloud.
import { highestIndices, lowestIndices, range } from './order.ts';
import { dot, evenSample, type Point, type PointSet, pointOf } from './points.ts';
import { seededRandom } from './random.ts';

/** Exact half-space depth in the plane, by turning a half-plane about the point. */
export function planarDepth({ size, points }: PointSet, row: number): number {
  const all = new Float64Array(size);
  let others = 0;
  for (let other = 0; other < size; other++) {
    const [x, y] = [points[2 * other] - points[2 * row], points[2 * other + 1] - points[2 * row + 1]];
    if (x !== 0 || y !== 0) all[others++] = Math.atan2(y + 0, x);
  }
  const angles = all.subarray(0, others).sort();
  // A closed half-plane holds fewest when the open one opposite holds most.
  let most = 0;
  for (let first = 0, end = 0; first < others; first++) {
    while (
      end < first + others &&
      angles[end % others] + (end >= others ? 2 * Math.PI : 0) - angles[first] < Math.PI - 1e-12
    )
      end++;
    most = Math.max(most, end - first);
  }
  return size - 1 - most;
}

function directionsOf(dimension: number, count: number): Point[] {
  if (dimension === 1) return [Float64Array.of(1), Float64Array.of(-1)];
  const random = seededRandom(0);
  return range(count).map((index) => {
    const angle = (2 * Math.PI * index) / count;
    const draw =
      dimension === 2
        ? Float64Array.of(Math.cos(angle), Math.sin(angle))
        : Float64Array.from(range(dimension), random.normal);
    return draw.map((x) => x / Math.sqrt(dot(draw, draw)));
  });
}

function project({ size, dimension, points }: PointSet, direction: Point): Float64Array {
  const heights = new Float64Array(size);
  for (let at = 0; at < heights.length; at++) {
    for (let j = 0; j < dimension; j++) heights[at] += direction[j] * points[at * dimension + j];
  }
  return heights;
}

/** It makes no view of a point, which would take most of the time here. */
function squaredGap({ dimension, points }: PointSet, a: number, b: number): number {
  let total = 0;
  for (let j = 0; j < dimension; j++) {
    const gap = points[a * dimension + j] - points[b * dimension + j];
    total += gap * gap;
  }
  return total;
}

export interface DepthSearch {
  parabolic: boolean;
  directions: number;
  /** How many of the points are counted. */
  reference: number;
}

/** Depths above this share of the reference points are not told apart. */
const DEEPEST = 0.02;
const MOST_RADIAL = 8000;

/**
 * An upper bound on each point's depth in a whitened cloud: the least count over some fixed directions and, for the outer
 * points, over the direction from the centre. In many dimensions that last one is nearly always the best.
 */
export function depthByDirections(cloud: PointSet, squaredNorms: Float64Array, search: DepthSearch): Float64Array {
  const { parabolic } = search;
  const reference = evenSample(range(cloud.size), search.reference);
  const deepest = Math.ceil(DEEPEST * reference.length) + 5;
  const depths = new Float64Array(cloud.size).fill(deepest);
  const holds = (row: number, other: number, rise: number): boolean =>
    other !== row && rise >= 0 && (!parabolic || rise + rise * rise >= squaredGap(cloud, row, other));

  for (const direction of directionsOf(cloud.dimension, search.directions)) {
    const heights = project(cloud, direction);
    // A parabola may be empty where a half-space holds a tenth of the points.
    const highest = lowestIndices(
      Float64Array.from(reference, (row) => -heights[row]),
      parabolic ? 5 * deepest : deepest,
    ).map((at) => reference[at]);
    const floor = heights[highest[highest.length - 1]];
    const whole = !parabolic && reference.length === cloud.size;
    if (whole) for (const [place, row] of highest.entries()) depths[row] = Math.min(depths[row], place);
    for (let row = 0; row < cloud.size && !whole; row++) {
      if (heights[row] < floor) continue;
      let inside = 0;
      for (let at = 0; at < highest.length && inside < depths[row] && heights[highest[at]] >= heights[row]; at++) {
        if (holds(row, highest[at], heights[highest[at]] - heights[row])) inside++;
      }
      depths[row] = inside;
    }
  }

  // Only a point further from the centre can lie beyond another along its radius.
  const outward = reference.toSorted((a, b) => squaredNorms[b] - squaredNorms[a]);
  for (const row of highestIndices(squaredNorms, Math.min(MOST_RADIAL, Math.ceil(cloud.size / 2)))) {
    const [own, radius] = [pointOf(cloud, row), Math.sqrt(squaredNorms[row])];
    let inside = 0;
    for (
      let at = 0;
      at < outward.length && inside < depths[row] && squaredNorms[outward[at]] >= squaredNorms[row];
      at++
    ) {
      let along = 0;
      for (let j = 0; j < own.length; j++) along += own[j] * cloud.points[outward[at] * own.length + j];
      if (holds(row, outward[at], along / radius - radius)) inside++;
    }
    depths[row] = inside;
  }
  return depths;
}
