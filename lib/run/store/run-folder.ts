import pLimit from 'p-limit';
import type * as z from 'zod';
import { InputError } from '../../errors.ts';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { range } from '../../math/order.ts';
import type { Screen } from '../../methods/context.ts';
import type { PreparedModel } from '../../models/kinds.ts';
import { checkedRecord, FORMAT_VERSION, type StoredFile } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { KEYS } from './keys.ts';
import {
  decodeScenarios,
  decodeShard,
  decodeWork,
  type Entry,
  type RequestsHeader,
  requestsHeaderSchema,
  type Shard,
  type Work,
} from './ledger.ts';
import {
  correctionSchema,
  modelFileSchema,
  type Receipt,
  type RecheckedResumption,
  receiptSchema,
  recheckSchema,
  resumptionSchema,
  type Study,
  studySchema,
} from './records.ts';
import { decodeScreen } from './screen-file.ts';
import { jsonBytes, type Store } from './store.ts';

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

  /** A record that may be absent, and is read afresh each time. */
  async find<Content>(key: string, schema: z.ZodType<Content>): Promise<Content | undefined> {
    const bytes = await this.store.get(key);
    return bytes && this.#parse(key, schema, bytes);
  }

  /** A record that must be there. */
  read<Content>(key: string, schema: z.ZodType<Content>): Promise<Content> {
    return this.#once(key, async () => this.#parse(key, schema, await this.bytes(key)));
  }

  /** Writes a record unless another attempt got there first, and returns the one that stands. */
  async settle<Content>(key: string, schema: z.ZodType<Content>, content: NoInfer<Content>): Promise<Content> {
    return (await this.store.create(key, jsonBytes(content))) ? content : this.read(key, schema);
  }

  /** The same for any file, of which it returns the hash. */
  async settleFile(key: string, bytes: Uint8Array): Promise<StoredFile> {
    return { key, sha256: sha256((await this.store.create(key, bytes)) ? bytes : await this.bytes(key)) };
  }

  study(): Promise<Study> {
    return this.read(KEYS.study, studySchema);
  }

  /** As the run began with it, or as a resumption found it. */
  async model(resumption = 0): Promise<PreparedModel> {
    const { model } = await (resumption ? this.read(KEYS.resumption(resumption), resumptionSchema) : this.study());
    return this.#once(
      model.key,
      async () => this.#parse(model.key, modelFileSchema, await this.checkedBytes(model)).model,
    );
  }

  scenarios(): Promise<Scenarios> {
    return this.#once(KEYS.scenarios, async () => {
      const { scenarios } = await this.study();
      return decodeScenarios(this.nameOf(scenarios.key), await this.checkedBytes(scenarios));
    });
  }

  screen(file: StoredFile): Promise<Screen> {
    return this.#once(file.key, async () => decodeScreen(this.nameOf(file.key), await this.checkedBytes(file)));
  }

  requests(round: number): Promise<{ file: StoredFile; header: RequestsHeader; work: Work[] }> {
    const key = KEYS.requests(round);
    return this.#once(key, async () => {
      const bytes = await this.bytes(key);
      return { file: { key, sha256: sha256(bytes) }, ...decodeWork(this.nameOf(key), bytes, requestsHeaderSchema) };
    });
  }

  /** The first `count` resumptions, but for any that was stopped before it was recorded. */
  async resumptions(count: number): Promise<RecheckedResumption[]> {
    const all = await inParallel(range(count), async (index) => {
      const resumption = await this.find(KEYS.resumption(index + 1), resumptionSchema);
      if (!resumption) return [];
      const correction = await this.find(KEYS.correction(index + 1), correctionSchema);
      return [{ ...resumption, correction, recheck: await this.find(KEYS.recheck(index + 1), recheckSchema) }];
    });
    return all.flat();
  }

  async allResumptions(): Promise<RecheckedResumption[]> {
    let count = 0;
    while (await this.store.has(KEYS.resumedModel(count + 1))) count++;
    return this.resumptions(count);
  }

  /** The first `count` batches of a round. */
  receipts(round: number, count: number): Promise<Receipt[]> {
    const keys = range(count).map((index) => KEYS.receipt(round, index + 1));
    return inParallel(keys, (key) => this.read(key, receiptSchema));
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

  /** Frees the memory of files that will not be wanted again. */
  forget(keys: readonly string[]): void {
    for (const key of keys) this.#decoded.delete(key);
  }

  async #once<Content>(key: string, load: () => Promise<Content>): Promise<Content> {
    if (!this.#decoded.has(key)) this.#decoded.set(key, await load());
    return this.#decoded.get(key) as Content;
  }

  #parse<Content>(key: string, schema: z.ZodType<Content>, bytes: Uint8Array): Content {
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
    return checkedRecord(this.nameOf(key), schema, content);
  }
}
