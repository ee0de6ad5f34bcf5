// The inputs that the built-in models have in common.

import * as z from 'zod';
import { couldBeFactor } from '../../inputs/scenarios/ids.ts';
import { openTable, optionsOf, type ReadInput } from '../../inputs/tables/file-spec.ts';
import { askFor, type Question } from '../../questions.ts';
import { bearsOn, quoteAll, type Remark } from '../../wording.ts';
import type { RatesAsRead } from '../model.ts';
import { type Curve, sampleCurve } from './economy/curve.ts';
import { curveFile, readCurve } from './files/curve-file.ts';
import { mortalityFile, readMortality } from './files/life-table-file.ts';
import { modelPointsFile, PointColumns } from './files/point-columns.ts';
import { closed, type Mortality, openEnd, sampleMortality } from './mortality.ts';

export const builtinFiles = z.strictObject({
  curve: curveFile.optional().describe('Risk-free spot rates or zero-coupon prices, by maturity.'),
  mortality: mortalityFile.optional().describe('Death rates by age.'),
  modelPoints: modelPointsFile.optional(),
});

/** A life table that reaches this age may be continued on its trend. From an earlier one, too much would rest on that. */
const LEAST_LAST_AGE = 99;

const MEANINGS = {
  curve: "a file with today's risk-free rates. Your model points cannot be valued on the sample curve.",
  mortality: 'a file with your life table. Your model points cannot be valued on the sample table.',
};

/** For a life table that stops at `lastAge`, while some of the insured live on. */
function beyondTable(file: string, lastAge: number): { notes: Remark[]; questions: Question[] } {
  if (lastAge >= LEAST_LAST_AGE)
    return {
      notes: [
        bearsOn('assumption', `${file} ends at age ${lastAge}, so its death rates were continued on their trend.`),
      ],
      questions: [],
    };
  const text = `${file} ends at age ${lastAge}, and some of the insured will be older. Extend it, or end it with a death rate of 1 if nobody outlives it.`;
  return { notes: [], questions: [{ text }] };
}

/** Reads each file that is named, and takes sample data for each that is not. */
export async function readBuiltinFiles<Point>(
  spec: z.infer<typeof builtinFiles>,
  read: ReadInput,
  horizon: number,
  reader: {
    columns: readonly string[];
    /** Those that a row of totals would add up. */
    amounts: readonly string[];
    fromTable(columns: PointColumns, youngestAge: number): Point[];
    sample(): Point[];
    /** The oldest age at which its death rate matters. */
    oldestAge(point: Point): number;
  },
): Promise<{
  curve: Curve;
  mortality: Mortality;
  points: Point[];
  notes: Remark[];
  readings: RatesAsRead[];
  questions: Question[];
}> {
  const ofCurve = spec.curve ? await readCurve(read, spec.curve, horizon) : undefined;
  const ofMortality = spec.mortality ? await readMortality(read, spec.mortality) : undefined;
  const [curve, mortality] = [ofCurve?.curve ?? sampleCurve(horizon), ofMortality?.mortality ?? sampleMortality()];
  const file = spec.modelPoints;
  const columns = file
    ? new PointColumns(
        await openTable(read, 'modelPoints', file),
        reader.columns,
        optionsOf(file).columns,
        reader.amounts,
      )
    : undefined;
  const points = columns ? reader.fromTable(columns, mortality.firstAge) : reader.sample();

  const notes: Remark[] = [...(ofCurve?.notes ?? []), ...(ofMortality?.notes ?? []), ...(columns?.notes() ?? [])];
  const samples = (['curve', 'mortality', 'modelPoints'] as const).filter((key) => !spec[key]);
  if (samples.length > 0)
    notes.push(bearsOn('whole', `The model used made-up sample data for ${quoteAll(samples)}: no file was given.`));
  const unused = columns?.table.columns.filter((column) => !columns.used.has(column) && couldBeFactor(column)) ?? [];
  if (columns && unused.length > 0)
    notes.push(
      bearsOn(
        'assumption',
        `The model did not use ${quoteAll(unused.map(({ name }) => name))} in ${columns.table.source}. A model point's amounts are those of its whole group.`,
      ),
    );
  const lastAge = openEnd(mortality) ?? Infinity;
  const isOutlived = points.some((point) => reader.oldestAge(point) > lastAge);
  const beyond = isOutlived && ofMortality ? beyondTable(ofMortality.reading.source, lastAge) : undefined;
  const lacking = (['curve', 'mortality'] as const).filter((key) => file && !spec[key]);
  return {
    curve,
    mortality: isOutlived ? closed(mortality) : mortality,
    points,
    notes: [...notes, ...(beyond?.notes ?? [])],
    readings: [ofCurve, ofMortality].flatMap((each) => each?.reading ?? []),
    questions: [
      ...lacking.map((key) => askFor(key, MEANINGS[key])),
      ...[ofMortality, beyond].flatMap((each) => each?.questions ?? []),
    ],
  };
}
