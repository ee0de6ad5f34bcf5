// What the classic method does and claims, in an actuary's words.

import type { Verdict } from '../../capital/verdict.ts';
import type { ClassicClaim, ClassicReason, PolytopeObstacle, StopFigures } from '../../methods/classic/answers.ts';
import { count, inWords, ordinal, percent, quote, rounded, type Wording } from '../../wording.ts';
import { undeterminedObstacle } from './undetermined.ts';

export const CLASSIC_REASONS: Wording<ClassicReason> = {
  'sensitivity shocks': () => 'a shock to each factor, to measure its effect',
  outermost: ({ ranking }) => `the outermost scenarios by the ${ranking} ranking`,
  'regular polygon': ({ inner, outer }) =>
    `the regular polygon between the radii ${rounded(inner)} and ${rounded(outer)}`,
  'enclosing polytope': () => 'the vertices of a polytope around the unvalued scenarios',
};

const outside = (id: string): string => `the unvalued scenario ${quote(id)} is outside the polytope`;

/** Each completes "The verification fails, because ...". */
const OBSTACLES: Wording<PolytopeObstacle> = {
  undetermined: undeterminedObstacle,
  'not concave': ({ curvature }) =>
    `the valued points contradict concavity: they bend upwards by ${rounded(curvature)}`,
  'not monotone': () => 'the valued points contradict the directions that "partialConcavity.elsewhere" gives',
  unbounded: ({ id }) => `the valued points do not bound scenario ${quote(id)} above the quantile`,
  'low vertices': ({ low, vertices }) =>
    `${low} of the polytope's ${count(vertices, 'vertex', 'vertices')} valued for it ${low === 1 ? 'is' : 'are'} not above the quantile`,
  'failed vertex': ({ id }) => `${outside(id)}, as the model failed at a vertex`,
  'too many vertices': ({ id, most }) => `${outside(id)}, as enclosing them all would take over ${most} more vertices`,
  'within rounding': ({ id }) => `the bound of scenario ${quote(id)} is within rounding of the quantile`,
};

function stoppingRule(depth: number, { falseStopProbability }: StopFigures): string {
  if (falseStopProbability === null)
    return 'Every scenario was valued but those that a fit puts far from the tail (the non-execution region). That proves nothing';
  return `The last round left the ${count(depth, 'worst value')} unchanged. That is the published stopping rule, and it proves nothing`;
}

function falseStopSentence({ falseStopProbability: chance, falseStopByMiss }: StopFigures): string {
  if (chance === null) return '';
  const shown = (each: number): string => (each < 1e-6 ? 'under 0.0001%' : percent(each));
  const twice = falseStopByMiss?.[1];
  const bySize = twice
    ? ` That of stopping on the ${ordinal(twice.rank)} worst or a milder one would be ${shown(twice.probability)}.`
    : '';
  return ` If the scenarios had been taken at random, the chance of stopping here on a wrong quantile would be ${shown(chance)}.${bySize} A ranking that misleads makes it higher.`;
}

export const CLASSIC_VERDICTS: Wording<ClassicClaim, Verdict> = {
  enclosed({ depth, figures }) {
    const [where, shape] =
      figures.monotone === undefined
        ? ['lie inside a polytope of', 'concave in the factors']
        : ['are bounded by', 'concave on one side of the divide that the run file gives, and monotone on the other'];
    const statement =
      `All ${count(figures.bounded, 'unvalued scenario')} ${where} ${figures.vertices} valued points that are above ` +
      `the ${count(depth, 'worst value')}. So those are the worst of an exhaustive run, if own funds are ${shape}. ` +
      `No valued point contradicts that, but none was chosen to test it.`;
    return { status: 'verified', certificate: { statement, ...figures } };
  },
  stopped({ depth, unvalued, figures, obstacle: cause }) {
    const obstacle = cause && inWords(OBSTACLES, cause);
    const statement =
      `${stoppingRule(depth, figures)}: any of the ${count(unvalued, 'unvalued scenario')} could be worse, which would raise the capital.` +
      (obstacle ? ` The verification fails, because ${obstacle}.` : '') +
      falseStopSentence(figures);
    return { status: 'stable', certificate: { statement, ...figures, obstacle } };
  },
};
