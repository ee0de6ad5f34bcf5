// The unit of a column, for curves, life tables and model points alike. Its header says it, or else the rest of the file.
// Where words conflict, or the numbers belie them, the user is asked.

import { quote } from '../../wording.ts';
import { type Account, type Aside, question, setting } from './account.ts';
import {
  headingOf,
  multiplesIn,
  periodsIn,
  SCALES,
  type Scale,
  scalesIn,
  timeUnitsIn,
  wordsOf,
} from './header-words.ts';
import type { Column } from './table.ts';

/** One respect in which a column has a unit. A pension has two: its period, and its multiple. */
interface Measure<Unit> {
  /** What a column is in if nothing is said. */
  usual: Unit;
  inText(text: string): Unit[];
  /** The part of a title, a footer or a constant column in which a unit may stand. Default: all of it. */
  within?(aside: Aside): string;
}

const INTRODUCES_SPAN =
  'in|en|em|i|w|units?|unite|einheit|eenheid|terms?|tenors?|echeances?|plazos?|(maturit|laufzeit|looptijd)\\w*';

export const SPAN = {
  usual: 'years' as const,
  inText: timeUnitsIn,
  /** A word by itself, in brackets, or as in `Maturities in months`. A `Monthly report` gives no unit. */
  within({ text, column }: Aside): string {
    if (/freq|compound|pay/i.test(column?.name ?? '')) return '';
    const introduced =
      column || /^\p{L}+$/u.test(text) ? `in ${text}` : text.replace(/[([](?= *\p{L}+ *[)\]])/gu, ' in ');
    return String(
      wordsOf(introduced).match(new RegExp(`(?<= (${INTRODUCES_SPAN}) )\\p{L}{2,}(?<!ly|lich)(?= )`, 'gu')) ?? '',
    );
  },
};

export const PERIOD = { usual: 'per year' as const, inText: periodsIn };

export const MULTIPLE = {
  usual: 'units' as const,
  inText: multiplesIn,
  // A number such as 1,000 is no unit, and a lone letter is one only beside a currency's sign.
  within: ({ text }: Aside): string => text.replace(/[1-9][\d.,' ]*\d|\b\p{L}\b(?! ?\p{Sc})/gu, ''),
};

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

export function askUnit({ account, column, remedy }: Measured, cause: string, ...units: string[]): never {
  const readings = [...new Set(units)].map((unit) => ({ means: `it should read "${unit}"`, remedy: remedy(unit) }));
  throw question(account.table, { column }, cause, readings);
}

/** The unit that the header states, or else the first aside that the reader `heeds`. */
export function statedUnit<Unit extends string>(
  { usual, inText, within = ({ text }) => text }: Measure<NoInfer<Unit>> & { inText(text: string): Unit[] },
  at: Measured,
  heeds: (aside: Aside) => unknown = () => true,
): Unit | undefined {
  const own = inText(headingOf(at.column));
  const isTelling = (aside: Aside) =>
    heeds(aside) && inText(within(aside)).some((unit) => at.isAlone || unit !== usual);
  const aside = own.length > 0 ? undefined : at.account.fromAsides((_, each) => Boolean(isTelling(each)) && each);
  const units = aside ? inText(within(aside)) : own;
  const words = quote(aside?.text ?? headingOf(at.column));
  if (units.length > 1)
    askUnit(at, `its unit is in doubt, as ${words} could mean ${units.join(' or ')}.`, ...units, usual);
  if (aside && !at.isAlone) askUnit(at, `its header gives no unit, and the file says ${words}.`, units[0], usual);
  return units[0];
}

/** A column's numbers as fractions. A cell that has its own % or ‰ is one already, whatever the header says. */
export function fractionsOf(column: Column, scale: Scale = 'fractions'): { fractions: Float64Array; marked: number } {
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
  const scale = statedUnit({ usual: 'fractions', inText: scalesIn }, at, () => at.isAlone || !areSmall);
  if (scale && areSmall)
    askUnit(at, `it is said to be in ${scale}, but its numbers look like rates such as 0.03.`, scale, 'fractions');
  return scale ?? 'fractions';
}
