import * as z from 'zod';
import { InputError, messageOf } from '../../errors.ts';
import { nameKey } from '../../tables/names.ts';
import { quote, quoteAll } from '../../wording.ts';
import { errorOfGroups, readGroupMeans } from '../group-means.ts';
import { type Model, type Outcome, portfolioName } from '../model.ts';

export const moduleSchema = z.strictObject({
  module: z.string().min(1).describe('A JavaScript module whose default export values one scenario.'),
  name: portfolioName,
});

export const bundledSchema = z.strictObject({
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

function describe(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object without a "value"';
}

/** Checks what a model outside Tailbound returned. */
export function toOutcome(returned: unknown): Outcome {
  const whole = typeof returned === 'object' && returned !== null && 'value' in returned;
  const { value, standardError, groupMeans, firstYearReturn } = (whole ? returned : { value: returned }) as Record<
    string,
    unknown
  >;
  const finite = (each: unknown): each is number => Number.isFinite(each);
  if (!finite(value)) return { failure: `it returned ${describe(value)}, where a finite number is needed` };
  if (standardError != null && !(finite(standardError) && standardError >= 0)) {
    return { failure: `it returned ${describe(standardError)} as its standardError` };
  }
  if (firstYearReturn != null && !(finite(firstYearReturn) && firstYearReturn > -1)) {
    return { failure: `it returned ${describe(firstYearReturn)} as its firstYearReturn` };
  }
  const groups = groupMeans == null ? undefined : readGroupMeans(groupMeans, value);
  if (typeof groups === 'string') return { failure: groups };
  return {
    value,
    standardError: standardError ?? (groups && errorOfGroups(groups)),
    groupMeans: groups,
    figures: firstYearReturn == null ? undefined : { firstYearReturn },
  };
}

/** The line of the user's own file in an error's stack, which is the one line of it that they need. */
function placeIn(path: string, thrown: unknown): string {
  const file = path.split(/[\\/]/).at(-1) ?? path;
  const stack = (thrown instanceof Error && thrown.stack) || '';
  const line = /^\d+/.exec(stack.split(`${encodeURI(file)}:`)[1] ?? '');
  return line ? ` (${file}, line ${line[0]})` : '';
}

export function moduleModel(path: string, exports: unknown, factors: readonly string[]): Model {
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
