import { readdir, readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { codeOf, InputError, MissingFile, messageOf } from '../errors.ts';
import type { StudySource } from '../inputs/study/read-study.ts';
import { isPart } from '../inputs/tables/parts.ts';
import { TO_VALUE } from '../run/store/keys.ts';
import { localPath } from './file-paths.ts';
import { listModelFiles } from './model-files.ts';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file',
  ENOTDIR: 'there is no such file',
  EISDIR: 'it is a folder, not a file',
  EACCES: 'permission to read it is denied',
  ERR_FS_FILE_TOO_LARGE: 'it is over 2 GB, which is the limit',
};

/** A folder of a table's parts as one archive, which a run can hash and keep. Its bytes depend on nothing but the parts. */
async function packedParts(folder: string): Promise<Uint8Array | undefined> {
  const partsIn = async (prefix: string): Promise<string[]> => {
    const entries = await readdir(join(folder, prefix), { withFileTypes: true });
    const found = entries.map((entry) => {
      const path = prefix + entry.name;
      return entry.isDirectory() ? (entry.name.includes('=') ? partsIn(`${path}/`) : []) : [path].filter(isPart);
    });
    return (await Promise.all(found)).flat();
  };
  const paths = (await partsIn('')).sort();
  if (paths.length === 0) return undefined;
  const files: Record<string, Uint8Array> = {};
  for (const path of paths) files[path] = await readLocalFile(path, folder);
  return (await import('fflate')).zipSync(files, { level: 0, mtime: new Date(2000, 0, 1) });
}

export async function readLocalFile(path: string, folder = '.'): Promise<Uint8Array> {
  try {
    return await readFile(localPath(path, folder));
  } catch (error) {
    const parts = codeOf(error) === 'EISDIR' && (await packedParts(localPath(path, folder)));
    if (parts) return parts;
    const cause = CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
    const where = localPath(path, folder) === path ? '' : ` (${localPath(path, folder)})`;
    throw new (codeOf(error) === 'ENOENT' ? MissingFile : InputError)(`${path}: ${cause}${where}.`);
  }
}

/** A run's files of rows to value, and any copy that a spreadsheet has saved beside one. */
export async function readSheets(out: string): Promise<Map<string, Uint8Array>> {
  const names = await readdir(join(out, TO_VALUE)).catch(() => []);
  const sheets = names.filter((name) => /^round-\d.*\.(csv|txt|tsv|xlsx?)$/i.test(name)).sort();
  const paths = sheets.map((name) => `${TO_VALUE}/${name}`);
  return new Map(await Promise.all(paths.map(async (path) => [path, await readLocalFile(path, out)] as const)));
}

/** A variant names another run of its set by this and that run's folder, so that the set can be moved. */
export const IN_SET = '(this set)/';

/** The name of the run file that a variant stands for, and the folder of its set. */
export interface VariantOf {
  runFile: string;
  set: string;
}

/** A study on this computer. `given` are files that a program holds in memory. */
export function localSource(
  runFile: string,
  given?: ReadonlyMap<string, Uint8Array>,
  variantOf?: VariantOf,
): Pick<StudySource, 'runFile' | 'fetch' | 'listFiles' | 'bundledHash'> {
  const name = basename(runFile);
  const read = (path: string): Promise<Uint8Array> => {
    if (variantOf && path.startsWith(IN_SET)) return readLocalFile(path.slice(IN_SET.length), variantOf.set);
    return path === name ? readLocalFile(runFile) : readLocalFile(path, dirname(runFile));
  };
  return {
    runFile: name,
    fetch: async (path) => ({ bytes: given?.get(path) ?? (await read(path)) }),
    listFiles: (spec) =>
      listModelFiles(spec, { folder: dirname(runFile), source: name, runFile: variantOf?.runFile ?? name }),
    bundledHash() {
      throw new InputError(
        `${name}: a "bundled" model runs only in the cloud. Here, name its file as {"module": PATH}.`,
      );
    },
  };
}
