// The default on the fund of examples/internal-model, against exhaustive runs.

import { centreOf, pointAt } from '../lib/inputs/scenarios/scenarios.ts';
import { lowestIndices, range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { FULL_PATHS } from './drive.ts';
import type { TestFunction } from './families.ts';
import { DEFAULT, HONESTY, honesty, medianOf, type Outcome, runOn, savingsFund, studyOf } from './studies.ts';
import { printTable } from './table.ts';

const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 330_000);
const NEAR = { name: 'targeted', target: 'quantile', precision: 0.001 };

/** Another fund, with other management rules. */
function assumptions(seed: number): object {
  const { uniform } = seededRandom(seed, STREAM.general, 1006);
  const between = (least: number, most: number): number => least + (most - least) * uniform();
  return {
    years: Math.round(between(15, 40)),
    credit: { share: between(0.1, 0.5), spread: between(0.006, 0.02) },
    premiums: { ofReserves: between(0, 0.04) },
    assets: { bonds: 0.7, equity: between(0.05, 0.2), property: between(0.02, 0.1) },
    profitSharing: { fundsGuarantees: uniform() < 0.5 },
    lapses: { maximumRise: between(0.1, 0.5) },
  };
}

function printRuns(title: string, groups: [name: string, runs: Outcome[]][]): void {
  printTable(title, [
    ['Target', 'Runs', ...HONESTY, 'Full valuations', 'Whole cost', 'Dearest'],
    ...groups.map(([name, runs]) => [
      name,
      runs.length,
      ...honesty(runs),
      ...[medianOf(runs, 'valuations'), medianOf(runs, 'worth'), Math.max(...runs.map(({ worth }) => worth))].map(
        Math.round,
      ),
    ]),
  ]);
}

export async function savings(): Promise<void> {
  const runs: Outcome[] = [];
  for (const seed of range(40).map((index) => FIRST_SEED + index)) {
    const { scenarios, onPaths } = await savingsFund(5000, seed, assumptions(seed));
    runs.push(runOn({ ...studyOf(scenarios, onPaths), isBuiltin: true }, DEFAULT));
  }
  printRuns('5,000 scenarios, under varied assumptions', [['the tail', runs]]);
}

/** In place of an exhaustive run, every scenario is valued on 100 paths, and the worst 5,000 of those in full. */
export async function largeSavings(): Promise<void> {
  const runs: Outcome[][] = [];
  for (const index of range(3)) {
    const { scenarios, onPaths } = await savingsFund(100_000, FIRST_SEED + 100 + index);
    const model: TestFunction = (point) => onPaths(point, FULL_PATHS, 1);
    const rough = Float64Array.from(scenarios.ids, (_, row) => onPaths(pointAt(scenarios, row), 100, 1));
    const truth = rough.map(() => Number.NaN);
    for (const row of lowestIndices(rough, 5000)) truth[row] = model(pointAt(scenarios, row));
    const basis = { ownFunds0: model(centreOf(scenarios)), discount: 1 };
    runs.push(
      [DEFAULT, NEAR].map((method) => runOn({ scenarios, model, truth, onPaths, isBuiltin: true }, method, { basis })),
    );
  }
  printRuns(
    '100,000 scenarios',
    ['the tail', 'the capital, to 0.1%'].map((name, at) => [name, runs.map((pair) => pair[at])]),
  );
}
