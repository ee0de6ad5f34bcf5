// The table of analyses. The run file's `analyses`, the result, the report and `verify` all follow from it.

import * as z from 'zod';
import { type Capital, capitalSchema } from '../capital/result.ts';
import { verdictSchema } from '../capital/verdict.ts';
import type { Analysis } from './analysis.ts';
import { attribution } from './attribution/analysis.ts';
import { move } from './move/analysis.ts';
import { refinement } from './refinement/analysis.ts';
import { regulation } from './regulation/analysis.ts';
import { squareRoot } from './square-root/analysis.ts';

/** In the order of their fields in a result. */
const LISTED = [move, refinement, attribution, squareRoot, regulation] as const;

type Listed = (typeof LISTED)[number];
type AllOf<Union> = (Union extends unknown ? (each: Union) => void : never) extends (all: infer All) => void
  ? All
  : never;

/** One entry of a run file's `analyses`. */
export type AnalysisSpec = Extract<z.infer<NonNullable<Listed['options']>>, { name: string }>;
export type Findings = z.infer<z.ZodObject<AllOf<Listed['fields']>>>;
export type AnyAnalysis = Analysis<unknown, z.ZodRawShape, Findings>;

export const ANALYSES = LISTED as readonly unknown[] as readonly AnyAnalysis[];

export const nameOf = ({ options }: AnyAnalysis): string | undefined =>
  (options as z.ZodObject<{ name: z.ZodLiteral<string> }> | undefined)?.shape.name.value;

const entries = ANALYSES.flatMap(({ options }) => options ?? []) as [z.ZodObject];
const entrySchema = z.discriminatedUnion('name', entries) as z.ZodType as z.ZodType<AnalysisSpec>;

/** An analysis with no options may be written as its name alone. */
export const analysisSchema = z
  .union([z.enum(ANALYSES.flatMap((each) => nameOf(each) ?? [])), entrySchema])
  .transform((each) => (typeof each === 'string' ? entrySchema.parse({ name: each }) : each));

/** The content of result.json. It holds no time, place or run id, so equal inputs give equal files. */
export type Result = Capital & Findings;

const { notes, worst, ...figures } = capitalSchema.shape;
const fields = Object.fromEntries(ANALYSES.flatMap((each) => Object.entries(each.fields)));

export const resultSchema = z.intersection(
  z.object({ ...figures, ...fields, notes, worst }),
  verdictSchema,
) as z.ZodType as z.ZodType<Result>;

/** As input, so that it admits the fields of later releases. */
export function resultJsonSchema(): object {
  return { title: 'Tailbound result', ...z.toJSONSchema(resultSchema, { io: 'input' }) };
}
