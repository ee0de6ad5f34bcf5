import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { runLocally } from '../../lib/hosts/local.ts';
import { Children } from '../../lib/hosts/processes/children.ts';
import { run } from '../../lib/index.ts';
import { isRunning, linesOf, resultOf, withModel } from '../support/own-model.ts';
import { LINEAR, normalRows, scenarioCsv, start, tailbound } from '../support/study.ts';

/** A wrapper whose own child holds the licence, and ignores a polite request to end. It starts work once it is asked. */
const WRAPPER = 'read request; sh -c \'trap "" TERM; echo $$ >> pids; sleep 600\' & echo $$ >> pids; wait';
const MODELS = {
  command: { command: ['sh', '-c', WRAPPER] },
  persistent: { command: ['sh', '-c', WRAPPER], persistent: true },
  module: { module: 'model.mjs' },
};
const BLOCKED = `import { execFileSync } from 'node:child_process';
  export default () => execFileSync('sh', ['-c', 'echo $$ >> pids; echo ' + process.pid + ' >> pids; sleep 600'], { cwd: import.meta.dirname });`;

test.each([
  ['SIGKILL', 'command', null],
  ['SIGKILL', 'persistent', null],
  ['SIGKILL', 'module', null],
  ['SIGTERM', 'command', 143],
  ['SIGINT', 'module', 130],
])('after %s, no process of a %s model lives on', async (signal, kind, expected) => {
  const study = withModel(MODELS[kind], { 'model.mjs': BLOCKED });
  const { child, finished } = start(['run', study.runFile, '--out', study.out, '--workers', '2']);
  await vi.waitFor(() => expect(linesOf(study, 'pids')).toHaveLength(4), { timeout: 60_000 });
  expect(linesOf(study, 'pids').every(isRunning)).toBe(true);
  child.kill(signal);
  const { status, stderr } = await finished;
  expect(status).toBe(expected);
  await vi.waitFor(() => expect(linesOf(study, 'pids').filter(isRunning)).toEqual([]), { timeout: 20_000 });
  if (expected) expect(stderr).toMatch(/Stopped: It was interrupted.*--workers 2 --resume/s);
  expect(existsSync(join(study.out, 'failure.json'))).toBe(false);
});

test("a run that is aborted rejects with the signal's reason, keeps its valuations and resumes", async () => {
  const slow =
    'export default (r) => new Promise((done) => setTimeout(done, 20, 1000 + 100 * r.equity + 150 * r.rates))';
  const study = withModel({ module: 'model.mjs' }, { 'model.mjs': slow });
  const controller = new AbortController();
  const running = run(study.runFile, { out: study.out, workers: 1, signal: controller.signal }).catch((error) => error);
  await vi.waitFor(() => expect(readdirSync(join(study.out, 'ledger')).length).toBeGreaterThan(0), { timeout: 60_000 });
  controller.abort();
  expect((await running).name).toBe('AbortError');
  const clean = await resultOf(withModel({ module: 'model.mjs' }, { 'model.mjs': LINEAR }), { workers: 1 });
  expect((await resultOf(study, { resume: true })).worst).toEqual(clean.worst);
});

test.each(['prepared', 'batch', 'shard', 'round'])('a run stops when it is aborted at its event %s', async (type) => {
  const { runFile, out } = withModel({ module: 'model.mjs' });
  const controller = new AbortController();
  const listener = (event) => event.type === type && controller.abort();
  await expect(runLocally(runFile, { out, signal: controller.signal }, listener)).rejects.toThrow(/aborted/);
  expect(existsSync(join(out, 'failure.json'))).toBe(false);
});

test('fifty workers that wait on a program start no thread', async () => {
  const script = 'set -- /proc/$PPID/task/*; echo $# >> threads; exec awk -F, "NR > 1 { print \\$2 }"';
  const threadsWith = async (workers) => {
    const files = { 'scenarios.csv': scenarioCsv(normalRows(100)) };
    const study = withModel({ command: ['sh', '-c', script] }, files, { method: 'exhaustive', alpha: 0.01 });
    // This process may still have the threads of an earlier test.
    expect((await start(['run', study.runFile, '--out', study.out, '--workers', workers]).finished).status).toBe(0);
    return Math.max(...linesOf(study, 'threads').map(Number));
  };
  expect(await threadsWith('50')).toBeLessThanOrEqual((await threadsWith('1')) + 1);
});

test('a folder that cannot be written is named with the cause', async () => {
  const { runFile } = withModel({ module: 'model.mjs' });
  const { status, stderr } = await tailbound(['run', runFile, '--out', '/proc/tailbound/run']);
  expect(status).toBe(2);
  expect(stderr).toMatch(
    /^Error: \/proc\/tailbound\/run\/study.json: it cannot be written, as (nothing can be created|permission)/,
  );
});

test('a call ends though its exit is heard of before its output, and what it left behind holds the pipes', async () => {
  const children = new Children();
  const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  // While this thread handles the first program's output, the second prints and ends. Both are then reaped together.
  const first = children.start({ argv: ['sh', '-c', 'echo 1'] });
  const second = children.start({ argv: ['sh', '-c', 'read go; sleep 600 & echo 2'] });
  first.process.stdout.once('data', () => {
    second.process.stdin.write('go\n');
    block(400);
  });
  block(200);
  expect(await second.ended).toBeUndefined();
  await children.close();
});
