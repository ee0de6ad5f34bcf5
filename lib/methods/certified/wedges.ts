import { lowestIndices, range } from '../../math/order.ts';
import { addMultiple, evenSample } from '../../math/points.ts';
import { type Random, STREAM, seededRandom } from '../../math/random.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { cloudOf } from '../../scenarios/whitening.ts';

const WEDGES = 600;
const SCENARIOS_USED = 5000;
/** Of a large tail, which would otherwise outweigh the sample of the table. */
const MOST_TAKEN = 500;
const WEDGE_SHARE = 0.004;

/** For each scenario, how far it has moved in each of two or three ways: three factors, or two mixtures of all. */
function drawMoves(random: Random, standard: Float64Array[], whitened: Float64Array[]): Float64Array[] {
  const dimension = standard.length;
  if (dimension >= 3 && random.uniform() < 0.5) {
    const axes = lowestIndices(Float64Array.from(standard, random.uniform), 3);
    return axes.map((axis) => {
      const sign = Math.sign(random.normal());
      return standard[axis].map((x) => sign * x);
    });
  }
  return range(2).map(() => {
    const weights = whitened.map(random.normal);
    const length = Math.sqrt(weights.reduce((total, weight) => total + weight * weight, 0));
    const move = new Float64Array(whitened[0].length);
    for (const [j, column] of whitened.entries()) addMultiple(move, weights[j] / length, column);
    return move;
  });
}

function deepen(depths: Float64Array, move: Float64Array, start: number): void {
  for (let i = 0; i < move.length; i++) depths[i] = Math.max(depths[i], start - move[i]);
}

/**
 * Stresses of three factors, and of mixtures of factors, are too many to cover for certain. This draws some at random,
 * and picks up to `count` scenarios that lie in the most of those which hold none of `taken`.
 */
export function coverWedges(scenarios: Scenarios, taken: readonly number[], count: number, seed: number): number[] {
  const { points, dimension, size, whitening } = cloudOf(scenarios);
  const isTaken = new Set(taken.filter((row) => row >= 0));
  const rows = [...new Set([...evenSample([...isTaken], MOST_TAKEN), ...evenSample(range(size), SCENARIOS_USED)])];
  const whitened = range(dimension).map((j) => Float64Array.from(rows, (row) => points[row * dimension + j]));
  const standard = scenarios.columns.map((column, j) => {
    const deviation = Math.sqrt(whitening.lower[j].reduce((total, x) => total + x * x, 0));
    return Float64Array.from(rows, (row) => (column[row] - whitening.centre[j]) / deviation);
  });

  const random = seededRandom(seed, STREAM.method);
  let wedges = range(WEDGES).map(() => {
    const depths = new Float64Array(rows.length).fill(-Infinity);
    for (const move of drawMoves(random, standard, whitened)) deepen(depths, move, 0.5 * random.normal());
    return lowestIndices(depths, Math.max(3, Math.ceil(WEDGE_SHARE * rows.length)));
  });
  wedges = wedges.filter((members) => members.every((member) => !isTaken.has(rows[member])));
  const picked: number[] = [];
  while (picked.length < count && wedges.length > 0) {
    const losses = new Float64Array(rows.length);
    for (const members of wedges) for (const member of members) losses[member]--;
    const [best] = lowestIndices(losses, 1);
    picked.push(rows[best]);
    wedges = wedges.filter((members) => !members.includes(best));
  }
  return picked;
}
