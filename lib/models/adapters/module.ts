import * as z from 'zod';
import { InputError, messageOf } from '../../errors.ts';
import { nameKey } from '../../tables/names.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { ModelHost } from '../host.ts';
import { defineKind, type Prepared } from '../kind.ts';
import { type Model, type Outcome, portfolioName } from '../model.ts';
import { toOutcome } from './outcome.ts';

const moduleSchema = z.strictObject({
  module: z.string().min(1).describe('A JavaScript module whose default export values one scenario.'),
  name: portfolioName,
});

const bundledSchema = z.strictObject({
  bundled: z
    .string()
    .min(1)
    .describe('In the cloud: the name of a module that was bundled when the stack was deployed.'),
  name: portfolioName,
});

/** What a user's model may return for a valuation. */
export type ModelValue =
  number | { value: number; standardError?: number; groupMeans?: ArrayLike<number>; firstYearReturn?: number };

/** The default export of a `module` model. */
export type ModelFunction = (
  row: Record<string, number>,
  context: { paths: number; seed: number; id?: string },
) => ModelValue | Promise<ModelValue>;

/** The line of the user's own file in an error's stack, which is the one line of it that they need. */
function placeIn(path: string, thrown: unknown): string {
  const file = path.split(/[\\/]/).at(-1) ?? path;
  const stack = (thrown instanceof Error && thrown.stack) || '';
  const line = /^\d+/.exec(stack.split(`${encodeURI(file)}:`)[1] ?? '');
  return line ? ` (${file}, line ${line[0]})` : '';
}

function moduleModel(path: string, exports: unknown, factors: readonly string[]): Model {
  const main = (exports as { default?: unknown }).default;
  // A CommonJS file compiled from `export default` has it one level down.
  const ownFunds = (typeof main === 'function' ? main : (main as { default?: unknown })?.default) as ModelFunction;
  if (typeof ownFunds !== 'function') {
    throw new InputError(`${path}: its default export must be a function: (row, {paths, seed}) => own funds.`);
  }

  // A row's prototype answers for names in another letter case, and notes the names that are not factors at all.
  const byKey = new Map(factors.map((name) => [nameKey(name), name]));
  const unknown = new Set<string>();
  const fallback = new Proxy(
    {},
    {
      get(target, name, row) {
        if (typeof name !== 'string' || name in target) return Reflect.get(target, name, row);
        const factor = byKey.get(nameKey(name));
        if (factor !== undefined && factor !== name) return row[factor];
        if (name !== 'then' && name !== 'toJSON') unknown.add(name);
        return undefined;
      },
    },
  );

  return async function* (jobs) {
    for (const { point, paths, seed, id } of jobs) {
      unknown.clear();
      const row = Object.setPrototypeOf(Object.fromEntries(factors.map((name, j) => [name, point[j]])), fallback);
      let outcome: Outcome;
      try {
        outcome = toOutcome(await ownFunds(row, { paths, seed, id }));
      } catch (thrown) {
        outcome = { failure: `it threw: ${messageOf(thrown)}${placeIn(path, thrown)}` };
      }
      if ('failure' in outcome && unknown.size > 0) {
        outcome.failure += `. It read ${quoteAll([...unknown])} from the row, whose columns are ${quoteAll(factors)}`;
      }
      if ('value' in outcome && unknown.size > 0) {
        outcome.remarks = [...unknown].map(
          (name) => `${path} read ${quote(name)} from its row, which has no such column, and got undefined.`,
        );
      }
      yield [outcome];
    }
  };
}

const storedModule = z.object({ kind: z.literal('module'), path: z.string(), sha256: z.string() });

type StoredModule = z.infer<typeof storedModule>;

function preparedModule(path: string, sha256: string): Prepared<StoredModule> {
  return { model: { kind: 'module', path, sha256 }, traits: { name: path, version: `sha256:${sha256}`, notes: [] } };
}

async function loadModule({ path, sha256 }: StoredModule, columns: readonly string[], host: ModelHost): Promise<Model> {
  return moduleModel(path, await host.importModule(path, sha256), columns);
}

export const moduleKind = defineKind({
  name: 'module',
  schema: moduleSchema,
  stored: storedModule,
  runsCode: true,
  prepare: async ({ module }, { fingerprint }) => preparedModule(module, await fingerprint(module)),
  load: loadModule,
  codeFiles: ({ module }) => [module],
});

/** It is stored and loaded as a module, whose path is its name in the stack. */
export const bundledKind = defineKind({
  name: 'bundled',
  schema: bundledSchema,
  stored: storedModule,
  runsCode: true,
  prepare: async ({ bundled }, { bundledHash }) => preparedModule(bundled, bundledHash(bundled)),
  load: loadModule,
  checkDeployed({ bundled }, deployed) {
    if (Object.hasOwn(deployed.bundled, bundled)) return undefined;
    return `this stack has no bundled model ${quote(bundled)}. It has ${quoteAll(Object.keys(deployed.bundled)) || 'none'}.`;
  },
});
