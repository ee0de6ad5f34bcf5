/** One call of a model. */
export interface Job {
  /** The factors, in the table's own units. Empty for today's balance sheet. */
  point: readonly number[];
  /** The scenario's id. Absent for a point that is not in the table. */
  id?: string;
  /** Value the balance sheet of today, and not that of a scenario in one year. */
  today?: boolean;
  paths: number;
  seed: number;
}

export interface Valued {
  /** Own funds. */
  value: number;
  standardError?: number;
  /** Further figures of this valuation, kept in the ledger. `firstYearReturn` serves scenario discounting. */
  figures?: Record<string, number>;
  /** The model's tests of itself, made with today's valuation. */
  checks?: MartingaleTest[];
}

export type Outcome = Valued | { failure: string };

/** The mean over the paths of a discounted price over its price today, which should be 1. */
export interface MartingaleTest {
  asset: string;
  year: number;
  ratio: number;
  standardError?: number;
  passed: boolean;
}

/**
 * A model maps points to own funds, and knows nothing of methods or storage. It yields one outcome for each job, in
 * order and as many at a time as suits it, and the caller may stop listening after any of those lots.
 */
export type Model = (jobs: readonly Job[]) => AsyncIterable<Outcome[]> | Iterable<Outcome[]>;

/** What the rest of a run needs to know about a model without calling it. */
export interface ModelTraits {
  /** For people, and for the lineage. */
  name: string;
  version: string;
  /** P(0,1), from a model that also values today's balance sheet. */
  discount?: number;
  /** What the user should know before signing, such as that sample data stood in for theirs. */
  notes: string[];
}
