import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { folderWith, moduleStudy, normalRows, onPaths, start } from '../support/study.ts';

const SLOW = `export default async ({ equity, rates }) => {
  await new Promise((done) => setTimeout(done, 50));
  return 600 * Math.exp(0.2 * equity) + 60 * rates - 15 * rates * rates;
}`;

let undisturbed: ReturnType<typeof run>;
const slowRun = () => (undisturbed ??= run(moduleStudy({ model: SLOW }).runFile, { out: folderWith(), workers: 1 }));

test('a run that is killed at random moments resumes to the same result', async () => {
  const { runFile, out } = moduleStudy({ model: SLOW });
  const { folder } = await slowRun();
  const { uniform } = seededRandom(1);
  const statuses = [];
  // The first attempt dies as the folder appears, and each later one within so many milliseconds of a further stage.
  for (const [stage, within] of [
    ['.', 0],
    ['study.json', 20],
    ['ledger', 200],
    ['rounds/001/round.json', 50],
    ['certificate', 20],
  ]) {
    expect(existsSync(join(out, 'lineage.json'))).toBe(false);
    const workers = String(1 + (statuses.length % 3));
    const { child, finished } = start(['run', runFile, '--out', out, '--resume', '--workers', workers]);
    if (statuses.length > 1) await new Promise((done) => child.stderr.once('data', done));
    while (!existsSync(join(out, stage)) && child.exitCode === null) await sleep(2);
    await sleep(within * uniform());
    child.kill('SIGKILL');
    statuses.push((await finished).status);
  }
  // The last attempt has so little left to do that it may finish first.
  expect(statuses).toEqual([null, null, null, null, expect.toBeOneOf([0, null])]);
  await run(runFile, { out, resume: true, workers: 1 });
  expect(readFileSync(join(out, 'result.json'), 'utf8')).toBe(readFileSync(join(folder, 'result.json'), 'utf8'));
  expect((await verify(out)).passed).toBe(true);
});

/** Once, it leaves a file in the middle of the screen and never answers. */
const hangingInScreen = (value) => `import { existsSync, writeFileSync } from 'node:fs';
  const mark = new URL('hangs', import.meta.url);
  let calls = 0;
  export default (row, context) => {
    if (++calls < 100 || existsSync(mark)) return ${value};
    writeFileSync(mark, String(context.paths));
    return new Promise(() => setInterval(() => {}, 1000));
  }`;

test.each([
  ['SIGKILL', 'cheap', null, '10'],
  ['SIGTERM', 'cheap', 143, '10'],
  ['SIGKILL', 'full', null, '1000'],
])('after %s in the middle of a %s screen, a run resumes to the same result', async (signal, kind, status, paths) => {
  const model = hangingInScreen(`(${onPaths})(row, ${kind === 'cheap' ? 'context' : '{ paths: 1000 }'})`);
  const { runFile, out, folder } = moduleStudy({ model, screen: undefined, alpha: 0.02, rows: normalRows(200) });
  const { child, finished } = start(['run', runFile, '--out', out, '--workers', '1']);
  await vi.waitFor(() => expect(readFileSync(join(folder, 'hangs'), 'utf8')).toBe(paths), { timeout: 120_000 });
  child.kill(signal);
  expect((await finished).status).toBe(status);
  expect(readdirSync(join(out, 'rounds'))).toEqual(['001', '002']);
  await run(runFile, { out, resume: true, workers: 2 });
  const clean = await run(runFile, { out: folderWith(), workers: 1 });
  expect(clean.result.screen.inFull).toBe(kind === 'full' || undefined);
  expect(readFileSync(join(out, 'result.json'), 'utf8')).toBe(readFileSync(join(clean.folder, 'result.json'), 'utf8'));
  expect((await verify(out)).passed).toBe(true);
});

test('overwriting the table and the model during a run changes nothing', async () => {
  const { runFile, out, folder } = moduleStudy({ model: SLOW });
  const { result } = await slowRun();
  const { child, finished } = start(['run', runFile, '--out', out, '--json']);
  await new Promise((done) => child.stderr.once('data', done));
  writeFileSync(join(folder, 'model.mjs'), 'export default () => 0');
  appendFileSync(join(folder, 'scenarios.csv'), 'new,-9,-9\n');
  expect(JSON.parse((await finished).stdout)).toEqual(result);
});

test('of two runs that race for one folder, one is refused and the other is whole', async () => {
  const [first, second] = [0.005, 0.1].map((alpha) =>
    moduleStudy({ alpha, method: 'exhaustive', rows: normalRows(200) }),
  );
  const ends = await Promise.allSettled(
    [first, second].map(({ runFile }) => run(runFile, { out: first.out, workers: 1 })),
  );
  expect(ends.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect((await verify(first.out)).passed).toBe(true);
});
