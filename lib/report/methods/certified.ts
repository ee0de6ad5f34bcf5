// What the certified method does and claims, in an actuary's words.

import type { Verdict } from '../../capital/verdict.ts';
import type {
  CertifiedClaim,
  CertifiedReason,
  Obstacle,
  Place,
  ProgressFigures,
  VerifiedFigures,
} from '../../methods/certified/answers.ts';
import { amount, count, quote, rounded } from '../../wording.ts';
import { chanceText, recordSentences, searchReason } from './targeted.ts';
import { undeterminedObstacle } from './undetermined.ts';
import { unseenSentence } from './unseen.ts';
import { inWords, type Wording } from './wording.ts';

/** In tolerances. The least curvature that a run allows is at most 10 of them, and the rest is for rounding. */
const NEGLIGIBLE_SAG = 10.1;

export const CERTIFIED_REASONS: Wording<CertifiedReason> = {
  cover: () => 'the centre, and outer scenarios in all directions',
  'predicted tail': () => 'the predicted tail',
  'edge of the tail': () => 'the edge of the predicted tail',
  bounds({ open, curvature, withAudit }) {
    const work =
      open > 0
        ? `to close ${count(open, 'open scenario')} at a curvature of ${rounded(curvature)}`
        : 'to follow up a drop in own funds or in the screen';
    return withAudit ? `${work}, and the audit` : work;
  },
  audit: () => 'the audit',
  search: ({ round }) => `${searchReason(round)}, as no bound can be had`,
  'all the rest': () => 'all the rest, as no bound can be had',
};

function placeName(place: Place): string {
  if ('id' in place) return `scenario ${quote(place.id)}`;
  return `the probe at ${place.factors.map((factor, j) => `${factor} ${rounded(place.point[j], 4)}`).join(', ')}`;
}

/** Each completes "No bound could be had, because ...". */
const OBSTACLES: Wording<Obstacle> = {
  undetermined: undeterminedObstacle,
  step: ({ fall, top, bottom }) =>
    `own funds have a cliff: they fall by ${rounded(fall)} between ${placeName(top)} and ${placeName(bottom)}, which are close`,
  'two values': () => 'the model gives different values at all but the same point',
  flat: ({ tied }) => `own funds are flat at the quantile, where ${count(tied, 'valued point')} tie`,
  rough: ({ curvature, fitError }) =>
    'own funds are too rough, as with a sharp kink or noise that differs between scenarios (the curvature seen is ' +
    `${rounded(curvature)}, and a smooth fit misses by ${rounded(fitError)})`,
  'too many valuations': ({ factors }) =>
    `bounding every scenario in ${count(factors, 'factor')} would take too many valuations`,
  'in words': ({ text }) => text,
};

function probeSentence({ probes }: ProgressFigures): string {
  return probes.failed > 0 ? ` The model failed at ${count(probes.failed, 'probe')}, which the run did without.` : '';
}

function auditSentence({ audit }: VerifiedFigures): string {
  if (audit.scenarios === 0) return 'There was no audit.';
  const earlier =
    audit.belowBound > 0 ? ` An earlier audit found ${audit.belowBound} below, which raised the curvature.` : '';
  return `The audit valued ${count(audit.latest, 'more scenario')}, and none was below its bound.${earlier}`;
}

function curvatureSentence({ curvature: { allowed, seen, tolerance } }: VerifiedFigures): string {
  if (seen === 0 && allowed <= NEGLIGIBLE_SAG * tolerance) {
    return 'The valued points never sag under a straight line (the curvature seen is 0), and the bounds allow next to no sag.';
  }
  return (
    'Over a move of one standard deviation each way, they may sag under a straight line by up to ' +
    `${rounded(allowed)} (the curvature allowed), and the valued points show ${seen === 0 ? 'none' : rounded(seen)}.`
  );
}

function verifiedStatement(figures: VerifiedFigures, screened: boolean): string {
  const { bounded, depth, thinnestMargin } = figures;
  return (
    `Each of the ${count(bounded, 'unvalued scenario')} has a lower bound above the ${count(depth, 'worst value')}, so ` +
    'those are the worst of an exhaustive run, on one assumption: own funds have no sudden dip between the valued ' +
    `points. ${curvatureSentence(figures)} ${auditSentence(figures)} ` +
    `The thinnest margin is ${amount(thinnestMargin.margin)}, at scenario ${quote(thinnestMargin.id)}. ` +
    `${screened ? "No scenario's screen belies its bound. " : ''}${unseenSentence(figures, screened)} ` +
    `One that needs three factors to move together is only sampled for.${probeSentence(figures)}`
  );
}

function stableStatement(
  { figures, chance, screened }: CertifiedClaim & { kind: 'searched' },
  obstacle: string,
): string {
  const worst = count(figures.depth, 'worst value');
  const search = chance
    ? `The run then predicted every unvalued scenario, and valued those in doubt. By the errors of those predictions, ` +
      `the chance is ${chanceText(chance)} that one is under the ${worst}. ${recordSentences(figures)} ` +
      `That is evidence, and no proof. ${unseenSentence(figures, screened)}`
    : `The run searched on until the ${worst} had held for ${count(figures.unchangedRounds, 'round')}. That proves ` +
      'nothing: an unvalued scenario could be worse, which would raise the capital.';
  return `No bound could be had, because ${obstacle}. ${search} The option "proof" values all that it takes to be sure.${probeSentence(figures)}`;
}

function incompleteStatement(figures: ProgressFigures, budget: number): string {
  return (
    `The budget of ${count(budget, 'valuation')} ran out before the run could conclude. The figure is that of the ` +
    `scenarios valued so far, so the true capital is this or more.${probeSentence(figures)}`
  );
}

export const CERTIFIED_VERDICTS: Wording<CertifiedClaim, Verdict> = {
  bounded: ({ figures, screened }) => ({
    status: 'verified',
    certificate: { statement: verifiedStatement(figures, screened), ...figures },
  }),
  searched(claim) {
    const obstacle = inWords(OBSTACLES, claim.obstacle);
    return {
      status: 'stable',
      certificate: { statement: stableStatement(claim, obstacle), ...claim.figures, ...claim.chance, obstacle },
    };
  },
  'out of budget': ({ figures, budget }) => ({
    status: 'incomplete',
    certificate: { statement: incompleteStatement(figures, budget), ...figures },
  }),
};
