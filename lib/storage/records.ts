// The files of a run: their keys and their contents. docs/architecture.md describes them for users.
import type { Conclusion, Memo, Purpose } from '../methods/method.ts';
import type { ProxyFile } from '../models/adapters/proxy.ts';
import type { ModelTraits } from '../models/model.ts';
import type { Overrides } from '../study/parse-run-file.ts';
import type { RunFile } from '../study/run-file.ts';
import { SOURCE_SHA256, VERSION } from '../version.generated.ts';

/** Of every file in a run folder. A change that an older reader would misread needs a new number and a migration. */
export const FORMAT_VERSION = 1;

const pad = (number: number, digits: number): string => String(number).padStart(digits, '0');

/** The round in which a resumed run values a few finished points again. Its batch is the number of the resumption. */
export const RECHECK = 0;

export const KEYS = {
  study: 'study.json',
  model: 'model.json',
  scenarios: 'scenarios.arrow',
  result: 'result.json',
  report: 'report.html',
  lineage: 'lineage.json',
  failure: 'failure.json',
  estimates: 'certificate/estimates.arrow',
  proxy: 'proxy.json',
  bounds: 'certificate/bounds.arrow',
  slopes: 'certificate/slopes.arrow',
  toValue: (round: number) => `to-value/round-${pad(round, 3)}.csv`,
  shardsOf: (round: number) => `ledger/${pad(round, 3)}-`,
  requests: (round: number) => `rounds/${pad(round, 3)}/requests.arrow`,
  round: (round: number) => `rounds/${pad(round, 3)}/round.json`,
  batch: (round: number, batch: number) => `rounds/${pad(round, 3)}/batch-${pad(batch, 3)}.json`,
  receipt: (round: number, batch: number) => `rounds/${pad(round, 3)}/batch-${pad(batch, 3)}-receipt.json`,
  work: ({ round, batch, shard }: ShardAddress) =>
    round === RECHECK
      ? `resumes/${pad(batch, 3)}/work/${pad(shard, 5)}.arrow`
      : `rounds/${pad(round, 3)}/work/${pad(batch, 3)}-${pad(shard, 5)}.arrow`,
  shard: ({ round, batch, shard }: ShardAddress) =>
    round === RECHECK
      ? `resumes/${pad(batch, 3)}/values/${pad(shard, 5)}.arrow`
      : `ledger/${pad(round, 3)}-${pad(batch, 3)}-${pad(shard, 5)}.arrow`,
  resumption: (number: number) => `resumes/${pad(number, 3)}/resume.json`,
  resumedModel: (number: number) => `resumes/${pad(number, 3)}/model.json`,
  recheck: (number: number) => `resumes/${pad(number, 3)}/recheck.json`,
};

/** Whether a key is of the plain kind that a run writes, and so cannot lead out of its folder. */
export function isRunKey(key: string): boolean {
  return /^[\w-][\w.-]*(\/[\w-][\w.-]*)*$/.test(key);
}

export interface ShardAddress {
  round: number;
  batch: number;
  shard: number;
}

export interface StoredFile {
  key: string;
  sha256: string;
}

/** An input as it was read, and the key of its frozen copy. */
export interface InputRecord extends StoredFile {
  role: string;
  path: string;
  bytes: number;
  etag?: string;
  versionId?: string;
}

export interface Code {
  version: string;
  sourceSha256: string;
  node: string;
}

export const CODE: Code = { version: VERSION, sourceSha256: SOURCE_SHA256, node: process.version };

/** Everything that is fixed when a run starts. */
export interface Study {
  formatVersion: number;
  runId: string;
  startedAt: string;
  code: Code;
  /** With its defaults and the overrides filled in. */
  runFile: RunFile;
  overrides: Overrides;
  inputs: InputRecord[];
  scenarios: StoredFile & {
    count: number;
    factors: readonly string[];
    /** That the model gets. */
    columns: readonly string[];
  };
  model: StoredFile & ModelTraits;
  /** The certified method's first surrogate. */
  firstProxy?: ProxyFile;
  notes: string[];
}

/** One pass of the Map over some of a round's requests: the first `valuations` that are still open. */
export interface Batch {
  formatVersion: number;
  valuations: number;
  shardSize: number;
  /** The tables of values that it took its values from, as they were then. */
  supplied: InputRecord[];
  execution: string;
  code: Code;
  startedAt: string;
}

export interface ShardRecord extends StoredFile {
  /** Fewer than were asked if the worker ran short of time. The rest go into the next batch. */
  valuations: number;
  seconds: number;
  work: StoredFile;
}

export interface Receipt extends Batch {
  finishedAt: string;
  shards: ShardRecord[];
}

export interface Round {
  formatVersion: number;
  round: number;
  reason: string;
  memo: Memo;
  requests: StoredFile;
  asked: Partial<Record<Purpose, number>>;
  batches: Receipt[];
  /** Totals at the end of the round. */
  valuations: number;
  quantile: number | null;
  /** In the method's last round. Any after it are those of analyses. */
  conclusion?: StoredConclusion;
}

export interface StoredConclusion extends Pick<Conclusion, 'status' | 'certificate'> {
  /** Its proof, or its estimates. */
  files: StoredFile[];
}

export function concludingRound(rounds: readonly Round[]): Required<Round> | undefined {
  return rounds.find((round) => round.conclusion) as Required<Round> | undefined;
}

/** A file of the method's conclusion, if it has that one. */
export function conclusionFile(rounds: readonly Round[], key: string): StoredFile | undefined {
  return concludingRound(rounds)?.conclusion.files.find((file) => file.key === key);
}

export const batchesOf = (rounds: readonly Pick<Round, 'batches'>[]): Receipt[] =>
  rounds.flatMap(({ batches }) => batches);

export interface Failure {
  formatVersion: number;
  runId: string;
  execution: string;
  failedAt: string;
  error: string;
  message: string;
  round?: number;
}

/** A side is null where there was no such thing. */
export interface Change<Value = unknown> {
  name: string;
  a: Value | null;
  b: Value | null;
}

/** A resume or a redrive, and the model that the run went on with. */
export interface Resumption {
  formatVersion: number;
  execution: string;
  startedAt: string;
  code: Code;
  /** From how the run began (`a`) to now (`b`): settings by their key, and files by their path and hash. */
  changes: Change[];
  /** The files that changed, as they are now. */
  inputs: InputRecord[];
  model: StoredFile & { version: string };
}

/** A finished valuation, and what the model gave for it after a resumption: twice, if the first time differed. */
export interface RecheckedPoint {
  round: number;
  index: number;
  id: string;
  before: number;
  after: number[];
}

export interface Recheck {
  formatVersion: number;
  /** `noise` means that the values differ, but by no more than the model differs from itself. */
  outcome: 'same' | 'noise' | 'different';
  points: RecheckedPoint[];
  files: StoredFile[];
}

export interface Lineage extends Study {
  finishedAt: string;
  /** The execution that started the run, and any that resumed it. */
  executions: string[];
  /** The last failure, if the run was resumed after one. */
  resumedAfter?: Failure;
  /** One that was interrupted has no recheck. */
  resumptions?: (Resumption & { recheck?: Recheck })[];
  rounds: Round[];
  outputs: StoredFile[];
}
