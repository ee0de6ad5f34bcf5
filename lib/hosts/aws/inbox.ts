// Studies in the bucket's inbox. An upload is data, never code: this file decides what it may name.

import { posix } from 'node:path';
import { parseDocument } from 'yaml';
import { InputError, MissingFile } from '../../errors.ts';
import type { StudySource } from '../../inputs/study/read-study.ts';
import { allParts, type RunFile } from '../../inputs/study/run-file.ts';
import { textOf } from '../../inputs/tables/read.ts';
import type { DeployedCode } from '../../models/host.ts';
import type { ModelPart } from '../../models/kinds.ts';
import type { Study } from '../../run/store/records.ts';
import { sha256 } from '../../sha256.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { Pin, StackBucket } from './bucket.ts';

/** A table that starts a run. Its key is `inbox/STUDY/scenarios/TABLE`. */
export interface Upload extends Pin {
  study: string;
  table: string;
}

/** The input of an execution. */
export interface RunInput {
  runId: string;
  /** It is absent only if the execution goes on with a run whose first execution Step Functions has forgotten. */
  upload?: Upload;
  /** Of a further execution on the folder of a run. */
  resume?: { budget?: number; concurrency?: number };
}

export const TABLES = 'scenarios/';
/** An upload with this ending is no table. It starts a run on the scenarios that the run file names, or generates. */
export const START_SUFFIX = '.start';
export const RUN_FILE_NAMES = ['run.json', 'run.yaml', 'run.yml'];

export const studyPrefix = (study: string): string => `inbox/${study}/`;

/** Nothing for a key that is not a table, such as a folder's marker or a hidden file. */
export function parseTableKey(key: string): Upload | undefined {
  const [, study, table] = /^inbox\/([^/]+)\/scenarios\/((?:.*\/)?[^./][^/]*)$/s.exec(key) ?? [];
  return table === undefined ? undefined : { study, table };
}

/** The upload that began a run, rebuilt from the run's record. The run already has its own copy of the table. */
export function uploadOf(runId: string, study?: Study): Upload {
  if (!study) throw new InputError(`The run ${runId} never began, so it cannot go on. Upload its table again.`);
  return { study: study.inbox ?? '', table: study.overrides.scenarios?.slice(TABLES.length) ?? START_SUFFIX };
}

/** The start of the ids of a table's runs: plain letters, as they name executions and appear in keys and commands. */
export function runIdStem({ study, table }: Upload): string {
  const slug = (name: string): string =>
    name
      .normalize('NFKD')
      .replace(/\p{M}/gu, '')
      .replace(/[^A-Za-z0-9]+/g, '-')
      .slice(0, 30)
      .replace(/^-|-$/g, '');
  return `${[slug(study), slug(posix.parse(table).name)].filter(Boolean).join('-') || 'run'}-`;
}

/** Whether the bucket gave the upload a version of its own, which alone tells it from another of the same bytes. */
export const isVersioned = ({ versionId }: Upload): boolean => versionId !== undefined && versionId !== 'null';

/**
 * The same for every delivery of an upload's event, and different for a new upload, even of the same bytes. Only the event
 * has the `sequencer`, so it is used only where there is no version.
 */
export function runIdOf(upload: Upload, sequencer?: string): string {
  const { study, table, etag, versionId } = upload;
  const identity = JSON.stringify([study, table, etag, isVersioned(upload) ? versionId : sequencer]);
  return runIdStem(upload) + sha256(Buffer.from(identity)).slice(0, 12);
}

/** A run file's path as a key under its study, or nothing if it leads elsewhere. */
export function keyInStudy(path: string): string | undefined {
  const key = posix.normalize(path.replaceAll('\\', '/'));
  return /^(\/|\.\.(\/|$)|\.\/?$|[a-z][\w+.-]*:\/)/i.test(key) ? undefined : key;
}

export function requireKeyInStudy(runFile: string, path: string): string {
  const key = keyInStudy(path);
  if (key === undefined) throw new InputError(`${runFile}: the path ${quote(path)} is outside the study's folder.`);
  return key;
}

/** The table that a run file names itself, which an upload replaces. */
export function writtenTable(bytes: Uint8Array): { path: string; at: string[] } | undefined {
  const document = parseDocument(textOf(bytes));
  const at = [['scenarios'], ['scenarios', 'file']].find((each) => typeof document.getIn(each) === 'string');
  return at && { path: document.getIn(at) as string, at };
}

/** The cloud takes a model that runs no code, or one whose kind can show that its code came with the stack. */
export function refuseCode(name: string, parts: readonly ModelPart[]): void {
  for (const { kind } of parts) {
    if (!kind.runsCode || kind.checkDeployed) continue;
    throw new InputError(
      `${name}: a "${kind.name}" model is code, and an upload never runs as code. Bundle a module when you deploy, and name it ` +
        'as {"bundled": NAME}, make the model a Lambda function, or run it on workers.',
    );
  }
}

function admit(name: string, runFile: RunFile, bytes: Uint8Array, allowed: DeployedCode): void {
  const parts = allParts(runFile);
  refuseCode(name, parts);
  for (const { kind, spec } of parts) {
    const problem = kind.checkDeployed?.(spec, allowed);
    if (problem) throw new InputError(`${name}: ${problem}`);
  }
  const table = writtenTable(bytes);
  if (table) requireKeyInStudy(name, table.path);
}

/** The names of the run files that a study's folder has. */
export async function runFilesOf(bucket: StackBucket, study: string): Promise<string[]> {
  const present = await Promise.all(RUN_FILE_NAMES.map((name) => bucket.has(studyPrefix(study) + name)));
  return RUN_FILE_NAMES.filter((_, index) => present[index]);
}

/** `frozen` is the name of the run file, if the run has begun and so has a copy of it. */
export async function inboxSource(
  bucket: StackBucket,
  upload: Upload,
  allowed: DeployedCode,
  frozen?: string,
): Promise<StudySource> {
  const prefix = studyPrefix(upload.study);
  const names = frozen ? [frozen] : await runFilesOf(bucket, upload.study);
  if (names.length !== 1) {
    const found = names.length === 0 ? 'none' : quoteAll(names);
    throw new InputError(
      `${bucket.url(prefix)}: a study needs one of ${quoteAll(RUN_FILE_NAMES)}, and it has ${found}.`,
    );
  }
  const [runFile] = names;
  const table = TABLES + upload.table;
  return {
    runFile,
    overrides: table.endsWith(START_SUFFIX) ? {} : { scenarios: table },
    admit: (parsed, bytes) => admit(runFile, parsed, bytes, allowed),
    bundledHash: (name) => allowed.bundled[name],
    async fetch(path) {
      const key = prefix + (path === table ? table : requireKeyInStudy(runFile, path));
      const file = await bucket.get(key, path === table ? upload : {});
      if (file) return file;
      const cause = path === table ? 'the version that started this run is gone' : 'there is no such object';
      throw new MissingFile(`${bucket.url(key)}: ${cause}.`);
    },
  };
}
