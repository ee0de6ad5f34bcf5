import { encodeTable } from '../lib/inputs/tables/stored.ts';
import { range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import { CLOUDS, drawCloud } from './families.ts';
import { BOOKS, bookStudy, type Outcome, runOn, UNSCREENED } from './studies.ts';
import { printTable } from './table.ts';
import { timeRun } from './whole-run.ts';

const TAIL = { name: 'targeted' };
const EXACT = { ...TAIL, target: 'quantile' };
const NEAR = { ...EXACT, precision: 0.001 };
const AIMS = new Map<object, string>([
  [TAIL, 'tail'],
  [EXACT, 'quantile, exact'],
  [NEAR, 'quantile, 0.1%'],
]);

/** `SWEEP_SEED` moves every benchmark here to fresh draws. */
const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 70_000);

/** Timed as whole runs. */
const TIMED: [size: number, dimension: number, method: object][] = [
  [5000, 13, TAIL],
  [5000, 100, TAIL],
  [131_072, 13, NEAR],
  [1_000_000, 2, EXACT],
  [1_000_000, 40, NEAR],
];

const cost = (runs: readonly Outcome[]): number => median(runs.map(({ valuations }) => valuations));
const probable = (runs: readonly Outcome[]): Outcome[] => runs.filter(({ status }) => status === 'probable');
const wrong = (runs: readonly Outcome[]): number => runs.filter(({ rightClaim }) => !rightClaim).length;

/** Whether `probable` is wrong as seldom as it says. */
export async function calibration(): Promise<void> {
  let seed = FIRST_SEED + 1000;
  const designs = [
    [TAIL, 5000, 5],
    [EXACT, 5000, 2],
    [NEAR, 30_000, 1],
  ] as const;
  const rows = designs.map(([method, size, seeds]) => {
    const runs = BOOKS.flatMap((kind) =>
      Object.keys(CLOUDS).flatMap((cloud) =>
        [2, 3, 5, 8, 13].flatMap((dimension) =>
          range(seeds).map(() => runOn(bookStudy(kind, cloud, size, dimension, ++seed), method, UNSCREENED)),
        ),
      ),
    );
    return [String(AIMS.get(method)), size, runs.length, probable(runs).length, wrong(probable(runs)), cost(runs)];
  });
  printTable('Tables of 2, 3, 5, 8 and 13 factors from four clouds, with a missProbability of 1%', [
    ['Target', 'Scenarios', 'Runs', 'Probable', 'Wrong', 'Valuations'],
    ...rows,
  ]);
}

/** The whole command, on the smooth book, which costs next to nothing. */
export async function targetedScale(): Promise<void> {
  const source = new URL('books.ts', import.meta.url).href;
  const rows = TIMED.map(([size, dimension, method]) => {
    const { factors, columns } = drawCloud('gaussian', size, dimension, FIRST_SEED).scenarios;
    const { result, seconds, megabytes } = timeRun(['run.json'], {
      'scenarios.arrow': encodeTable(factors.map((name, j) => [name, columns[j]])),
      'model.mjs': `import { book } from ${JSON.stringify(source)};
const models = {};
export default (row, { paths }) => (models[paths] ??= book(${dimension}, ${FIRST_SEED}, false, paths))(Object.values(row));`,
      'run.json': JSON.stringify({ scenarios: 'scenarios.arrow', model: { module: 'model.mjs' }, method }),
    });
    const { status, valuations, equivalentValuations = 0 } = result;
    return [
      String(AIMS.get(method)),
      size,
      dimension,
      status,
      valuations,
      Math.round(equivalentValuations),
      seconds.toFixed(1),
      Math.round(megabytes),
    ];
  });
  printTable('A whole run with many factors', [
    ['Target', 'Scenarios', 'Factors', 'Status', 'Full valuations', 'Whole cost', 'Seconds', 'Peak MB'],
    ...rows,
  ]);
}
