// What the targeted method does and claims, in an actuary's words.

import type { Verdict } from '../../capital/verdict.ts';
import type {
  ChanceFigures,
  Doubt,
  RecordFigures,
  SearchedFigures,
  SearchReason,
  TargetedClaim,
  TargetedReason,
} from '../../methods/targeted/answers.ts';
import { amount, count, percent } from '../../wording.ts';
import { unseenSentences } from './unseen.ts';
import type { Wording } from './wording.ts';

/** A smaller chance says more of the law that is assumed for the errors than of the model. */
const LEAST_CHANCE_SHOWN = 1e-4;

const AIMS: Record<SearchReason['kind'], string> = {
  doubtful: 'the scenarios most in doubt',
  retest: 'a further test of the predictions',
  wide: 'a wide search for worse scenarios',
};

export const searchReason = ({ kind, withAudit }: SearchReason): string =>
  withAudit ? `${AIMS[kind]}, and an audit at random` : AIMS[kind];

export const TARGETED_REASONS: Wording<TargetedReason> = {
  'outer scenarios': ({ screened }) => `outer scenarios at random${screened ? ", and the screen's worst" : ''}`,
  doubtful: searchReason,
  retest: searchReason,
  wide: searchReason,
};

/** Each completes "The predictions cannot be trusted, because ...". */
const DOUBTS: Record<Doubt, string> = {
  'sudden loss': 'some valuations came out far from them, as happens at a cliff or a pocket',
  'failed tests': 'they kept missing by more than their stated errors',
  'too rough': 'own funds are too rough, noisy or flat near the quantile for the doubt to close',
};

export function recordSentence({ predictions: { made, tested }, audit }: RecordFigures): string {
  if (tested === 0) return 'Too few predictions were made to test their errors.';
  const drawn = audit.scenarios === 0 ? 'none' : audit.scenarios;
  return `The errors were tested on ${count(made, 'scenario')} that the run predicted before it valued them, ${drawn} of them drawn at random.`;
}

export const chanceText = ({ missProbability }: Pick<ChanceFigures, 'missProbability'>): string =>
  missProbability < LEAST_CHANCE_SHOWN ? `under ${percent(LEAST_CHANCE_SHOWN)}` : percent(missProbability, 2);

function claimSentences({ target, depth, unvalued }: SearchedFigures, chance: ChanceFigures): string {
  const [low, high] = chance.scrInterval;
  const fit = `The run predicted each of the ${count(unvalued, 'scenario')} that it did not value, with an error that says how far off it may be.`;
  const byThose = `By those errors, the chance is ${chanceText(chance)} that`;
  if (target === 'tail')
    return `${fit} ${byThose} any of them belongs among the ${count(depth, 'worst', 'worst')}. If none does, this is the capital of an exhaustive run.`;
  const other = low === high ? 'another capital' : `a capital outside ${amount(low)} to ${amount(high)}`;
  return `${fit} ${byThose} an exhaustive run would give ${other}. The rest of the tail is estimated.`;
}

/** Of a search that ended because it found nothing worse. */
export function heldSentences(depth: number, rounds: number): string {
  return (
    `The run searched on until the ${count(depth, 'worst value')} had held for ${count(rounds, 'round')}. That proves ` +
    'nothing: an unvalued scenario could be worse, which would raise the capital.'
  );
}

export function budgetSentences(budget: number, target: SearchedFigures['target']): string {
  const figure =
    target === 'tail'
      ? 'The figure is that of the scenarios valued so far, so the true capital is this or more.'
      : 'The figure rests on predictions that are not yet borne out, and could be wrong either way.';
  return `The budget of ${count(budget, 'valuation')} ran out before the run could conclude. ${figure}`;
}

const UNSETTLED_QUANTILE =
  'The run searched on, but its capital still rests on those predictions, and could be wrong either way. ' +
  'The target "tail" does not need them as much.';

export const TARGETED_VERDICTS: Wording<TargetedClaim, Verdict> = {
  settled({ figures, chance, screened }) {
    const blind = 'That chance does not cover a loss of which no valuation shows a sign.';
    const statement = `${claimSentences(figures, chance)} ${recordSentence(figures)} ${blind} ${unseenSentences(figures, screened)}`;
    return { status: 'probable', certificate: { statement, ...chance, ...figures } };
  },
  unsettled({ figures, doubt, unchangedRounds, screened }) {
    const obstacle = DOUBTS[doubt];
    const statement =
      `The predictions of the unvalued scenarios cannot be trusted, because ${obstacle}. ` +
      `${figures.target === 'tail' ? heldSentences(figures.depth, unchangedRounds) : UNSETTLED_QUANTILE} ${unseenSentences(figures, screened)}`;
    return { status: 'stable', certificate: { statement, ...figures, obstacle, unchangedRounds } };
  },
  unfinished: ({ figures, budget }) => ({
    status: 'incomplete',
    certificate: { statement: budgetSentences(budget, figures.target), ...figures },
  }),
};
