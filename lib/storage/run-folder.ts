import pLimit from 'p-limit';
import { InputError } from '../errors.ts';
import { range } from '../math/order.ts';
import type { PreparedModel } from '../models/prepare.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import {
  decodeScenarios,
  decodeShard,
  decodeWork,
  type Entry,
  type RequestsHeader,
  type Shard,
  type Work,
} from './ledger.ts';
import {
  FORMAT_VERSION,
  KEYS,
  type Lineage,
  type Receipt,
  type Recheck,
  type Resumption,
  type Round,
  type StoredFile,
  type Study,
} from './records.ts';
import { jsonBytes, type Store, sha256 } from './store.ts';

const FILES_AT_ONCE = 32;

/** Reads or writes many files without opening them all at once. */
export function inParallel<Item, Done>(
  items: readonly Item[],
  act: (item: Item, index: number) => Promise<Done>,
): Promise<Done[]> {
  return pLimit(FILES_AT_ONCE).map(items, act);
}

/** Typed access to a run's files. They never change once written, so what has been decoded is kept. */
export class RunFolder {
  readonly store: Store;
  readonly #decoded = new Map<string, unknown>();

  constructor(store: Store) {
    this.store = store;
  }

  nameOf(key: string): string {
    return `${this.store.location}/${key}`;
  }

  async bytes(key: string): Promise<Uint8Array> {
    const bytes = await this.store.get(key);
    if (!bytes) throw new InputError(`${this.nameOf(key)}: this file of the run is missing.`);
    return bytes;
  }

  /** A file that must still have the hash that was recorded for it. */
  async checkedBytes(file: StoredFile): Promise<Uint8Array> {
    const bytes = await this.bytes(file.key);
    if (sha256(bytes) !== file.sha256) {
      throw new InputError(`${this.nameOf(file.key)}: it has changed since the run wrote it (its SHA-256 differs).`);
    }
    return bytes;
  }

  async json<Content>(key: string): Promise<Content | undefined> {
    const bytes = await this.store.get(key);
    return bytes && this.#parse<Content>(key, bytes);
  }

  async requireJson<Content>(key: string): Promise<Content> {
    return this.#parse<Content>(key, await this.bytes(key));
  }

  /** Writes a record unless another attempt got there first, and returns the one that stands. */
  async settle<Content>(key: string, content: Content): Promise<Content> {
    return (await this.store.create(key, jsonBytes(content))) ? content : this.requireJson<Content>(key);
  }

  /** The same for any file, of which it returns the hash. */
  async settleFile(key: string, bytes: Uint8Array): Promise<StoredFile> {
    return { key, sha256: sha256((await this.store.create(key, bytes)) ? bytes : await this.bytes(key)) };
  }

  study(): Promise<Study> {
    return this.#once(KEYS.study, () => this.requireJson<Study>(KEYS.study));
  }

  /** As the run began with it, or as a resumption found it. */
  async model(resumption = 0): Promise<PreparedModel> {
    const { model } = await (resumption ? this.requireJson<Resumption>(KEYS.resumption(resumption)) : this.study());
    return this.#once(
      model.key,
      async () => this.#parse<{ model: PreparedModel }>(model.key, await this.checkedBytes(model)).model,
    );
  }

  scenarios(): Promise<Scenarios> {
    return this.#once(KEYS.scenarios, async () => {
      const { scenarios } = await this.study();
      return decodeScenarios(this.nameOf(scenarios.key), await this.checkedBytes(scenarios));
    });
  }

  requests(round: number): Promise<{ file: StoredFile; header: RequestsHeader; work: Work[] }> {
    const key = KEYS.requests(round);
    return this.#once(key, async () => {
      const bytes = await this.bytes(key);
      return { file: { key, sha256: sha256(bytes) }, ...decodeWork<RequestsHeader>(this.nameOf(key), bytes) };
    });
  }

  /** The first `count` rounds. */
  rounds(count: number): Promise<Round[]> {
    const keys = range(count).map((index) => KEYS.round(index + 1));
    return inParallel(keys, (key) => this.#once(key, () => this.requireJson<Round>(key)));
  }

  /** The first `count` resumptions, but for any that was stopped before it was recorded. */
  async resumptions(count: number): Promise<NonNullable<Lineage['resumptions']>> {
    const all = await inParallel(range(count), async (index) => {
      const resumption = await this.json<Resumption>(KEYS.resumption(index + 1));
      return resumption ? [{ ...resumption, recheck: await this.json<Recheck>(KEYS.recheck(index + 1)) }] : [];
    });
    return all.flat();
  }

  /** The first `count` batches of a round. */
  receipts(round: number, count: number): Promise<Receipt[]> {
    const keys = range(count).map((index) => KEYS.receipt(round, index + 1));
    return inParallel(keys, (key) => this.#once(key, () => this.requireJson<Receipt>(key)));
  }

  /** A shard of the ledger, whose hash is checked if it has been recorded. */
  shard(key: string, recorded?: StoredFile): Promise<StoredFile & Shard> {
    return this.#once(key, async () => {
      const bytes = await (recorded ? this.checkedBytes(recorded) : this.bytes(key));
      return { key, sha256: recorded?.sha256 ?? sha256(bytes), ...decodeShard(this.nameOf(key), bytes) };
    });
  }

  /** The valuations of these batches in the order asked, which does not depend on how they were sharded. */
  async ledger(batches: readonly Receipt[]): Promise<Entry[]> {
    const records = batches.flatMap((batch) => batch.shards);
    const shards = await inParallel(records, (record) => this.shard(record.key, record));
    return shards.flatMap((shard) => shard.entries).sort((a, b) => a.round - b.round || a.index - b.index);
  }

  async #once<Content>(key: string, load: () => Promise<Content>): Promise<Content> {
    if (!this.#decoded.has(key)) this.#decoded.set(key, await load());
    return this.#decoded.get(key) as Content;
  }

  #parse<Content>(key: string, bytes: Uint8Array): Content {
    let content: { formatVersion?: unknown } | null;
    try {
      content = JSON.parse(Buffer.from(bytes).toString('utf8'));
    } catch {
      throw new InputError(`${this.nameOf(key)}: it is not valid JSON.`);
    }
    if (content?.formatVersion !== FORMAT_VERSION) {
      const found = JSON.stringify(content?.formatVersion) ?? 'missing';
      throw new InputError(
        `${this.nameOf(key)}: its format version is ${found}. This release reads ${FORMAT_VERSION}.`,
      );
    }
    return content as Content;
  }
}
