import type { Result } from '../../analyses/registry.ts';
import { analysesOf } from '../../inputs/study/analyses.ts';
import { withHashedVariables } from '../../inputs/study/hidden-variables.ts';
import { quotersOf } from '../../models/kinds.ts';
import { resumptionNotes, suppliedNotes } from '../../report/notes.ts';
import { renderReport } from '../../report/page/page.ts';
import { wholeRemark } from '../../wording.ts';
import { proofVertices } from '../store/certificate-files.ts';
import { KEYS } from '../store/keys.ts';
import { coversEntryPointAlone, lineageSchema, modelFilesOf, sealedPage } from '../store/lineage.ts';
import { failureSchema } from '../store/records.ts';
import { batchesOf, conclusionFile, readRounds } from '../store/rounds.ts';
import { jsonBytes } from '../store/store.ts';
import { finalAnswer } from './answer.ts';
import type { RunState, StepTools } from './state.ts';
import { reportedVersion } from './workers.ts';

/** The output of an execution. */
export type Published = Pick<Result, 'status' | 'scr' | 'quantile' | 'valuations' | 'rounds'> & {
  runId: string;
  result: string;
};

/** Writes the result and the report, and last the lineage, which holds the hash of everything else. */
export async function publish(state: RunState, { folder, notify }: StepTools): Promise<Published> {
  const study = await folder.study();
  const rounds = await readRounds(folder, state.round);
  const resumptions = await folder.resumptions(state.resumption);
  const { result, context, values, predicted, notes } = await finalAnswer(folder, rounds);
  result.model.version = reportedVersion(result.model.version, batchesOf(rounds));
  const confirmed = batchesOf(rounds).flatMap((batch) => batch.confirmed ?? []);
  const corrected = resumptions.flatMap(({ correction }) => correction?.values ?? []);
  notes.push(...resumptionNotes(study.model.version, resumptions), ...suppliedNotes(confirmed, corrected));
  result.notes = notes.map(wholeRemark);
  const stored = await folder.settleFile(KEYS.result, jsonBytes(result));
  const bounds = conclusionFile(rounds, KEYS.bounds);
  const vertices = bounds ? proofVertices(folder.nameOf(bounds.key), await folder.checkedBytes(bounds)) : [];
  const page = renderReport({
    ...context,
    result,
    values,
    predicted,
    quoters: quotersOf(await folder.model(), study.runFile.move),
    notes,
    analyses: analysesOf(study),
    vertices,
    lineage: {
      ...study,
      // A former run has stored the values.
      runFile: withHashedVariables(study.runFile),
      resumptions,
      modelFiles: modelFilesOf({ ...study, rounds }),
      coversEntryPointAlone: coversEntryPointAlone({ ...study, rounds }),
      resultSha256: stored.sha256,
    },
  });
  const sealed = sealedPage(study, rounds, stored.sha256, page);
  const outputs = [stored, await folder.settleFile(KEYS.report, Buffer.from(sealed))];
  const failure = await folder.find(KEYS.failure, failureSchema);
  const executions = batchesOf(rounds).map(({ execution }) => execution);
  await folder.settle(KEYS.lineage, lineageSchema, {
    ...study,
    finishedAt: new Date().toISOString(),
    executions: [...new Set([...executions, state.execution])],
    // A record with another id is of a start that was refused, before this run took the folder.
    resumedAfter: failure?.runId === study.runId ? failure : undefined,
    resumptions: resumptions.length > 0 ? resumptions : undefined,
    rounds,
    outputs,
  });
  if (failure) await folder.store.remove(KEYS.failure);

  const { status, scr, quantile, valuations, scenarios } = result;
  notify({ type: 'published', status, scr, scenarios, valuations, rounds: result.rounds });
  return {
    runId: state.runId,
    status,
    scr,
    quantile,
    valuations,
    rounds: result.rounds,
    result: folder.nameOf(KEYS.result),
  };
}
