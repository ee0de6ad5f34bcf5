// The table of model kinds. Nothing else tells one kind from another: the rest of a run asks a kind for its properties.

import * as z from 'zod';
import { InputError } from '../errors.ts';
import { quoteAll } from '../wording.ts';
import { commandKind } from './adapters/command.ts';
import { lambdaKind } from './adapters/lambda.ts';
import { bundledKind, moduleKind } from './adapters/module.ts';
import { proxyKind } from './adapters/proxy.ts';
import { tableKind } from './adapters/table.ts';
import { workerKind } from './adapters/worker.ts';
import { annuitiesKind } from './builtin/annuities/kind.ts';
import { withMovedRates } from './builtin/economy/market.ts';
import { marketQuotes } from './builtin/economy/quotes.ts';
import { savingsKind } from './builtin/savings/kind.ts';
import type { ModelKind } from './kind.ts';
import type { Quoter } from './model.ts';
import type { Move } from './move.ts';

const KINDS = [
  savingsKind,
  annuitiesKind,
  moduleKind,
  commandKind,
  tableKind,
  proxyKind,
  lambdaKind,
  bundledKind,
  workerKind,
] as const;

type Kind = (typeof KINDS)[number];

/** One model in a run file. */
export type PartSpec = z.infer<Kind['schema']> & { name?: string };
export type ModelSpec = PartSpec | PartSpec[];

export type PreparedPart = z.infer<Kind['stored']>;
export type UnscreenedModel = PreparedPart | { kind: 'list'; names: string[]; parts: PreparedPart[]; lot: number };
/** The model of model.json. */
export type PreparedModel = UnscreenedModel | { kind: 'screened'; full: UnscreenedModel; screen: UnscreenedModel };

type AnyKind = ModelKind<PartSpec, PreparedPart>;

const kinds = KINDS as readonly AnyKind[];
const partSchemas = kinds.map(({ schema }) => schema);

export const modelSchema: z.ZodType<ModelSpec> = z.union([...partSchemas, z.array(z.union(partSchemas)).min(1)]);

const storedParts = [...new Set(kinds.map(({ stored }) => stored))] as z.ZodType[] as [z.ZodObject, ...z.ZodObject[]];
const storedList = z.object({
  kind: z.literal('list'),
  names: z.array(z.string()),
  parts: z.array(z.discriminatedUnion('kind', storedParts)),
  lot: z.number(),
});

const unscreened = z.discriminatedUnion('kind', [storedList, ...storedParts]);

export const preparedModelSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('screened'), full: unscreened, screen: unscreened }),
  storedList,
  ...storedParts,
]) as z.ZodType as z.ZodType<PreparedModel>;

export interface ModelPart {
  kind: AnyKind;
  spec: PartSpec;
}

function kindOf(spec: PartSpec): AnyKind {
  const keys: Record<string, unknown> = spec;
  const kind = kinds.find(({ name, builtin }) => (builtin ? keys.builtin === name : Object.hasOwn(keys, name)));
  if (kind) return kind;
  throw new InputError(`This release has no kind of model with the keys ${quoteAll(Object.keys(spec))}.`);
}

/** The models of a run file, each with its kind. */
export function partsOf(model: ModelSpec): ModelPart[] {
  return (Array.isArray(model) ? model : [model]).map((spec) => ({ kind: kindOf(spec), spec }));
}

/** The columns that any of these models gets beside the factors. */
export function carriedBy(parts: readonly ModelPart[]): string[] {
  return [...new Set(parts.flatMap(({ spec }) => ('carry' in spec && spec.carry) || []))];
}

export function kindOfPrepared(model: PreparedPart): AnyKind {
  return kinds.find(({ name }) => name === model.kind) as AnyKind;
}

/** Those of a list, and of the screen too. */
export function preparedParts(model: PreparedModel): PreparedPart[] {
  if (model.kind === 'screened') return [model.full, model.screen].flatMap(preparedParts);
  return model.kind === 'list' ? model.parts : [model];
}

/** One for each portfolio whose market the run knows, as it is built in or is supplied with its paths. */
export function quotersOf(model: PreparedModel, move: Move = {}): Quoter[] {
  return preparedParts(model.kind === 'screened' ? model.full : model).flatMap((part) => {
    if (!('economy' in part && part.economy)) return kindOfPrepared(part).quoter?.(part, move) ?? [];
    const economy = withMovedRates(part.economy, move.rates);
    return (row: readonly number[]) => marketQuotes(economy, row);
  });
}
