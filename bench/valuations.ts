import { range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import { savingsValuer } from '../lib/models/builtin/savings/valuation.ts';
import { bothMethods } from './cases.ts';
import { sampleSavings } from './sample-savings.ts';
import { printTable } from './table.ts';

const SEEDS = 20;
const SMOOTH = ['concave', 'lognormal', 'saddle', 'two tails', 'built-in'];
const RISKS = ['equity', 'rates', 'property', 'volatility', 'lapse'];
/** Few paths keep the exhaustive runs short. They make the built-in model rougher, not smoother. */
const PATHS = 100;

async function measure(name: string, dimension: number, size: number, seeds: number): Promise<(string | number)[]> {
  const savings = name === 'built-in' ? savingsValuer(await sampleSavings(RISKS.slice(0, dimension))) : undefined;
  const runs = range(seeds).map((index) => {
    const seed = 101 + index;
    const model = savings ? (point: readonly number[]) => savings({ point, paths: PATHS, seed }).value : name;
    return bothMethods({ model, dimension, size, seed });
  });
  const [certified, classic] = [0, 1].map((method) => runs.map((pair) => pair[method]));
  // The built-in model also values today's balance sheet.
  const calls = certified.map((run) => run.valuations + (savings ? 1 : 0));
  return [
    size,
    dimension,
    name,
    median(calls),
    Math.max(...calls),
    median(certified.map((run) => run.rounds)),
    `${certified.filter((run) => run.status === 'verified' && run.rightScenarios).length} of ${seeds}`,
    median(classic.map((run) => run.valuations)),
    classic.filter((run) => !run.rightValues).length,
  ];
}

export async function valuations(): Promise<void> {
  const rows = [];
  for (const dimension of [2, 3, 5]) for (const name of SMOOTH) rows.push(await measure(name, dimension, 5000, SEEDS));
  rows.push(await measure('concave', 8, 5000, SEEDS));
  for (const name of ['concave', 'lognormal']) rows.push(await measure(name, 2, 1_000_000, 1));
  printTable('Valuations on smooth models and Gaussian scenarios, with the audit', [
    ['Scenarios', 'Factors', 'Model', 'Median', 'Most', 'Rounds', 'Verified and right', 'Classic', 'Classic wrong'],
    ...rows,
  ]);
}
