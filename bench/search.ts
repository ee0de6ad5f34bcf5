// Without a screen: whether the search's claim survives a far guarantee, and what it costs. `SWEEP_SEED` moves all to fresh draws.
import { range } from '../lib/math/order.ts';
import { bufferStudy, farStudy, SHAPES, type Shape } from './far-guarantees.ts';
import { LATER_SHAPES } from './later-shapes.ts';
import { LITERATURE, literatureStudy } from './literature.ts';
import {
  bookStudy,
  claims,
  DEFAULT,
  HONESTY,
  honesty,
  medianOf,
  type Outcome,
  runOn,
  type Study,
  UNSCREENED,
} from './studies.ts';
import { printTable } from './table.ts';

const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 250_000);
const TAIL = { name: 'targeted' };
const NEAR = { ...TAIL, target: 'quantile', precision: 0.001 };
const CLOUDS = ['gaussian', 'correlated', 'gaussian', 'student', 'clayton'];

const cost = (runs: readonly Outcome[]): number => medianOf(runs, 'valuations');
const unscreened = (study: Study, method: object): Outcome => runOn(study, method, UNSCREENED);

function shapesTable(title: string, shapes: Record<string, Shape>, firstSeed: number): void {
  let seed = firstSeed;
  const runsOf = (shape: Shape, dimension: number, count: number): Outcome[] =>
    range(count).map((index) =>
      unscreened(farStudy(shape, CLOUDS[index % CLOUDS.length], 5000, dimension, ++seed), TAIL),
    );
  const rows = Object.entries(shapes).map(([name, shape]) => ({
    name,
    few: runsOf(shape, 5, 30),
    many: runsOf(shape, 13, 20),
  }));
  rows.push({ name: 'all', few: rows.flatMap(({ few }) => few), many: rows.flatMap(({ many }) => many) });
  printTable(title, [
    ['Guarantee', ...HONESTY, '5 factors', '13 factors'],
    ...rows.map(({ name, few, many }) => [name, ...honesty([...few, ...many]), cost(few), cost(many)]),
  ]);
}

export async function farGuarantees(): Promise<void> {
  shapesTable('The shapes on which the search was developed, with other seeds', SHAPES, FIRST_SEED);
}

export async function unseenShapes(): Promise<void> {
  shapesTable('Shapes that were written after the search', LATER_SHAPES, FIRST_SEED + 1000);
  const rows = Object.entries(LITERATURE).map(([name, [factors]]) => {
    const runs = range(10).map((index) => unscreened(literatureStudy(name, FIRST_SEED + 2000 + index), TAIL));
    return [name, factors, claims(runs).length, honesty(runs)[1], cost(runs)];
  });
  printTable('Functions from the literature', [['Function', 'Factors', 'Claims', 'Wrong', 'Valuations'], ...rows]);
}

type Draw = (size: number, dimension: number, index: number) => Study;

const BOOKS: Record<string, Draw> = {
  plain: (size, dimension, index) =>
    bookStudy(index % 2 ? 'kinked' : 'smooth', 'gaussian', size, dimension, FIRST_SEED + 3000 + index),
  'far guarantee': (size, dimension, index) =>
    farStudy(
      Object.values(SHAPES)[index % Object.keys(SHAPES).length],
      'gaussian',
      size,
      dimension,
      FIRST_SEED + 4000 + index,
    ),
  buffer: (size, dimension, index) => bufferStudy(size, dimension, FIRST_SEED + 5000 + index),
};

const COSTED: [size: number, dimension: number, book: string, method: typeof TAIL, runs: number][] = [
  [5000, 2, 'plain', TAIL, 20],
  [5000, 5, 'plain', TAIL, 20],
  [5000, 13, 'plain', TAIL, 20],
  [5000, 30, 'plain', TAIL, 10],
  [5000, 13, 'plain', DEFAULT, 20],
  [5000, 5, 'far guarantee', DEFAULT, 30],
  [5000, 13, 'far guarantee', DEFAULT, 20],
  [5000, 24, 'buffer', DEFAULT, 8],
  [131_072, 13, 'plain', NEAR, 6],
];

export async function searchCost(): Promise<void> {
  const rows = COSTED.map(([size, dimension, book, method, count]) => {
    const runs = range(count).map((index) => unscreened(BOOKS[book](size, dimension, index), method));
    const name = method === NEAR ? 'targeted, to 0.1%' : method.name;
    const rounds = medianOf(runs, 'rounds');
    return [size, dimension, book, name, cost(runs), rounds, `${claims(runs).length} of ${count}`, honesty(runs)[1]];
  });
  printTable('Median valuations and rounds', [
    ['Scenarios', 'Factors', 'Book', 'Method', 'Valuations', 'Rounds', 'Claims', 'Wrong'],
    ...rows,
  ]);
}
