import { existsSync } from 'node:fs';
import { cp, readdir, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { InputError, messageOf, writeFault } from '../errors.ts';
import { packageFile } from '../hosts/file-paths.ts';
import { makeFolder } from '../run/store/folder-store.ts';
import { shellWord } from '../wording.ts';

/** Copies an example into a folder that has none of its files yet. */
export async function initCommand(folder: string, example: string): Promise<void> {
  const from = packageFile(join('examples', example));
  const names = (await readdir(from)).filter((name) => !name.includes('-in-cloud'));
  const taken = names.find((name) => existsSync(join(folder, name)));
  if (taken)
    throw new InputError(`${join(folder, taken)}: it exists, and is never overwritten. Choose another folder.`);
  await makeFolder(folder).catch((error: unknown) => {
    throw new InputError(`${folder}: it cannot be the study's folder (${messageOf(error)}).`);
  });
  try {
    for (const name of names)
      await cp(join(from, name), join(folder, name), { recursive: true, force: false, errorOnExist: true });
  } catch (error) {
    for (const name of names) await rm(join(folder, name), { recursive: true, force: true });
    throw writeFault(folder, error);
  }
  const runFile = join(folder, names.find((name) => name.startsWith('run.')) as string);
  console.log(
    `Wrote ${names.join(', ')} to ${folder === '.' ? 'this folder' : folder}. Run it with: tailbound run ${shellWord(runFile)}`,
  );
}
