// What follows a method's conclusion: its result, and the analyses of the run file.

import type { Analysis, AnalysisReason, Answer, Findings } from '../../analyses/analysis.ts';
import { filingNotes } from '../../analyses/regulation/notes.ts';
import { publishedFormula } from '../../analyses/square-root/words.ts';
import { assembleAnswer } from '../../capital/assemble.ts';
import { missedScenario } from '../../capital/missed.ts';
import { type Note, notesOf } from '../../capital/notes.ts';
import { predictedTail } from '../../capital/predicted-tail.ts';
import type { Verdict } from '../../capital/verdict.ts';
import { analysesOf } from '../../inputs/study/analyses.ts';
import { settingsOf, tookFormerDefaults } from '../../inputs/study/former-runs.ts';
import { analysisNamed } from '../../inputs/study/run-file.ts';
import type { Context } from '../../methods/context.ts';
import type { Plan, Predictions } from '../../methods/method.ts';
import { partsOf } from '../../models/kinds.ts';
import { verdictOnMiss } from '../../report/verdicts.ts';
import { storedEstimates, storedPredictions } from '../store/certificate-files.ts';
import type { Study } from '../store/records.ts';
import { concludingRound, convergenceOf, type Round } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';
import { methodContext } from './context.ts';
import { twoValues } from './repeats.ts';

/** A run whose budget ran out has none to spend on these. */
async function dueAnalyses(folder: RunFolder, rounds: readonly Round[]): Promise<Analysis[]> {
  return concludingRound(rounds)?.conclusion.status === 'incomplete' ? [] : analysesOf(await folder.study());
}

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
    settings: settingsOf(study),
    model: study.model,
    context,
    verdict: currentVerdict(rounds, context, predictions),
    convergence: convergenceOf(rounds),
    predicted: predictedTail(predictions),
    estimates: await storedEstimates(folder, rounds),
  });
  return { ...answer, predicted: predictions?.values };
}

/** After the method has concluded: what the first unfinished analysis asks for, or nothing if the run is done. */
export async function analysisPlan(
  folder: RunFolder,
  rounds: readonly Round[],
): Promise<Plan<AnalysisReason> | undefined> {
  const analyses = await dueAnalyses(folder, rounds);
  if (analyses.length === 0) return undefined;
  const answer = await answerOf(folder, rounds);
  for (const analysis of analyses) {
    const plan = analysis.rank(answer);
    if (plan) return plan;
  }
  return undefined;
}

function notesOn({ result, context }: Answer, { runFile, model, notes, remarks }: Study): Note[] {
  return notesOf(result, {
    ...context,
    twoValues: twoValues(context.ledger),
    anyValuesToday: partsOf(runFile.model).some(({ kind }) => kind.builtin),
    inputNotes: remarks ?? [...notes, ...model.notes],
  });
}

/** With the findings of the analyses. Its notes are still data, and not yet in the result. */
export async function finalAnswer(folder: RunFolder, rounds: readonly Round[]): Promise<Answer & { notes: Note[] }> {
  const answer = await answerOf(folder, rounds);
  const findings: Findings = {};
  for (const analysis of await dueAnalyses(folder, rounds)) Object.assign(findings, analysis.findings(answer));
  const { refinement, attribution, standardFormula, failedShock, regulation } = findings;
  const study = await folder.study();
  const notes = notesOn(answer, study);
  if (tookFormerDefaults(study, answer.result)) notes.unshift({ kind: 'former defaults' });
  if (failedShock) notes.push({ kind: 'failed shock', point: failedShock.point, failure: failedShock.failure });
  if (regulation) notes.push(...filingNotes(regulation.filed, regulation.doubts, study.model.readings));
  else if (analysisNamed(study.runFile, 'regulation')) notes.push({ kind: 'no filing' });
  // The long list of the worst scenarios stays last in the file.
  const { worst, ...figures } = answer.result;
  const result = {
    ...figures,
    refinement,
    attribution,
    standardFormula: standardFormula && publishedFormula(standardFormula),
    internalModel: regulation?.internalModel,
    ...regulation?.filed,
    worst,
  };
  return { ...answer, result, notes };
}
