import { InputError } from '../../errors.ts';
import { quote } from '../../wording.ts';
import type { InputFile } from '../inputs.ts';
import { readStudy, type StudySource } from '../read-study.ts';
import { KEYS, type Study } from '../records.ts';
import { inParallel, type RunFolder } from '../run-folder.ts';
import { readSupplied } from '../supplied-values.ts';
import type { Execution, RunState, StepTools } from './state.ts';
import { preparedEvent } from './state.ts';

export interface Setting extends Pick<RunState, 'capacity' | 'timeoutSeconds'> {
  source: StudySource;
  /** Go on with whatever run the store holds, if its inputs are unchanged. */
  resume: boolean;
}

function refuseChanges(location: string, started: Study, now: Study, method?: string): void {
  const refuse = (cause: string): never => {
    throw new InputError(`${cause}, so the run in ${location} cannot go on. Undo the change, or start a new run.`);
  };
  const changed = now.inputs.find((input, index) => input.sha256 !== started.inputs[index]?.sha256);
  if (changed) refuse(`${changed.path} has changed since the run began`);
  const { name } = started.runFile.method;
  if (method !== undefined && method !== name) refuse(`The run began with the method ${quote(name)}`);
}

/** A run that comes through Prepare again, on a retry or a redrive, reads the copies that it froze. */
function preferringFrozen(source: StudySource, study: Study, folder: RunFolder): StudySource {
  const fetch = async (path: string): Promise<InputFile> => {
    const frozen = study.inputs.find((input) => input.path === path);
    const bytes = frozen && (await folder.store.get(frozen.key));
    return bytes ? { bytes } : source.fetch(path);
  };
  return { ...source, runFile: study.inputs[0].path, fetch };
}

/** Freezes the study. study.json goes first, as the run's claim to its folder. */
export async function prepare(
  execution: Execution,
  setting: Setting,
  { folder, notify }: StepTools,
): Promise<RunState> {
  const { store } = folder;
  const { runId } = execution.Input;
  const begun = await folder.json<Study>(KEYS.study);
  const source = begun?.runId === runId ? preferringFrozen(setting.source, begun, folder) : setting.source;
  const { study: fresh, files } = await readStudy(runId, source);
  const supplied = await readSupplied(fresh, setting.source.fetch);
  const study = begun ?? (await folder.settle(KEYS.study, fresh));
  if (study.runId !== runId && !setting.resume)
    throw new InputError(`${store.location}: another run has begun in this folder.`);
  refuseChanges(store.location, study, fresh, source.overrides.method);
  await inParallel(files, ([key, bytes]) => store.create(key, bytes));
  await inParallel(supplied, ({ record, bytes }) => store.create(record.key, bytes));

  notify(preparedEvent(study, store.location));
  const { capacity, timeoutSeconds } = setting;
  return {
    runId: study.runId,
    execution: execution.Id,
    capacity,
    timeoutSeconds,
    supplied: supplied.map(({ record }) => record),
    round: 1,
    batch: 1,
  };
}
