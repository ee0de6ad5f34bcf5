/** Where a run keeps its files: a folder, a prefix in S3, or memory. Keys are relative to the run, with forward slashes. */
export interface Store {
  /** For messages. */
  location: string;
  get(key: string): Promise<Uint8Array | undefined>;
  has(key: string): Promise<boolean>;
  /**
   * Writes a whole file or nothing, and only if the key is free. Returns whether it wrote. As the first write wins,
   * any step can be repeated, or run twice at once.
   */
  create(key: string, bytes: Uint8Array): Promise<boolean>;
  /** For the failure record, the one file that a run ever changes. */
  replace(key: string, bytes: Uint8Array): Promise<void>;
  /** For that record too, and for files that a correction has copied aside. */
  remove(key: string): Promise<void>;
}

export function jsonBytes(value: unknown): Uint8Array {
  return Buffer.from(`${JSON.stringify(value, null, 2)}\n`);
}

/** A store that writes nothing to disk, and so leaves nothing behind however its process ends. */
export function memoryStore(location: string): Store {
  const files = new Map<string, Uint8Array>();
  return {
    location,
    get: async (key) => files.get(key),
    has: async (key) => files.has(key),
    create: async (key, bytes) => !files.has(key) && Boolean(files.set(key, bytes)),
    replace: async (key, bytes) => void files.set(key, bytes),
    remove: async (key) => void files.delete(key),
  };
}
