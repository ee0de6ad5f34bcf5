import { readFileSync } from 'node:fs';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { normalQuantile } from '../lib/math/normal.ts';
import { range } from '../lib/math/order.ts';
import { fitPolynomial } from '../lib/math/polynomial.ts';
import { seededRandom } from '../lib/math/random.ts';
import { mean, rootMeanSquare } from '../lib/math/statistics.ts';
import type { Context, Valuation } from '../lib/methods/context.ts';
import { fitSchema } from '../lib/methods/proxies/options.ts';
import { createMethod, methodSchema } from '../lib/methods/registry.ts';
import { atRank } from '../lib/methods/tail.ts';
import type { ModelFunction, ModelValue } from '../lib/models/adapters/module-function.ts';
import { clusteringErrors, clusterModelPoints } from '../lib/models/builtin/savings/clustering.ts';
import { sampleModelPoints } from '../lib/models/builtin/savings/model-points.ts';
import { sampleSavings } from './sample-savings.ts';
import { printTable } from './table.ts';
import { timeRun } from './whole-run.ts';

const [OWN_FUNDS, TRUE_LOSS] = [-166.2503, 252.7587];
const SIZE = 20_000;

/** The error of the life contract's 99.5% loss by `lsmc`, in memory, on a table of evenly spaced normal scores. */
export async function lifeContractErrors(
  options: object,
  seeds: readonly number[],
): Promise<{ error: number; stated: number }[]> {
  const ownFunds: ModelFunction = (await import(packageFile('examples/life-contract/model.mjs'))).default;
  const equity = Float64Array.from(range(SIZE), (row) => normalQuantile((row + 1) / (SIZE + 1)));
  const scenarios = { ids: range(SIZE).map(String), factors: ['equity'], columns: [equity] };
  const method = createMethod(methodSchema.parse({ name: 'lsmc', validationPoints: 0, ...options }));
  return seeds.map((seed) => {
    const [ledger, memos]: [Valuation[], unknown[]] = [[], []];
    const context: Context = {
      scenarios,
      rank: SIZE / 200,
      depth: SIZE / 200,
      alpha: 0.005,
      innerPaths: 1000,
      seed,
      ledger,
      memos,
    };
    for (;;) {
      for (const request of method.rank(context).requests) {
        const value = ownFunds(
          { equity: request.point[0] },
          { paths: request.paths as number, seed: request.seed as number },
        ) as ModelValue;
        ledger.push({ ...request, round: memos.length + 1, value: typeof value === 'number' ? value : value.value });
      }
      memos.push({});
      const { estimates, claim } = method.converge(context) ?? {};
      if (!estimates || claim?.kind !== 'fitted') continue;
      const stated = claim.figures.quantileStandardError;
      return { error: OWN_FUNDS - atRank(estimates.toSorted(), context.rank) - TRUE_LOSS, stated };
    }
  });
}

function builtinCapitals(): string[][] {
  const files = { 'scenarios.arrow': readFileSync(packageFile('examples/savings/scenarios.arrow')) };
  const capital = (method: string, seed: number, model = {}) =>
    timeRun(['run.json'], {
      ...files,
      'run.json': JSON.stringify({
        scenarios: 'scenarios.arrow',
        model: { builtin: 'savings', ...model },
        method,
        seed,
      }),
    }).result;
  const seeds = [1, 2, 3];
  // The certified method has the exhaustive run's capital, at a hundredth of its time.
  const exact = seeds.map((seed) => capital('certified', seed).scr);
  const variants: [string, string, object?][] = [
    ['lsmc', 'lsmc'],
    ['curve-fit', 'curve-fit'],
    ['replication', 'replication'],
    ['50 representative paths', 'certified', { representativePaths: 50 }],
  ];
  return variants.map(([name, method, model]) => {
    const results = seeds.map((seed) => capital(method, seed, model));
    const share = model ? 50 / 1000 : results[0].paths / 5_000_000;
    return [
      `Savings capital against exhaustive, 3 seeds: ${name}, ${(100 * share).toFixed(1)}% of the paths`,
      results.map(({ scr }, at) => `${(100 * (scr / exact[at] - 1)).toFixed(2)}%`).join(', '),
    ];
  });
}

export async function largeFit(): Promise<void> {
  const random = seededRandom(1);
  const columns = range(13).map(() => new Float64Array(32_768).map(() => 2 * random.uniform() - 1));
  const values = columns[0].map(
    (_, row) => Math.exp(columns.reduce((total, column) => total + 0.3 * column[row], 0)) + 0.01 * random.normal(),
  );
  const started = performance.now();
  const { terms } = fitPolynomial(columns, values, fitSchema.parse({})).polynomial;
  const seconds = ((performance.now() - started) / 1000).toFixed(1);
  printTable('A stepwise fit', [
    ['Points', 'Factors', 'Terms', 'Seconds'],
    [values.length, columns.length, terms.length, seconds],
  ]);
}

async function clustering(): Promise<string[]> {
  const data = { ...(await sampleSavings([])), points: sampleModelPoints(10_000).sort((a, b) => b.term - a.term) };
  const errors = clusteringErrors(data, clusterModelPoints(data, 100), 200, 1);
  const worst = (key: 'bestEstimate' | 'ownFunds'): string =>
    `${(100 * Math.max(...errors.map(({ full, clustered }) => Math.abs(clustered[key] / full[key] - 1)))).toFixed(3)}%`;
  return [
    '10,000 model points as 100: the largest error in four situations',
    `best estimate ${worst('bestEstimate')}, own funds ${worst('ownFunds')}`,
  ];
}

export async function proxies(): Promise<void> {
  const rows: string[][] = [];
  for (const [points, published] of [
    [4096, 5.14],
    [32_768, 2.81],
  ]) {
    const runs = await lifeContractErrors({ points }, range(50));
    const rms = rootMeanSquare(runs.map(({ error }) => error));
    const stated = mean(runs.map((run) => run.stated));
    rows.push([
      `The life contract's loss by lsmc, ${(2 * points).toLocaleString('en-US')} paths, 50 seeds`,
      `error ${rms.toFixed(2)} (published ${published}; stated ${stated.toFixed(2)})`,
    ]);
  }
  printTable('Proxies', [['Measure', 'Result'], ...rows, ...builtinCapitals(), await clustering()]);
}
