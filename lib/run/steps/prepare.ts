import { InputError } from '../../errors.ts';
import { createMethod } from '../../methods/registry.ts';
import { type PreparedModel, prepareModel } from '../../models/registry.ts';
import type { ReadInput } from '../../tables/file-spec.ts';
import { quote } from '../../wording.ts';
import { openingContext } from '../context.ts';
import { type InputFile, InputReader } from '../inputs.ts';
import { encodeScenarios } from '../ledger.ts';
import { parseRunFile } from '../parse-run-file.ts';
import { readScenarios } from '../read-scenarios.ts';
import { CODE, FORMAT_VERSION, KEYS, type Study } from '../records.ts';
import type { RunFile } from '../run-file.ts';
import { inParallel } from '../run-folder.ts';
import { jsonBytes, sha256 } from '../store.ts';
import type { RunState, StepTools } from './state.ts';

/** Where a run's inputs are. */
export interface StudySource {
  runFile: string;
  /** In place of the run file's method. */
  method?: string;
  /** Go on with the run that the store holds, if its inputs are unchanged. */
  resume: boolean;
  /** A path is relative to the run file, whose own path is `runFile`. */
  fetch(path: string): Promise<InputFile>;
  /** Fails if the model cannot be loaded, before anything is written. */
  tryModel(model: PreparedModel, factors: readonly string[]): Promise<void>;
}

export type Start = Pick<RunState, 'runId' | 'execution' | 'capacity' | 'timeoutSeconds'>;

/** Reads and checks every input, and returns the study with the files that freeze it. */
async function readStudy(runId: string, source: StudySource): Promise<{ study: Study; files: [string, Uint8Array][] }> {
  const inputs = new InputReader(source.fetch);
  const read: ReadInput = async (role, path) => (await inputs.read(role, path)).bytes;
  const runFile: RunFile = parseRunFile(source.runFile, await read('runFile', source.runFile), source.method);

  const { scenarios, source: tableName, notes } = await readScenarios(runFile, read);
  const { model, traits } = await prepareModel(runFile.model, {
    read,
    fingerprint: async (path) => (await inputs.read('model', path)).record.sha256,
    runFileName: source.runFile,
    tableName,
    scenarios,
    innerPaths: runFile.innerPaths,
  });
  const problem = createMethod(runFile.method).check?.(openingContext({ runFile, model: traits }, scenarios));
  if (problem) throw new InputError(`${source.runFile}: ${problem}`);
  await source.tryModel(model, scenarios.factors);

  const modelBytes = jsonBytes({ formatVersion: FORMAT_VERSION, model });
  const scenarioBytes = encodeScenarios(scenarios);
  return {
    study: {
      formatVersion: FORMAT_VERSION,
      runId,
      startedAt: new Date().toISOString(),
      code: CODE,
      runFile,
      inputs: inputs.files.map(({ record }) => record),
      scenarios: {
        key: KEYS.scenarios,
        sha256: sha256(scenarioBytes),
        count: scenarios.ids.length,
        factors: scenarios.factors,
      },
      model: { key: KEYS.model, sha256: sha256(modelBytes), ...traits },
      notes,
    },
    files: [
      ...inputs.files.map(({ record, bytes }): [string, Uint8Array] => [record.key, bytes]),
      [KEYS.scenarios, scenarioBytes],
      [KEYS.model, modelBytes],
    ],
  };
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

/** Freezes the study. study.json goes first, as the run's claim to its folder. */
export async function prepare(start: Start, source: StudySource, { folder, notify }: StepTools): Promise<RunState> {
  const { store } = folder;
  const { study: fresh, files } = await readStudy(start.runId, source);
  const study = await folder.settle(KEYS.study, fresh);
  if (study.runId !== start.runId && !source.resume) {
    throw new InputError(`${store.location}: another run has begun in this folder.`);
  }
  refuseChanges(store.location, study, fresh, source.method);
  await inParallel(files, ([key, bytes]) => store.create(key, bytes));

  const { count: scenarios, factors } = study.scenarios;
  notify({ type: 'prepared', scenarios, factors, method: study.runFile.method.name, model: study.model.name });
  const { execution, capacity, timeoutSeconds } = start;
  return { runId: study.runId, execution, capacity, timeoutSeconds, round: 1, batch: 1 };
}
