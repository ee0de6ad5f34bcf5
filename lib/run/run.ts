import { type Result, resultSchema } from '../capital/result.ts';
import { InputError } from '../errors.ts';
import { folderStore } from './store/folder-store.ts';
import { KEYS } from './store/keys.ts';
import { type Lineage, lineageSchema } from './store/lineage.ts';
import { RunFolder } from './store/run-folder.ts';

export interface FinishedRun {
  folder: RunFolder;
  lineage: Lineage;
  result: Result;
}

/** A local run, whose result must be the one that its lineage records. */
export async function openFinishedRun(path: string): Promise<FinishedRun> {
  const folder = new RunFolder(folderStore(path));
  const lineage = await folder.find(KEYS.lineage, lineageSchema);
  if (!lineage) throw new InputError(`${path}: this is not the folder of a finished run. It has no ${KEYS.lineage}.`);
  const recorded = lineage.outputs.find(({ key }) => key === KEYS.result);
  if (!recorded)
    throw new InputError(
      `${folder.nameOf(KEYS.lineage)}: this record is damaged. "outputs" has no hash for ${KEYS.result}.`,
    );
  await folder.checkedBytes(recorded);
  return { folder, lineage, result: await folder.read(KEYS.result, resultSchema) };
}
