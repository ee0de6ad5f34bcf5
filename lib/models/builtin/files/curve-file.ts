// A user's file of today's curve: what its numbers are, and whether the outcome can be a curve at all.

import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { Account, type Aside } from '../../../inputs/tables/account.ts';
import { fileSpec, openTable, optionsOf, type ReadInput } from '../../../inputs/tables/file-spec.ts';
import {
  afterPer,
  headingOf,
  mentions,
  scaleIn,
  TIME_UNITS,
  type TimeUnit,
  timeUnitsIn,
  unitsIn,
  type Vocabulary,
  wordsOf,
} from '../../../inputs/tables/header-words.ts';
import {
  type Column,
  cellError,
  checkedNumbers,
  columnError,
  requireColumn,
  selectRows,
  type Table,
} from '../../../inputs/tables/table.ts';
import { fractionsOf, measuredBy, scaleOf, statedUnit } from '../../../inputs/tables/units.ts';
import { percent, quote, rounded } from '../../../wording.ts';
import type { RatesAsRead } from '../../model.ts';
import { type Curve, interpolate, logPricesOfPar } from '../economy/curve.ts';
import { runningDown } from './curve-layout.ts';
import { filledRows, onlyColumn, valueColumns } from './lookup-table.ts';
import { namesRates, readMaturities } from './maturities.ts';

const TIMES_A_YEAR = { annual: 1, 'half-yearly': 2, quarterly: 4, monthly: 12, continuous: Infinity };

type Compounding = keyof typeof TIMES_A_YEAR;

export const curveFile = fileSpec({
  column: z.string().optional().describe('The curve to use, if the file has several.'),
  maturity: z.string().optional().describe('The column of maturities.'),
  maturityUnit: z
    .enum(Object.keys(TIME_UNITS) as TimeUnit[])
    .optional()
    .describe('What the maturities count.'),
  values: z
    .enum(['rates', 'percent', 'per mille', 'basis points', 'prices'])
    .optional()
    .describe('What the numbers are. Rates are as in 0.03.'),
  compounding: z
    .enum(Object.keys(TIMES_A_YEAR) as Compounding[])
    .optional()
    .describe('Of the rates. Default: annual.'),
  rateType: z
    .enum(['spot', 'par', 'forward to', 'forward from'])
    .optional()
    .describe(
      "A forward rate runs from the row before to its own row's maturity, or from that to the next row. A par rate has a yearly coupon.",
    ),
});

type Options = Partial<Exclude<z.infer<typeof curveFile>, string>>;

/** Beyond this, rates with no unit may as well be low ones in percent. Under it, those "in percent" may be fractions. */
const USUAL_RATE = 0.12;
const MOST_PRICE = 3;
/** Between two maturities. A slip in one cell, or a wrong unit, soon leads outside. */
const PLAUSIBLE_FORWARD = [-0.1, 1];
const SHOWN_YEARS = [1, 5, 10, 30];

const saysPrices = mentions(
  'prices?|prix|df|p|p 0 t|zcb|discount factors?|facteurs? d actualisation',
  'discountfactor|deflat|preis|diskontfaktor|abzinsungsfaktor|^ discount $',
);
const saysRates = mentions('rates?|taux|yields?|spot|r', 'zins(satz|en)? |rendite');
const saysZero = mentions('spot|zero|zc|rfr', 'nullkupon|nulcoupon|spotr|zero');

/** The French `par an` is no par rate. */
export const saysParRates = (text: string): boolean =>
  mentions(
    'par|irs|ytm|coupon',
    'swap|par(rate|yield|curve)|to maturity',
  )(text.replace(/par (an|mois|cent|d[ée]faut)/gi, '')) && !saysZero(text);

/** The ultimate forward rate is only a parameter of a curve. */
export const saysForward = (text: string): boolean =>
  mentions(
    'fw|a terme|a termine|a termo|a plazo',
    'fr?wd|forw(ard)?|termin(zins|satz|rate|s?rant|s?rent|ow| )|termijnrente',
  )(wordsOf(text).replace(/ultimate forward|(carried|brought|going) forward|forward looking|straightforward/g, ''));

const COMPOUNDING_WORDS: Vocabulary<Compounding> = [
  ['continuous', 'cont|cc|cts|force|log', 'continu|stetig|kontinuierlich'],
  ['half-yearly', 'semi annual(ly)?|half yearly', 'semiannual|semestriel|halbjahrlich'],
  // The word annual alone may only say that each is a rate for a year.
  ['annual', 'annual(ly)? compound\\w+|compounded annually|(capitalisation|composition) annuelle', 'diskret'],
];
const compoundingsIn = (text: string): Compounding[] => unitsIn(COMPOUNDING_WORDS, text);

export const saysContinuous = (text: string): boolean => compoundingsIn(text).includes('continuous');

/** These may as well mean a rate for a month, or a curve that is published each month. */
const saysPeriodic = mentions('monthly|quarterly|mensuel(le)?s?|trimestriel(le)?s?|monatlich|vierteljahrlich');

const isCurveWord = (word: string): unknown =>
  [saysPrices, saysRates, saysZero, saysParRates, saysForward, saysContinuous, saysPeriodic, scaleIn, namesRates].some(
    (says) => says(word),
  ) ||
  /^(curves?|courbe|interest|interet|risk|free|coupons?|discount|factors?|annual(ly)?|compound(ed|ing)|nominal|per|cent|mille|basis|points?|semi|years?)$/.test(
    word,
  );

/** What the numbers are, by the options or else the header. It refuses where that leaves a doubt. */
function meaningOf(table: Table, column: Column, options: Options, account: Account) {
  const heading = headingOf(column);
  const refuse = (cause: string): never => {
    throw columnError(table, column.name, cause);
  };
  const { fractions: plain, marked } = fractionsOf(column);
  const stated = scaleIn(heading) ?? (saysPrices(heading) ? undefined : account.fromAsides(scaleIn));
  const looksLikePrices = stated
    ? plain[0] > 50 || (marked > 0 && plain[0] > 0.5)
    : !saysRates(heading) || plain[0] > 0.5;
  const isNamedPrices =
    saysPrices(heading) ||
    (plain[0] > 0.5 && !saysRates(heading) && !stated && account.fromAsides(saysPrices) === true);
  const { values = isNamedPrices && looksLikePrices ? 'prices' : undefined } = options;
  if (values === 'prices')
    return { arePrices: true, scale: plain[0] > 50 && plain[0] < 150 ? 'percent' : 'fractions' } as const;

  const scale =
    values === 'rates' ? 'fractions' : (values ?? scaleOf(measuredBy('values', account, column), USUAL_RATE));
  const largest = !values && !stated && marked < table.rows ? Math.max(...plain.map(Math.abs)) : 0;
  if (largest >= 0.5)
    refuse('its numbers are too large for rates such as 0.03. Set "values" to "percent" or "prices" for this file.');
  if (largest > USUAL_RATE)
    refuse(
      `it could hold rates of up to ${percent(largest)}, or low ones in percent. Set "values" to "rates" or "percent" for this file.`,
    );
  // A header that says spot rates outweighs a title, which may be about the whole file.
  const says = (test: (text: string) => boolean): boolean =>
    test(heading) || (!saysZero(heading) && account.fromAsides(test) === true);
  if (says(saysForward) && !options.rateType)
    refuse(
      'these seem to be forward rates. Set "rateType" to "forward to" if each runs up to its maturity, "forward from" if it starts there, or "spot".',
    );
  // A title such as `Curve from swaps` may only name the source of spot rates.
  if (says((text) => saysParRates(text) && (text === heading || !/from|based|deriv/i.test(text))) && !options.rateType)
    refuse(
      'these seem to be par or swap rates. Set "rateType" to "par" if they are, with a yearly coupon, or to "spot" if they are zero-coupon rates.',
    );
  const at = { ...measuredBy('compounding', account, column), isAlone: false };
  const compounding = options.compounding ?? statedUnit(at, 'annual', compoundingsIn);
  const isPeriodic = (text: string, { column: cells }: Aside): boolean =>
    saysPeriodic(text) && /compound|capitali|verzins/i.test(`${text} ${cells?.name}`);
  const isForAPeriod = (timeUnitsIn(afterPer(heading))[0] ?? 'years') !== 'years';
  if (!compounding && (saysPeriodic(heading) || isForAPeriod || account.fromAsides(isPeriodic)))
    refuse('its rates may not compound annually. Set "compounding" for this file. Each must be a rate for a year.');
  return { arePrices: false, scale, compounding };
}

/** The log price at each maturity above zero, and `rows` says where in the file each comes from. */
function knotsOf(years: Float64Array, forces: Float64Array, rateType: Options['rateType']) {
  const knots = { times: [0], logPrices: [0], rows: [0] };
  years.forEach((maturity, row) => {
    // The last of the forward rates that start at their maturities runs as long as the one before.
    const time = rateType === 'forward from' ? (years[row + 1] ?? 2 * maturity - (years[row - 1] ?? -1)) : maturity;
    if (time === 0) return;
    const [before, known] = rateType?.startsWith('forward') ? [knots.times.at(-1), knots.logPrices.at(-1)] : [0, 0];
    knots.logPrices.push(Number(known) - forces[row] * (time - Number(before)));
    knots.times.push(time);
    knots.rows.push(row);
  });
  return knots;
}

function refuseImplausible(table: Table, column: Column, { times, logPrices, rows }: ReturnType<typeof knotsOf>): void {
  for (let at = 1; at < times.length; at++) {
    // Over less than a year, the rounding of two rates can imply anything.
    const forward = Math.expm1((logPrices[at - 1] - logPrices[at]) / Math.max(1, times[at] - times[at - 1]));
    if (forward >= PLAUSIBLE_FORWARD[0] && forward <= PLAUSIBLE_FORWARD[1]) continue;
    const cause = `as read, the curve has a forward rate of ${percent(forward)} from ${rounded(times[at - 1])} to ${rounded(times[at])} years.`;
    throw cellError(
      table,
      rows[at],
      column.name,
      `${cause} Check this value and the one before, and "values". If they are right, set "check" to false.`,
    );
  }
}

/** What `tailbound curve` needs to fit a curve to the file's own terms. */
export interface Quoted {
  /** The whole table, with the maturity of each row in years. */
  table: Table;
  maturities: ArrayLike<number>;
  column: Column;
  /** The maturities that were read, and the yearly coupon at each if they are those of par rates. */
  terms: number[];
  coupons?: number[];
}

/** Rows that are not needed to reach the maturity `through` are passed over. `last` is the longest maturity that was read. */
export function curveOfTable(
  written: Table,
  options: Options,
  years: number,
  through = Infinity,
): { curve: Curve; last: number; notes: string[]; reading: RatesAsRead; quoted: Quoted } {
  const whole = runningDown(written);
  const account = new Account(whole);
  const chosen = options.column === undefined ? undefined : requireColumn(whole, options.column);
  const { axes, years: all, unit } = readMaturities(account, options, chosen);
  const position = whole.columns.indexOf(chosen ?? onlyColumn(whole, valueColumns(whole, axes), 'curve'));
  const rows = filledRows(whole, whole.columns[position]).filter(
    (_, at, filled) => at === 0 || all[filled[at - 1]] < through,
  );
  // The short end gives the capital's discount, so a gap there is never filled in silence.
  const skipped = all.findIndex((maturity, row) => row < rows[0] && maturity > 0);
  if (skipped >= 0 && valueColumns(whole, axes).length === 1)
    throw cellError(whole, skipped, whole.columns[position].name, 'the value is missing. Give it, or remove the row.');
  const table = selectRows(whole, rows);
  const [column, maturities] = [table.columns[position], Float64Array.from(rows, (row) => all[row])];
  const { arePrices, scale, compounding = 'annual' } = meaningOf(table, column, options, account);
  // The user has vouched for a column by naming it, and so for its words and for leaving the others.
  if (!chosen) account.unknownWords(whole.columns[position], isCurveWord);
  const { fractions, marked } = fractionsOf(column, scale);
  const [least, most] = arePrices ? [0, MOST_PRICE] : [-0.2, 1];
  const allowed = arePrices ? `the price of 1, between 0 and ${MOST_PRICE}` : 'a rate from -20% to 100%';
  checkedNumbers(table, column, (_, row) => fractions[row] > least && fractions[row] < most, allowed);
  if (options.rateType === 'forward from' && maturities[0] !== 0)
    throw cellError(
      table,
      0,
      axes[0].name,
      'forward rates that start at their maturities must begin with the maturity 0.',
    );

  const perYear = TIMES_A_YEAR[compounding];
  const forces = fractions.map((value) => (perYear === Infinity ? value : perYear * Math.log1p(value / perYear)));
  const knots = knotsOf(maturities, forces, arePrices ? undefined : options.rateType);
  if (arePrices) knots.logPrices = knots.rows.map((row, at) => (at === 0 ? 0 : Math.log(fractions[row])));
  else if (options.rateType === 'par') {
    const logPrices = logPricesOfPar(maturities, forces.map(Math.expm1));
    knots.logPrices = knots.rows.map((row, at) => (at === 0 ? 0 : logPrices[row]));
  }
  const last = knots.times[knots.times.length - 1];
  if (last < 1) throw new InputError(`${table.source}: the curve must reach at least one year.`);
  if (options.check !== false) refuseImplausible(table, column, knots);

  const asWritten = scale === 'fractions' ? `as in ${arePrices ? 0.97 : 0.03}` : `in ${scale}`;
  const inUnit = marked === table.rows ? 'as percentages' : asWritten;
  const kind = options.rateType?.startsWith('forward')
    ? `forward rates ${options.rateType.slice(8)} their maturities`
    : `${options.rateType ?? 'spot'} rates`;
  const what = arePrices ? `zero-coupon prices ${inUnit}` : `${kind} ${inUnit}, with ${compounding} compounding`;
  const shown = interpolate(knots.times, knots.logPrices, Math.max(...SHOWN_YEARS));
  return {
    curve: interpolate(knots.times, knots.logPrices, years),
    last,
    quoted: {
      table: whole,
      maturities: all,
      column: whole.columns[position],
      terms: knots.times.slice(1),
      coupons:
        options.rateType === 'par' && !arePrices
          ? knots.rows.slice(1).map((row) => Math.expm1(forces[row]))
          : undefined,
    },
    notes: [
      ...(skipped >= 0
        ? [`The curve has no values under ${rounded(knots.times[1])} years. Its first rate is used for those.`]
        : []),
      ...(last < years ? [`The curve ends at ${last} years. Its last forward rate is held to ${years} years.`] : []),
      ...account.notes({ columns: !chosen }),
    ],
    reading: {
      role: 'curve',
      source: table.source,
      how: `The maturities are ${quote(axes[0].name)}, in ${unit}, and ${last < through ? 'reach' : 'are read up to'} ${rounded(last)} years. ${quote(column.name)} holds ${what}.`,
      rates: SHOWN_YEARS.filter((year) => year <= through).map((year) => ({
        at: year,
        rate: shown[year] ** (-1 / year) - 1,
      })),
    },
  };
}

export async function readCurve(
  read: ReadInput,
  spec: z.infer<typeof curveFile>,
  years: number,
  through?: number,
): Promise<ReturnType<typeof curveOfTable>> {
  return curveOfTable(await openTable(read, 'curve', spec, true), optionsOf(spec), years, through);
}
