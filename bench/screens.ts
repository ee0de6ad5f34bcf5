// Whether the default finds a hidden loss, and what it costs. `SWEEP_SEED` moves all to fresh draws.

import { pointAt } from '../lib/inputs/scenarios/scenarios.ts';
import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { mean, median, standardDeviation } from '../lib/math/statistics.ts';
import type { Screening } from '../lib/methods/context.ts';
import { createMethod, methodSchema } from '../lib/methods/registry.ts';
import { screenFromLedger } from '../lib/methods/screening.ts';
import { atRank } from '../lib/methods/tail.ts';
import { percent } from '../lib/wording.ts';
import { book } from './books.ts';
import { drive } from './drive.ts';
import { CLOUDS } from './families.ts';
import { HIDDEN, type HiddenShape, hiddenStudy } from './hidden-losses.ts';
import { LATER_HIDDEN } from './later-losses.ts';
import {
  bookStudy,
  cheapColumn,
  claims,
  DEFAULT,
  defaultScreen,
  HONESTY,
  honesty,
  medianOf,
  type Outcome,
  runOn,
  type Study,
} from './studies.ts';
import { printTable } from './table.ts';

const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 340_000);
const cloudOf = (index: number): string => Object.keys(CLOUDS)[index % 4];
const worth = (runs: readonly Outcome[]): number => Math.round(medianOf(runs, 'worth'));

type Draw = (dimension: number, index: number, seed: number) => Study;

const plain: Draw = (dimension, index, seed) =>
  bookStudy(index & 4 ? 'kinked' : 'smooth', cloudOf(index), 5000, dimension, seed);
const hiding =
  (shape: HiddenShape): Draw =>
  (dimension, index, seed) =>
    hiddenStudy(shape, cloudOf(index), 5000, dimension, seed);

/** Factors, and the runs of each shape. */
const DESIGN = [
  [2, 12],
  [4, 16],
  [13, 12],
  [30, 2],
];

function lossTable(title: string, draws: Record<string, Draw>, firstSeed: number): void {
  let seed = firstSeed;
  const rows = Object.entries(draws).map(([name, draw]) => ({
    name,
    runs: DESIGN.map(([dimension, count]) => range(count).map(() => runOn(draw(dimension, ++seed, seed), DEFAULT))),
  }));
  const hidden = rows.filter(({ name }) => name !== 'none');
  rows.push({ name: 'all with a loss', runs: DESIGN.map((_, at) => hidden.flatMap(({ runs }) => runs[at])) });
  printTable(title, [
    ['Loss', 'Runs', ...HONESTY, ...DESIGN.map(([dimension]) => `${dimension} factors`), 'Dearest'],
    ...rows.map(({ name, runs }) => [
      name,
      runs.flat().length,
      ...honesty(runs.flat()),
      ...runs.map(worth),
      Math.round(Math.max(...runs.flat().map((run) => run.worth))),
    ]),
  ]);
}

const drawsOf = (shapes: Record<string, HiddenShape>): Record<string, Draw> =>
  Object.fromEntries(Object.entries(shapes).map(([name, shape]) => [name, hiding(shape)]));

export async function hiddenLosses(): Promise<void> {
  lossTable(
    'The shapes on which the default was developed, with other seeds',
    { none: plain, ...drawsOf(HIDDEN) },
    FIRST_SEED,
  );
}

export async function laterLosses(): Promise<void> {
  lossTable('Shapes that were written once the default was fixed', drawsOf(LATER_HIDDEN), FIRST_SEED + 1000);
}

/** The run before a small change of assumptions, which moves own funds by 5% of another book. */
function earlierScreen({ scenarios, truth }: Study, seed: number): Float64Array {
  const other = book(scenarios.factors.length, seed + 500, false);
  const before = truth.map((value, row) => value + 0.05 * other(pointAt(scenarios, row)));
  const { context } = drive(
    createMethod(methodSchema.parse({ name: 'targeted' })),
    scenarios,
    () => Number.NaN,
    before,
  );
  return screenFromLedger(scenarios, context.ledger).values;
}

function shuffled(values: Float64Array, seed: number): Float64Array {
  const keys = values.map(seededRandom(seed, STREAM.general, 1003).uniform);
  return Float64Array.from(
    range(values.length).sort((a, b) => keys[a] - keys[b]),
    (row) => values[row],
  );
}

/** Users' own screens, good and bad, and a model that ignores its paths. */
export async function screens(): Promise<void> {
  const given =
    (source: Screening['source'], valuesOf: (study: Study, seed: number) => Float64Array) =>
    (study: Study, seed: number): Outcome =>
      runOn(study, DEFAULT, {
        screening: { ...defaultScreen(study), source, given: { values: valuesOf(study, seed) } },
      });
  const kinds: Record<string, (study: Study, seed: number) => Outcome> = {
    'the default': (study) => runOn(study, DEFAULT),
    'the default, and an earlier run': given('run', earlierScreen),
    'a good column': given('column', cheapColumn),
    'a reversed column': given('column', (study) => cheapColumn(study).map((value) => -value)),
    'a constant column': given('column', ({ truth }) => truth.map(() => 1)),
    'a shuffled column': given('column', (study, seed) => shuffled(cheapColumn(study), seed)),
    'the default, and a model that ignores its paths': (study) => runOn({ ...study, onPaths: undefined }, DEFAULT),
  };
  const shapes = [HIDDEN.pocket, HIDDEN['narrow band'], HIDDEN['far guarantee']];
  const seedOf = (index: number): number => FIRST_SEED + 2000 + index;
  const groups = [
    range(6).map((index) => plain(5, index, seedOf(index))),
    range(6).map((index) => hiding(shapes[index % 3])(5, index, seedOf(index))),
  ];
  const rows = Object.entries(kinds).map(([name, run]) => {
    const runs = groups.map((studies) => studies.map((study, index) => run(study, seedOf(index))));
    const calls = Math.round(median(runs[0].map(({ valuations, screened }) => valuations + screened)));
    return [
      name,
      worth(runs[0]),
      calls,
      worth(runs[1]),
      `${claims(runs.flat()).length} of 12`,
      honesty(runs.flat())[1],
    ];
  });
  printTable('Screens, on 5,000 scenarios of 5 factors', [
    ['Screen', 'Nothing hidden', 'Its calls', 'A hidden loss', 'Claims', 'Wrong'],
    ...rows,
  ]);
}

/** The error of the capital against that of the same scenarios without noise. */
export async function noise(): Promise<void> {
  const rows = [
    [0.5, 4, 20],
    [0.2, 13, 8],
  ].map(([size, dimension, count]) => {
    const runs = range(count).map((index) => {
      const [noisy, exact] = (['noisy', 'smooth'] as const).map((kind) =>
        bookStudy(kind, 'gaussian', 5000, dimension, FIRST_SEED + 3000 + index, size),
      );
      const { scenarios, model, truth, onPaths } = noisy;
      const run = drive(createMethod(methodSchema.parse(DEFAULT)), scenarios, model, truth, {
        screening: defaultScreen(noisy),
        onPaths,
      });
      const quantileOf = (values: Float64Array): number => atRank(values.toSorted(), 25);
      const capital = median(exact.truth) - quantileOf(exact.truth);
      const errorOf = (values: Float64Array): number => (quantileOf(exact.truth) - quantileOf(values)) / capital;
      const stated = 'noise' in run.certificate ? run.certificate.quantileStandardError / capital : 0;
      return {
        raw: errorOf(truth),
        error: errorOf(run.estimates ?? truth),
        stated,
        worth: run.worth,
        smoothed: run.status === 'estimated',
      };
    });
    const [raw, errors, stated] = (['raw', 'error', 'stated'] as const).map((name) => runs.map((run) => run[name]));
    const figures = [mean(raw), mean(errors), standardDeviation(errors), mean(stated)].map((share) =>
      percent(share, 2),
    );
    return [
      size,
      dimension,
      `${runs.filter(({ smoothed }) => smoothed).length} of ${count}`,
      ...figures,
      Math.round(median(runs.map((run) => run.worth))),
    ];
  });
  printTable('Noise that differs by scenario', [
    [
      'Noise',
      'Factors',
      'Smoothed',
      'Mean error as valued',
      'Mean error',
      'Its deviation',
      'Stated error',
      'Whole cost',
    ],
    ...rows,
  ]);
}
