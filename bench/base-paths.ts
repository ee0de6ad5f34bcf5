import { execFileSync } from 'node:child_process';
import { appendFileSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { run } from '../lib/index.ts';
import { range } from '../lib/math/order.ts';
import { seededRandom } from '../lib/math/random.ts';
import type { StoredEconomy } from '../lib/models/paths/options.ts';
import { pathsOf } from '../lib/models/paths/supply.ts';
import { modelFileSchema } from '../lib/run/store/records.ts';
import { printTable } from './table.ts';

const YEARS = 60;
const megabytes = (bytes: number): number => Math.round(bytes / 1e6);

/** Paths at a flat 3%, and a study that does little but load them. */
function writeStudy(folder: string, paths: number): void {
  const { normal } = seededRandom(1);
  const base = join(folder, 'base.csv');
  writeFileSync(base, 'Trial,Year,Deflator,Equity,Property,zc1,zc10\n');
  for (let path = 1; path <= paths; path++) {
    let indices = [1, 1];
    const lines = range(YEARS + 1).map((year) => {
      const cells = [1.03 ** -year, ...indices, 1 / 1.03, 1.03 ** -10].map((value) => value.toPrecision(8));
      indices = indices.map((level) => 1.03 * level * Math.exp(0.15 * normal() - 0.15 ** 2 / 2));
      return `${path},${year},${cells}\n`;
    });
    appendFileSync(base, lines.join(''));
  }
  writeFileSync(
    join(folder, 'scenarios.csv'),
    `equity,rates\n${range(40)
      .map(() => `${normal()},${normal()}\n`)
      .join('')}`,
  );
  writeFileSync(join(folder, 'model.mjs'), 'export default (_, { economy }) => economy.equity[0];');
  const model = { module: 'model.mjs', economy: { base: 'base.csv' } };
  const study = { scenarios: 'scenarios.csv', method: 'exhaustive', alpha: 0.025, innerPaths: 2, ownFunds0: 1, model };
  writeFileSync(join(folder, 'run.json'), JSON.stringify(study));
}

/** Each size runs in a process of its own, whose greatest memory is then its own. */
export async function basePaths(): Promise<void> {
  const rows = [2500, 5000, 10_000].map((paths) => {
    const folder = mkdtempSync(join(tmpdir(), 'tailbound-bench-'));
    try {
      writeStudy(folder, paths);
      const measured = JSON.parse(execFileSync(process.execPath, [import.meta.filename, folder], { encoding: 'utf8' }));
      const sizes = ['base.csv', 'out/model.json'].map((file) => megabytes(statSync(join(folder, file)).size));
      return [paths, ...sizes, ...measured];
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
  printTable(`A base set of five series over ${YEARS} years`, [
    ['Paths', 'CSV, MB', 'model.json, MB', 'CPU seconds', 'Most memory, MB'],
    ...rows,
  ]);
}

if (import.meta.main) {
  const folder = process.argv[2];
  await run(join(folder, 'run.json'), { out: join(folder, 'out'), workers: 1 });
  const { model } = modelFileSchema.parse(JSON.parse(readFileSync(join(folder, 'out/model.json'), 'utf8')));
  const { economy } = model as { economy: StoredEconomy };
  pathsOf(economy, { today: true, point: [], paths: economy.base?.paths ?? 0, seed: 1 });
  const { userCPUTime, systemCPUTime, maxRSS } = process.resourceUsage();
  console.log(JSON.stringify([((userCPUTime + systemCPUTime) / 1e6).toFixed(1), megabytes(1024 * maxRSS)]));
}
