import { InputError } from '../errors.ts';
import { definitionOf } from '../methods/registry.ts';
import { parseProxy, proxyPositions } from '../models/adapters/proxy.ts';
import type { PreparedModel } from '../models/kinds.ts';
import { prepareModel } from '../models/prepare.ts';
import { modelColumns, type Scenarios } from '../scenarios/scenarios.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import { analysisProblem } from './analyses.ts';
import { type InputFile, InputReader } from './inputs.ts';
import { firstContext, methodOf, type Setup } from './method-setup.ts';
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

/** A study with every input read and checked. */
export interface CheckedStudy extends Setup {
  overrides: Overrides;
  /** The run file first. */
  inputs: InputReader['files'];
  scenarios: Scenarios;
  prepared: PreparedModel;
  notes: string[];
}

export async function readStudy(source: StudySource): Promise<CheckedStudy> {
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
  const proxyPath = definitionOf(runFile.method).proxyFile?.(runFile.method);
  const firstProxy = proxyPath === undefined ? undefined : parseProxy(proxyPath, await read('proxy', proxyPath));
  if (proxyPath && firstProxy) proxyPositions(proxyPath, firstProxy, scenarios.factors, false);
  const setup = { runFile, model: traits, firstProxy };
  const problem =
    analysisProblem(runFile, scenarios.factors, traits.tableRowsOnly) ??
    methodOf(setup, model).check?.(firstContext(setup, scenarios));
  if (problem) throw new InputError(`${source.runFile}: ${problem}`);
  await source.tryModel?.(model, modelColumns(scenarios).names);

  return { ...setup, overrides: source.overrides, inputs: inputs.files, scenarios, prepared: model, notes };
}
