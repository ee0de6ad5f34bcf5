import { mkdtemp, readdir, rename, rm, rmdir, writeFile } from 'node:fs/promises';
import { dirname, join, resolve } from 'node:path';
import { codeOf, InputError, writeFault } from '../../errors.ts';
import { makeFolder, PARTIAL_PREFIX } from '../../run/store/folder-store.ts';
import { isRunKey } from '../../run/store/keys.ts';
import { inParallel, RunFolder } from '../../run/store/run-folder.ts';
import { runPrefix } from './bucket.ts';
import type { Deployment } from './deployment.ts';
import { noSuchRun } from './executions.ts';

/** Downloads a run's files. The folder appears whole or not at all. Returns their keys. */
export async function fetchRun({ bucket }: Deployment, runId: string, out: string): Promise<string[]> {
  const prefix = runPrefix(runId);
  const present = await readdir(out).catch((error: unknown) => (codeOf(error) === 'ENOENT' ? undefined : [out]));
  if (present?.length) throw new InputError(`${out}: it is not a new or empty folder, and is never overwritten.`);
  const keys = (await bucket.list(prefix)).map((key) => key.slice(prefix.length)).filter(isRunKey);
  if (keys.length === 0) throw noSuchRun(runId);

  const folder = new RunFolder(bucket.store(runId));
  await makeFolder(dirname(resolve(out)));
  const partial = await mkdtemp(join(dirname(resolve(out)), PARTIAL_PREFIX));
  try {
    await inParallel(keys, async (key) => {
      const path = join(partial, 'run', key);
      await makeFolder(dirname(path));
      await writeFile(path, await folder.bytes(key)).catch((error) =>
        Promise.reject(writeFault(join(out, key), error)),
      );
    });
    if (present) await rmdir(resolve(out));
    await rename(join(partial, 'run'), resolve(out));
  } finally {
    await rm(partial, { recursive: true, force: true });
  }
  return keys;
}
