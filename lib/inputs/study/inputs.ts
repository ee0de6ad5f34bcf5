import * as z from 'zod';
import { countSchema, storedFileSchema } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';

/** An input as it was read, and the key of its frozen copy. */
export const inputRecordSchema = z.object({
  ...storedFileSchema.shape,
  role: z.string(),
  path: z.string(),
  bytes: countSchema,
  etag: z.string().optional(),
  versionId: z.string().optional(),
});

export type InputRecord = z.infer<typeof inputRecordSchema>;

/** The role of a run file that the run's own extends. */
export const EXTENDED = 'extends';

export const isRunFile = ({ role }: InputRecord): boolean => role === 'runFile' || role === EXTENDED;

export interface InputFile {
  bytes: Uint8Array;
  etag?: string;
  versionId?: string;
}

export function inputOf(
  role: string,
  path: string,
  { bytes, ...pins }: InputFile,
): { record: InputRecord; bytes: Uint8Array } {
  // The copy's name is only a courtesy, so all that a file system or a key could misread is taken out of it.
  const name = (path.split(/[\\/]/).at(-1) ?? '').replace(/[^\w.-]+/g, '_').slice(-80);
  const hash = sha256(bytes);
  const key = `inputs/${hash.slice(0, 12)}-${name}`;
  return { record: { role, path, key, sha256: hash, bytes: bytes.length, ...pins }, bytes };
}

/** Reads each input once, and keeps the very bytes that were read, so that the run can freeze them. */
export class InputReader {
  readonly files: { record: InputRecord; bytes: Uint8Array }[] = [];
  readonly #fetch: (path: string) => Promise<InputFile>;

  constructor(fetch: (path: string) => Promise<InputFile>) {
    this.#fetch = fetch;
  }

  async read(role: string, path: string): Promise<{ record: InputRecord; bytes: Uint8Array }> {
    const known = this.files.find(({ record }) => record.path === path);
    if (known) return known;
    const input = inputOf(role, path, await this.#fetch(path));
    this.files.push(input);
    return input;
  }
}
