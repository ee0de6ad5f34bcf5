// What a curve's file says of its market: the terms that are quoted, their weights, and whether it is the krona's.

import { basename } from 'node:path';
import { InputError } from '../errors.ts';
import { Account } from '../inputs/tables/account.ts';
import { currenciesIn } from '../inputs/tables/currencies.ts';
import { headingOf, mentions } from '../inputs/tables/header-words.ts';
import { type Column, columnError, requireColumn, type Table, tryNumbers } from '../inputs/tables/table.ts';
import { sum } from '../math/statistics.ts';
import type { Quoted } from '../models/builtin/files/curve-file.ts';
import type { Quote, Rates } from '../regulation/extrapolation.ts';
import { atMaturity } from '../regulation/shocks.ts';
import { quoteAll, rounded } from '../wording.ts';

/** A quote for each whole year that the file has a maturity near, and for the year `last`. `spots` are the rates as read. */
export function quotesUpTo(last: number, { terms, coupons }: Quoted, spots: Rates): Quote[] {
  const years = [...new Set(terms.map(Math.round))].filter((year) => year >= 1 && year < last);
  const swaps = coupons?.map((coupon, at) => [terms[at], coupon] as const);
  return [...years, last].map((term) =>
    swaps ? { term, rate: atMaturity(swaps, term), isPar: true } : { term, rate: spots[term - 1] },
  );
}

const saysWeights = mentions('llfr|w|poids|pes[oi]s?|vikt(er)?', 'weight|gewicht|ponder|weging');
const saysVolumes = mentions('notionals?|turnover|umsatz', 'volum');
/** How far from 1 the rounding of a few weights can leave their sum. */
const WEIGHTS_SLIP = 0.021;
/** Few terms beyond the first smoothing point are liquid. A longer column that adds up to 1 is a curve. */
const MOST_WEIGHTS = 8;

export interface Weights {
  column: Column;
  /** From the first smoothing point on. They add up to 1. */
  shares: { term: number; weight: number }[];
}

/** A column's numbers other than zero, with their rows, and whether they could be shares of a whole. */
function filledIn(column: Column) {
  const rows = column.texts().flatMap((text, row) => (/[1-9]/.test(text) ? row : []));
  const values = Array.from(tryNumbers(column.select(rows)) ?? []);
  const total = sum(values);
  const isWhole = [1, 100].some((whole) => Math.abs(total / whole - 1) < WEIGHTS_SLIP);
  return { rows, values, total, addsUp: isWhole || saysVolumes(headingOf(column)) };
}

/** The column that is `named`, or else those that start with a gap or a zero, and are weights by their header or their sum. */
export function weightColumns(table: Table, named?: string | false): Column[] {
  if (named) return [requireColumn(table, named)];
  return table.columns.filter((column) => {
    const { rows, addsUp } = filledIn(column);
    return rows[0] > 0 && (saysWeights(headingOf(column)) || (addsUp && rows.length <= MOST_WEIGHTS));
  });
}

/** The weights of the last liquid forward rate, if the table has any. `point` is the first smoothing point. */
export function weightsIn(
  { table, maturities, column: curve }: Quoted,
  point: number,
  named?: string,
): Weights | undefined {
  const found = weightColumns(table, named).filter((column) => named || column !== curve);
  if (found.length === 0) return undefined;
  if (found.length > 1)
    throw new InputError(
      `${table.source}: which of ${quoteAll(found.map(({ name }) => name))} has the weights of the last liquid forward rate? Name it with --weights, or give --no-weights.`,
    );
  const [column] = found;
  const { rows, values, total, addsUp } = filledIn(column);
  const shares = values.map((value, at) => ({ term: Math.round(maturities[rows[at]]), weight: value / total }));
  const refuse = (cause: string): never => {
    const remedy = 'Correct that, or give --no-weights.';
    throw columnError(table, column.name, `as weights of the last liquid forward rate, ${cause}. ${remedy}`);
  };
  if (values.length === 0 || values.some((value) => value < 0)) refuse('it must hold positive numbers');
  if (shares[0].term < point) refuse(`it starts at year ${shares[0].term}, before the --last-liquid year ${point}`);
  if (!addsUp) refuse(`it adds up to ${rounded(total)}, and not to 1 or 100`);
  return { column, shares };
}

const saysKrona = mentions('kronor|kronan|stibor|swestr|riksbank(en)?', '^ se $');

/** By the curve's own header, or else by the file's titles and name, if they speak of no other currency. */
export function seemsKrona({ table, column }: Quoted): boolean {
  const clues = [
    headingOf(column),
    new Account(table).asides.map(({ text }) => text).join(' '),
    basename(table.source),
  ];
  const named = clues
    .map((text) => [...currenciesIn(text), ...(saysKrona(text) ? ['SEK'] : [])])
    .find((codes) => codes.length > 0);
  return named?.every((code) => code === 'SEK') ?? false;
}
