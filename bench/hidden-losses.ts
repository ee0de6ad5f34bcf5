// Made-up insurers with a loss that a search without a screen would miss, or that few paths get wrong.
import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { mean, standardDeviation, sumOfSquares } from '../lib/math/statistics.ts';
import { book, meanPayoff } from './books.ts';
import { FULL_PATHS } from './drive.ts';
import { drawCloud, type Row, type TestFunction } from './families.ts';
import { type Draws, drawsOf, SHAPES, strikeFor } from './far-guarantees.ts';
import { bySettings, type Study, sizeOnPaths, studyOf } from './studies.ts';

export interface Tools extends Draws {
  rows: readonly Row[];
  /** The level of a score that 0.35% to 0.9% of the scenarios exceed, times `times`. */
  levelOf(score: TestFunction, times?: number): number;
  /** A loss that ten paths put at half to one and a half times its size. */
  missized(loss: TestFunction): Loss;
}

/** The loss in any unit, on so many paths. */
export type Loss = (paths: number) => TestFunction;
export type HiddenShape = (tools: Tools) => Loss;

const paid = (x: number): number => Math.max(0, x);

/** The loss is 1 in the scenarios with the highest score. */
export function where({ levelOf, missized }: Tools, score: TestFunction, times?: number): Loss {
  const level = levelOf(score, times);
  return missized((row) => Number(score(row) > level));
}

function pocket(tools: Tools, times?: number): Loss {
  const centre = tools.rows[Math.floor(tools.rows.length * tools.uniform())];
  return where(tools, (row) => -sumOfSquares(row.map((x, j) => x - centre[j])), times);
}

/** How near a move is to a level among ordinary scenarios. */
function nearness({ uniform }: Tools, move: TestFunction): TestFunction {
  const level = 3 * uniform() - 1.5;
  return (row) => -Math.abs(move(row) - level);
}

/** The draws of the first so many paths. */
export const onFirstPaths = (draw: () => number): ((paths: number) => number[]) => {
  const draws = range(FULL_PATHS).map(draw);
  return (paths) => draws.slice(0, paths);
};

/** The search was developed on these, with other seeds. */
export const HIDDEN: Record<string, HiddenShape> = {
  pocket: (tools) => pocket(tools),
  'two pockets'(tools) {
    const [a, b] = [pocket(tools, 0.5), pocket(tools, 0.5)];
    return (paths) => (row) => a(paths)(row) + b(paths)(row);
  },
  'narrow band': (tools) => where(tools, nearness(tools, tools.factors(1)[0])),
  'wide band': (tools) => where(tools, nearness(tools, tools.basket(2)), 8),
  cliff: (tools) => where(tools, tools.basket(tools.dimension)),
  'barrier before a hedge'(tools) {
    const [a, b] = tools.factors(2);
    return where(tools, (row) => Math.min(a(row) - 1, 2.2 - a(row), 0.5 - Math.abs(b(row))));
  },
  'sold butterfly'(tools) {
    const score = nearness(tools, tools.basket(2));
    const level = tools.levelOf(score, 2);
    return tools.missized((row) => paid(score(row) - level));
  },
  'division by a rate near zero'(tools) {
    const score = nearness(tools, tools.factors(1)[0]);
    const width = -tools.levelOf(score);
    return tools.missized((row) => 1 / (1 + (score(row) / width) ** 2));
  },
  'far guarantee'(tools) {
    const shapes = Object.values(SHAPES);
    const loss = shapes[Math.floor(shapes.length * tools.uniform())](tools);
    const strike = strikeFor(tools.rows, loss, 0.007 + 0.023 * tools.uniform());
    return tools.missized((row) => loss(row, strike));
  },
  'put that pays on rare paths'({ basket, uniform, normal, levelOf }) {
    const [move, chance] = [basket(2), 0.02 + 0.04 * uniform()];
    const [strike, draws] = [levelOf(move, 2), onFirstPaths(() => (uniform() < chance ? 0.2 * normal() : -100))];
    return (paths) => {
      const payoff = meanPayoff(draws(paths));
      return (row) => payoff(move(row) - strike);
    };
  },
  'default on rare paths'({ basket, normal, levelOf }) {
    const move = basket(2);
    const [barrier, draws] = [levelOf(move) + 0.8, onFirstPaths(() => 0.5 * normal())];
    return (paths) => {
      const payoff = meanPayoff(draws(paths));
      return (row) => payoff(move(row) - barrier + 1e-6) - payoff(move(row) - barrier);
    };
  },
  'mass lapse on rare paths, in a corner'({ factors, levelOf, uniform }) {
    const [a, b] = factors(2);
    const depth = (row: readonly number[]): number => Math.min(a(row), b(row));
    const [from, draws] = [levelOf(depth, 1.5), onFirstPaths(uniform)];
    // The chance of the event rises from nothing to a tenth.
    return (paths) => {
      const some = draws(paths);
      return (row) =>
        depth(row) > from ? mean(some.map((draw) => Number(draw < 0.1 * Math.tanh(4 * (depth(row) - from))))) : 0;
    };
  },
};

/** The rest is a book of books.ts. The 25 greatest losses of 5,000 are on average 2 to 6 standard deviations of that rest. */
export function hiddenStudy(shape: HiddenShape, cloud: string, size: number, dimension: number, seed: number): Study {
  const { rows, scenarios } = drawCloud(cloud, size, dimension, seed);
  const random = seededRandom(seed, STREAM.general, 1005);
  const some = rows.slice(0, 10_000);
  const highest = (score: TestFunction, share: number): Float64Array =>
    Float64Array.from(some, score)
      .sort()
      .subarray(-Math.ceil(share * some.length));
  const lossOn = bySettings(
    shape({
      ...drawsOf(random, dimension),
      rows,
      levelOf: (score, times = 1) => highest(score, times * (0.0035 + 0.0055 * random.uniform()))[0],
      missized(loss) {
        const error = random.uniform() - 0.5;
        return (paths) => (row) => sizeOnPaths(error, paths) * loss(row);
      },
    }),
  );
  const kinked = random.uniform() < 0.5;
  const restOn = bySettings((paths) => book(dimension, seed, kinked, paths));
  const amount =
    ((2 + 4 * random.uniform()) * standardDeviation(some.map(restOn(FULL_PATHS)))) /
    mean(highest(lossOn(FULL_PATHS), 0.005));
  return studyOf(scenarios, (point, paths) => restOn(paths)(point) - amount * lossOn(paths)(point));
}
