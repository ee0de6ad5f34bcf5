import type { InputRecord } from '../storage/records.ts';
import { sha256 } from '../storage/store.ts';

export interface InputFile {
  bytes: Uint8Array;
  etag?: string;
  versionId?: string;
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
    const { bytes, ...pins } = await this.#fetch(path);
    // The copy's name is only a courtesy, so all that a file system or a key could misread is taken out of it.
    const name = (path.split(/[\\/]/).at(-1) ?? '').replace(/[^\w.-]+/g, '_').slice(-80);
    const hash = sha256(bytes);
    const record = {
      role,
      path,
      key: `inputs/${hash.slice(0, 12)}-${name}`,
      sha256: hash,
      bytes: bytes.length,
      ...pins,
    };
    this.files.push({ record, bytes });
    return { record, bytes };
  }
}
