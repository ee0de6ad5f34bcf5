import type { Certificate, Purpose, Status } from '../methods/method.ts';
import type { MartingaleTest } from '../models/model.ts';
import type { Extraction } from '../scenarios/scenarios.ts';
import type { Distribution } from './distribution.ts';
import type { Errors } from './errors.ts';
import type { PortfolioShare } from './portfolios.ts';
import type { Refinement } from './refinement.ts';
import type { StandardFormula } from './standard-formula/reconciliation.ts';

export interface WorstScenario {
  id: string;
  /** Own funds in one year, discounted if each scenario has its own discount. */
  value: number;
  standardError?: number;
  factors: Record<string, number>;
  /** The row that the model got, if the factors are extracted from other columns. */
  columns?: Record<string, number>;
  /** The model's further figures, such as assets and best estimate. */
  figures?: Record<string, number>;
}

export interface RoundSummary {
  round: number;
  reason: string;
  valuations: number;
  /** Among the scenarios valued so far, or null while there are too few. */
  quantile: number | null;
}

/** The content of result.json. It holds no time, place or run id, so equal inputs give equal files. */
export interface Result {
  formatVersion: 1;
  method: string;
  status: Status;
  /** `ownFunds0 - discount * quantile`. */
  scr: number;
  quantile: number;
  rank: number;
  alpha: number;
  /** The mean of the `rank` worst values. */
  expectedShortfall: number;
  ownFunds0: number;
  discount: number;
  /** Where `ownFunds0` and `discount` came from. */
  basis: {
    ownFunds0: 'run file' | 'model' | 'central scenario';
    discount: 'run file' | 'model' | 'default' | 'scenario';
  };
  /**
   * One-sided bounds on the quantile, for the sampling error of the scenarios. A bound and its rank are null if the
   * table is too small for it or the run is incomplete, and the upper one also if the run did not go that deep.
   */
  confidence: {
    level: number;
    lower: number | null;
    lowerRank: number | null;
    scrAtLower: number | null;
    upper: number | null;
    upperRank: number | null;
    scrAtUpper: number | null;
    /** The exact confidence of each bound, which is `level` or more. Results of release 0.1 lack it. */
    coverage?: { lower: number | null; upper: number | null };
  };
  /** The capital at the run file's further `levels`. */
  levels: { alpha: number; rank: number; quantile: number; scr: number }[];
  errors: Errors;
  certificate: Certificate;
  scenarios: number;
  factors: readonly string[];
  valuations: number;
  /** The inner paths of all the valuations. */
  paths: number;
  valuationsByPurpose: Partial<Record<Purpose, number>>;
  rounds: number;
  convergence: RoundSummary[];
  model: {
    name: string;
    version: string;
    innerPaths: number;
    seed: number;
    today?: { ownFunds: number; standardError?: number; figures?: Record<string, number> };
    martingaleTests?: MartingaleTest[];
  };
  /** Of each factor that is extracted. */
  extractions?: Omit<Extraction, 'mapping'>[];
  /** Of a list of models. */
  portfolios?: PortfolioShare[];
  /** If every scenario has a value. */
  distribution?: Distribution;
  /** With `refinePaths`. */
  refinement?: Refinement;
  /** With that analysis. */
  standardFormula?: StandardFormula;
  notes: string[];
  worst: WorstScenario[];
}
