// Which of a table's columns drive which risks of a built-in model.

import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { columnsSchema } from '../../../inputs/scenarios/extraction/spec.ts';
import { looseKey, matchNames, positionOfName } from '../../../inputs/tables/names.ts';
import { columnError } from '../../../inputs/tables/table.ts';
import { extent, weightedDeviation, weightedMean } from '../../../math/statistics.ts';
import { count, quote, quoteAll, type Remark, rounded } from '../../../wording.ts';
import type { ModelColumns } from '../../model.ts';
import { saysContinuous, saysForward, saysParRates } from '../files/curve-file.ts';
import { maturitiesInNames } from '../files/maturities.ts';

const index = z.strictObject({
  index: z.string().describe('The column of the index in a year, with its income reinvested.'),
  initial: z.number().gt(0).default(1).describe('Its level today.'),
});
const multiplier = z.strictObject({
  multiplier: z.string().describe('The column of the factor that scales the assumption.'),
});
const curve = z.strictObject({
  curve: columnsSchema.describe('The curve in a year. Each name holds its maturity in years, as zc_10 does.'),
  values: z.enum(['prices', 'rates']).describe('Zero-coupon prices, or annually compounded spot rates.'),
  maturitiesFrom: z.enum(['year one', 'today']).describe('Whether zc_10 is repaid in year 11 or in year 10.'),
  maturities: z
    .array(z.number().min(0))
    .optional()
    .describe('In years and in the order of the columns, if their names do not tell.'),
  rateType: z
    .enum(['spot', 'par'])
    .optional()
    .describe('Annually compounded spot rates, whatever their names, or par rates with a yearly coupon.'),
});

const FORMS = { index, multiplier, curve };

/** The form that each risk may take besides a standard normal shock. */
export type Risks = Record<string, keyof typeof FORMS | 'shock only'>;
type DriverSpec = string | false | z.infer<typeof index> | z.infer<typeof multiplier> | z.infer<typeof curve>;

/** The run file's keys for a model with these risks, each of which can be a standard normal shock or have its own form. */
export function driverShape(risks: Risks) {
  const forms = Object.entries(risks).map(([risk, form]) => {
    const own = form === 'shock only' ? [] : [FORMS[form]];
    return [risk, z.union([z.string(), ...own, z.literal(false)]).optional()];
  });
  return {
    columns: (z.strictObject(Object.fromEntries(forms)) as z.ZodType<Record<string, DriverSpec | undefined>>)
      .default({})
      .describe(
        'What drives each risk, unless it is a standard normal shock of the same name. With false, nothing does.',
      ),
    checkShocks: z.boolean().default(true).describe('Refuse shocks that are far from standard normal in scale.'),
  };
}

/** Positions are among the columns that the model gets. A level is its column over `unit`. A curve's prices are multiplied by `moved`, by term. */
export type Driver =
  | { kind: 'shock'; position: number }
  | { kind: 'level'; position: number; unit: number }
  | { kind: 'curve'; positions: number[]; terms: number[]; values: 'prices' | 'rates' | 'par'; moved?: number[] };

export type Drivers = Partial<Record<string, Driver>>;

export function usedPositions(drivers: Drivers): number[] {
  return Object.values(drivers).flatMap((driver) =>
    driver?.kind === 'curve' ? driver.positions : (driver?.position ?? []),
  );
}

function refuse({ source, names }: ModelColumns, position: number, cause: string): never {
  throw columnError({ source }, names[position], cause);
}

function positionOf({ source, names }: ModelColumns, risk: string, name: string): number {
  const position = positionOfName(names, name);
  if (position >= 0) return position;
  throw new InputError(
    `${source}: "columns.${risk}" names ${quote(name)}, but the factors' columns are ${quoteAll(names)}.`,
  );
}

/** No model gives a sensible value at a shock of this size, however small its weight. */
const LARGEST_SHOCK = 50;

/** What keeps a column from being standard normal shocks, if anything. It completes "This column ...". */
function unlikeShocks({ values: all, weights }: ModelColumns, position: number): string | undefined {
  const values = all[position];
  const [average, deviation] = [weightedMean(values, weights), weightedDeviation(values, weights)];
  const [least, greatest] = extent(values);
  const furthest = -least > greatest ? least : greatest;
  const moments = `has ${weights ? 'weighted ' : ''}mean ${rounded(average)} and standard deviation ${rounded(deviation)}`;
  if (values.length >= 100 && (Math.abs(average) > 0.75 || deviation < 0.4 || deviation > 3)) return moments;
  return Math.abs(furthest) < LARGEST_SHOCK ? undefined : `${moments}, and reaches ${rounded(furthest)}`;
}

/** An index level or a rate taken for a standard normal shock would give a wrong capital with no sign of trouble. */
export function checkStandard(columns: ModelColumns, position: number): void {
  const unlike = unlikeShocks(columns, position);
  if (!unlike) return;
  refuse(
    columns,
    position,
    `the built-in model takes standard normal shocks, but this column ${unlike}. ` +
      `Say what it is in the model's "columns", or set "checkShocks" to false if these are shocks.`,
  );
}

function levelDriver(columns: ModelColumns, position: number, unit: number): Driver {
  const values = columns.values[position];
  const average = weightedMean(values, columns.weights);
  if (extent(values)[0] > 0 && average > unit / 2 && average < 2 * unit) return { kind: 'level', position, unit };
  return refuse(
    columns,
    position,
    `it must be positive and near ${unit}, its level today, but its mean is ${rounded(average)}. For an index, set "initial".`,
  );
}

function maturitiesOf({ source }: ModelColumns, risk: string, spec: z.infer<typeof curve>, names: string[]): number[] {
  const refuseCurve = (cause: string): never => {
    throw new InputError(`${source}, "columns.${risk}": ${cause}`);
  };
  const other =
    spec.values === 'rates' && !spec.rateType && names.find((name) => saysForward(name) || saysContinuous(name));
  if (other)
    refuseCurve(
      `${quote(other)} seems to hold forward or continuous rates. The model takes annually compounded spot rates: if they are, set "rateType" to "spot".`,
    );
  const par = spec.values === 'rates' && !spec.rateType && names.find(saysParRates);
  if (par)
    refuseCurve(
      `${quote(par)} seems to hold par or swap rates. Set "rateType" to "par" if they are, with a yearly coupon, or to "spot" if they are zero-coupon rates.`,
    );
  const read = spec.maturities ?? maturitiesInNames(names);
  if (typeof read === 'string')
    return refuseCurve(`${read}. List them in years as "maturities", in the order of the columns.`);
  if (read.length !== names.length)
    refuseCurve(`it has ${count(read.length, 'maturity', 'maturities')} for the columns ${quoteAll(names)}.`);
  return read;
}

function curveDriver(columns: ModelColumns, risk: string, spec: z.infer<typeof curve>): Driver {
  const names = matchNames(columns.names, spec.curve);
  const maturities = names.length > 0 ? maturitiesOf(columns, risk, spec, names) : [];
  const knots = names.map((name, at) => {
    const position = positionOf(columns, risk, name);
    const [least, greatest] = extent(columns.values[position]);
    if (spec.values === 'prices' ? least <= 0 || greatest >= 3 : least <= -0.2 || greatest >= 0.5) {
      refuse(
        columns,
        position,
        `it goes from ${least} to ${greatest}, which are not ${spec.values} such as ${spec.values === 'prices' ? 0.97 : 0.03}.`,
      );
    }
    return { position, term: maturities[at] - (spec.maturitiesFrom === 'today' ? 1 : 0) };
  });
  const live = knots.filter(({ term }) => term > 0).sort((a, b) => a.term - b.term);
  if (live.length === 0 || live.some(({ term }, at) => term === live[at + 1]?.term)) {
    throw new InputError(
      `${columns.source}: "columns.${risk}" must name columns of distinct maturities beyond year one.`,
    );
  }
  // A bond that has just been repaid says nothing of the curve, and its column goes last, with no term.
  const positions = [...live, ...knots.filter(({ term }) => term <= 0)].map(({ position }) => position);
  return {
    kind: 'curve',
    positions,
    terms: live.map(({ term }) => term),
    values: spec.values === 'rates' && spec.rateType === 'par' ? 'par' : spec.values,
  };
}

export interface DriverOptions {
  columns: Record<string, DriverSpec | undefined>;
  checkShocks: boolean;
}

const namesake = ({ names }: ModelColumns, risk: string): string | undefined =>
  names.find((name) => looseKey(name) === looseKey(risk));

/** Equity and rates, unless a column drives them or the run file says that none does. */
export const undrivenRisks = (drivers: Drivers, { columns }: DriverOptions): string[] =>
  ['equity', 'rates'].filter((risk) => !drivers[risk] && columns[risk] !== false);

export function matchRisks(columns: ModelColumns, risks: Risks, options: DriverOptions): Drivers {
  const drivers: Drivers = {};
  for (const risk of Object.keys(risks)) {
    const spec = options.columns[risk] ?? namesake(columns, risk);
    if (spec === undefined || spec === false) continue;
    if (typeof spec === 'string') {
      const position = positionOf(columns, risk, spec);
      if (options.checkShocks) checkStandard(columns, position);
      drivers[risk] = { kind: 'shock', position };
    } else if ('curve' in spec) {
      drivers[risk] = curveDriver(columns, risk, spec);
    } else {
      const [name, unit] = 'index' in spec ? [spec.index, spec.initial] : [spec.multiplier, 1];
      drivers[risk] = levelDriver(columns, positionOf(columns, risk, name), unit);
    }
  }
  return drivers;
}

/**
 * Adds risks whose names, such as "spread", a table may well use for something else. A name alone does not claim a
 * column that drives another risk, nor one that other models read and that holds no shocks.
 */
export function matchFurtherRisks(
  columns: ModelColumns,
  risks: Risks,
  options: DriverOptions,
  matched: Drivers,
): { drivers: Drivers; notes: Remark[] } {
  const unmapped = Object.keys(risks).filter((risk) => options.columns[risk] === undefined);
  const chosen = { ...options.columns, ...Object.fromEntries(unmapped.map((risk) => [risk, false as const])) };
  const mapped = matchRisks(columns, risks, { ...options, columns: chosen });
  const taken = usedPositions({ ...matched, ...mapped });
  const notes: Remark[] = [];
  for (const risk of unmapped) {
    const name = namesake(columns, risk);
    if (name === undefined) continue;
    const position = columns.names.indexOf(name);
    if (taken.includes(position)) continue;
    if (columns.shared && unlikeShocks(columns, position)) {
      notes.push(`The column ${quote(name)} holds no standard normal shocks, and was left to the other models.`);
      continue;
    }
    chosen[risk] = name;
    if (columns.shared)
      notes.push({
        bearing: 'assumption',
        finding: `The column ${quote(name)} drives this model too.`,
        advice: `If it should not, set "columns.${risk}" to false.`,
      });
  }
  return { drivers: { ...matched, ...matchRisks(columns, risks, { ...options, columns: chosen }) }, notes };
}
