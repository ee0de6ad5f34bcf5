import { encodeTable } from '../lib/inputs/tables/stored.ts';
import { drawCloud } from './families.ts';
import { printTable } from './table.ts';
import { timeRun } from './whole-run.ts';

/** Lognormal in its first factor and concave in the rest. It costs nothing, so the time is Tailbound's own. */
const MODEL = `export default (row, { paths }) => Object.values(row).reduce(
  (total, x, j) => total + (j === 0 ? 600 * Math.exp(0.2 * x) : (150 / j) * x - (12 + 10 / paths) * x * x), 400);`;

const CASES: [method: string, size: number, dimension: number][] = [
  ['certified', 5000, 2],
  ['certified', 5000, 8],
  ['certified', 100_000, 2],
  ['certified', 1_000_000, 2],
  ['exhaustive', 1_000_000, 2],
];

export async function scale(): Promise<void> {
  const rows = CASES.map(([method, size, dimension]) => {
    const { factors, columns } = drawCloud('gaussian', size, dimension, 1).scenarios;
    const { result, seconds, megabytes } = timeRun(['run.json'], {
      'scenarios.arrow': encodeTable(factors.map((name, j) => [name, columns[j]])),
      'model.mjs': MODEL,
      'run.json': JSON.stringify({ scenarios: 'scenarios.arrow', model: { module: 'model.mjs' }, method }),
    });
    return [method, size, dimension, result.status, result.valuations, seconds.toFixed(1), Math.round(megabytes)];
  });
  printTable('A whole run with a model that costs nothing', [
    ['Method', 'Scenarios', 'Factors', 'Status', 'Valuations', 'Seconds', 'Peak MB'],
    ...rows,
  ]);
}
