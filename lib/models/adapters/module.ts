import * as z from 'zod';
import { quote, quoteAll } from '../../wording.ts';
import type { ModelHost } from '../host.ts';
import { defineKind, type Prepared } from '../kind.ts';
import type { Job, Model, Outcome } from '../model.ts';
import type { ModuleRequest } from './module-function.ts';
import { limitsOf, ownCodeOptions, pointOf, timeFor } from './own-code.ts';
import { retryingModel } from './retrying.ts';

const moduleSchema = z.strictObject({
  module: z.string().min(1).describe('A JavaScript module whose default export values one scenario.'),
  ...ownCodeOptions,
});

const bundledSchema = z.strictObject({
  bundled: z
    .string()
    .min(1)
    .describe('In the cloud: the name of a module that was bundled when the stack was deployed.'),
  ...ownCodeOptions,
});

const storedModule = z.object({ kind: z.literal('module'), path: z.string(), sha256: z.string(), ...ownCodeOptions });

type StoredModule = z.infer<typeof storedModule>;

function preparedModule(
  path: string,
  sha256: string,
  { today, retries, timeoutSeconds }: Pick<StoredModule, 'today' | 'retries' | 'timeoutSeconds'>,
): Prepared<StoredModule> {
  return {
    model: { kind: 'module', path, sha256, today, retries, timeoutSeconds },
    traits: { name: path, version: `sha256:${sha256}`, today, notes: [] },
  };
}

async function loadModule(stored: StoredModule, columns: readonly string[], host: ModelHost): Promise<Model> {
  const limits = limitsOf(stored);
  const ask = await host.keepModule({ path: stored.path, sha256: stored.sha256, columns, ...limits });
  const requestOf = (job: Job, at: number): ModuleRequest => ({
    follows: at > 0,
    point: pointOf(job, columns),
    paths: job.paths,
    seed: job.seed,
    id: job.id,
    today: stored.today ? job.today === true : undefined,
  });
  return retryingModel(limits, async (jobs, caller) => {
    const { seconds, overrun } = timeFor(limits.timeoutSeconds, caller);
    const { replies, failure } = await ask(jobs.map(requestOf), seconds, overrun);
    const outcomes = replies.flatMap(({ outcome }) => (outcome as Outcome | undefined) ?? []);
    return failure === undefined || outcomes.length < replies.length ? outcomes : [...outcomes, { failure }];
  });
}

export const moduleKind = defineKind({
  name: 'module',
  schema: moduleSchema,
  stored: storedModule,
  runsCode: true,
  prepare: async (spec, { fingerprint }) => preparedModule(spec.module, await fingerprint(spec.module), spec),
  load: loadModule,
  codeFiles: ({ module }) => [module],
});

/** It is stored and loaded as a module, whose path is its name in the stack. */
export const bundledKind = defineKind({
  name: 'bundled',
  schema: bundledSchema,
  stored: storedModule,
  runsCode: true,
  prepare: async (spec, { bundledHash }) => preparedModule(spec.bundled, bundledHash(spec.bundled), spec),
  load: loadModule,
  checkDeployed({ bundled }, deployed) {
    if (Object.hasOwn(deployed.bundled, bundled)) return undefined;
    return `this stack has no bundled model ${quote(bundled)}. It has ${quoteAll(Object.keys(deployed.bundled)) || 'none'}.`;
  },
});
