// What a person must read before signing: each thing once, and first what could move the figure furthest.

import type { Result } from '../analyses/registry.ts';
import { filedIn, givenChargesSentence, zeroChargesSentence } from '../analyses/regulation/words.ts';
import { BEARINGS, type Bearing, count, inParts, joinedWithAnd, type Remark } from '../wording.ts';
import { moneyOf } from './plain.ts';

const SHORT_TAIL = 15;
/** Art. 101 of the Directive. */
const LEGAL_ALPHA = 0.005;
/** From this many factors, the benchmarks' classic runs often stop on a wrong quantile. */
const TOO_MANY_FOR_CLASSIC = 5;

function refinedSentence(result: Result): string | undefined {
  if (!result.refinement) return undefined;
  const { innerPaths, scr, atEdge } = result.refinement;
  const doubt = atEdge ? ' Their order changed so much that others may belong among them.' : '';
  return `With ${count(innerPaths, 'path')} for the scenarios around the one that sets it, the capital is ${moneyOf(result)(scr)}.${doubt}`;
}

/** Those that the figures themselves give rise to, and that are not among the result's notes. */
function ownWarnings(result: Result): Remark[] {
  const { model, errors, refinement, standardFormula, rank, method, status, factors } = result;
  const failed = model.martingaleTests?.filter(({ passed }) => !passed).length;
  const filed = result.internalModel && filedIn(result);
  const byBearing: Partial<Record<Bearing, (string | false | undefined)[]>> = {
    whole: [
      filed &&
        result.alpha !== LEGAL_ALPHA &&
        'The regulation sets the SCR at 99.5%. This study has another level, so its SCR cannot be filed.',
      Number(failed) > 0 && `${failed} of the model's own tests of its prices failed.`,
    ],
    omission: [
      method === 'classic' &&
        status === 'stable' &&
        factors.length >= TOO_MANY_FOR_CLASSIC &&
        `With ${factors.length} factors the classic method often stops too early, and the capital is then too low. Have another method confirm it.`,
      filed && givenChargesSentence(filed),
      filed && zeroChargesSentence(filed),
    ],
    assumption: [
      failed !== undefined &&
        'A built-in model was used. Its assumptions, its assets among them, are illustrative wherever the study did not set them.',
    ],
    precision: [
      rank < SHORT_TAIL &&
        `The capital rests on the ${count(rank, 'worst scenario')} alone, so its interval is itself rough. A larger table would narrow it.`,
      errors.tooFewPaths && !refinement && 'The valuations add more error than the choice of scenarios does.',
      refinedSentence(result),
    ],
    none: [
      standardFormula !== undefined && "The square-root formula in this report does not use the regulation's shocks.",
    ],
  };
  return BEARINGS.flatMap((bearing) =>
    (byBearing[bearing] ?? []).flatMap((finding) => (finding ? { finding, bearing } : [])),
  );
}

/** A finding about a portfolio begins with its name. Several with the same finding share one sentence. */
function eachOnce(findings: readonly string[], portfolios: readonly string[]): string[] {
  const parsed = findings.map((finding) => {
    const name = portfolios.find((each) => finding.startsWith(`${each}: `));
    return { name, text: name === undefined ? finding : finding.slice(name.length + 2) };
  });
  return [...new Set(parsed.map(({ text }) => text))].map((text) => {
    const names = [...new Set(parsed.filter((each) => each.text === text).map(({ name }) => name))];
    return names.every((name) => name !== undefined) ? `${joinedWithAnd(names)}: ${text}` : text;
  });
}

export function beforeSigning(result: Result, notes: readonly Remark[]): string[] {
  const all = [...ownWarnings(result), ...notes].map(inParts);
  const worstFirst = BEARINGS.flatMap((each) => all.filter(({ bearing = 'reading' }) => bearing === each));
  return eachOnce(
    worstFirst.map(({ finding }) => finding),
    result.portfolios?.map(({ name }) => name) ?? [],
  );
}
