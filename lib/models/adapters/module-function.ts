// A module's function, as it is called in the process that has loaded it.

import { messageOf } from '../../errors.ts';
import { nameKey } from '../../inputs/tables/names.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { Job, Outcome } from '../model.ts';
import type { StoredEconomy } from '../paths/options.ts';
import { lackingSeries, type SuppliedPaths } from '../paths/path-set.ts';
import { namesInRow, type RequestForm, requestOf, toOutcome } from './protocol.ts';

/** What a user's model may return for a valuation. Any further numbers are kept as its figures. */
export type ModelValue =
  | number
  | {
      value: number;
      standardError?: number;
      groupMeans?: ArrayLike<number>;
      firstYearReturn?: number;
      warnings?: readonly string[];
    };

/**
 * The default export of a `module` model. `today` is true if it is asked for today's balance sheet, and `shock`
 * names the regulation's shock to that, if there is one. `move` is the run file's, if it has one. A model that carries text says so in its `Row`.
 */
export type ModelFunction<Row = Record<string, number>> = (
  row: Row,
  context: {
    paths: number;
    seed: number;
    id?: string;
    today?: boolean;
    shock?: string;
    move?: Record<string, number>;
    economy?: SuppliedPaths;
  },
) => ModelValue | Promise<ModelValue>;

/** `follows` is set on all but the first request of a lot. Such a request is skipped once the lot has had a failure. */
export interface ModuleRequest {
  job: Job;
  follows: boolean;
}

export interface ModuleSetup extends RequestForm {
  /** As the run file has it. */
  path: string;
  economy?: StoredEconomy;
}

/** The line of the user's own file in an error's stack, which is the one line of it that they need. */
function placeIn(path: string, thrown: unknown): string {
  const file = path.split(/[\\/]/).at(-1) ?? path;
  const stack = (thrown instanceof Error && thrown.stack) || '';
  const line = /^\d+/.exec(stack.split(`${encodeURI(file)}:`)[1] ?? '');
  return line ? ` (${file}, line ${line[0]})` : '';
}

export const threw = (path: string, thrown: unknown): string =>
  `it threw: ${messageOf(thrown)}${placeIn(path, thrown)}`;

export function defaultFunction(exports: { default?: unknown }): ModelFunction | undefined {
  // A CommonJS file compiled from `export default` has it one level down.
  const candidates = [exports.default, (exports.default as { default?: unknown } | undefined)?.default];
  return candidates.find((each) => typeof each === 'function') as ModelFunction | undefined;
}

/**
 * They are made in the module's own process, and their code is loaded only for a model that has them. `missed` gets the
 * names of the series that the model reads and they lack.
 */
async function suppliedPaths(economy: StoredEconomy, job: Job, missed: Set<string>): Promise<SuppliedPaths> {
  const { series, ...size } = (await import('../paths/supply.ts')).pathsOf(economy, job);
  const noting = new Proxy(
    {},
    {
      get(target, name, paths) {
        if (typeof name === 'string' && !(name in target) && name !== 'then' && name !== 'toJSON') missed.add(name);
        return Reflect.get(target, name, paths);
      },
    },
  );
  return Object.setPrototypeOf({ ...size, ...series }, noting);
}

export function moduleValuer(ownFunds: ModelFunction, setup: ModuleSetup): (job: Job) => Promise<Outcome> {
  const { path, economy } = setup;
  const factors = namesInRow(setup);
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

  return async (job) => {
    const { row, ...context } = requestOf(job, setup);
    const missed = new Set<string>();
    const supplied = economy && { economy: await suppliedPaths(economy, job, missed) };
    unknown.clear();
    let outcome: Outcome;
    try {
      outcome = toOutcome(await ownFunds(Object.setPrototypeOf(row, fallback), { ...context, ...supplied }));
    } catch (thrown) {
      outcome = { failure: threw(path, thrown) };
    }
    const lacking = economy && lackingSeries(economy, [...missed]);
    if (lacking)
      outcome =
        'failure' in outcome ? { failure: `${outcome.failure}. ${lacking}` } : { ...outcome, remarks: [`${lacking}.`] };
    if (unknown.size === 0) return outcome;
    if ('failure' in outcome) {
      const read = `It read ${quoteAll([...unknown])} from the row, whose columns are ${quoteAll(factors)}`;
      return { failure: `${outcome.failure}. ${read}` };
    }
    const remarks = [...unknown].map(
      (name) => `${path} read ${quote(name)} from its row, which has no such column, and got undefined.`,
    );
    return { ...outcome, remarks: [...(outcome.remarks ?? []), ...remarks] };
  };
}
