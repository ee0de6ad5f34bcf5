// The examples that `init` writes follow a move, so that the guide's stresses work on each.

import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { example, folderWith, scenarioCsv } from '../support/study.ts';

const hasR = spawnSync('Rscript', ['-e', 'library(jsonlite)']).status === 0;

/** The example's own run file, on one scenario that is repeated with small differences. The first row is the worst. */
async function moved(name, runFile, row, move, keys = {}) {
  const home = folderWith();
  cpSync(example(name), home, { recursive: true });
  const rows = [0, 1, 2, 3, 4].map((at) => row.map((cell, j) => cell + 0.01 * at ** (j + 1)));
  writeFileSync(join(home, 'few.csv'), scenarioCsv(rows, ['equity', 'rates', 'lapse'].slice(0, row.length)));
  const variant = { extends: runFile, scenarios: 'few.csv', method: 'exhaustive', alpha: 0.2, move, ...keys };
  writeFileSync(join(home, 'moved.json'), JSON.stringify(variant));
  return (await run(join(home, 'moved.json'), { out: join(home, 'out'), workers: 1 })).result;
}

test.for([
  ['module', 'run.json'],
  ['command', 'run.yaml'],
  ['command', 'persistent-python.yaml'],
  ['command', 'persistent-r.yaml'],
])('%s/%s moves today and its scenarios', async ([name, runFile], { skip }) => {
  skip(runFile.endsWith('-r.yaml') && !hasR);
  const result = await moved(name, runFile, [0, 0], { equity: '-20%', rates: '+70bp' });
  // A fifth of the shares is 90, and one unit of the factor for rates gains 60 - 18.
  expect(result.move.change).toBeCloseTo(-90 + 42, 9);
  expect(result.ownFunds0).toBeCloseTo(1040 - 90 + 42, 9);
  expect(result.quantile).toBeCloseTo(1050 - 90 + 42, 9);
});

test('the cash-flow example takes a move from its assets, and not from the return that it credits', async () => {
  const model = { command: ['python3', 'value.py'], persistent: true, today: true, cwd: 'model' };
  const keys = { model: { ...model, economy: { curve: 'curve.csv', years: 20, terms: [10] } }, innerPaths: 20 };
  const [before, after] = await Promise.all(
    [undefined, { equity: '-25%' }].map((move) => moved('cash-flow', 'run.yaml', [0, 0, 0], move, keys)),
  );
  expect(after.move.change).toBeCloseTo(-0.25 * 0.15 * 1.2e9, 0);
  expect(after.worst[0].figures.bestEstimate / before.worst[0].figures.bestEstimate).toBeCloseTo(1, 12);
  expect(after.worst[0].figures.assets).toBeLessThan(before.worst[0].figures.assets - 4e7);
});
