import type { Store } from './store.ts';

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
