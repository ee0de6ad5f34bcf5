// Which columns of a table that a model wrote are own funds, and which are its further figures.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import type { Reading } from '../../inputs/tables/account.ts';
import { mentions, wordsOf } from '../../inputs/tables/header-words.ts';
import { looseKey, nameKey } from '../../inputs/tables/names.ts';
import { type Column, columnNames, isIndexColumn, type Table, tryNumbers } from '../../inputs/tables/table.ts';
import { quote, quoteAll } from '../../wording.ts';
import type { Preparation } from '../kind.ts';
import type { Valued } from '../model.ts';
import { ECHOED } from './protocol.ts';

/** The figures that Tailbound has a use for. A column may spell one as `Best estimate`, too. */
const KNOWN_FIGURES = ['assets', 'bestEstimate', 'firstYearReturn', 'openingAssets'];

export const namesOwnFunds = (name: string): boolean => /^(value|ownfunds|nav|fondspropres)$/.test(looseKey(name));

export const valuesOption = z
  .enum(['own funds', 'losses', 'gains'])
  .optional()
  .describe('What the values are. A loss is "ownFunds0" less own funds in a year, and a gain the opposite.');

export type ValuesAre = z.infer<typeof valuesOption>;

/** Turns what a model gives into own funds. `today` is the run file's own funds today. */
export const ownFundsFrom = (values: ValuesAre, today = 0): ((value: number) => number) =>
  values === 'losses' ? (loss) => today - loss : values === 'gains' ? (gain) => today + gain : (value) => value;

const saysChange = mentions(
  'loss(es)?|pertes?|pnl|p l|pl|gains?|profits?|delta|δ|diff|chg|moves?|movement|impact|scr|var|perdid?a|perdita|strata|tap|tappio|d (nav|of|bof)|dnav',
  'verlust|verlies|forlust|change|variation|differen|anderung|gewinn|shortfall|deficit',
);
const saysLiabilities = mentions(
  'bel|liab(s|ilit(y|ies))?|tp|reserves?|provisions?|best estimate|passifs?',
  'ruckstellung',
);
const isNeutral = (word: string): boolean =>
  /^(own|funds?|fonds|propres|basic|b?of|eof|n?pv|pvfp|nav|val(eur)?|wert|results?|resultat|ergebnis|out(put)?|net|assets?|surplus|equity|capital|year|one|eigen(mittel|kapital))$/.test(
    word,
  );
/** Own funds are seldom negative in this share of so many scenarios, while losses and gains are. */
const STRADDLE = { share: 0.2, among: 20 };

export function straddlesZero(values: ArrayLike<number>): boolean {
  const known = Array.from(values).filter((value) => !Number.isNaN(value));
  const negative = known.filter((value) => value < 0).length / known.length;
  return known.length >= STRADDLE.among && negative > STRADDLE.share && negative < 1 - STRADDLE.share;
}

/**
 * A column that is not named for own funds may be taken for them because it is the only candidate. This says why that
 * may be wrong, going by its heading and by the `values` known so far.
 */
export function whyNotOwnFunds(heading: string, values: ArrayLike<number>): string | undefined {
  const words = wordsOf(heading).trim().split(' ');
  if (saysChange(heading) && !/after|post|apres|nach|net of/i.test(heading))
    return 'its name says that these are losses or gains, and not own funds';
  if (saysLiabilities(heading) && !words.some(isNeutral))
    return 'its name says that these are liabilities, and not own funds';
  return straddlesZero(values) && !words.every((word) => isNeutral(word) || /^(\d+|\p{L})$/u.test(word))
    ? 'its numbers lie on both sides of zero, so they may be losses or gains, and not own funds'
    : undefined;
}

export const valuesReadings = (where: string): Reading[] => [
  { means: 'they are losses or gains', remedy: `set "values" to "losses" or "gains" ${where}, and give "ownFunds0"` },
  { means: 'they are own funds', remedy: `set "values" to "own funds"` },
];

function numericColumns(table: Table, others: readonly string[]): Column[] {
  const known = new Set([...others, ...ECHOED].map(nameKey));
  return table.columns.filter(
    (column) => !known.has(nameKey(column.name)) && !isIndexColumn(column) && column.isNumeric(),
  );
}

/** The column named for own funds, or else the only numeric one apart from `others`. */
export function findValueColumn(
  table: Table,
  others: readonly string[] = [],
  remedy = 'Name that column "value".',
): Column {
  const named = table.columns.filter(({ name }) => namesOwnFunds(name));
  const found = named.length > 0 ? named : numericColumns(table, others);
  if (found.length === 1) return found[0];
  const names = quoteAll(columnNames(table));
  throw new InputError(`${table.source}: it is not clear which of ${names} holds own funds. ${remedy}`);
}

/** The numeric columns apart from `others`, by row. One that cannot be read costs a remark, and never the values. */
export function furtherColumns(
  table: Table,
  others: readonly string[],
): (row: number) => Pick<Valued, 'figures' | 'remarks'> {
  const remarks: string[] = [];
  const columns = numericColumns(table, others).flatMap((column) => {
    const name = KNOWN_FIGURES.find((known) => looseKey(known) === looseKey(column.name)) ?? column.name;
    const numbers = tryNumbers(column, true);
    if (numbers) return [{ name, numbers }];
    remarks.push(
      `The model's column ${quote(column.name)} is not all plain numbers, so some of its figures were left out.`,
    );
    return [];
  });
  return (row) => {
    const known = columns.filter(({ numbers }) => !Number.isNaN(numbers[row]));
    return {
      figures:
        known.length > 0 ? Object.fromEntries(known.map(({ name, numbers }) => [name, numbers[row]])) : undefined,
      remarks: remarks.length > 0 ? remarks : undefined,
    };
  };
}

/** Losses and gains are measured from own funds today, which only the run file can then give. */
export function refuseUnanchored(
  values: ValuesAre,
  today: boolean | undefined,
  { ownFunds0, columns, runFileName }: Preparation,
): void {
  if (values === undefined || values === 'own funds') return;
  if (ownFunds0 === undefined || today || columns.shared)
    throw new InputError(
      `${runFileName}: "values" is "${values}", which needs "ownFunds0", and a single model without "today".`,
    );
}
