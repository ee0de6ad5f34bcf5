// The unit of a column, for curves, life tables and model points alike. Its header says it, or else the rest of the file.
// Where words conflict, or the numbers belie them, the user is asked.

import { quote } from '../../wording.ts';
import { type Account, type Aside, question, setting } from './account.ts';
import {
  afterPer,
  headingOf,
  multiplesIn,
  PERIODS,
  periodsIn,
  SCALES,
  type Scale,
  scalesIn,
  statedTimeUnit,
  type TimeUnit,
  timeUnitsIn,
} from './header-words.ts';
import type { Column } from './table.ts';

/** A column whose unit is sought. */
export interface Measured {
  account: Account;
  column: Column;
  /** How a user says that it has this unit. */
  remedy(unit: string): string;
  /** Whether a title can be about no other column. Its unit is then taken, and otherwise asked about. */
  isAlone?: boolean;
}

/** The one column of a file whose unit `option` gives. Such options call fractions `rates`. */
export function measuredBy(option: string, account: Account, column: Column): Measured {
  return { account, column, isAlone: true, remedy: (unit) => setting(option, unit === 'fractions' ? 'rates' : unit) };
}

function askUnit({ account, column, remedy }: Measured, cause: string, ...units: string[]): never {
  const readings = [...new Set(units)].map((unit) => ({ means: `${unit} is right`, remedy: remedy(unit) }));
  throw question(account.table, { column }, cause, readings);
}

/**
 * The unit that `unitsIn` finds in the header, or else in a title, a footer or a constant column. `heeded` gives the part
 * of those that may be about this column. `usual` is the unit of a column that says nothing.
 */
export function statedUnit<Unit extends string>(
  at: Measured,
  usual: NoInfer<Unit>,
  unitsIn: (text: string) => Unit[],
  heeded: (text: string, aside: Aside) => string | false | undefined = (text) => text,
): Unit | undefined {
  const own = { text: headingOf(at.column), units: unitsIn(headingOf(at.column)) };
  const inAside = (text: string, aside: Aside) => {
    const units = unitsIn(heeded(text, aside) || '');
    return units.some((unit) => at.isAlone || unit !== usual) && { text, units };
  };
  const { text, units } = own.units.length > 0 ? own : (at.account.fromAsides(inAside) ?? own);
  if (units.length > 1)
    askUnit(at, `its unit is in doubt, as ${quote(text)} could mean ${units.join(' or ')}.`, ...units, usual);
  if (units !== own.units && !at.isAlone)
    askUnit(at, `its header gives no unit, and the file says ${quote(text)}.`, units[0], usual);
  return units[0];
}

/** The unit of a column of times. `lookShorter` is whether its numbers suggest months. */
export function spanOf(at: Measured, lookShorter: boolean, heedsAsides = true): TimeUnit {
  const heeded = (text: string, { column }: Aside) =>
    heedsAsides && !/freq|compound|pay/i.test(column?.name ?? '') && statedTimeUnit(column ? `in ${text}` : text);
  const span = statedUnit(at, 'years', timeUnitsIn, heeded);
  if (!span && lookShorter) askUnit(at, 'its numbers could be years or months.', 'years', 'months', 'quarters');
  return span ?? 'years';
}

/** A rate for a month is a twelfth of a year's, which no test of size can tell from a low one. */
export function refuseShorterPeriods(at: Measured, isHeeded: (text: string) => boolean): 'per year' {
  const period = statedUnit(at, 'per year', periodsIn, (text) => isHeeded(text) && text) ?? 'per year';
  return period === 'per year' ? period : askUnit(at, 'these rates may be for less than a year.', period, 'per year');
}

/** How often an amount is paid. `unknown` are the words of its header that mean nothing here. */
export function periodOf(at: Measured, unknown: readonly string[]): keyof typeof PERIODS {
  // A title such as `Monthly extract` is about the file, and not about its amounts.
  const heeded = (text: string, { column }: Aside) =>
    (column || afterPer(text) || /amount|annuit|pension|premium|payment|rente|montant|betr[aä]g/i.test(text)) && text;
  const period = statedUnit(at, 'per year', periodsIn, heeded);
  if (!period && unknown.includes(afterPer(headingOf(at.column))))
    askUnit(at, 'the amounts may be for less than a year.', 'per month', 'per year');
  if (!period || period === 'per year') return 'per year';
  const times = PERIODS[period];
  at.account.note(`the amounts of ${quote(at.column.name)} are ${period}, so they were multiplied by ${times}.`);
  return period;
}

/**
 * A model's own amounts, such as its expenses for each policy, are in units. So thousands are always worth a question.
 * `suspicion` is a sentence on why the numbers may be thousands.
 */
export function refuseMultiples(at: Measured, heedsAsides: boolean, suspicion: string | false): 'units' {
  // In a title, a number such as 1,000 is no unit, and a lone letter is one only beside a currency's sign.
  const heeded = (text: string) =>
    heedsAsides &&
    /[^\d\s] *[\u2018\u2019'(]?000|\p{L}{3}/u.test(text) &&
    !/\d ?\p{L}{1,9}\b.*polic/iu.test(text) &&
    text.replace(/[1-9][\d.,' ]*\d|\b\p{L}\b(?! ?\p{Sc})/gu, '');
  const stated = statedUnit(at, 'units', multiplesIn, heeded);
  const cause = stated ? `the column seems to be in ${stated}.` : suspicion;
  const why = 'If every amount of the study is in one unit, that counts as "units".';
  return cause ? askUnit(at, `${cause} ${why}`, stated ?? 'thousands', 'units') : 'units';
}

/** A column's numbers as fractions. A cell that has its own % or ‰ is one already, whatever the header says. */
export function fractionsOf(column: Column, scale: Scale = 'fractions') {
  const texts = column.texts();
  const isMarked = (row: number): boolean => /[%‰]\)?$/.test(texts[row]) || column.percentRows?.has(row) === true;
  const fractions = column.numbers().map((value, row) => (isMarked(row) ? value : value / SCALES[scale]));
  return { fractions, marked: texts.filter((_, row) => isMarked(row)).length };
}

/** The scale of a column of rates. If none of them is above `usualRate`, they look like fractions whatever is said. */
export function scaleOf(at: Measured, usualRate: number): Scale {
  const { fractions, marked } = fractionsOf(at.column);
  if (marked === fractions.length) return 'fractions';
  const areSmall = fractions.some(Boolean) && fractions.every((value) => Math.abs(value) <= usualRate);
  const scale = statedUnit(at, 'fractions', scalesIn, (text) => (at.isAlone || !areSmall) && text);
  if (scale && areSmall)
    askUnit(at, `it is said to be in ${scale}, but its numbers look like rates such as 0.03.`, scale, 'fractions');
  return scale ?? 'fractions';
}
