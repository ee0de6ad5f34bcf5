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

function pointOf({ drivers }: SavingsData, at: number): number[] {
  return Object.keys(drivers).map((_, factor) => 3 * Math.sin((factor + 1) * at + factor));
}

/** Whole valuations on one core. The two take turns, so that both meet the same load. The first turn only warms up. */
function measure(name: string, data: SavingsData): string[] {
  const valuers = [savingsValuer(data), savingsValuer(data, { drawPaths, writeFields, project })];
  const times: number[][] = [[], []];
  for (let turn = 0; turn <= TURNS; turn++) {
    valuers.forEach((value, index) => {
      for (let at = turn * IN_A_TURN; at < (turn + 1) * IN_A_TURN; at++) {
        const point = pointOf(data, at);
        const started = performance.now();
        value({ point, paths: 1000, seed: 1 });
        if (turn > 0) times[index].push(performance.now() - started);
      }
    });
  }
  const [fast, plain] = times.map(median);
  return [name, plain.toFixed(2), fast.toFixed(2), (plain / fast).toFixed(1)];
}

/** The two sizes take turns, and a turn of either takes about as long. Times are the processor's. */
function fewAgainstMany(name: string, data: SavingsData): string[] {
  const value = savingsValuer(data);
  const sizes = [
    { paths: 10, valuations: 30 * IN_A_TURN },
    { paths: 1000, valuations: IN_A_TURN },
  ];
  const times: number[][] = [[], []];
  for (let turn = 0; turn <= TURNS; turn++) {
    sizes.forEach(({ paths, valuations }, index) => {
      const points = range(valuations).map((at) => pointOf(data, turn * valuations + at));
      // This one writes the table of paths, which the other size has overwritten.
      value({ point: points[valuations - 1], paths, seed: 1 });
      const started = process.cpuUsage();
      for (const point of points) value({ point, paths, seed: 1 });
      const { user, system } = process.cpuUsage(started);
      if (turn > 0) times[index].push((user + system) / valuations);
    });
  }
  const [few, many] = times.map(median);
  return [name, (few / 1000).toFixed(3), (many / 1000).toFixed(2), `${((100 * few) / many).toFixed(1)}%`];
}

export async function kernel(): Promise<void> {
  const { data } = await internalModel();
  const small = await sampleSavings(['equity', 'rates']);
  const french = { ...data.spec, profitSharing: { ...data.spec.profitSharing, fundsGuarantees: true } };
  printTable(`One valuation: 1,000 paths, 40 years, 20 model points (median of ${TURNS * IN_A_TURN})`, [
    ['Model', 'TypeScript, ms', 'WebAssembly SIMD, ms', 'Speed'],
    measure('2 factors', small),
    measure('12 factors', data),
    measure('12 factors, French practice', { ...data, spec: french }),
  ]);
  printTable('One valuation on 10 paths, as a screen makes it, against one on 1,000', [
    ['Model', '10 paths, ms', '1,000 paths, ms', 'Share'],
    fewAgainstMany('2 factors', small),
    fewAgainstMany('12 factors', data),
  ]);
}
