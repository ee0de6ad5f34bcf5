// What follows a method's conclusion: its result, and the analyses of the run file.

import type { Result } from '../../analyses/registry.ts';
import { type Answer, assembleAnswer } from '../../capital/assemble.ts';
import { missedScenario } from '../../capital/missed.ts';
import { predictedTail } from '../../capital/predicted-tail.ts';
import type { Verdict } from '../../capital/verdict.ts';
import { analysesOf, inTurn } from '../../inputs/study/analyses.ts';
import { tookFormerDefaults } from '../../inputs/study/questions.ts';
import type { Context } from '../../methods/context.ts';
import type { Plan, Predictions } from '../../methods/method.ts';
import { partsOf } from '../../models/kinds.ts';
import { notesOf, TOOK_FORMER_DEFAULTS } from '../../report/notes.ts';
import type { Reason } from '../../report/reasons.ts';
import { verdictOnMiss } from '../../report/verdicts.ts';
import type { Remark } from '../../wording.ts';
import { storedEstimates, storedPredictions } from '../store/certificate-files.ts';
import type { Study } from '../store/records.ts';
import { concludingRound, convergenceOf, type Round } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';
import { methodContext } from './context.ts';
import { twoValues } from './repeats.ts';

/** A run whose budget ran out has none to spend on analyses. */
const isOutOfBudget = (rounds: readonly Round[]): boolean =>
  concludingRound(rounds)?.conclusion.status === 'incomplete';

/** The method's own, unless an analysis has since shown it wrong. */
function currentVerdict(rounds: readonly Round[], context: Context, predictions?: Predictions): Verdict {
  const { files: _, ...verdict } = (concludingRound(rounds) as Required<Round>).conclusion;
  const missed = verdict.status === 'estimated' ? undefined : missedScenario(context, verdict, predictions);
  return missed ? verdictOnMiss(context.scenarios.ids[missed.row], missed.value) : verdict;
}

async function answerOf(folder: RunFolder, rounds: readonly Round[]): Promise<Answer> {
  const study = await folder.study();
  const context = await methodContext(folder, rounds);
  const predictions = await storedPredictions(folder, rounds);
  const answer = assembleAnswer({
    ...study,
    context,
    verdict: currentVerdict(rounds, context, predictions),
    convergence: convergenceOf(rounds),
    predicted: predictedTail(predictions),
    estimates: await storedEstimates(folder, rounds),
  });
  return { ...answer, predicted: predictions?.values };
}

/** After the method has concluded: what the first unfinished analysis asks for, or nothing if the run is done. */
export async function analysisPlan(folder: RunFolder, rounds: readonly Round[]): Promise<Plan<Reason> | undefined> {
  const analyses = inTurn(analysesOf(await folder.study()));
  if (analyses.length === 0 || isOutOfBudget(rounds)) return undefined;
  const answer = await answerOf(folder, rounds);
  for (const { analysis, asked } of analyses) {
    const plan = analysis.rank?.(asked, answer);
    if (plan) return { reason: { kind: 'analysis', text: plan.reason }, requests: plan.requests };
  }
  return undefined;
}

function notesOn({ result, context }: Answer, { runFile, model, notes, remarks }: Study): Remark[] {
  return notesOf(result, {
    ...context,
    twoValues: twoValues(context.ledger),
    anyValuesToday: partsOf(runFile.model).some(({ kind }) => kind.builtin),
    inputNotes: remarks ?? [...notes, ...model.notes],
  });
}

/** With the findings of the analyses. Its notes are not yet in the result. */
export async function finalAnswer(
  folder: RunFolder,
  rounds: readonly Round[],
): Promise<Answer & { result: Result; notes: Remark[] }> {
  const [study, answer] = [await folder.study(), await answerOf(folder, rounds)];
  const notes = notesOn(answer, study);
  if (tookFormerDefaults(study, answer.result)) notes.unshift(TOOK_FORMER_DEFAULTS);
  // The long list of the worst scenarios stays last in the file.
  const { worst, ...figures } = answer.result;
  for (const { analysis, asked } of analysesOf(study)) {
    const leftOut = { notes: analysis.ifLeftOut === undefined ? [] : [analysis.ifLeftOut] };
    const { notes: own = [], ...fields } = isOutOfBudget(rounds) ? leftOut : analysis.findings(asked, answer);
    Object.assign(figures, fields);
    notes.push(...own);
  }
  return { ...answer, result: { ...figures, worst }, notes };
}
