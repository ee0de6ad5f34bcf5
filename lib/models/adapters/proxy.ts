// A proxy: a polynomial in the factors that stands in for a model, kept as a small JSON file.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import { textOf } from '../../inputs/tables/read.ts';
import { BASES, evaluate, isExtrapolated, type Polynomial } from '../../math/polynomial.ts';
import { countSchema } from '../../record-schema.ts';
import { filePathSchema } from '../../settings.ts';
import { quote, quoteAll } from '../../wording.ts';
import { defineKind } from '../kind.ts';
import { type Model, portfolioName } from '../model.ts';

const proxyModelSchema = z.strictObject({
  proxy: filePathSchema.describe('A proxy file, from an lsmc run or `tailbound proxy fit`.'),
  name: portfolioName,
});

export const polynomialSchema = z.object({
  basis: z.enum(BASES),
  axes: z.array(z.object({ centre: z.number(), scale: z.number().gt(0), min: z.number(), max: z.number() })),
  terms: z.array(z.object({ degrees: z.array(z.int().min(0).max(50)), coefficient: z.number() })),
});

export const proxyFileSchema = z
  .object({
    formatVersion: z.literal(1),
    factors: z.array(z.string()).min(1),
    /** Whether a run extracted some of them, so that they are not the table's own columns. */
    extracted: z.boolean().optional(),
    /** Whether its run discounted each scenario at its own return, so that its values are in today's money. */
    discounted: z.boolean().optional(),
    ...polynomialSchema.shape,
  })
  .refine(
    ({ factors, axes, terms }) =>
      [axes, ...terms.map(({ degrees }) => degrees)].every((each) => each.length === factors.length),
    {
      error: 'its axes and degrees do not match its factors',
    },
  );

export type ProxyFile = z.infer<typeof proxyFileSchema>;

export function proxyOf(factors: readonly string[], polynomial: Polynomial): ProxyFile {
  return { formatVersion: 1, factors: [...factors], ...polynomial };
}

export function parseProxy(source: string, bytes: Uint8Array): ProxyFile {
  let content: unknown;
  try {
    content = JSON.parse(textOf(bytes));
  } catch {
    throw new InputError(`${source}: it is not JSON, as a proxy is.`);
  }
  const parsed = proxyFileSchema.safeParse(content);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new InputError(
    `${source}: it is not a proxy of format version 1 (${[path.join('.'), message].filter(Boolean).join(': ')}).`,
  );
}

/** A proxy that can be given a table's own columns. */
export function parseColumnProxy(source: string, bytes: Uint8Array): ProxyFile {
  const proxy = parseProxy(source, bytes);
  if (!proxy.extracted) return proxy;
  throw new InputError(
    `${source}: it was fitted in factors that its run extracted, so it cannot value a table's own columns. ` +
      'For that, fit one with the columns themselves as "factors".',
  );
}

/** Where each of a proxy's factors is among some names. Every name must be one of them, or its risk would be ignored. */
export function proxyPositions(
  source: string,
  proxy: ProxyFile,
  names: readonly string[],
  ignoresOthers: boolean,
): number[] {
  const positions = proxy.factors.map((factor) => positionOfName(names, factor));
  if (!positions.includes(-1) && (ignoresOthers || positions.length === names.length)) return positions;
  throw new InputError(`${source}: its factors are ${quoteAll(proxy.factors)}, and the run's are ${quoteAll(names)}.`);
}

function proxyModel(path: string, proxy: ProxyFile, positions: readonly number[]): Model {
  return (jobs) => {
    const columns = positions.map((position) => Float64Array.from(jobs, ({ point }) => point[position]));
    const remarks = [`The proxy ${quote(path)} was extrapolated beyond its fitting points for at least one scenario.`];
    const values = evaluate(proxy, columns);
    return [
      jobs.map(({ id }, row) => ({
        value: values[row],
        remarks: id !== undefined && isExtrapolated(proxy, columns, row) ? remarks : undefined,
      })),
    ];
  };
}

export const proxyKind = defineKind({
  name: 'proxy',
  schema: proxyModelSchema,
  stored: z.object({
    kind: z.literal('proxy'),
    path: z.string(),
    proxy: proxyFileSchema,
    positions: z.array(countSchema),
  }),
  runsCode: false,
  async prepare({ proxy: path }, { read, fingerprint, columns }) {
    const proxy = parseColumnProxy(path, await read('model', path));
    const positions = proxyPositions(path, proxy, columns.names, true);
    return {
      model: { kind: 'proxy' as const, path, proxy, positions },
      traits: {
        name: path,
        version: `sha256:${await fingerprint(path)}`,
        estimated: true,
        discounted: proxy.discounted,
        notes: [],
      },
      reads: positions,
    };
  },
  load: ({ path, proxy, positions }) => proxyModel(path, proxy, positions),
});
