import { median } from '../lib/math/statistics.ts';
import { generatePaths } from '../lib/models/economy/inner-paths.ts';
import { project } from '../lib/models/savings/projection.ts';
import { savingsValuer } from '../lib/models/savings/valuation.ts';
import { sampleSavings } from './sample-savings.ts';
import { printTable } from './table.ts';

const TURNS = 20;
/** Valuations in a row, as a worker makes them. */
const IN_A_TURN = 20;

/** Whole valuations on one core. The two take turns, so that both meet the same load. The first turn only warms up. */
export async function kernel(): Promise<void> {
  const data = await sampleSavings(['equity', 'rates']);
  const valuers = [savingsValuer(data), savingsValuer(data, { generate: generatePaths, project })];
  const times: number[][] = [[], []];
  for (let turn = 0; turn <= TURNS; turn++) {
    valuers.forEach((value, index) => {
      for (let at = turn * IN_A_TURN; at < (turn + 1) * IN_A_TURN; at++) {
        const started = performance.now();
        value({ point: [Math.sin(at) * 3, Math.cos(2 * at) * 3], paths: 1000, seed: 1 });
        if (turn > 0) times[index].push(performance.now() - started);
      }
    });
  }
  const [fast, plain] = times.map(median);
  printTable(`One valuation: 1,000 paths, 40 years, 20 model points (median of ${TURNS * IN_A_TURN})`, [
    ['Projection', 'Milliseconds', 'Speed'],
    ['TypeScript', plain.toFixed(2), '1.0'],
    ['WebAssembly SIMD', fast.toFixed(2), (plain / fast).toFixed(1)],
  ]);
}
