import { readFileSync } from 'node:fs';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { range } from '../lib/math/order.ts';
import { mean, standardDeviation } from '../lib/math/statistics.ts';
import { printTable } from './table.ts';
import { timeRun } from './whole-run.ts';

const SEEDS = 50;

/** The example's capital under other inner paths: how far it really moves, beside what each run states. */
export async function pathErrors(): Promise<void> {
  const table = readFileSync(packageFile('examples/savings/scenarios.arrow'));
  const rows = ['pseudo-random', 'sobol'].map((sampling) => {
    const results = range(SEEDS).map((index) => {
      const model = { builtin: 'savings', economy: { sampling } };
      const runFile = JSON.stringify({ scenarios: 'scenarios.arrow', model, seed: 101 + index });
      return timeRun(['run.json', '--workers', '1'], { 'scenarios.arrow': table, 'run.json': runFile }).result;
    });
    const truth = standardDeviation(results.map(({ scr }) => scr));
    const stated = results.map(({ errors }) => errors.paths as number);
    const alarms = results.filter(({ errors }) => errors.tooFewPaths).length;
    return [
      sampling,
      ...[truth, mean(stated), standardDeviation(stated)].map((each) => 1000 * Math.round(each / 1000)),
      alarms,
    ];
  });
  printTable(`The example's error from the paths, over ${SEEDS} seeds`, [
    ['Sampling', 'True deviation', 'Stated, on average', 'Its spread', 'Alarms'],
    ...rows,
  ]);
}
