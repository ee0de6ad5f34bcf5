import { z } from 'zod';
import { InputError } from '../errors.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import type { Model, ModelTraits } from './model.ts';
import { moduleModel, moduleSchema } from './module.ts';
import { savingsSchema } from './savings/assumptions.ts';
import { prepareSavings, SAVINGS_VERSION, type SavingsData } from './savings/prepare.ts';

export const modelSchema = z.union([savingsSchema, moduleSchema]);

export type ModelSpec = z.infer<typeof modelSchema>;

/** A model with its files read and checked: plain data, from which any worker can load it. */
export type PreparedModel =
  { kind: 'savings'; version: string; data: SavingsData } | { kind: 'module'; path: string; sha256: string };

export interface Preparation {
  read: ReadInput;
  /** Keeps a copy of a code file, and returns its SHA-256. */
  fingerprint(path: string): Promise<string>;
  runFileName: string;
  tableName: string;
  scenarios: Scenarios;
  innerPaths: number;
}

/** What only the place where a model runs can provide. */
export interface ModelHost {
  /** Imports a user's module, and refuses if its hash is not the one that the run started with. */
  importModule(path: string, sha256: string): Promise<unknown>;
}

export async function prepareModel(
  spec: ModelSpec,
  { read, fingerprint, runFileName, tableName, scenarios, innerPaths }: Preparation,
): Promise<{ model: PreparedModel; traits: ModelTraits }> {
  if ('module' in spec) {
    const sha256 = await fingerprint(spec.module);
    return {
      model: { kind: 'module', path: spec.module, sha256 },
      traits: { name: spec.module, version: `sha256:${sha256}`, notes: [] },
    };
  }
  if (innerPaths % 2 !== 0) {
    throw new InputError(`${runFileName}: "innerPaths" must be even, as the built-in model's paths come in pairs.`);
  }
  const { data, traits } = await prepareSavings(spec, read, tableName, scenarios);
  return { model: { kind: 'savings', version: traits.version, data }, traits };
}

export async function loadModel(model: PreparedModel, factors: readonly string[], host: ModelHost): Promise<Model> {
  if (model.kind === 'module')
    return moduleModel(model.path, await host.importModule(model.path, model.sha256), factors);
  if (model.version !== SAVINGS_VERSION) {
    throw new InputError(
      `This run began on version ${model.version} of the savings model, and this is version ${SAVINGS_VERSION}. ` +
        'Their values cannot be mixed: start a new run.',
    );
  }
  const value = (await import('./savings/valuation.ts')).savingsValuer(model.data);
  return function* (jobs) {
    for (const job of jobs) {
      const valued = value(job);
      yield Number.isFinite(valued.value) ? valued : { failure: 'the projection overflowed' };
    }
  };
}
