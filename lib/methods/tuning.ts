// The tuning numbers of the search, its fit and its proof. bench/ablation.ts takes the rules out in turn, by
// changing their numbers here. N is the number of scenarios in the tail, and d the number of factors.

/** The numbers that `tailbound verify` applies again. A certificate carries them, so changing one fails no stored run. */
export const RULES = {
  /** The ways out of the cloud. inputs/scenarios/ways-out.ts explains each number. */
  ways: { perFactor: 120, most: 4000, ranked: 5000, endPerFactor: 0.00012, pairs: 0.7, thresholdSpread: 0.35 },
  /** The share of the ways that must end in a scenario of the cover. */
  coveredShare: 0.95,
  /**
   * The working range is judged from the rounds that hold the `first` valuations. It reaches so many of their median
   * deviations each way, or so many times as far as the quantile.
   */
  workingRange: { first: 12, deviations: 12, beyondQuantile: 3 },
  /**
   * Errors are scaled on the rounds that hold the latest `scaledOn` predictions, and tested on `testedOn`. They fail if
   * the residuals are `mostSpread` times as large, or if honest errors would give the largest with under `leastChance`.
   */
  errors: { scaledOn: 40, testedOn: 20, mostSpread: 2, leastChance: 0.005 },
  /** The chance of being wrong that is accepted by default, and the least that a few hundred valuations can vouch for. */
  chance: { accepted: 0.01, least: 0.001 },
  /** A screen belies a bound if it is under it by this many times its own largest residual. */
  screenResiduals: 2,
  /** An analysis has met a sudden loss if it is this many errors, and this share of the way from the median to the quantile. */
  laterLoss: { errors: 8, ofDepth: 0.2 },
};

export const TUNING = {
  screen: {
    /** The paths of the default screen, and of its closer look at the cover. */
    paths: 10,
    coverPaths: 100,
    /** A table of up to this many scenarios is screened whole. */
    whole: 20_000,
    /** The scenarios that are valued on few paths and in full, to learn whether the model uses its paths. */
    trials: 3,
    /** A screen is of no use if its rank correlation with the predicted own funds is under this. */
    leastCorrelation: 0.75,
    /** A sample tests the fit on its part of the tail and `tested` more. The screen then goes `beyond` times as deep as the fit ranks any. */
    reach: { tested: 40, beyond: 1.5 },
    /** The smooth fit to a screen has `perFactor` (d + 7) points. It is refitted up to `times` times, with `missed` more of those it fits worst. */
    fit: { perFactor: 12, missed: 40, times: 3 },
    /** A jump is a residual from that fit of so many usual ones, and so many standard deviations of the screen. */
    jump: { residuals: 4, deviations: 0.1 },
    /** A loss may exceed its prediction by `ratio` times the screen's jump. Of the scenarios that this could take into the tail, up to `valued` are valued. */
    jumps: { ratio: 2, valued: 30 },
    /** If the screen and the model differ by this `ratio` on a loss, so many scenarios `around` it are valued. */
    misjudged: { ratio: 2, around: 60 },
    /** The relative error of a loss that the screen shows, until valuations tell. */
    lossError: 0.2,
  },
  rounds: {
    /** A first round without a cheap cover has so many scenarios for each factor, and `inside` from anywhere in the cloud. */
    first: { perFactor: 6, inside: 4 },
    /** After a screen, it has d + `more` scenarios from the screen's worst `tails` N, and d + `inside` from its worst quarter. */
    screened: { more: 12, tails: 2 },
    /** A round values so many scenarios of the cover whose closer look is `errors` usual residuals under the prediction. */
    cover: { valued: 5, errors: 4 },
    /** A later round adds at most `growth` to the valuations, values `ofNeed` of what is in doubt, and may always have `few`. */
    later: { growth: 1 / 3, ofNeed: 0.5, few: 8 },
    /** A search without a claim adds `growth` to its valuations until the tail has held for so many `quiet` rounds. */
    wide: { growth: 0.15, quiet: 3 },
    /** The error of an audited scenario is at least this share of its distance from the tail. */
    harmless: 0.02,
  },
  /**
   * Where an earlier run corrects the screen, the first round has so many scenarios from its worst `tails` N. A later one
   * may always have `few`. What they miss is taken to vary by at least `leastMiss` of the screen's standard deviation.
   */
  variant: { first: 6, tails: 2, few: 4, leastMiss: 0.01 },
  /** A search may take so many valuations for each scenario of the tail and each factor, so many more, and so many rounds. */
  room: { perWorst: 3, perFactor: 25, more: 200, rounds: 40 },
  /**
   * A sudden loss is a residual of `size` standard deviations of own funds and so many `errors`, or of `sizeAlone`. It is
   * also `ofLoss` of what the guarantees lose there, unless they have paid under `borneOut` times. It counts from `round` on.
   */
  suddenLoss: { size: 0.75, errors: 4, sizeAlone: 2, ofLoss: 0.4, borneOut: 4, round: 4 },
  noise: {
    /** Noise matters if its bias is this share of the quantile's sampling error. */
    matters: 0.5,
    /** The scenarios that are valued again with another seed. The residuals are noise if under `repeated` of them recurs. */
    test: { scenarios: 40, repeated: 0.75 },
    /** The valuations that the fit needs among its own worst `tails` N. */
    fit: { valued: 200, tails: 8 },
    /** A residual of this many standard deviations, among so many `neighbours`, is a real loss and is not smoothed. */
    outlier: 4.5,
    neighbours: 60,
  },
  fit: {
    /** The points of a fit, and those on which its prior is chosen. The work is cubic in each. */
    points: 1000,
    likelihoodPoints: 400,
    /** The most doubtful scenarios, among which the correlation of the errors is measured. */
    correlated: 300,
    /** A value beyond the working range counts only to within this share of how far beyond it is. */
    slack: 0.2,
  },
  guarantees: {
    most: 3,
    /** The width of the prior of each parameter in surrogate/guarantee.ts, after its centre if that is not 0. */
    prior: { size: 3, taper: 0.4, strike: [1.5, 1], logWidth: [Math.log(0.1), 1.5], bend: 0.03, weight: 0.1 },
    /** The fall in the log prior for each option, which had to pick its largest factor and that one's sign. */
    optionCost: 2,
    /** In standard deviations of a basket: how far short of its strike an option may in truth begin to pay. */
    blur: 0.25,
    /**
     * The relative error of a learned guarantee is `first`. With m valuations in which it pays, it may fall to `vouched` / m.
     * Its parameters may be out by `place` times the width of their priors, until valuations tell.
     */
    error: { first: 0.3, vouched: 6, place: 1 },
    /** Without a screen, so many scenarios are `valued` in this `share` of the table that is furthest along a learned guarantee. */
    farEnd: { share: 0.005, valued: 20 },
    /** The first guesses that are fitted, among products of options. */
    guesses: 4,
  },
  proof: {
    /** With more factors, nearly every scenario lies outside the hull of the valued points, so no proof is begun. */
    mostFactors: 10,
    /** Nor is one after a sample in full, if its size times the factors is over this. Each bound's work grows with both. */
    mostSampled: 15_000,
    /**
     * A proof may take so many valuations for each factor and each scenario of the tail, and so many rounds. A plan that
     * is cut short tends to `overestimate` the rest, so it may ask for that many times as much.
     */
    room: { perFactor: 45, perWorst: 0.5, rounds: 15, overestimate: 4 },
    /** The curvature allowed, as a multiple of that seen. The valued points can only show a lower limit of the true one. */
    safety: 2,
    /** The tolerance of a bound, as a share of the distance from the threshold to the middle of the tail. */
    tolerance: 0.005,
    /** The open neighbours of a scenario on which a planned valuation is judged. */
    neighbours: 24,
    /** How far out a probe is tried, as multiples of a scenario's distance from the centre. Halfway if the model is convex. */
    stretches: [1.15, 1.4, 1.8],
    /** The widest range of one factor that `certified` leaves unvalued without a screen, as a share of the table. */
    bandShare: 0.08,
  },
};
