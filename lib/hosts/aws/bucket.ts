import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadObjectCommand,
  type ListObjectsV2Output,
  PutObjectCommand,
  paginateListObjectsV2,
  type S3Client,
} from '@aws-sdk/client-s3';
import { Upload } from '@aws-sdk/lib-storage';
import type { InputFile } from '../../inputs/study/inputs.ts';
import type { Store } from '../../run/store/store.ts';
import { AccessRefused, awsFault, statusOf } from './faults.ts';

/** One version of an object. The ETag also pins it where a bucket keeps no versions. */
export type Pin = Pick<InputFile, 'etag' | 'versionId'>;

const MULTIPART_FROM_BYTES = 8 << 20;

export const runPrefix = (runId: string): string => `runs/${runId}/`;

export const unquoted = (etag?: string): string | undefined => etag?.replaceAll('"', '');

// Not named `Bucket`: TypeScript 7.1 then rewrites the key `Bucket` of every request below into an alias of the class.
export class StackBucket {
  readonly name: string;
  readonly #client: S3Client;

  constructor(client: S3Client, name: string) {
    this.#client = client;
    this.name = name;
  }

  url(key: string): string {
    return `s3://${this.name}/${key}`;
  }

  /** Nothing if the object, or the pinned version of it, does not exist. */
  get(key: string, pin: Pin = {}): Promise<InputFile | undefined> {
    return this.#unless([404, 412], key, 's3:GetObject', async () => {
      const { Body, ETag, VersionId } = await this.#client.send(new GetObjectCommand(this.#address(key, pin)));
      return {
        bytes: (await Body?.transformToByteArray()) ?? new Uint8Array(),
        etag: unquoted(ETag),
        versionId: VersionId ?? pin.versionId,
      };
    });
  }

  async has(key: string, pin: Pin = {}): Promise<boolean> {
    // S3 answers 400 to a version id that is not of this key.
    const absent = pin.versionId ? [400, 404, 412] : [404, 412];
    return Boolean(
      await this.#unless(absent, key, 's3:GetObject', () =>
        this.#client.send(new HeadObjectCommand(this.#address(key, pin))),
      ),
    );
  }

  /** Nothing if `onlyIfAbsent` and the key is taken. */
  put(key: string, bytes: Uint8Array, onlyIfAbsent = false): Promise<Pin | undefined> {
    const ContentType = { html: 'text/html; charset=utf-8', json: 'application/json' }[key.split('.').at(-1) ?? ''];
    const params = {
      Bucket: this.name,
      Key: key,
      Body: bytes,
      ContentType,
      IfNoneMatch: onlyIfAbsent ? '*' : undefined,
      // Object Lock refuses an upload without one, and a user's AWS settings may turn off the SDK's own.
      ChecksumAlgorithm: 'CRC32' as const,
    };
    return this.#unless([412], key, 's3:PutObject', async () => {
      const { ETag, VersionId } = await (bytes.length < MULTIPART_FROM_BYTES
        ? this.#client.send(new PutObjectCommand(params))
        : new Upload({ client: this.#client, params }).done());
      return { etag: unquoted(ETag), versionId: VersionId };
    });
  }

  async list(prefix: string): Promise<string[]> {
    return (await this.#pages(prefix)).flatMap(({ Contents = [] }) => Contents.flatMap(({ Key }) => Key ?? []));
  }

  /** The names of the folders in one. */
  async folders(prefix: string): Promise<string[]> {
    const found = (await this.#pages(prefix, '/')).flatMap(({ CommonPrefixes = [] }) => CommonPrefixes);
    return found.map(({ Prefix = '' }) => Prefix.slice(prefix.length, -1));
  }

  /** The store of one run. To a role that may not list the bucket, S3 refuses a missing key as it does a forbidden one. */
  store(runId: string, { mayList } = { mayList: true }): Store {
    const prefix = runPrefix(runId);
    const orAbsent = (error: unknown): undefined => {
      if (mayList || !(error instanceof AccessRefused)) throw error;
    };
    return {
      location: this.url(prefix.slice(0, -1)),
      get: async (key) => (await this.get(prefix + key).catch(orAbsent))?.bytes,
      has: async (key) => (await this.has(prefix + key).catch(orAbsent)) ?? false,
      create: async (key, bytes) => Boolean(await this.put(prefix + key, bytes, true)),
      replace: async (key, bytes) => {
        await this.put(prefix + key, bytes);
      },
      remove: async (key) => {
        await this.#unless([], prefix + key, 's3:DeleteObject', () =>
          this.#client.send(new DeleteObjectCommand(this.#address(prefix + key, {}))),
        );
      },
    };
  }

  async #pages(Prefix: string, Delimiter?: string): Promise<ListObjectsV2Output[]> {
    const pages: ListObjectsV2Output[] = [];
    const input = { Bucket: this.name, Prefix, Delimiter };
    await this.#unless([], Prefix, 's3:ListBucket', async () => {
      for await (const page of paginateListObjectsV2({ client: this.#client }, input)) pages.push(page);
    });
    return pages;
  }

  #address(key: string, { etag, versionId }: Pin) {
    return { Bucket: this.name, Key: key, VersionId: versionId, IfMatch: etag && `"${etag}"` };
  }

  async #unless<Answer>(
    expected: number[],
    key: string,
    action: string,
    call: () => Promise<Answer>,
  ): Promise<Answer | undefined> {
    try {
      return await call();
    } catch (error) {
      if (expected.includes(statusOf(error) ?? 0)) return undefined;
      throw awsFault(this.url(key), error, action);
    }
  }
}
