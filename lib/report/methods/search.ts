// What a search does and claims, in an actuary's words.

import type { Verdict } from '../../capital/verdict.ts';
import type { Obstacle } from '../../methods/proof/stage.ts';
import type {
  ChanceFigures,
  Failing,
  NoCheapScreen,
  ProgressFigures,
  Screened,
  SearchClaim,
  Searched,
  SearchedFigures,
  SearchReason,
  VerifiedFigures,
} from '../../methods/search/answers.ts';
import { amount, count, grouped, inWords, percent, rounded, type Wording } from '../../wording.ts';
import { undeterminedObstacle } from './undetermined.ts';

/** Each completes "The screen is valued in full, as ...". */
export const NO_CHEAP_SCREEN: Record<NoCheapScreen, string> = {
  'ignores paths': 'the model gives the same values on few paths',
  fails: 'the model fails on few paths',
  none: 'the model has no cheaper valuation',
  blind: 'the cheap screen does not show what the full model does',
};

const OTHER_SCREENS =
  'or give a "screen" with a "column" or a cheaper "model". With "screen": false you state that no loss hides among ordinary scenarios.';

/** How a user can avoid that. */
export const CHEAPER_SCREEN: Record<NoCheapScreen, string> = {
  'ignores paths': `To make it cheaper, have the model use the number of paths that it is given, ${OTHER_SCREENS}`,
  fails: `To make it cheaper, set "screen": {"paths": N} to the fewest that the model takes, ${OTHER_SCREENS}`,
  none: `To make it cheaper, let the model value on few paths too, ${OTHER_SCREENS}`,
  blind: `To make it cheaper, have the model use the same inner paths for every scenario, ${OTHER_SCREENS}`,
};

export const SEARCH_REASONS: Wording<SearchReason> = {
  trial: () => 'a few scenarios in full and on few paths, to see whether a screen can be cheap',
  screen: ({ whole }) =>
    `the screen, a cheap look at ${whole ? 'every scenario' : 'a random sample and the outermost scenarios'}`,
  'closer look': () => 'the screen again on more paths, as it does not show what the full model does',
  'sample in full': ({ why }) => `the screen, a random sample in full, as ${NO_CHEAP_SCREEN[why]}`,
  reach: () => 'the screen of the other scenarios that its sample cannot rule out',
  first: ({ screened, withCover }) =>
    [withCover && 'the outermost scenarios in all directions', screened && "the screen's worst"]
      .filter(Boolean)
      .join(', and '),
  doubtful: ({ withAudit }) => `the scenarios most in doubt${withAudit ? ', and an audit at random' : ''}`,
  bounds: ({ open, curvature, withAudit }) =>
    `to bound ${open > 0 ? count(open, 'scenario') : 'the scenarios'} still in doubt, at a curvature of ${rounded(curvature)}${withAudit ? ', and the audit' : ''}`,
  audit: () => 'the audit',
  'all the rest': () => 'all the rest, as no bound can be had',
  wide: () => 'a wide search for worse scenarios',
  reseed: () => 'some scenarios again with another seed, to tell noise from risk',
  smoothing: () => 'scenarios around the tail, to smooth their noise away',
};

/** Each completes "No bound could be had, because ...". */
const OBSTACLES: Wording<Obstacle> = {
  undetermined: undeterminedObstacle,
  'sudden loss': () => 'own funds have a cliff or a pocket, where they change suddenly',
  'two values': () => 'the model gives different values at all but the same point',
  flat: ({ tied }) => `own funds are flat at the quantile, where ${count(tied, 'valued point')} tie`,
  rough: ({ fitError }) => `own funds are too rough: a smooth fit usually misses them by ${rounded(fitError)}`,
  'too many valuations': ({ factors }) =>
    `bounding every scenario in ${count(factors, 'factor')} would take too much work`,
};

/** Each completes "The predictions cannot be trusted, because ...". */
const FAILINGS: Record<Failing, string> = {
  'sudden loss': 'some valuations came out far from them, as happens at a cliff or a pocket',
  'too rough': 'own funds are too rough, noisy or flat near the quantile for the doubt to close',
};

function unseenSentences({ unseen }: Pick<SearchedFigures, 'unseen'>, screened: Screened): string {
  if (screened === 'in full')
    return 'To find any loss among ordinary scenarios, the run valued a large random sample in full, and then every scenario that this could not rule out.';
  const missed =
    screened === 'cheaply'
      ? 'A screen sees only what its cheap values have, so the run may have missed a sudden loss that they lack, such as one on rare paths.'
      : 'The run had no screen, so this rests on the statement that no loss hides among ordinary scenarios. It would have missed a sudden loss where nothing was valued.';
  return (
    `${missed} Only the full valuations could have met a loss of that kind, and they are sure to do so only if it is widespread. That means over ` +
    `${percent(unseen.jointStress, 2)} of the scenarios for a loss that sets in when one or two risks pass a threshold, over ${percent(unseen.band, 2)} for one ` +
    `within a range of a single risk, and over about ${percent(unseen.anyRegion, 2)} for an isolated pocket.`
  );
}

function probeSentence(figures?: ProgressFigures): string {
  const failed = figures?.probes.failed;
  return failed ? ` The model failed at ${count(failed, 'probe')}, which the run did without.` : '';
}

function auditSentence({ audit }: VerifiedFigures): string {
  if (audit.scenarios === 0) return 'There was no audit.';
  const earlier =
    audit.belowBound > 0
      ? ` An earlier audit found ${audit.belowBound} below, so the run allowed for more curvature.`
      : '';
  return `As a test, the audit valued ${count(audit.latest, 'more scenario')}, and none was below its bound.${earlier}`;
}

function verifiedStatement(figures: VerifiedFigures, screened: Screened): string {
  const { bounded, depth } = figures;
  return (
    `Each of the ${count(bounded, 'unvalued scenario')} has a lower bound above the ${count(depth, 'worst value')}, so ` +
    'those are the worst of an exhaustive run. This assumes that own funds change smoothly between the valued points, with ' +
    `no sudden dip and no more curvature than the run allowed for. ${auditSentence(figures)} ` +
    `${screened === 'cheaply' ? 'The screen puts none that it saw clearly below its bound. ' : ''}${unseenSentences(figures, screened)}${probeSentence(figures)}`
  );
}

function recordSentence({ predictions: { made }, audit }: SearchedFigures): string {
  return `To test the errors, the run predicted ${count(made, 'scenario')} before it valued them, ${audit.scenarios} of them in an audit.`;
}

export const chanceText = ({ missProbability }: Pick<ChanceFigures, 'missProbability'>): string =>
  `at most ${percent(missProbability, 2)}`;

function coverSentence({ cover: { ways, covered, endShare, paths } }: ChanceFigures): string {
  return (
    `To find any guarantee that is far out of the money, the run valued the highest and the lowest scenario of each risk${paths ? `, on ${count(paths, 'path')} or more` : ''}. It also drew ` +
    `${grouped(ways)} ways in which risks can move together, and so valued one of the furthest ${percent(endShare, 2)} of the scenarios along ${grouped(covered)} of them.`
  );
}

function claimSentences({ target, depth, unvalued }: SearchedFigures, chance: ChanceFigures): string {
  const [low, high] = chance.scrInterval;
  const fit = `The run predicted each of the ${count(unvalued, 'scenario')} that it did not value, with an error that says how far off it may be.`;
  const byThose = `By those errors, the chance is ${chanceText(chance)} that`;
  if (target === 'tail')
    return `${fit} ${byThose} any of them belongs among the ${count(depth, 'worst', 'worst')}. If none does, this is the capital of an exhaustive run.`;
  const other = low === high ? 'another capital' : `a capital outside ${amount(low)} to ${amount(high)}`;
  return `${fit} ${byThose} an exhaustive run would give ${other}. The rest of the tail is estimated.`;
}

/** For `certified`, the sentences of a search stand between why it has no bounds and how to get them. */
function searchedCertificate({ figures, unproved }: Searched, sentences: string) {
  if (!unproved?.obstacle)
    return { statement: sentences + probeSentence(unproved?.figures), ...unproved?.figures, ...figures };
  const obstacle = inWords(OBSTACLES, unproved.obstacle);
  const statement = `No bound could be had, because ${obstacle}. ${sentences} With the option "proof", a run values as many as it takes to be sure.${probeSentence(unproved.figures)}`;
  return { statement, ...unproved.figures, ...figures, obstacle };
}

export const SEARCH_VERDICTS: Wording<Exclude<SearchClaim, { kind: 'exhaustive' }>, Verdict> = {
  bounded: ({ figures, screened }) => ({
    status: 'verified',
    certificate: { statement: verifiedStatement(figures, screened), ...figures },
  }),
  settled(claim) {
    const { figures, chance, screened } = claim;
    const blind = 'The chance does not cover a loss of which no valuation shows a sign.';
    const sentences = `${claimSentences(figures, chance)} ${recordSentence(figures)} ${coverSentence(chance)} ${blind} ${unseenSentences(figures, screened)}`;
    return { status: 'probable', certificate: { ...searchedCertificate(claim, sentences), ...chance } };
  },
  unsettled(claim) {
    const { figures, failing, unchangedRounds, screened } = claim;
    const outcome =
      figures.target === 'tail'
        ? `The run searched on until the ${count(figures.depth, 'worst value')} had held for ${count(unchangedRounds, 'round')}. That proves nothing: an unvalued scenario could be worse, which would raise the capital.`
        : 'The run searched on, but its capital still rests on those predictions, and could be wrong either way. The target "tail" does not need them as much.';
    const sentences = `The predictions of the unvalued scenarios cannot be trusted, because ${FAILINGS[failing]}. ${outcome} ${unseenSentences(figures, screened)}`;
    const certificate = searchedCertificate(claim, sentences);
    return { status: 'stable', certificate: { obstacle: FAILINGS[failing], ...certificate, unchangedRounds } };
  },
  smoothed({ figures }) {
    const { deviation, realShare, scrWithNoise } = figures.noise;
    const kept = realShare > 0 ? ` It kept the ${percent(realShare, 2)} of the differences that is not noise.` : '';
    const statement =
      `Each scenario's valuation has Monte Carlo noise of its own, with a standard deviation of about ${rounded(deviation, 2)}. Such noise widens the ` +
      `distribution of own funds, and the valuations as they are give a capital of ${amount(scrWithNoise)}. To remove that bias, the run took each ` +
      `scenario's value from a smooth fit to ${count(figures.fittingPoints, 'valuation')}.${kept} The fit gives the quantile an error of about ` +
      `${rounded(figures.quantileStandardError, 2)}, and smooths over a loss that is no larger than the noise. To need no fit, draw the same inner paths for every scenario.`;
    return { status: 'estimated', certificate: { statement, ...figures } };
  },
  unfinished(claim) {
    const { figures, budget, screenCost } = claim;
    const cause =
      screenCost === undefined
        ? 'ran out before the run could conclude'
        : `cannot pay for the screen, which needs about ${grouped(Math.ceil(screenCost))} beside the search. Without it a loss may hide among ordinary scenarios`;
    const figure =
      figures.target === 'tail'
        ? 'The figure is that of the scenarios valued so far, so the true capital is this or more.'
        : 'The figure rests on predictions that are not yet borne out, and could be wrong either way.';
    return {
      status: 'incomplete',
      certificate: searchedCertificate(claim, `The budget of ${count(budget, 'valuation')} ${cause}. ${figure}`),
    };
  },
};
