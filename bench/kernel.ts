import { range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import { drawPaths, writeFields } from '../lib/models/builtin/economy/inner-paths.ts';
import type { SavingsData } from '../lib/models/builtin/savings/prepare.ts';
import { project } from '../lib/models/builtin/savings/projection.ts';
import { savingsValuer } from '../lib/models/builtin/savings/valuation.ts';
import { internalModel, sampleSavings } from './sample-savings.ts';
import { printTable } from './table.ts';

const TURNS = 20;
/** Valuations in a row, as a worker makes them. */
const IN_A_TURN = 20;

/** Whole valuations on one core. The two take turns, so that both meet the same load. The first turn only warms up. */
function measure(name: string, data: SavingsData): string[] {
  const factors = range(Object.keys(data.drivers).length);
  const valuers = [savingsValuer(data), savingsValuer(data, { drawPaths, writeFields, project })];
  const times: number[][] = [[], []];
  for (let turn = 0; turn <= TURNS; turn++) {
    valuers.forEach((value, index) => {
      for (let at = turn * IN_A_TURN; at < (turn + 1) * IN_A_TURN; at++) {
        const point = factors.map((factor) => 3 * Math.sin((factor + 1) * at + factor));
        const started = performance.now();
        value({ point, paths: 1000, seed: 1 });
        if (turn > 0) times[index].push(performance.now() - started);
      }
    });
  }
  const [fast, plain] = times.map(median);
  return [name, plain.toFixed(2), fast.toFixed(2), (plain / fast).toFixed(1)];
}

export async function kernel(): Promise<void> {
  const { data } = await internalModel();
  const french = { ...data.spec, profitSharing: { ...data.spec.profitSharing, fundsGuarantees: true } };
  printTable(`One valuation: 1,000 paths, 40 years, 20 model points (median of ${TURNS * IN_A_TURN})`, [
    ['Model', 'TypeScript, ms', 'WebAssembly SIMD, ms', 'Speed'],
    measure('2 factors', await sampleSavings(['equity', 'rates'])),
    measure('12 factors', data),
    measure('12 factors, French practice', { ...data, spec: french }),
  ]);
}
