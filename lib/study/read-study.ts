import { InputError } from '../errors.ts';
import { parseProxy, proxyPositions } from '../models/adapters/proxy.ts';
import { type PreparedModel, prepareModel } from '../models/prepare.ts';
import { modelColumns } from '../scenarios/scenarios.ts';
import { analysisProblem } from '../steps/answer.ts';
import { methodOf, openingContext } from '../steps/context.ts';
import { encodeScenarios } from '../storage/ledger.ts';
import { CODE, FORMAT_VERSION, KEYS, type Study } from '../storage/records.ts';
import { jsonBytes, sha256 } from '../storage/store.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import { type InputFile, InputReader } from './inputs.ts';
import { type Overrides, parseRunFile } from './parse-run-file.ts';
import { readScenarios } from './read-scenarios.ts';
import type { RunFile } from './run-file.ts';

/** Where a run's inputs are. */
export interface StudySource {
  runFile: string;
  overrides: Overrides;
  /** A path is relative to the run file, whose own path is `runFile`. */
  fetch(path: string): Promise<InputFile>;
  /** Refuses a run file that may not run here, before anything that it names is read. */
  admit?(runFile: RunFile, bytes: Uint8Array): void;
  bundledHash(name: string): string;
  /** Fails if the model cannot be loaded, before anything is written. */
  tryModel?(model: PreparedModel, columns: readonly string[]): Promise<void>;
}

/** Reads and checks every input, and returns the study with the files that freeze it. */
export async function readStudy(
  runId: string,
  source: StudySource,
): Promise<{ study: Study; model: PreparedModel; files: [string, Uint8Array][] }> {
  const inputs = new InputReader(source.fetch);
  const read: ReadInput = async (role, path) => (await inputs.read(role, path)).bytes;
  const written = await read('runFile', source.runFile);
  const runFile = parseRunFile(source.runFile, written, source.overrides);
  source.admit?.(runFile, written);

  const { scenarios, source: tableName, notes } = await readScenarios(runFile, read);
  const { model, traits } = await prepareModel(runFile.model, {
    read,
    fingerprint: async (path) => (await inputs.read('model', path)).record.sha256,
    bundledHash: source.bundledHash,
    runFileName: source.runFile,
    columns: { source: tableName, ...modelColumns(scenarios) },
    hasDiscount: runFile.discount !== undefined,
    innerPaths: runFile.innerPaths,
  });
  const proxyPath = 'proxy' in runFile.method ? runFile.method.proxy : undefined;
  const firstProxy = proxyPath === undefined ? undefined : parseProxy(proxyPath, await read('proxy', proxyPath));
  if (proxyPath && firstProxy) proxyPositions(proxyPath, firstProxy, scenarios.factors, false);
  const frozen = { runFile, model: traits, firstProxy };
  const problem =
    analysisProblem(runFile, scenarios.factors, traits.tableRowsOnly) ??
    methodOf(frozen, model).check?.(openingContext(frozen, scenarios));
  if (problem) throw new InputError(`${source.runFile}: ${problem}`);
  await source.tryModel?.(model, modelColumns(scenarios).names);

  const modelBytes = jsonBytes({ formatVersion: FORMAT_VERSION, model });
  const scenarioBytes = encodeScenarios(scenarios);
  return {
    study: {
      formatVersion: FORMAT_VERSION,
      runId,
      startedAt: new Date().toISOString(),
      code: CODE,
      runFile,
      overrides: source.overrides,
      inputs: inputs.files.map(({ record }) => record),
      scenarios: {
        key: KEYS.scenarios,
        sha256: sha256(scenarioBytes),
        count: scenarios.ids.length,
        factors: scenarios.factors,
        columns: modelColumns(scenarios).names,
      },
      model: { key: KEYS.model, sha256: sha256(modelBytes), ...traits },
      firstProxy,
      notes,
    },
    model,
    files: [
      ...inputs.files.map(({ record, bytes }): [string, Uint8Array] => [record.key, bytes]),
      [KEYS.scenarios, scenarioBytes],
      [KEYS.model, modelBytes],
    ],
  };
}
