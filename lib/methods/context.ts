// What a method may know of a run, and how it asks for a valuation.

import * as z from 'zod';
import { pointAt, type Scenarios } from '../inputs/scenarios/scenarios.ts';
import type { Valued } from '../models/model.ts';
import { PURPOSES, type Purpose } from '../purposes.ts';
import type { ShockName } from '../regulation/charges.ts';

export const OFF_TABLE = -1;

export interface Request {
  purpose: Purpose;
  /** The scenario's row, from 0, or OFF_TABLE. */
  row: number;
  /** The factors. */
  point: readonly number[];
  /** With the purpose `shock`. */
  shock?: ShockName;
  /** With the purpose `move`: the one name of the run file's move that applies, if any. */
  move?: string;
  /** In place of the run's own. */
  paths?: number;
  seed?: number;
  /** What the method expects of it. It is stored with the request, and so before the valuation is made. */
  prediction?: { value: number; deviation: number };
}

/** A cheap value for each scenario. */
export interface Screen {
  /** NaN where a scenario has not been screened. */
  values: Float64Array;
  /** The closer look at the scenarios of the cover, and NaN for all others. */
  cover?: Float64Array;
  /** If the run valued it: the paths of each of the values, and all the calls and paths that it has taken. */
  cost?: { pathsEach: number; calls: number; paths: number };
  /** The rows on which the model failed, which must be valued in full instead. */
  failed?: number[];
}

/** How a run may look at many scenarios before it values a few, and what it has seen so far. */
export interface Screening {
  source: 'paths' | 'column' | 'model' | 'run';
  name?: string;
  /** The column, or the fit to an earlier run. */
  given?: Screen;
  /** Whether an earlier run is the first screen, as a column is. Only runs begun before release 0.3 have that. */
  beginsWithGiven?: boolean;
  /** Whether `given` is instead what the cheap values fell short of the full ones by, in an earlier run on the same paths. */
  isCorrected?: boolean;
  valued?: Screen;
  /** Of a cheap valuation, if the run can make any, and of a closer look. */
  paths?: number;
  coverPaths?: number;
  /** How many scenarios a cheap screen draws at random, if not all, and how many are drawn if they must be valued in full. */
  sample?: number;
  fullSample: number;
  /** Whether the run file gives the size of the sample. */
  hasOwnSample?: boolean;
  /** Whether the model may ignore its paths, which the run must then find out. */
  needsTrial?: boolean;
  /** Whether its cheap valuations count against a budget, as they do unless the run file asks for them. */
  fromBudget?: boolean;
}

/** An entry of the ledger. `value` is NaN where the model failed. */
export interface Valuation extends Request, Valued {
  round: number;
  failure?: string;
  /** What `value` has been multiplied by, if each scenario has its own discount. */
  discountedBy?: number;
  /** Set on the base valuation when it is valued again, with more paths than the rest. */
  refined?: true;
}

export const undeterminedSchema = z.discriminatedUnion('kind', [
  /** A column of returns discounts each scenario, and is not a factor. */
  z.object({ kind: z.literal('return column'), column: z.string() }),
  /** The model gets columns that are no factors. */
  z.object({ kind: z.literal('carried'), columns: z.array(z.string()) }),
  z.object({
    kind: z.literal('lossy extraction'),
    factors: z.array(z.string()),
    varianceLost: z.number(),
    largestMiss: z.number(),
  }),
]);

export type Undetermined = z.infer<typeof undeterminedSchema>;

/** Where a run's figures lie among the worst scenarios. */
export interface Depths {
  /** N: the quantile is the N-th lowest value. */
  rank: number;
  /** How many of the worst scenarios the run must find: N, or more for further levels or an upper bound. */
  depth: number;
  /** The ranks of the run file's further levels. */
  levelRanks?: readonly number[];
}

/** With weights, its depths are those among the scenarios valued so far. */
export interface Context<Memo = unknown> extends Depths {
  scenarios: Scenarios;
  /** With weights: the tail probabilities, alpha first, and the depths among any values for the scenarios. */
  weighted?: { levels: readonly number[]; depthsAmong(values: Float64Array): Depths };
  /** The capital is `ownFunds0 - discount * quantile`. It is known after the first round. */
  basis?: { ownFunds0: number; discount: number };
  /** Absent if the run has no screen. */
  screening?: Screening;
  alpha: number;
  innerPaths: number;
  seed: number;
  /** Why the factors alone do not determine the value, if they don't. No bound holds then. */
  undetermined?: Undetermined;
  /** The valuation from which capital is measured, which the run adds to the first round. */
  base?: Request;
  /** Whether the run adds a `repeat` to the first round too. */
  repeats?: boolean;
  /**
   * Every full valuation so far, in the order asked, with values already discounted if each scenario has its own rate.
   * Its rounds are counted without those of the screen.
   */
  ledger: readonly Valuation[];
  /** What the method chose to remember of each finished round. */
  memos: readonly Memo[];
}

/** The depths if the scenarios had these values. Infinity marks a missing one. */
export function depthsAmong(context: Depths & Pick<Context, 'weighted'>, values: Float64Array): Depths {
  const { rank, depth, levelRanks } = context.weighted?.depthsAmong(values) ?? context;
  return { rank, depth, levelRanks };
}

/** Whether a valuation is one of those among which the worst scenarios are picked. */
export function isRanked({ row, purpose, refined }: Valuation): boolean {
  return row !== OFF_TABLE && !refined && PURPOSES[purpose].ranks;
}

/** Whether a valuation gave own funds at a point. */
export function isValuedPoint({ purpose, failure }: Valuation): boolean {
  return PURPOSES[purpose].isEvidence && failure === undefined;
}

/** The points of some valuations, as one column for each factor. */
export function factorColumns({ factors }: Scenarios, some: readonly Request[]): Float64Array[] {
  return factors.map((_, j) => Float64Array.from(some, ({ point }) => point[j]));
}

export function requestScenario(scenarios: Scenarios, row: number, purpose: Purpose = 'scenario'): Request {
  return { purpose, row, point: pointAt(scenarios, row) };
}
