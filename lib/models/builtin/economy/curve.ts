import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { extent } from '../../../math/statistics.ts';
import { fileSpec, openTable, optionsOf, type ReadInput } from '../../../tables/file-spec.ts';
import { looseKey } from '../../../tables/names.ts';
import { type Column, checkedNumbers, type Table } from '../../../tables/table.ts';
import { percent, quote } from '../../../wording.ts';
import { axisColumn, valueColumn } from '../lookup-table.ts';

/** Zero-coupon prices P(0, t) for t = 0, 1, 2, ... years. */
export type Curve = readonly number[];

export const curveFile = fileSpec({
  column: z.string().optional().describe('The curve to use, if the file has several.'),
  values: z.enum(['rates', 'percent', 'prices']).optional().describe('What the numbers are.'),
  compounding: z.enum(['annual', 'continuous']).optional().describe('Of the rates. Default: annual.'),
});

type Values = 'rates' | 'percent' | 'prices' | 'prices of 100';

const MATURITY = /^(maturit(y|ies|é)|term|tenor|years?|time|t)(\(?(in)?y(ea)?r?s?\)?)?$/;
const IN_MONTHS = /^(maturit(y|ies|é)|term|tenor|time|t|laufzeit)?([([]?(in|en)?(months?|mois|monaten?)[)\]]?|\(m\))$/;
const MOST_RATE = 0.5;
const MOST_PRICE = 3;
/** A curve that goes beyond this may as well be one of low rates in percent. */
const USUAL_RATE = 0.12;

/** Numbers such as 0.9 may be a price or a rate in percent. The header may settle it; a guess may not. */
function valuesOf(table: Table, column: Column, numbers: Float64Array): Values {
  const name = looseKey(column.name);
  const inPercent = /%|percent|pct/.test(name) && !column.texts().some((text) => text.endsWith('%'));
  const arePrices = /price|discountfactor|^discount$|^df$|^p$|deflator|prix/.test(name);
  if (inPercent) return arePrices && numbers[0] > 100 * MOST_RATE ? 'prices of 100' : 'percent';
  if (arePrices) return 'prices';
  if (numbers.every((value) => Math.abs(value) < MOST_RATE)) return 'rates';
  throw new InputError(
    `${table.source}, column ${quote(column.name)}: its numbers are too large for rates such as 0.03. ` +
      'Set "values" to "percent" or "prices" for this file.',
  );
}

/** Log-linear between the knots, and at the last forward rate beyond them. */
export function interpolate(times: number[], logPrices: number[], years: number): Curve {
  let right = 1;
  return Array.from({ length: years + 1 }, (_, year) => {
    while (right < times.length - 1 && times[right] < year) right++;
    const weight = (year - times[right - 1]) / (times[right] - times[right - 1]);
    return Math.exp((1 - weight) * logPrices[right - 1] + weight * logPrices[right]);
  });
}

export async function readCurve(
  read: ReadInput,
  spec: z.infer<typeof curveFile>,
  years: number,
): Promise<{ curve: Curve; notes: string[] }> {
  const options = optionsOf(spec);
  const table = await openTable(read, 'curve', spec);
  const axis = axisColumn(table, MATURITY, 'maturity in years');
  const inAYear = IN_MONTHS.test(looseKey(axis.name)) ? 12 : 1;
  const rising = (value: number, row: number, all: Float64Array): boolean =>
    value >= 0 && value <= 200 * inAYear && (row === 0 || value > all[row - 1]);
  const maturities = checkedNumbers(table, axis, rising, 'a maturity of up to 200 years, above the one before').map(
    (maturity) => maturity / inAYear,
  );
  const column = valueColumn(table, axis, options.column, 'curve');
  const values = options.values ?? valuesOf(table, column, column.numbers());
  const arePrices = values.startsWith('prices');
  const scale = values === 'percent' || values === 'prices of 100' ? 100 : 1;
  const numbers = arePrices
    ? checkedNumbers(
        table,
        column,
        (price) => price > 0 && price < MOST_PRICE * scale,
        `the price of ${scale}, between 0 and ${MOST_PRICE * scale}`,
      )
    : checkedNumbers(table, column, (rate) => rate / scale > -0.2 && rate / scale < 1, 'a rate from -20% to 100%');

  const times = [0];
  const logPrices = [0];
  maturities.forEach((maturity, row) => {
    if (maturity === 0) return;
    const value = numbers[row] / scale;
    const force = options.compounding === 'continuous' ? value : Math.log1p(value);
    times.push(maturity);
    logPrices.push(arePrices ? Math.log(value) : -force * maturity);
  });
  const last = times[times.length - 1];
  if (last < 1) throw new InputError(`${table.source}: the curve must reach at least one year.`);
  const notes =
    last < years ? [`The curve ends at ${last} years. Its last forward rate is held to ${years} years.`] : [];
  const [, highest] = extent(numbers);
  if (!options.values && values === 'rates' && highest > USUAL_RATE)
    notes.push(
      `${table.source} was read as rates of up to ${percent(highest)}. If its numbers are in percent, set "values" to "percent".`,
    );
  return { curve: interpolate(times, logPrices, years), notes };
}

/** A made-up Nelson-Siegel curve that rises from 2.3% to about 3%. */
export function sampleSpotRate(maturity: number): number {
  const slope = (1 - Math.exp(-maturity / 4)) / (maturity / 4);
  return Math.round(1e5 * (0.031 - 0.009 * slope)) / 1e5;
}

export function sampleCurve(years: number): Curve {
  return Array.from({ length: years + 1 }, (_, year) =>
    year ? Math.exp(-Math.log1p(sampleSpotRate(year)) * year) : 1,
  );
}
