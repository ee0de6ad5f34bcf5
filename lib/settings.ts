// The kinds of setting that several files and commands have.
import * as z from 'zod';

export const nameSchema = z.string().trim().min(1);
export const seedSchema = z.int().min(0).max(0xffffffff).default(1);
export const MOST_PATHS = 100_000_000;
export const pathsSchema = z.int().min(1).max(MOST_PATHS);
/** The probability of a tail. */
export const alphaSchema = z.number().gt(0).max(0.5);

const FILE_PATHS = z.registry<{ isPath: true }>();
/** The path of a file or a folder. In a run file it is relative to that file, and `extends` keeps it so. */
export const filePathSchema = z.string().min(1).register(FILE_PATHS, { isPath: true });

/** Whether text at this place in some settings is such a path. */
export function isFilePath(schema: z.core.$ZodType, place: readonly (string | number)[]): boolean {
  if (place.length === 0 && FILE_PATHS.get(schema)) return true;
  const { def } = (schema as z.core.$ZodTypes)._zod;
  const [key, ...rest] = place;
  if ('innerType' in def) return isFilePath(def.innerType, place);
  if (def.type === 'pipe') return isFilePath(def.in, place);
  if (def.type === 'union') return def.options.some((option) => isFilePath(option, place));
  if (def.type === 'array') return typeof key === 'number' && isFilePath(def.element, rest);
  if (def.type === 'record') return typeof key === 'string' && isFilePath(def.valueType, rest);
  return def.type === 'object' && Object.hasOwn(def.shape, key) && isFilePath(def.shape[key], rest);
}
