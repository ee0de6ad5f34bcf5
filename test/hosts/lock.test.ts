import { cpSync, existsSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { keepTouching, lockFolder, lockName, thisHolder } from '../../lib/hosts/lock.ts';
import { verify } from '../../lib/index.ts';
import { resultOf } from '../support/own-model.ts';
import { folderWith, moduleStudy, start, tailbound } from '../support/study.ts';

const STILL_GOING = 'a run is still going in this folder';
const hiddenIn = (folder) => readdirSync(folder, { recursive: true }).filter((name) => /(^|\/)\./.test(name));

const HANGS_ONCE = `import { existsSync, writeFileSync } from 'node:fs';
  const mark = new URL('hangs', import.meta.url);
  let calls = 0;
  export default ({ equity }) => {
    if (++calls < 20 || existsSync(mark)) return 1000 + equity;
    writeFileSync(mark, '');
    return new Promise(() => setInterval(() => {}, 1000));
  }`;

test('a run that is going cannot be resumed, and once it is killed, one of two resumes can', async () => {
  const study = moduleStudy({ model: HANGS_ONCE, method: 'exhaustive' });
  const { runFile, out, folder } = study;
  const { child, finished } = start(['run', runFile, '--out', out, '--workers', '1']);
  try {
    await vi.waitFor(() => expect(existsSync(join(folder, 'hangs'))).toBe(true), 60_000);
    const before = readdirSync(out);
    const { status, stderr } = await tailbound(['run', runFile, '--out', out, '--resume']);
    expect([status, stderr]).toEqual([2, expect.stringContaining(`${STILL_GOING}, as process ${child.pid} on`)]);
    expect(readdirSync(out)).toEqual(before);
  } finally {
    child.kill('SIGKILL');
  }
  await finished;
  writeFileSync(join(out, 'ledger/.partial-1'), 'half a shard');
  const ends = await Promise.allSettled([1, 2].map(() => resultOf(study, { resume: true, workers: 1 })));
  for (const { reason } of ends) if (reason) expect(reason.message).toContain(STILL_GOING);
  expect(readdirSync(join(out, 'resumes'))).toEqual(['001']);
  expect(hiddenIn(out)).toEqual([]);
  expect((await verify(out)).passed).toBe(true);
});

/** A folder with the lock of this very process, but for `changes`. */
async function lockedBy(changes) {
  const folder = folderWith();
  const file = join(folder, lockName({ ...(await thisHolder(folder)), ...changes }));
  writeFileSync(file, '');
  return { folder, file };
}

test('of many that start together on a dead lock whose process id is in use again, exactly one goes on', async () => {
  const { folder } = await lockedBy({ started: '1' });
  const ends = await Promise.allSettled(Array.from({ length: 8 }, () => lockFolder(folder, Infinity)));
  const locks = ends.flatMap(({ value }) => value ?? []);
  expect(locks).toHaveLength(1);
  await locks[0].release();
  expect(readdirSync(folder)).toEqual([]);
});

test('a copy of a folder is free while its original is not', async () => {
  const [{ folder }, copy] = [await lockedBy({}), folderWith()];
  cpSync(folder, copy, { recursive: true });
  await (await lockFolder(copy, Infinity)).release();
  await expect(lockFolder(folder)).rejects.toThrow(STILL_GOING);
});

test('a run on another machine holds its folder for as long as it touches its lock', async () => {
  const { folder, file } = await lockedBy({ host: 'other', system: 'other', pid: '0' });
  const stop = keepTouching(file, () => {});
  await expect(lockFolder(folder, Infinity).finally(stop)).rejects.toThrow('on other.');
  await (await lockFolder((await lockedBy({ system: 'other' })).folder, 0)).release();
});

test('a run whose lock another has taken stops', async () => {
  const study = moduleStudy({ model: HANGS_ONCE, method: 'exhaustive' });
  const running = resultOf(study, { workers: 1 }).catch((error) => error);
  await vi.waitFor(() => expect(existsSync(join(study.folder, 'hangs'))).toBe(true), 60_000);
  rmSync(join(study.out, hiddenIn(study.out)[0]));
  expect((await running).message).toContain('another run may have taken over');
});
