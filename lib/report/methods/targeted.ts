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
import { amount, count, percent, rounded } from '../../wording.ts';
import { unseenSentence } from './unseen.ts';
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

export function recordSentences({ predictions: { made, tested, spread, largest }, audit }: RecordFigures): string {
  if (tested === 0) return 'Too few predictions were made to test their errors.';
  const drawn =
    audit.scenarios === 0
      ? 'There was no audit at random.'
      : `The audit valued ${count(audit.scenarios, 'scenario')} drawn at random, and its largest miss was ${rounded(audit.largest, 2)} errors.`;
  return (
    `${count(made, 'valuation was', 'valuations were')} predicted beforehand. The latest ${tested} missed by ` +
    `${spread.toFixed(2)} times their stated errors in root mean square, and by ${rounded(largest, 2)} at most. ${drawn}`
  );
}

export const chanceText = ({ missProbability }: ChanceFigures): string =>
  missProbability < LEAST_CHANCE_SHOWN ? `under ${percent(LEAST_CHANCE_SHOWN)}` : percent(missProbability, 2);

function claimSentence({ target, depth, unvalued }: SearchedFigures, chance: ChanceFigures): string {
  const [low, high] = chance.scrInterval;
  const fit = `A fit to the valuations predicts the other ${count(unvalued, 'scenario')}, each with an error.`;
  const byThose = `By those errors, the chance is ${chanceText(chance)} that`;
  if (target === 'tail')
    return `${fit} ${byThose} any of them belongs among the ${count(depth, 'worst', 'worst')}. If none does, this is the capital of an exhaustive run.`;
  const other = low === high ? 'another capital' : `a capital outside ${amount(low)} to ${amount(high)}`;
  return `${fit} ${byThose} an exhaustive run would give ${other}. The rest of the tail is estimated.`;
}

function unsettledSentence({ target, depth }: SearchedFigures, rounds: number): string {
  return target === 'tail'
    ? `The run searched on until the ${count(depth, 'worst value')} had held for ${count(rounds, 'round')}. That proves ` +
        'nothing: an unvalued scenario could be worse, which would raise the capital.'
    : 'The run searched on, but its capital still rests on those predictions, and could be wrong either way. ' +
        'The target "tail" does not need them as much.';
}

export const TARGETED_VERDICTS: Wording<TargetedClaim, Verdict> = {
  settled({ figures, chance, screened }) {
    const blind = 'That chance does not cover a loss of which no valuation shows a sign.';
    const statement = `${claimSentence(figures, chance)} ${recordSentences(figures)} ${blind} ${unseenSentence(figures, screened)}`;
    return { status: 'probable', certificate: { statement, ...chance, ...figures } };
  },
  unsettled({ figures, doubt, unchangedRounds, screened }) {
    const obstacle = DOUBTS[doubt];
    const statement =
      `The predictions of the unvalued scenarios cannot be trusted, because ${obstacle}. ` +
      `${unsettledSentence(figures, unchangedRounds)} ${unseenSentence(figures, screened)}`;
    return { status: 'stable', certificate: { statement, ...figures, obstacle, unchangedRounds } };
  },
  unfinished({ figures, budget }) {
    const figure =
      figures.target === 'tail'
        ? 'The figure is that of the scenarios valued so far, so the true capital is this or more.'
        : 'The figure rests on predictions that are not yet borne out, and could be wrong either way.';
    const statement = `The budget of ${count(budget, 'valuation')} ran out before the run could conclude. ${figure}`;
    return { status: 'incomplete', certificate: { statement, ...figures } };
  },
};
