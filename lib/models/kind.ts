// What a kind of model must provide. kinds.ts has the table of them.

import type * as z from 'zod';
import type { ReadInput } from '../inputs/tables/file-spec.ts';
import type { ReadOptions } from '../inputs/tables/table.ts';
import type { Question } from '../questions.ts';
import type { ChargeName } from '../regulation/charges.ts';
import type { ShockSettings } from '../regulation/shocks.ts';
import type { FolderSpec, Listing } from './adapters/folder.ts';
import type { CodeFiles, DeployedCode, Limits, ModelHost } from './host.ts';
import type { Instruments, Model, ModelColumns, ModelTraits, Quoter } from './model.ts';
import type { Move } from './move.ts';

export interface Preparation {
  read: ReadInput;
  /** Keeps a copy of a code file, and returns its SHA-256. */
  fingerprint(path: string): Promise<string>;
  /** Checks a model's folder, and hashes the files that it lists. */
  listFiles(folder: FolderSpec): Promise<Listing | undefined>;
  /** The SHA-256 of a module that was bundled at deploy time. */
  bundledHash(name: string): string;
  runFileName: string;
  columns: ModelColumns;
  innerPaths: number;
  seed: number;
  /** Whether the run file gives the discount. */
  hasDiscount: boolean;
  /** Own funds today, if it gives them. */
  ownFunds0?: number;
  move?: Move;
  /** If it has the regulation's analysis. `asks` tells whether a model that can value a shock will have to. */
  regulation?: { settings: ShockSettings; asks(shock: ChargeName): boolean };
}

/** A model with its files read and checked. */
export interface Prepared<Stored> {
  /** Plain data, from which any worker can load it. */
  model: Stored;
  traits: ModelTraits;
  /** In a list of models, how many jobs it should get in its turn. Default: 1. */
  lot?: number;
  /** The positions of the columns that it reads, if that is known. A column that no model reads is refused. */
  reads?: number[];
  /** The risks that a column can drive, for that refusal. */
  risks?: string[];
  /** What it must be told. Their places are within its own entry of the run file. */
  questions?: Question[];
  /** If the run moves its market: the positions of the columns that do so, the main risks that have none, and the key that maps them. */
  market?: { reads: number[]; undriven: string[]; key: string };
}

/** Own funds by scenario id, in a file that may grow while the run goes on. */
export type ValuesFile =
  string | ({ file: string; id?: string; column?: string; values?: 'own funds' | 'losses' | 'gains' } & ReadOptions);

/** `version` is the one that the workers must have, if the run file names one. */
export interface WorkerOrder extends Partial<Limits> {
  worker: string;
  version?: string;
  today?: boolean;
  batchSize?: number;
  carry?: string[];
}

export interface ModelKind<Spec, Stored extends { kind: string }> {
  /** The key that marks it in a run file. For a built-in model, it is the value of `builtin`. */
  name: string;
  /** A built-in model values today's balance sheet too, and its version is fixed for a run. */
  builtin?: boolean;
  /** Of its entry in a run file. */
  schema: z.ZodType<Spec>;
  /** Of what `prepare` leaves in model.json. Its `kind` is the name of the kind that loads it. */
  stored: z.ZodType<Stored>;
  /** Whether a user's own code gives its values. Such code is tested with a repeat, and may be mended before a resume. */
  runsCode: boolean;
  /** `valuesFiles` counts the files of values of the models before it in a list. */
  prepare(spec: Spec, preparation: Preparation, valuesFiles: number): Promise<Prepared<Stored>>;
  /** `columns` are the names of the numbers in a job's point. */
  load(model: Stored, columns: readonly string[], host: ModelHost): Model | Promise<Model>;
  /**
   * Says why a stack does not have this model's code, or nothing if it has. A kind that runs code is refused in the cloud
   * unless it has this check.
   */
  checkDeployed?(spec: Spec, deployed: DeployedCode): string | undefined;
  /** Whether each of its shards takes a Lambda function of the account, beside the one that waits for it. */
  callsFunctions?: boolean;
  /** What its workers must know, if it is valued outside the stack. A job then brings its outcome, in `replies`. */
  workerOrder?(spec: Spec): WorkerOrder;
  /** The files of the study that hold its code. */
  codeFiles?(spec: Spec): string[];
  /** The files that must stay as they are while it is called. */
  watched?(model: Stored): CodeFiles;
  /** Where its values are, if they are computed elsewhere. A job then brings its own, as `supplied`. */
  valuesFile?(spec: Spec): ValuesFile;
  instruments?(model: Stored): Instruments;
  /** If it is built in: what a row does to its market and its policies. */
  quoter?(model: Stored, move: Move): Quoter | undefined;
}

/** Infers a kind's types from its two schemas. */
export function defineKind<Spec, Stored extends { kind: string }>(
  kind: ModelKind<Spec, Stored>,
): ModelKind<Spec, Stored> {
  return kind;
}
