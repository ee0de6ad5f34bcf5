import * as z from 'zod';
import { repeatedName, sameNames } from '../../inputs/tables/names.ts';
import { cholesky, type Rows } from '../../math/cholesky.ts';
import { nameSchema } from '../../settings.ts';
import { count, quote, quoteAll } from '../../wording.ts';

const correlations = z.array(z.array(z.number())).optional();
const adjusted = z.boolean().optional().describe('The correlations beside this are adjusted ones, which may exceed 1.');
const moduleShape = {
  name: nameSchema,
  risks: z.array(nameSchema).min(1),
  correlations: correlations.describe('Between the losses from the risks, in their order.'),
  adjusted,
};

/** Lets a singular matrix through, such as one with a correlation of 1. */
const SLACK = 1e-9;
const IF_ADJUSTED = 'If these are adjusted correlations, set "adjusted" to true beside them';

function matrixProblem(names: readonly string[], matrix?: Rows, isAdjusted?: boolean): string | undefined {
  const { length } = names;
  if (!matrix) return length > 1 ? `it needs "correlations" between ${quoteAll(names)}` : undefined;
  if (matrix.length !== length || matrix.some((row) => row.length !== length))
    return `it needs ${count(length, 'row')} of ${count(length, 'number')}, for ${quoteAll(names)}`;
  for (const [i, row] of matrix.entries()) {
    for (const [j, each] of row.entries()) {
      const entry = `the correlation of ${quote(names[i])} with ${i === j ? 'itself' : quote(names[j])} is ${each}`;
      if (i === j && each !== 1) return `${entry}, and must be 1`;
      if (Math.abs(each) > 1 && !isAdjusted) return `${entry}, and must be from -1 to 1. ${IF_ADJUSTED}`;
      if (Math.abs(each - matrix[j][i]) > SLACK) return `${entry} one way and ${matrix[j][i]} the other`;
    }
  }
  if (isAdjusted) return undefined;
  const factor = cholesky(
    matrix.map((row, i) => row.with(i, 1 + SLACK)),
    0,
  );
  if ('lower' in factor) return undefined;
  return `it is not positive semi-definite: no losses can have these correlations between ${quoteAll(names.slice(0, factor.dependent + 1))}. ${IF_ADJUSTED}`;
}

interface Modules {
  modules?: { name: string; risks: string[]; capitals?: number[]; correlations?: Rows; adjusted?: boolean }[];
  correlations?: Rows;
  adjusted?: boolean;
}

function checkModules(
  { modules, correlations: between, adjusted: betweenAdjusted }: Modules,
  context: z.RefinementCtx,
): void {
  const refuse = (path: (string | number)[], message?: string): void => {
    if (message) context.addIssue({ code: 'custom', path, message });
  };
  const checkLevel = (path: (string | number)[], names: string[], matrix?: Rows, isAdjusted?: boolean): void => {
    const repeated = repeatedName(names);
    refuse(path, repeated && `it names ${quote(repeated)} twice`);
    refuse(matrix ? [...path, 'correlations'] : path, matrixProblem(names, matrix, isAdjusted));
  };
  if (!modules) {
    refuse(['correlations'], between && 'it is between modules, so it needs "modules"');
    return;
  }
  modules.forEach(({ risks, capitals = risks, correlations: within, adjusted: isAdjusted }, at) => {
    if (capitals.length !== risks.length)
      refuse(['modules', at, 'capitals'], `it needs one for each of ${quoteAll(risks)}`);
    checkLevel(['modules', at], risks, within, isAdjusted);
  });
  checkLevel(
    [],
    modules.map((each) => each.name),
    between,
    betweenAdjusted,
  );
}

export const aggregationSchema = z
  .strictObject({
    modules: z.array(z.strictObject({ ...moduleShape, capitals: z.array(z.number().min(0)) })).min(1),
    correlations,
    adjusted,
  })
  .superRefine(checkModules);

export const squareRootSchema = z
  .strictObject({
    name: z.literal('standard-formula'),
    modules: z
      .array(z.strictObject(moduleShape))
      .min(1)
      .optional()
      .describe("The factors by module, with your own matrices. Default: the table's correlations."),
    correlations: correlations.describe('Between the modules, in their order.'),
    adjusted,
    shocks: z
      .enum(['in a year', 'instantaneous'])
      .optional()
      .describe("With `instantaneous`, the formula starts from shocks to today's balance sheet."),
    capitals: z
      .record(nameSchema, z.number().min(0))
      .optional()
      .describe('Your own stand-alone capitals by factor, for the formula to start from.'),
    points: z
      .int()
      .min(20)
      .max(5000)
      .optional()
      .describe('Scenarios valued for the form. Default: 60, and 20 a factor.'),
    degree: z.int().min(1).max(8).default(4).describe("The highest total degree of the form's terms."),
  })
  .superRefine(checkModules);

export type SquareRootOptions = z.infer<typeof squareRootSchema>;

/** What is wrong with the options for a table with these factors, if anything. */
export function factorsProblem(
  { modules, capitals, shocks }: SquareRootOptions,
  factors: readonly string[],
): string | undefined {
  if (capitals && shocks) return 'the square-root formula takes "capitals" or "shocks", and not both.';
  const lists = { modules: modules?.flatMap((each) => each.risks), capitals: capitals && Object.keys(capitals) };
  for (const [key, names] of Object.entries(lists)) {
    if (names && !sameNames(names, factors))
      return `the square-root formula's ${key} must name each of the factors ${quoteAll(factors)} once, and they name ${quoteAll(names)}.`;
  }
  return undefined;
}
