import { appendFileSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test, vi } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { folderWith, moduleStudy, normalRows, onPaths, start } from '../support/study.ts';

const SLOW = `export default async ({ equity, rates }) => {
  await new Promise((done) => setTimeout(done, 25));
  return 600 * Math.exp(0.2 * equity) + 60 * rates - 15 * rates * rates;
}`;

test('a run that is killed at random moments resumes to the same result', async () => {
  const { runFile, out } = moduleStudy({ model: SLOW });
  const { folder } = await run(runFile, { out: folderWith(), workers: 1 });
  const { uniform } = seededRandom(1);
  let kills = 0;
  for (let status = null; status !== 0; ) {
    const { child, finished } = start(['run', runFile, '--out', out, '--resume', '--workers', String(1 + (kills % 3))]);
    // The first attempts die as the folder appears, and the later ones somewhere in the rounds.
    if (kills < 2) await vi.waitFor(() => expect(existsSync(out)).toBe(true), { timeout: 30_000, interval: 1 });
    else await new Promise((done) => child.stderr.once('data', done)).then(() => sleep(60 * 1.5 ** kills * uniform()));
    child.kill('SIGKILL');
    ({ status } = await finished);
    expect([0, null]).toContain(status);
    kills++;
  }
  expect(kills).toBeGreaterThan(4);
  expect(readFileSync(join(out, 'result.json'), 'utf8')).toBe(readFileSync(join(folder, 'result.json'), 'utf8'));
  expect((await verify(out)).passed).toBe(true);
});

/** Once, it leaves a file in the middle of the screen and never answers. */
const hangingInScreen = (value) => `import { existsSync, writeFileSync } from 'node:fs';
  const mark = new URL('hangs', import.meta.url);
  let calls = 0;
  export default (row, context) => {
    if (++calls < 150 || existsSync(mark)) return ${value};
    writeFileSync(mark, String(context.paths));
    return new Promise(() => setInterval(() => {}, 1000));
  }`;

test.each([
  ['SIGKILL', 'cheap', null, '10'],
  ['SIGTERM', 'cheap', 143, '10'],
  ['SIGKILL', 'full', null, '1000'],
])('after %s in the middle of a %s screen, a run resumes to the same result', async (signal, kind, status, paths) => {
  const model = hangingInScreen(`(${onPaths})(row, ${kind === 'cheap' ? 'context' : '{ paths: 1000 }'})`);
  const keys = kind === 'full' ? { alpha: 0.02, rows: normalRows(500) } : {};
  const { runFile, out, folder } = moduleStudy({ model, screen: undefined, ...keys });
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
  const { result } = await run(runFile, { out: folderWith() });
  const { child, finished } = start(['run', runFile, '--out', out, '--json']);
  await new Promise((done) => child.stderr.once('data', done));
  writeFileSync(join(folder, 'model.mjs'), 'export default () => 0');
  appendFileSync(join(folder, 'scenarios.csv'), 'new,-9,-9\n');
  expect(JSON.parse((await finished).stdout)).toEqual(result);
});

test('of two runs that race for one folder, one is refused and the other is whole', async () => {
  const [first, second] = [moduleStudy(), moduleStudy({ alpha: 0.1 })];
  const ends = await Promise.allSettled(
    [first, second].map(({ runFile }) => run(runFile, { out: first.out, workers: 1 })),
  );
  expect(ends.map(({ status }) => status).sort()).toEqual(['fulfilled', 'rejected']);
  expect((await verify(first.out)).passed).toBe(true);
});
