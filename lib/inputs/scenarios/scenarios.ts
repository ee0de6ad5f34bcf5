import * as z from 'zod';
import { weightedMean } from '../../math/statistics.ts';
import { statisticSchema } from '../../record-schema.ts';
import { type Column, tryNumbers } from '../tables/table.ts';
import { columnsOf, mappingSchema } from './extraction/mapping.ts';
import { EXTRACTS } from './extraction/spec.ts';

/** How some factors were taken from some of the table's columns. */
export const extractionSchema = z.object({
  extract: z.enum([...EXTRACTS, 'none']),
  factors: z.array(z.string()),
  columns: z.array(z.string()),
  mapping: mappingSchema,
  parameters: z.record(z.string(), z.union([statisticSchema, z.array(statisticSchema)])),
  /** What the factors leave out: as a share of the columns' variance, and at worst in a column's standard deviations. */
  varianceLost: statisticSchema,
  largestMiss: statisticSchema,
});

export type Extraction = z.infer<typeof extractionSchema>;

/** The outer scenarios of a run, checked. */
export interface Scenarios {
  ids: readonly string[];
  factors: readonly string[];
  /** One column for each factor. */
  columns: readonly Float64Array[];
  /** Each scenario's own discount factor over the first year, if the run file takes it from a column. */
  discounts?: Float64Array;
  /** Each scenario's probability, unless they are all equal. */
  weights?: Float64Array;
  /** What the model gets beside the factors, under the names that it asked for. */
  carried?: CarriedColumns;
  /** If any factor is extracted: how each is, and the columns that the model gets in their place. */
  extracted?: { extractions: readonly Extraction[]; columns: readonly Float64Array[] };
}

export function pointAt(scenarios: Scenarios, row: number): number[] {
  return scenarios.columns.map((column) => column[row]);
}

/** The central scenario: every factor at its mean. */
export function centreOf({ columns, weights }: Scenarios): number[] {
  return columns.map((column) => weightedMean(column, weights));
}

/** A factor with no more values than this, each taken many times, is a flag or a class, and has none between them. */
const MOST_LEVELS = 20;

export function levelsOf(column: Float64Array): number[] | undefined {
  const distinct = new Set<number>();
  for (const x of column) {
    distinct.add(x);
    if (distinct.size > Math.min(MOST_LEVELS, column.length / 2)) return undefined;
  }
  return [...distinct];
}

/** The value nearest to `x` that a factor with these levels can take. */
export function nearestLevel(levels: readonly number[] | undefined, x: number): number {
  return levels?.reduce((best, level) => (Math.abs(level - x) < Math.abs(best - x) ? level : best)) ?? x;
}

/** The central scenario, but with a flag or a class at a value that it can take. */
export function usualCentreOf(scenarios: Scenarios): number[] {
  return centreOf(scenarios).map((x, j) => nearestLevel(levelsOf(scenarios.columns[j]), x));
}

/** The columns that the model gets, with the weights of their rows. */
export function modelColumns({ factors, columns, extracted, weights }: Scenarios): {
  names: readonly string[];
  values: readonly Float64Array[];
  weights?: Float64Array;
} {
  if (!extracted) return { names: factors, values: columns, weights };
  return { names: extracted.extractions.flatMap((each) => each.columns), values: extracted.columns, weights };
}

/** What the model gets in place of extracted factors: a scenario's own row, or the row that a probe stands for. */
export function extractedRow({ extracted }: Scenarios, row: number, point: readonly number[]): number[] | undefined {
  if (!extracted || row >= 0) return extracted?.columns.map((column) => column[row]);
  const rest = [...point];
  return point.length === 0
    ? []
    : extracted.extractions.flatMap(({ mapping, factors }) => columnsOf(mapping, rest.splice(0, factors.length)));
}

/** More than the rounding of a price to five decimals leaves, and less than matters in ranking two scenarios. */
const LARGEST_HARMLESS_MISS = 0.002;

export function isLossy({ largestMiss }: Pick<Extraction, 'largestMiss'>): boolean {
  return largestMiss > LARGEST_HARMLESS_MISS;
}

/** The first extraction whose factors do not determine its columns. */
export function lossyExtraction({ extracted }: Scenarios): Extraction | undefined {
  return extracted?.extractions.find(isLossy);
}

/** Columns of the table that go to the model with each row, and are no factors. */
export type CarriedColumns = Record<string, Float64Array | readonly string[]>;
export type CarriedRow = Record<string, number | string>;

/** A code such as 007, or one too long for a double, would not come back from a number as it was written. */
const CODE = /^[+-]?0\d|^\d{16,}$/;

/** Numbers if every cell is one, and else text. */
export function carriedCells(column: Column): CarriedColumns[string] {
  const texts = column.texts();
  return (column.isNumeric() && !texts.some((text) => CODE.test(text)) && tryNumbers(column)) || texts;
}

/** Today's balance sheet is no row of the table, and gets 0 or an empty text. */
export function carriedAt(carried: CarriedColumns | undefined, row: number): CarriedRow | undefined {
  const cell = (cells: CarriedColumns[string]): number | string => cells[row] ?? (Array.isArray(cells) ? '' : 0);
  return carried && Object.fromEntries(Object.entries(carried).map(([name, cells]) => [name, cell(cells)]));
}
