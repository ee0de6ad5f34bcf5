// The records of a run that do not depend on its method. rounds.ts has those that do.

import * as z from 'zod';
import { inputRecordSchema } from '../../inputs/study/inputs.ts';
import type { RunFile } from '../../inputs/study/run-file.ts';
import { screenPlanSchema } from '../../inputs/study/screen.ts';
import { proxyFileSchema } from '../../models/adapters/proxy.ts';
import { preparedModelSchema } from '../../models/kinds.ts';
import { modelFileRecordSchema, traitsSchema } from '../../models/model.ts';
import { countSchema, storedFileSchema, versioned } from '../../record-schema.ts';
import { SOURCE_SHA256, VERSION } from '../../version.generated.ts';
import { BEARINGS } from '../../wording.ts';

const names = z.array(z.string()).readonly();

const codeSchema = z.object({ version: z.string(), sourceSha256: z.string(), node: z.string() });

export const CODE: z.infer<typeof codeSchema> = {
  version: VERSION,
  sourceSha256: SOURCE_SHA256,
  node: process.version,
};

/**
 * The keys that the figures depend on. The run file's own schema would refuse a key that a later release has added. A
 * resume and `verify` hold the rest against the frozen run file.
 */
const settingsSchema = z.object({
  model: z.union([z.object({}), z.array(z.object({}))]),
  method: z.object({ name: z.string() }),
  alpha: z.number().gt(0).lt(1),
  confidence: z.number().gt(0).lt(1),
  levels: z.array(z.number()),
  upperBound: z.boolean(),
  innerPaths: countSchema,
  seed: countSchema,
  refinePaths: countSchema.optional(),
  analyses: z.array(z.object({ name: z.string() })).optional(),
  ownFunds0: z.number().optional(),
  discount: z.union([z.number(), z.literal('scenario'), z.object({ returnColumn: z.string() })]).optional(),
}) as z.ZodType as z.ZodType<RunFile>;

const remarkSchema = z.object({
  finding: z.string(),
  advice: z.string().optional(),
  bearing: z.enum(BEARINGS).optional(),
});

/** Everything that is fixed when a run starts. */
export const studySchema = z.object({
  ...versioned,
  runId: z.string(),
  startedAt: z.string(),
  code: codeSchema,
  /** With its defaults and the overrides filled in. */
  runFile: settingsSchema,
  overrides: z.object({ method: z.string().optional(), scenarios: z.string().optional() }),
  /** In the cloud: the study's folder in the inbox. */
  inbox: z.string().optional(),
  /** In a bridge: the id of the run whose values it took, for the scenarios that both asked for. */
  valuesFrom: z.string().optional(),
  /** The run file first. */
  inputs: z.array(inputRecordSchema).min(1),
  /** `columns` are those that the model gets. */
  scenarios: z.object({ ...storedFileSchema.shape, count: countSchema, factors: names, columns: names }),
  model: z.object({ ...storedFileSchema.shape, ...traitsSchema.shape }),
  /** The certified method's first surrogate. */
  firstProxy: proxyFileSchema.optional(),
  /** The spot rates that were read for the run-off of the regulation's analysis. */
  runOffRates: z.array(z.number()).optional(),
  /** It has a `file` with the values of a column or an earlier run. */
  screen: z.object({ ...screenPlanSchema.shape, file: storedFileSchema.optional() }).optional(),
  notes: z.array(z.string()),
  /** Those notes and the model's, with any advice apart. Release 0.1 did not record them. */
  remarks: z.array(z.union([z.string(), remarkSchema])).optional(),
});

export type Study = z.infer<typeof studySchema>;

export const modelFileSchema = z.object({ ...versioned, model: preparedModelSchema });

/** A value in a table that the others belie. `path` is of the file that holds it. */
const suspectValueSchema = z.object({ path: z.string(), id: z.string(), value: z.number(), predicted: z.number() });

export type SuspectValue = z.infer<typeof suspectValueSchema>;

/** The run has stopped to ask about it, in this attempt of an execution. */
export const questionSchema = z.object({ ...versioned, ...suspectValueSchema.shape, attempt: z.string() });

/** One pass of the Map over some of a round's requests: the first `valuations` that are still open. */
export const batchSchema = z.object({
  ...versioned,
  valuations: countSchema,
  shardSize: z.int().min(1),
  /** The tables of values that it took its values from, as they were then. */
  supplied: z.array(inputRecordSchema),
  /** Values that the run had asked about, and that were left as they were. */
  confirmed: z.array(suspectValueSchema).optional(),
  execution: z.string(),
  code: codeSchema,
  startedAt: z.string(),
});

export type Batch = z.infer<typeof batchSchema>;

/** A call of the model that failed and was made again. `index` is of its first request, among those of the round. */
export const failedCallSchema = z.object({
  index: countSchema,
  id: z.string(),
  rows: countSchema,
  at: z.string(),
  cause: z.string(),
});

export type FailedCall = z.infer<typeof failedCallSchema>;

/** In one shard. Any further ones are retried alike, and not recorded. */
export const MOST_FAILED_CALLS = 1000;

export const recordedCause = (cause: string): string => cause.slice(0, 500);

/** The worker that valued a shard. `code` is the hash of its scripts and arguments, and `host` its machine. */
export const workerRecordSchema = z.object({
  name: z.string(),
  version: z.string(),
  code: z.string(),
  host: z.string(),
  /** Of Tailbound, from 0.2.0 on. */
  release: z.string().optional(),
  /** Those that it lists. A run keeps them with the first shard of each round. */
  files: z.array(modelFileRecordSchema).optional(),
});

export type WorkerRecord = z.infer<typeof workerRecordSchema>;

const shardRecordSchema = z.object({
  ...storedFileSchema.shape,
  /** Fewer than were asked if the worker ran short of time. The rest go into the next batch. */
  valuations: countSchema,
  seconds: z.number(),
  failedCalls: z.array(failedCallSchema).optional(),
  workers: z.array(workerRecordSchema).optional(),
  work: storedFileSchema,
});

export const receiptSchema = z.object({
  ...batchSchema.shape,
  finishedAt: z.string(),
  shards: z.array(shardRecordSchema),
});

export type Receipt = z.infer<typeof receiptSchema>;

export const failureSchema = z.object({
  ...versioned,
  runId: z.string(),
  execution: z.string(),
  failedAt: z.string(),
  error: z.string(),
  message: z.string(),
  round: countSchema.optional(),
});

export type Failure = z.infer<typeof failureSchema>;

/** A resume or a redrive, and the model that the run went on with. */
export const resumptionSchema = z.object({
  ...versioned,
  execution: z.string(),
  startedAt: z.string(),
  code: codeSchema,
  /** From how the run began (`a`) to now (`b`): settings by their key, and files by their path and hash. */
  changes: z.array(z.object({ name: z.string(), a: z.unknown(), b: z.unknown() })),
  /** The budget that the method goes on with, if that has been raised. It is null if there is none any more. */
  budget: z.number().nullable().optional(),
  /** The files that changed, as they are now. */
  inputs: z.array(inputRecordSchema),
  model: z.object({ ...storedFileSchema.shape, version: z.string() }),
});

/** A finished valuation, and what the model gave for it after a resumption: twice, if the first time differed. */
const recheckedPointSchema = z.object({
  round: countSchema,
  index: countSchema,
  id: z.string(),
  before: z.number(),
  after: z.array(z.number()),
});

export type RecheckedPoint = z.infer<typeof recheckedPointSchema>;

export const recheckSchema = z.object({
  ...versioned,
  /** `noise` means that the values differ, but by no more than the model differs from itself. */
  outcome: z.enum(['same', 'noise', 'different']),
  points: z.array(recheckedPointSchema),
  files: z.array(storedFileSchema),
});

/**
 * The run went back to `round`: because values of a table were corrected after it had used them, or, with no values, because
 * its budget was raised after it had ended for want of one.
 */
export const correctionSchema = z.object({
  ...versioned,
  round: countSchema,
  values: z.array(z.object({ path: z.string(), id: z.string(), before: z.number(), after: z.number() })),
  /** What the run had written from that round on: where it is now, and where it was. */
  files: z.array(z.object({ ...storedFileSchema.shape, from: z.string() })),
});

export type Correction = z.infer<typeof correctionSchema>;

/** One that was interrupted has no recheck. */
export const recheckedResumptionSchema = z.object({
  ...resumptionSchema.shape,
  correction: correctionSchema.optional(),
  recheck: recheckSchema.optional(),
});

export type RecheckedResumption = z.infer<typeof recheckedResumptionSchema>;
