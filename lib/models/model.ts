import * as z from 'zod';
import type { CarriedRow } from '../inputs/scenarios/scenarios.ts';
import { countSchema, statisticSchema } from '../record-schema.ts';
import { CHARGE_NAMES, type ShockName } from '../regulation/charges.ts';
import type { Remark } from '../wording.ts';
import type { Move } from './move.ts';

export const portfolioName = z
  .string()
  .min(1)
  .optional()
  .describe('In the report, and of its portfolio in a list of models.');

/** The columns that a model gets. */
export interface ModelColumns {
  /** For messages. */
  source: string;
  names: readonly string[];
  values: readonly Float64Array[];
  /** Each row's probability, unless they are all equal. */
  weights?: Float64Array;
  /** Whether other models read the table too. */
  shared?: boolean;
}

/** One call of a model. */
export interface Job {
  /** The row, in the table's own columns. Empty for today's balance sheet, unless that is shocked. */
  point: readonly number[];
  /** The row's cells that any model of the run carries. */
  carried?: CarriedRow;
  /** The scenario's id. Absent for a point that is not in the table. */
  id?: string;
  /** Value the balance sheet of today, and not that of a scenario in one year. A row then shocks it at once. */
  today?: boolean;
  /** With `today`: the regulation's shock under which to value it. */
  shock?: ShockName;
  /** What has happened to today's market, before all else. */
  move?: Move;
  /** For the screen's own model, if it has one. */
  screen?: boolean;
  /** Whether the run goes on if the model fails on it. */
  mayFail?: boolean;
  /** How often it has failed in earlier batches, which had no time left to try it again. */
  failedBefore?: number;
  paths: number;
  seed: number;
  /** What each of the run's tables of values has for the scenario. */
  supplied?: readonly Valued[];
  /** What the workers of each name made of it. */
  replies?: ReadonlyMap<string, Outcome>;
}

export interface Valued {
  /** Own funds. */
  value: number;
  standardError?: number;
  /**
   * Own funds over each of some equal and independent groups of the paths. Their mean is `value`. Valuations with the same
   * paths and seed have the same groups, which shows how far their errors cancel.
   */
  groupMeans?: ArrayLike<number>;
  /** Further figures of this valuation, kept in the ledger. `firstYearReturn` serves scenario discounting. */
  figures?: Record<string, number>;
  /** What the user should know of how the value came about. The result gives each distinct remark once. */
  remarks?: string[];
  /** What a user's model had to say of this valuation. The result gives each distinct text with its count. */
  warnings?: string[];
  /** The model's tests of itself, made with today's valuation. */
  checks?: MartingaleTest[];
}

export type Outcome = Valued | { failure: string };

/** The mean over the paths of a discounted price over its price today, which should be 1. */
export const martingaleTestSchema = z.object({
  asset: z.string(),
  year: z.number(),
  ratio: statisticSchema,
  standardError: statisticSchema.optional(),
  passed: z.boolean(),
});

export type MartingaleTest = z.infer<typeof martingaleTestSchema>;

/** Whoever waits for a model's values. Nothing that it is told can change a figure. */
export interface Caller {
  /** Ends the work early. */
  signal?: AbortSignal;
  /** Where the work is cut off at some time, as in a Lambda function: how long there is until then. */
  secondsLeft?(): number;
  /** The model has valued this many jobs that it has not yet handed over. */
  ahead(jobs: number): void;
  /** So many seconds went on a look at the model's files, and say nothing of its pace. */
  waited?(seconds: number): void;
  /** A call of these jobs failed, and they will be tried again. */
  retrying(jobs: readonly Job[], cause: string): void;
}

/**
 * A model maps points to own funds, and knows nothing of methods or storage. It yields one outcome for each job, in
 * order and as many at a time as suits it, and the caller may stop listening after any of those lots. It may end
 * early if the caller's time is short.
 */
export type Model = (jobs: readonly Job[], caller?: Caller) => AsyncIterable<Outcome[]> | Iterable<Outcome[]>;

/** How a curve or a life table was understood. `rates` are yearly spot rates by maturity, or ultimate death rates by age. */
const readingSchema = z.object({
  role: z.enum(['curve', 'mortality']),
  source: z.string(),
  how: z.string(),
  rates: z.array(z.object({ at: z.number(), rate: z.number() })),
});

export type RatesAsRead = z.infer<typeof readingSchema>;

/** One that a user's model lists. The run keeps its hash, and no copy. Its path is relative to the run file. */
export const modelFileRecordSchema = z.object({ path: z.string(), sha256: z.string(), bytes: countSchema });

export type ModelFile = z.infer<typeof modelFileRecordSchema>;

/** What the rest of a run needs to know about a model without calling it. */
export const traitsSchema = z.object({
  /** For people, and for the lineage. */
  name: z.string(),
  version: z.string(),
  files: z.array(modelFileRecordSchema).optional(),
  /** P(0,1), from a model that has a curve. */
  discount: z.number().optional(),
  /** Whether it values today's balance sheet. Default: if it has a curve. */
  today: z.boolean().optional(),
  /** Whether any of it is a user's own code, which might give two values for one row. */
  runsUsersCode: z.boolean().optional(),
  /** Whether it can value nothing but rows of the table. */
  tableRowsOnly: z.boolean().optional(),
  /** Whether its values are computed elsewhere, so that it has one full value for each scenario, on paths of its own choice. */
  fixedValues: z.boolean().optional(),
  /** The most paths that a valuation can have, if the run supplies them. */
  mostPaths: z.number().optional(),
  /** Whether a seed must fit a signed 32-bit integer, as R's does. */
  signedSeeds: z.boolean().optional(),
  /** Whether its paths come in pairs, so that their number must be even. */
  pairedPaths: z.boolean().optional(),
  /** Whether it values every point on one chosen set of paths, so that a point cannot have its own. */
  representativePaths: z.boolean().optional(),
  /** The least shard that is worth its start-up. */
  batchSize: z.number().optional(),
  /** Whether each shard starts a program anew, and the run must learn what that costs. */
  startsEachShard: z.boolean().optional(),
  /** Whether its values, or a part of them, come from a proxy. */
  estimated: z.boolean().optional(),
  /** Whether its values, or a part of them, are in today's money already. */
  discounted: z.boolean().optional(),
  /** With the regulation's analysis, if all of it is built in: the shocks that it can value, and its curve's spot rates. */
  builtinShocks: z.object({ names: z.array(z.enum(CHARGE_NAMES)), rates: z.array(z.number()) }).optional(),
  /** With that analysis: whether the run applies the market's shocks for any of it. */
  shocksMarket: z.boolean().optional(),
  /** Of a list of models. */
  portfolios: z.array(z.string()).optional(),
  /** What the user should know before signing, such as that sample data stood in for theirs. */
  notes: z.array(z.string()),
  readings: z.array(readingSchema).optional(),
});

export type ModelTraits = Omit<z.infer<typeof traitsSchema>, 'notes'> & { notes: Remark[] };

export const valuesToday = ({ discount, today }: ModelTraits): boolean => today ?? discount !== undefined;

/** What a replicating portfolio may hold, priced in the model's own economy. */
export interface Instruments {
  names: readonly string[];
  /** The price of each, by its position, at the end of the first year. The row is in the table's own columns. */
  pricesAt(row: readonly number[]): (instrument: number) => number;
}

/** How far a scenario moves, from today to the end of its year, something that people quote. */
export interface Quote {
  /** The model's name for the risk. The rates of several terms share one. */
  risk: string;
  /** A singular noun, such as "the 10-year rate". */
  subject: string;
  unit: 'share' | 'basis points' | 'percentage points';
  /** As a fraction, whatever the unit: -0.41 for a fall of 41%, and 0.0047 for a rise of 47 basis points. */
  change: number;
}

/** The same quantities in the same order for every row, which is in the table's own columns. */
export type Quoter = (row: readonly number[]) => Quote[];

/** Long enough that handing a lot to another thread or process costs little, and short enough to show progress. */
const LOT_SECONDS = 0.1;

/** How many jobs to hand over next, when the last lot of `size` took `seconds`. The first lot has one. */
export function nextLotSize(size: number, seconds: number): number {
  return Math.max(1, Math.min(4 * size, Math.floor((size * LOT_SECONDS) / seconds)));
}
