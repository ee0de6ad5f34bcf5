import type { Result } from '../capital/result.ts';
import { InputError } from '../errors.ts';
import { folderStore } from './folder-store.ts';
import { KEYS, type Lineage, type StoredFile } from './records.ts';
import { RunFolder } from './run-folder.ts';

export interface FinishedRun {
  folder: RunFolder;
  lineage: Lineage;
  result: Result;
}

/** A local run, whose result must be the one that its lineage records. */
export async function openFinishedRun(path: string): Promise<FinishedRun> {
  const folder = new RunFolder(folderStore(path));
  const lineage = await folder.json<Lineage>(KEYS.lineage);
  if (!lineage) throw new InputError(`${path}: this is not the folder of a finished run. It has no ${KEYS.lineage}.`);
  await folder.checkedBytes(lineage.outputs.find(({ key }) => key === KEYS.result) as StoredFile);
  return { folder, lineage, result: await folder.requireJson<Result>(KEYS.result) };
}
