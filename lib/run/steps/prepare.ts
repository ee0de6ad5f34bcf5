import { InputError } from '../../errors.ts';
import { hasVariables, isHidden, withoutVariables } from '../../inputs/study/hidden-variables.ts';
import type { InputFile } from '../../inputs/study/inputs.ts';
import { refuseUnanswered } from '../../inputs/study/questions.ts';
import { readStudy, type StudySource } from '../../inputs/study/read-study.ts';
import { allParts } from '../../inputs/study/run-file.ts';
import type { PreparedModel } from '../../models/kinds.ts';
import { releaseOf } from '../../releases.ts';
import { readEarlierRun } from '../run.ts';
import { freezeStudy } from '../store/freeze.ts';
import { KEYS, RECHECK } from '../store/keys.ts';
import { type Study, studySchema } from '../store/records.ts';
import { inParallel, type RunFolder } from '../store/run-folder.ts';
import { applyCorrections, findCorrections, finishGoingBack, reopenRound } from './going-back.ts';
import { allowedChanges, raisedBudget, recordResumption, roundToReopen } from './resume.ts';
import { type Execution, preparedEvent, type RunState, type StepTools } from './state.ts';
import { type ReadSheets, readSupplied } from './supplied/tables.ts';

export interface PrepareOptions extends Pick<RunState, 'capacity' | 'timeoutSeconds' | 'queues'> {
  source: StudySource;
  /** Go on with whatever run the store holds, if nothing but its model has changed. */
  resume: boolean;
  /** Where a person can work in the run's folder, values may be typed into it, and corrected after their use. */
  readSheets?: ReadSheets;
  /** In the cloud, where the run file is frozen: what the command that goes on with the run puts in place of its keys. */
  budget?: number;
  concurrency?: number;
  /** How many shards of a `lambda` model the account has room for. Each takes two functions. */
  functionPairs?(): Promise<number | undefined>;
  /** Refuses a study that is too large for the steps to come. */
  admitSize?(study: Study, model: PreparedModel): void;
  /** The study's folder in the inbox. */
  inbox?: string;
  valuesFrom?: Study['valuesFrom'];
}

/** A run that comes through Prepare again, on a retry or a redrive, reads the copies that it froze. */
function preferringFrozen(source: StudySource, study: Study, folder: RunFolder): StudySource {
  const fetch = async (path: string): Promise<InputFile> => {
    // The copy of a run file lacks the values of its `env`.
    const isWhole = !hasVariables(study.runFile);
    const frozen = study.inputs.find((input) => input.path === path && (isWhole || !isHidden(input, study.runFile)));
    const bytes = frozen && (await folder.store.get(frozen.key));
    return bytes ? { bytes } : source.fetch(path);
  };
  return { ...source, runFile: study.inputs[0].path, fetch };
}

/** Freezes the study. study.json goes first, as the run's claim to its folder. */
export async function prepare(
  execution: Execution,
  options: PrepareOptions,
  { folder, notify }: StepTools,
): Promise<RunState> {
  const { store } = folder;
  const { runId } = execution.Input;
  const begun = await folder.find(KEYS.study, studySchema);
  const found = begun?.runId === runId ? preferringFrozen(options.source, begun, folder) : options.source;
  const overrides = { ...found.overrides, method: found.overrides.method ?? begun?.overrides.method };
  const read = await readStudy({ ...found, overrides, begun }, readEarlierRun);
  // A run that has stored its `env` values is compared with those.
  const checked = releaseOf(begun).hidesVariables ? withoutVariables(read) : read;
  if (!begun) refuseUnanswered(found.runFile, checked.runFile, checked.questions);
  const { study: now, files } = freezeStudy(runId, checked);
  now.inbox = options.inbox;
  now.valuesFrom = options.valuesFrom;
  if (!begun) options.admitSize?.(now, checked.prepared);
  const supplied = await readSupplied(now, now.scenarios.columns, options.source.fetch, options.readSheets);
  const study = begun ?? (await folder.settle(KEYS.study, studySchema, now));
  if (study.runId !== runId && !options.resume)
    throw new InputError(`${store.location}: another run has begun in this folder.`);
  const earlier = study === now ? [] : await folder.allResumptions();
  const budget = raisedBudget({ begun: study, now }, earlier, options.budget);
  await finishGoingBack(store, earlier);
  const reopened = await roundToReopen(folder, budget);
  const isFinished = !reopened && (await store.has(KEYS.lineage));
  const changes = study === now ? [] : await allowedChanges(folder, study, now, isFinished);
  await inParallel(files, ([key, bytes]) => store.create(key, bytes));
  await inParallel(supplied, ({ record, bytes }) => store.create(record.key, bytes));
  const records = supplied.map(({ record }) => record);
  const corrections = study !== now && options.readSheets ? await findCorrections(store, records) : undefined;

  const redrives = execution.RedriveCount ?? 0;
  const isAgain = (options.resume && study !== now) || redrives > 0 || changes.length > 0;
  const goesOn = (isAgain && !isFinished) || corrections !== undefined;
  const resumption = goesOn
    ? await recordResumption(folder, execution.Id, { begun: study, now, changes, budget }, checked.prepared)
    : 0;
  if (corrections) await applyCorrections(store, resumption, corrections);
  else if (reopened) await reopenRound(store, resumption, reopened);

  notify(preparedEvent(study, store.location));
  const { capacity, timeoutSeconds } = options;
  const parts = allParts(now.runFile);
  const forFunctions = parts.some(({ kind }) => kind.callsFunctions) ? await options.functionPairs?.() : undefined;
  const concurrency = Math.min(
    capacity.concurrency,
    options.concurrency ?? now.runFile.concurrency ?? Infinity,
    forFunctions ?? Infinity,
  );
  const workers = parts.flatMap(({ kind, spec }) => kind.workerOrder?.(spec).worker ?? []);
  return {
    runId: study.runId,
    execution: execution.Id,
    capacity: { ...capacity, concurrency },
    timeoutSeconds,
    batchSize: now.model.batchSize,
    startsEachShard: now.model.startsEachShard,
    supplied: records,
    takesSheets: options.readSheets && true,
    budget,
    queues: Object.fromEntries(workers.map((name) => [name, options.queues?.[name] ?? ''])),
    redrives,
    resumption,
    ...(goesOn ? { round: RECHECK, batch: resumption } : { round: 1, batch: 1 }),
  };
}
