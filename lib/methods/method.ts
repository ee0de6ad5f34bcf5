import type { ProxyFile } from '../models/adapters/proxy.ts';
import type { Valued } from '../models/model.ts';
import { pointAt, type Scenarios } from '../scenarios/scenarios.ts';
import type { Whitening } from '../scenarios/whitening.ts';

/**
 * Why a point is valued.
 * - `scenario` and `audit` are rows of the table.
 * - `centre` and `today` give the own funds from which capital is measured.
 * - `probe`, `fit` and `stress` are points outside the table, which a model may refuse without failing the run.
 * - `validation` and `refine` are rows valued with other paths than the rest, so they never rank among them.
 * - `sample` is a row valued for an analysis, after the method has concluded.
 * - `repeat` is another request of its round made again, as a test that the model gives one value for one row.
 */
export type Purpose =
  | 'scenario'
  | 'audit'
  | 'centre'
  | 'today'
  | 'probe'
  | 'fit'
  | 'validation'
  | 'refine'
  | 'stress'
  | 'sample'
  | 'repeat';

export const mayFail = (purpose: Purpose): boolean => ['probe', 'fit', 'stress', 'repeat'].includes(purpose);

export function isRanked({ row, purpose, refined }: Valuation): boolean {
  return (
    row !== OFF_TABLE &&
    !refined &&
    purpose !== 'validation' &&
    purpose !== 'refine' &&
    purpose !== 'sample' &&
    purpose !== 'repeat'
  );
}

/** Whether a valuation gave own funds at a point: it did not fail, and is neither today's nor a repeat. */
export const isValuedPoint = ({ purpose, failure }: Valuation): boolean =>
  purpose !== 'today' && purpose !== 'repeat' && failure === undefined;

export const OFF_TABLE = -1;

export interface Request {
  purpose: Purpose;
  /** The scenario's row, from 0, or OFF_TABLE. */
  row: number;
  /** The factors. */
  point: readonly number[];
  /** In place of the run's own. */
  paths?: number;
  seed?: number;
}

/** An entry of the ledger. `value` is NaN where the model failed. */
export interface Valuation extends Request, Valued {
  round: number;
  failure?: string;
  /** What `value` has been multiplied by, if each scenario has its own discount. */
  discountedBy?: number;
  /** Set on the central scenario when it is valued again, with more paths than the rest. */
  refined?: true;
}

/** What a method wants to remember of a round. It is stored with the round, and shown in the lineage. */
export type Memo = Record<string, number | string | boolean | null>;

export interface Plan {
  /** Why these points, for a person. */
  reason: string;
  requests: Request[];
  memo?: Memo;
}

export interface Context {
  scenarios: Scenarios;
  /** N: the quantile is the N-th lowest value. */
  rank: number;
  /** How many of the worst scenarios the run must find: N, or more for further levels or an upper bound. */
  depth: number;
  seed: number;
  /** Why the factors alone do not determine the value, if they don't. No bound holds then. */
  undetermined?: string;
  /** The valuation from which capital is measured, which the run adds to the first round. */
  base?: Request;
  /** Whether the run adds a `repeat` to the first round too. */
  repeats?: boolean;
  /** Every valuation so far, in the order asked, with values already discounted if each scenario has its own rate. */
  ledger: readonly Valuation[];
  /** One for each finished round. */
  memos: readonly Memo[];
}

export type Status = 'exhaustive' | 'verified' | 'stable' | 'estimated' | 'incomplete';

/** What the status rests on. `statement` says it in words; a method adds its figures. */
export interface Certificate {
  statement: string;
}

export interface Conclusion {
  status: Status;
  certificate: Certificate;
  /** For `verified`: the evidence, which is stored for `tailbound verify`. */
  proof?: Proof;
  /** For `estimated`: every scenario's value, and the polynomial that gives them if it is one. */
  estimates?: Float64Array;
  proxy?: ProxyFile;
}

/** Bounds on all unvalued scenarios. A vertex is a valuation, given by its position in the ledger. */
export interface Proof {
  whitening: Whitening;
  curvature: number;
  tolerance: number;
  /** The unvalued scenarios, each with its bound, and `factors + 1` vertices and weights. */
  rows: Int32Array;
  bounds: Float64Array;
  vertices: Int32Array;
  weights: Float64Array;
  /** That no valuation contradicts the assumption: a lesser curvature, and for every valuation the slopes that show it. */
  agreement: { curvature: number; positions: Int32Array; slopes: Float64Array };
}

/** A method is pure: it does no I/O, and the same context always gives the same answer. */
export interface Method {
  /** Whether the model must be given rows of the table and nothing else. */
  tableRowsOnly?: boolean;
  /** The paths of the base valuation, if they are not the run's own. */
  basePaths?(innerPaths: number): number;
  /** What is wrong with the options for this table, if anything. */
  check?(context: Context): string | undefined;
  /** Which points to value next. */
  rank(context: Context): Plan;
  /** The conclusion, or nothing if another round is needed. */
  converge(context: Context): Conclusion | undefined;
}

/** The points of some valuations, as one column for each factor. */
export function factorColumns({ factors }: Scenarios, some: readonly Request[]): Float64Array[] {
  return factors.map((_, j) => Float64Array.from(some, ({ point }) => point[j]));
}

export function requestScenario(scenarios: Scenarios, row: number, purpose: Purpose = 'scenario'): Request {
  return { purpose, row, point: pointAt(scenarios, row) };
}
