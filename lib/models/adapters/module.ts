import * as z from 'zod';
import { filePathSchema } from '../../settings.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { ModelHost } from '../host.ts';
import { defineKind, type Preparation, type Prepared } from '../kind.ts';
import type { Job, Model, Outcome } from '../model.ts';
import { storedEconomySchema } from '../paths/options.ts';
import { folderOptions, listingSchema, versionWith } from './folder.ts';
import type { ModuleRequest } from './module-function.ts';
import { limitsOf, ownCodeOptions, prepareSupply, supplyOptions, timeFor } from './own-code.ts';
import { retryingModel } from './retrying.ts';
import { discreetModel } from './variables.ts';

const moduleSchema = z.strictObject({
  module: filePathSchema.describe('A JavaScript module whose default export values one scenario.'),
  ...ownCodeOptions,
  ...folderOptions,
  ...supplyOptions,
});

const bundledSchema = z.strictObject({
  bundled: z
    .string()
    .min(1)
    .describe('In the cloud: the name of a module that was bundled when the stack was deployed.'),
  ...ownCodeOptions,
  ...supplyOptions,
});

const storedModule = z.object({
  kind: z.literal('module'),
  path: z.string(),
  sha256: z.string(),
  ...ownCodeOptions,
  ...folderOptions,
  listing: listingSchema.optional(),
  carry: supplyOptions.carry,
  economy: storedEconomySchema.optional(),
});

type StoredModule = z.infer<typeof storedModule>;

async function prepareModule(
  path: string,
  sha256: string,
  spec: Omit<z.infer<typeof moduleSchema>, 'module'>,
  preparation: Preparation,
): Promise<Prepared<StoredModule>> {
  const { today, retries, timeoutSeconds, files, cwd, env, carry } = spec;
  const listing = await preparation.listFiles(spec);
  const { economy, traits, ...supply } = await prepareSupply(spec, preparation);
  return {
    ...supply,
    model: { kind: 'module', path, sha256, today, retries, timeoutSeconds, files, cwd, env, listing, carry, economy },
    traits: { name: path, version: versionWith([sha256], listing), files: listing?.found, ...traits },
  };
}

async function loadModule(stored: StoredModule, columns: readonly string[], host: ModelHost): Promise<Model> {
  const limits = limitsOf(stored);
  const ask = await host.keepModule({ ...stored, columns, ...limits });
  const requestOf = ({ supplied: _, replies: _others, ...job }: Job, at: number): ModuleRequest => ({
    job,
    follows: at > 0,
  });
  const model = retryingModel(limits, async (jobs, caller) => {
    const { seconds, overrun } = timeFor(limits.timeoutSeconds, caller);
    const { replies, failure } = await ask(jobs.map(requestOf), seconds, overrun);
    const outcomes = replies.flatMap(({ outcome }) => (outcome as Outcome | undefined) ?? []);
    return failure === undefined || outcomes.length < replies.length ? outcomes : [...outcomes, { failure }];
  });
  return discreetModel(model, stored.env);
}

export const moduleKind = defineKind({
  name: 'module',
  schema: moduleSchema,
  stored: storedModule,
  runsCode: true,
  prepare: async (spec, preparation) =>
    prepareModule(spec.module, await preparation.fingerprint(spec.module), spec, preparation),
  load: loadModule,
  // The module itself is read only as a process loads it, and the host watches that.
  watched: ({ listing }) => ({ listing }),
  codeFiles: ({ module }) => [module],
});

/** It is stored and loaded as a module, whose path is its name in the stack. */
export const bundledKind = defineKind({
  name: 'bundled',
  schema: bundledSchema,
  stored: storedModule,
  runsCode: true,
  prepare: (spec, preparation) => prepareModule(spec.bundled, preparation.bundledHash(spec.bundled), spec, preparation),
  load: loadModule,
  checkDeployed({ bundled }, deployed) {
    if (Object.hasOwn(deployed.bundled, bundled)) return undefined;
    return `this stack has no bundled model ${quote(bundled)}. It has ${quoteAll(Object.keys(deployed.bundled)) || 'none'}.`;
  },
});
