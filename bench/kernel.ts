import { median } from '../lib/math/statistics.ts';
import { generatePaths } from '../lib/models/economy/inner-paths.ts';
import { project } from '../lib/models/savings/projection.ts';
import { savingsValuer } from '../lib/models/savings/valuation.ts';
import { sampleSavings } from './sample-savings.ts';
import { printTable } from './table.ts';

/** Whole valuations on one core, taken in turns so that both meet the same load on the machine. */
export async function kernel(): Promise<void> {
  const data = await sampleSavings(['equity', 'rates']);
  const valuers = [savingsValuer(data), savingsValuer(data, { generate: generatePaths, project })];
  const times: number[][] = [[], []];
  for (let turn = -20; turn < 200; turn++) {
    valuers.forEach((value, index) => {
      const started = performance.now();
      value({ point: [Math.sin(turn) * 3, Math.cos(2 * turn) * 3], paths: 1000, seed: 1 });
      if (turn >= 0) times[index].push(performance.now() - started);
    });
  }
  const [fast, plain] = times.map(median);
  printTable('One valuation: 1,000 paths, 40 years, 20 model points (median of 200)', [
    ['Projection', 'Milliseconds', 'Speed'],
    ['TypeScript', plain.toFixed(2), '1.0'],
    ['WebAssembly SIMD', fast.toFixed(2), (plain / fast).toFixed(1)],
  ]);
}
