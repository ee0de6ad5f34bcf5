import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from '../../lib/index.ts';
import { moduleStudy, readJson } from './study.ts';

/** Like `moduleStudy`, it has no screen unless `keys` has `screen: undefined`. */
export const withModel = (model, files = {}, keys = {}) =>
  moduleStudy({ files: { 'run.json': { scenarios: 'scenarios.csv', model, screen: false, ...keys }, ...files } });

export const resultOf = async ({ runFile, out }, options) =>
  (await run(runFile, { out, workers: 2, ...options })).result;

/** A program in Node. `body` sees `rows`, each a list of cells, and prints. */
export function program(body, options = {}, keys = { ownFunds0: 1 }) {
  const script = `import fs from 'node:fs';
    const rows = fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1).map((line) => line.split(','));
    const value = ([, equity, rates]) => 1000 + 100 * equity + 150 * rates;
    ${body}`;
  return withModel(
    { command: [process.execPath, 'my model.mjs', '$HOME; echo'], batchSize: 100, retries: 0, ...options },
    { 'my model.mjs': script },
    keys,
  );
}

/** A persistent program in Node. `body` sees each `request`, its `value` and `reply`; `start` runs once. */
export function persistentProgram(body = 'reply({ value })', options = {}, start = '') {
  const script = `import fs from 'node:fs';
    import { createInterface } from 'node:readline';
    ${start};
    for await (const line of createInterface({ input: process.stdin })) {
      const request = JSON.parse(line);
      const value = 1000 + 100 * request.row.equity + 150 * request.row.rates;
      const reply = (more) => console.log(JSON.stringify({ call: request.call, ...more }));
      ${body}
    }`;
  return withModel({ command: [process.execPath, 'kept.mjs'], persistent: true, ...options }, { 'kept.mjs': script });
}

export const linesOf = ({ folder }, name) => readFileSync(join(folder, name), 'utf8').trim().split('\n');

export function failedCallsOf({ out }) {
  const shards = readJson(out, 'lineage.json').rounds.flatMap(({ batches }) =>
    batches.flatMap((batch) => batch.shards),
  );
  return shards.flatMap(({ failedCalls = [] }) => failedCalls);
}

export function isRunning(pid) {
  const state = `/proc/${pid}/status`;
  try {
    return existsSync(state) && !readFileSync(state, 'utf8').includes('zombie');
  } catch {
    return false;
  }
}
