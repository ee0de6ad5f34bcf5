// What earlier releases stored and did otherwise. Their runs still resume and verify by that. Only this file knows a release by
// its number: other code asks for one of the facts below. A field that a record may simply lack is optional in its schema.

/** A record that names the release which wrote it. For a run, that is the release under which it began. */
export interface Begun {
  code: { version: string };
}

const SINCE_0_2 = {
  /** A saved index gives the scenarios their ids. Before, the rows were numbered. */
  takesIndexForIds: true,
  /** A variable's file needs "at" to say which column is year one. Before, that was the column `1`. */
  asksForYearOne: true,
  /** Every page shows a lineage hash. The first ones gave the hash of the result alone. */
  signsEveryPage: true,
  /** A `probable` run looks along every way out of the cloud. */
  makesCover: true,
  /** No screen may belie a bound. */
  holdsBoundsToScreen: true,
  /** A search states no chance under the least that its evidence can carry. */
  hasLeastChance: true,
  /** The standard errors, the distribution and the square-root formula's steps are worked out as they are today. */
  hasTodaysDetails: true,
};

const SINCE_0_3 = {
  /** A run asks for what its run file lacks. Before, it took a discount of 1, premiums of 0 and `FORMER_DEFAULTS`. */
  asksForGaps: true,
  /** The central scenario is discounted where it stands for own funds today. */
  discountsCentre: true,
  /** A run stores a hash in place of each value of a model's `env`. */
  hidesVariables: true,
  /** A search has a screen unless its run file declines one. Before, a fit to an earlier run could be the whole screen. */
  screensByDefault: true,
  /** A result counts its screen as it does today, and states the whole cost even if it had none. */
  statesWholeCost: true,
  /** A table may have values on few paths. Before, every value was a full one. */
  tellsFewPaths: true,
  /** A model's files other than its curve are read as they are today. */
  readsTodaysModelFiles: true,
  /** A market shock that leaves the own funds of a user's model as they were ends the run. */
  refusesUnmovedShock: true,
  /** A filing takes the run file's "ownFunds0", and has the internal model's SCR beside it. */
  filesInternalModel: true,
};

/** Each fact is true of today's release. */
export type Release = Readonly<typeof SINCE_0_2 & typeof SINCE_0_3>;

const lacking = (facts: object): object => Object.fromEntries(Object.keys(facts).map((name) => [name, false]));

const TODAY: Release = { ...SINCE_0_2, ...SINCE_0_3 };
const RELEASE_0_2: Release = { ...TODAY, ...lacking(SINCE_0_3) };
const RELEASE_0_1: Release = { ...RELEASE_0_2, ...lacking(SINCE_0_2) };

/** A study that has not begun is of today's. */
export function releaseOf({ code }: Partial<Begun> = {}): Release {
  if (code?.version === '0.1.0') return RELEASE_0_1;
  return code?.version.startsWith('0.2.') ? RELEASE_0_2 : TODAY;
}

/** What a release that did not ask for gaps filled in: for the annuities, for the savings model and for the regulation. */
export const FORMER_DEFAULTS = { improvement: 0.01, expensesPerPolicy: 35, rules: 'solvency2' } as const;

/** The numbers in the rules of a search before release 0.3, whose certificates did not carry them. They must never change. */
export const UNSTATED_RULES = {
  ways: { perFactor: 120, most: 4000, ranked: 5000, endPerFactor: 0.00012, pairs: 0.7, thresholdSpread: 0.35 },
  coveredShare: 0.95,
  workingRange: { first: 1, deviations: 12, beyondQuantile: 3 },
  errors: { scaledOn: 40, testedOn: 20, mostSpread: 2, leastChance: 0.005 },
  chance: { accepted: 0.01, least: 0.001 },
  screenResiduals: 2,
  laterLoss: { errors: 8, ofDepth: 0.2 },
};
