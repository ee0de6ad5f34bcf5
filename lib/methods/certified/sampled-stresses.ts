import { lowestIndices, range } from '../../math/order.ts';
import { dot, evenSample } from '../../math/points.ts';
import { type Random, STREAM, seededRandom } from '../../math/random.ts';
import { sumOfSquares } from '../../math/statistics.ts';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { cloudOf } from '../../scenarios/whitening.ts';

/**
 * Claim: the stresses drawn. More would leave fewer without a valued scenario, and most of a small run's time goes
 * here.
 */
const STRESSES = 600;
/** Cost: a larger table is represented by a sample of this size. */
const SCENARIOS_USED = 5000;
/** Cost: the valued scenarios that join that sample. A large tail would otherwise outweigh it. */
const MOST_TAKEN = 500;
/**
 * Claim: the share of the table in each stress. It is a little under the usual tail, which a loss must fill to move the
 * quantile far.
 */
const STRESS_SHARE = 0.004;
/** Claim: the fewest scenarios in a stress, or a small table would need nearly all of its outer rows. */
const LEAST_STRESS = 3;
/** Claim: the share of the stresses that are of three single factors. The others are of two mixtures. */
const SINGLE_SHARE = 0.5;
/** Claim: the standard deviation of the moves' thresholds, so that a stress need not be as deep in one as in another. */
const START_SPREAD = 0.5;

/** Two or three ways of moving. Each is a weighted sum of a scenario's coordinates, and counts from its start on. */
interface Moves {
  points: Float64Array;
  weights: Float64Array[];
  starts: number[];
}

/** Three of the factors, or two mixtures of all. */
function drawMoves(random: Random, dimension: number, standard: Float64Array, whitened: Float64Array): Moves {
  const draws = (draw: () => number): Float64Array => new Float64Array(dimension).map(draw);
  const upOrDown = (axis: number): Float64Array => {
    const weights = new Float64Array(dimension);
    weights[axis] = Math.sign(random.normal());
    return weights;
  };
  const mixture = (): Float64Array => {
    const weights = draws(random.normal);
    const length = Math.sqrt(dot(weights, weights));
    return weights.map((weight) => weight / length);
  };
  const single = dimension >= 3 && random.uniform() < SINGLE_SHARE;
  const weights = single ? lowestIndices(draws(random.uniform), 3).map(upOrDown) : [mixture(), mixture()];
  return { points: single ? standard : whitened, weights, starts: weights.map(() => START_SPREAD * random.normal()) };
}

/**
 * The `size` scenarios that fall least short in their worst move. A small run would spend most of its time here, so this
 * is one pass, with a single branch that is seldom taken.
 */
function membersOf({ points, weights, starts }: Moves, size: number): number[] {
  const [a, b, c = b] = weights;
  const [startA, startB, startC = startB] = starts;
  const dimension = a.length;
  const shortfalls = new Float64Array(size).fill(Infinity);
  const members = new Array<number>(size).fill(0);
  for (let index = 0, at = 0; at < points.length; index++) {
    let inA = 0;
    let inB = 0;
    let inC = 0;
    for (let j = 0; j < dimension; j++, at++) {
      inA += a[j] * points[at];
      inB += b[j] * points[at];
      inC += c[j] * points[at];
    }
    const cut = shortfalls[size - 1];
    // The three tests are added up, since each alone is a branch that the processor cannot predict.
    const movesWithin = Number(startA - inA < cut) + Number(startB - inB < cut) + Number(startC - inC < cut);
    if (movesWithin < 3) continue;
    const shortfall = Math.max(startA - inA, startB - inB, startC - inC);
    let place = size - 1;
    for (; place > 0 && shortfalls[place - 1] > shortfall; place--) {
      shortfalls[place] = shortfalls[place - 1];
      members[place] = members[place - 1];
    }
    shortfalls[place] = shortfall;
    members[place] = index;
  }
  return members;
}

/**
 * Stresses of three factors, and of mixtures of factors, are too many to cover for certain. This draws some at random,
 * and picks up to `count` scenarios that lie in the most of those which hold none of `taken`.
 */
export function coverSampledStresses(
  scenarios: Scenarios,
  taken: readonly number[],
  count: number,
  seed: number,
): number[] {
  const { points, dimension, size, whitening } = cloudOf(scenarios);
  const isTaken = new Set(taken.filter((row) => row >= 0));
  const rows = [...new Set([...evenSample([...isTaken], MOST_TAKEN), ...evenSample(range(size), SCENARIOS_USED)])];
  const deviations = whitening.lower.map((row) => Math.sqrt(sumOfSquares(row)));
  const [whitened, standard] = range(2).map(() => new Float64Array(rows.length * dimension));
  rows.forEach((row, index) => {
    for (let j = 0; j < dimension; j++) {
      whitened[index * dimension + j] = points[row * dimension + j];
      standard[index * dimension + j] = (scenarios.columns[j][row] - whitening.centre[j]) / deviations[j];
    }
  });

  const random = seededRandom(seed, STREAM.method);
  const stressSize = Math.min(rows.length, Math.max(LEAST_STRESS, Math.ceil(STRESS_SHARE * rows.length)));
  let uncovered = range(STRESSES)
    .map(() => membersOf(drawMoves(random, dimension, standard, whitened), stressSize))
    .filter((members) => members.every((member) => !isTaken.has(rows[member])));
  const picked: number[] = [];
  while (picked.length < count && uncovered.length > 0) {
    const losses = new Float64Array(rows.length);
    for (const members of uncovered) for (const member of members) losses[member]--;
    const [best] = lowestIndices(losses, 1);
    picked.push(rows[best]);
    uncovered = uncovered.filter((members) => !members.includes(best));
  }
  return picked;
}
