// The inputs that the built-in models have in common.

import * as z from 'zod';
import { couldBeFactor } from '../../scenarios/ids.ts';
import { fileSpec, openTable, type ReadInput } from '../../tables/file-spec.ts';
import { looseKey } from '../../tables/names.ts';
import { checkedNumbers, requireColumn, type Table } from '../../tables/table.ts';
import { quoteAll } from '../../wording.ts';
import { type Curve, curveFile, readCurve, sampleCurve } from './economy/curve.ts';
import { type Mortality, mortalityFile, readMortality, sampleMortality } from './mortality.ts';

export const builtinFiles = z.strictObject({
  curve: curveFile.optional().describe('Risk-free spot rates or zero-coupon prices, by maturity.'),
  mortality: mortalityFile.optional().describe('Death rates by attained age.'),
  modelPoints: fileSpec({}).optional(),
});

const USUAL_LAST_AGE = 99;

/** Reads each file that is named, and takes sample data for each that is not. */
export async function readBuiltinFiles<Point>(
  spec: z.infer<typeof builtinFiles>,
  read: ReadInput,
  horizon: number,
  points: { columns: readonly string[]; fromTable(table: Table, youngestAge: number): Point[]; sample(): Point[] },
): Promise<{ curve: Curve; mortality: Mortality; points: Point[]; notes: string[] }> {
  const { curve, notes } = spec.curve
    ? await readCurve(read, spec.curve, horizon)
    : { curve: sampleCurve(horizon), notes: [] as string[] };
  const mortality = spec.mortality ? await readMortality(read, spec.mortality) : sampleMortality();
  const table = spec.modelPoints ? await openTable(read, 'modelPoints', spec.modelPoints) : undefined;
  const samples = (['curve', 'mortality', 'modelPoints'] as const).filter((key) => !spec[key]);
  if (samples.length > 0) notes.push(`The model used made-up sample data for ${quoteAll(samples)}: no file was given.`);
  const known = points.columns.map(looseKey);
  const unused =
    table?.columns.filter((column) => !known.includes(looseKey(column.name)) && couldBeFactor(column)) ?? [];
  if (table && unused.length > 0)
    notes.push(
      `The model did not use ${quoteAll(unused.map(({ name }) => name))} in ${table.source}. A model point's amounts are those of its whole group.`,
    );
  const lastAge = mortality.firstAge + mortality.rates[0].length - 1;
  if (lastAge < USUAL_LAST_AGE) notes.push(`The mortality table ends at age ${lastAge}, and nobody outlives it.`);
  return { curve, mortality, points: table ? points.fromTable(table, mortality.firstAge) : points.sample(), notes };
}

/** A column of a model point file, with every value in a range. `kind` says in words what is allowed. */
export function pointColumn(
  table: Table,
  name: string,
  kind: 'whole' | 'amount' | 'rate',
  least: number,
  most = Infinity,
): Float64Array {
  const expected = {
    whole: `a whole number from ${least} to ${most}`,
    amount: 'zero or more',
    rate: `from ${100 * least}% to ${100 * most}%, written as 0.01 or 1%`,
  }[kind];
  const isValid = (value: number): boolean =>
    value >= least && value <= most && (kind !== 'whole' || Number.isInteger(value));
  return checkedNumbers(table, requireColumn(table, name, looseKey), isValid, expected);
}
