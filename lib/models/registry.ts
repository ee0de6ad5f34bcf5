import { z } from 'zod';
import { InputError } from '../errors.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import { type InvokeLambda, lambdaModel, lambdaSchema } from './lambda.ts';
import type { Model, ModelTraits } from './model.ts';
import { bundledSchema, moduleModel, moduleSchema } from './module.ts';
import { savingsSchema } from './savings/assumptions.ts';
import { prepareSavings, SAVINGS_VERSION, type SavingsData } from './savings/prepare.ts';

export const modelSchema = z.union([savingsSchema, moduleSchema, bundledSchema, lambdaSchema]);

export type ModelSpec = z.infer<typeof modelSchema>;

/** A model with its files read and checked: plain data, from which any worker can load it. */
export type PreparedModel =
  | { kind: 'savings'; version: string; data: SavingsData }
  | { kind: 'module'; path: string; sha256: string }
  | { kind: 'lambda'; spec: z.infer<typeof lambdaSchema> };

export interface Preparation {
  read: ReadInput;
  /** Keeps a copy of a code file, and returns its SHA-256. */
  fingerprint(path: string): Promise<string>;
  /** The SHA-256 of a module that was bundled at deploy time. */
  bundledHash(name: string): string;
  runFileName: string;
  tableName: string;
  scenarios: Scenarios;
  innerPaths: number;
}

/** What only the place where a model runs can provide. */
export interface ModelHost {
  /** Imports a user's module, and refuses if its hash is not the one that the run started with. */
  importModule(path: string, sha256: string): Promise<unknown>;
  invokeLambda: InvokeLambda;
}

export async function prepareModel(
  spec: ModelSpec,
  { read, fingerprint, bundledHash, runFileName, tableName, scenarios, innerPaths }: Preparation,
): Promise<{ model: PreparedModel; traits: ModelTraits }> {
  if ('module' in spec || 'bundled' in spec) {
    const [path, sha256] =
      'module' in spec ? [spec.module, await fingerprint(spec.module)] : [spec.bundled, bundledHash(spec.bundled)];
    return { model: { kind: 'module', path, sha256 }, traits: { name: path, version: `sha256:${sha256}`, notes: [] } };
  }
  if ('lambda' in spec) {
    const [name, version = '$LATEST'] = spec.lambda.split(':').slice(6);
    const notes = /^\d+$/.test(version)
      ? []
      : [`The function ${name} was called as ${version}, so its code is not pinned.`];
    return { model: { kind: 'lambda', spec }, traits: { name: `Lambda function ${name}`, version, notes } };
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
  if (model.kind === 'lambda') return lambdaModel(model.spec, factors, host.invokeLambda);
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
      yield [Number.isFinite(valued.value) ? valued : { failure: 'the projection overflowed' }];
    }
  };
}
