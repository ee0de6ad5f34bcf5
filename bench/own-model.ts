// A user's own model: one that fails now and then, one that is slow, and one whose values a person types.
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pLimit from 'p-limit';
import { run } from '../lib/index.ts';
import { range } from '../lib/math/order.ts';
import { outliers } from '../lib/math/outliers.ts';
import { seededRandom } from '../lib/math/random.ts';
import { drawCloud, FAMILIES } from './families.ts';
import { flakyModel } from './flaky-model.ts';
import { printTable } from './table.ts';
import { timeRun } from './whole-run.ts';

const RUNS = 200;

const generated = (size: number) => ({
  generate: { kind: 'copula', size, marginals: { equity: { law: 'normal' }, rates: { law: 'normal' } } },
});

/** Its result without the model's version, which is the hash of a file that holds the seed. */
async function flakyRun(seed: number, share: number, retries?: number) {
  const folder = mkdtempSync(join(tmpdir(), 'tailbound-bench-'));
  const model = { module: 'model.mjs', timeoutSeconds: 0.5, retries };
  writeFileSync(join(folder, 'model.mjs'), flakyModel(seed, share));
  writeFileSync(join(folder, 'run.json'), JSON.stringify({ scenarios: generated(5000), model, screen: false }));
  const out = join(folder, 'out');
  const attempt = (resume: boolean) => run(join(folder, 'run.json'), { out, resume, workers: 2 });
  let resumed = false;
  const { result } = await attempt(false).catch(() => {
    resumed = true;
    return attempt(true);
  });
  const failedCalls = readFileSync(join(out, 'lineage.json'), 'utf8').split('"cause"').length - 1;
  rmSync(folder, { recursive: true });
  return { figures: JSON.stringify({ ...result, model: undefined }), resumed, failedCalls };
}

export async function failures(): Promise<void> {
  const clean = await flakyRun(0, 0);
  const rows = [];
  for (const retries of [2, 4]) {
    const runs = await pLimit(4).map(range(RUNS), (seed) => flakyRun(seed + 1, 0.05, retries));
    const failedCalls = runs.reduce((total, each) => total + each.failedCalls, 0);
    const same = runs.filter(({ figures }) => figures === clean.figures).length;
    rows.push([retries, failedCalls, runs.filter(({ resumed }) => resumed).length, same]);
  }
  printTable(`${RUNS} runs of a module that throws, hangs or dies on 5% of its calls`, [
    ['`retries`', 'Failed calls', 'Runs that needed a resume', "Runs with the clean run's figures"],
    ...rows,
  ]);
}

const SLEEPERS = {
  'model.mjs': 'export default ({ equity }) => new Promise((done) => setTimeout(done, 1000, equity));',
  'batch.py': 'import csv, sys, time\nfor row in csv.DictReader(sys.stdin):\n  time.sleep(1)\n  print(row["equity"])\n',
  'kept.py':
    'import json, sys, time\nfor line in sys.stdin:\n  asked = json.loads(line)\n  time.sleep(1)\n' +
    '  print(json.dumps({"call": asked["call"], "value": asked["row"]["equity"]}))\n',
};

export async function busyWorkers(): Promise<void> {
  const models = {
    Module: { module: 'model.mjs' },
    'Command, in Python': { command: ['python3', 'batch.py'] },
    'Persistent command': { command: ['python3', 'kept.py'], persistent: true },
  };
  const rows = Object.entries(models).map(([name, model]) => {
    const runFile = JSON.stringify({ scenarios: generated(400), model, method: 'exhaustive' });
    const { result, seconds } = timeRun(['run.json', '--workers', '8'], { ...SLEEPERS, 'run.json': runFile });
    return [name, seconds.toFixed(1), `${Math.round((100 * result.valuations) / 8 / seconds)}%`];
  });
  printTable('An exhaustive run of 400 scenarios that take a second each, with 8 workers', [
    ['Model', 'Seconds', 'Workers busy'],
    ...rows,
  ]);
}

/** As in a first round: the scenarios furthest out. */
export async function slips(): Promise<void> {
  const rows = [2, 5, 13].map((factors) => {
    let [asked, found] = [0, 0];
    for (const family of ['concave', 'lognormal', 'kinks']) {
      for (const seed of range(100)) {
        const random = seededRandom(7000 + seed);
        const cloud = drawCloud('gaussian', 2000, factors, 7000 + seed).rows;
        const ownFunds = FAMILIES[family](random, cloud);
        const norm = (row: readonly number[]): number => Math.hypot(...row);
        const points = cloud.toSorted((a, b) => norm(b) - norm(a)).slice(0, 2 * factors + 16);
        const values = Float64Array.from(points, ownFunds);
        const slip = Math.floor(random.uniform() * points.length);
        asked += Number(outliers(points, values).length > 0);
        found += Number(
          outliers(points, values.with(slip, values[slip] / 10)).some(({ position }) => position === slip),
        );
      }
    }
    return [factors, found, asked];
  });
  printTable('Questions about a table of values', [
    ['Factors', 'Asked about a value that lost a digit', 'Asked though all were right'],
    ...rows,
  ]);
}
