// A move of today's market: how it is written, and how it reads.

import * as z from 'zod';
import { joinedWithAnd, rounded } from '../wording.ts';

/** By name, as a number: -0.12 for a fall of 12%, and 0.004 for a rise of 40 basis points. */
export type Move = Readonly<Record<string, number>>;

/** These change by a share of their level, and those after them by an amount. */
const PRICES = ['equity', 'property'];
const YIELDS = ['rates', 'spread'];

export const MARKET_MOVES = [...PRICES, ...YIELDS];

/** A yield that moves by more than this was meant in another unit. */
const LARGEST_YIELD_MOVE = 0.1;

const WRITTEN = /^([-+]?(?:\d+\.?\d*|\.\d+))(?:e([-+]?\d+))?\s*(%|bps?|basis points?)?$/i;

/** The size of a move, or else what is wrong with it. */
function sizeOf(name: string, written: number | string): number | string {
  const [, digits, exponent = 0, unit] = WRITTEN.exec(String(written).trim().replace(/^[−–]/, '-')) ?? [];
  if (digits === undefined)
    return 'write a percentage such as -12%, basis points such as +40bp, or a number such as -0.12';
  const size = Number(`${digits}e${Number(exponent) - (unit === undefined ? 0 : unit === '%' ? 2 : 4)}`);
  if (YIELDS.includes(name) && Math.abs(size) > LARGEST_YIELD_MOVE)
    return `${written} would move it by ${rounded(100 * size, 6)} percentage points. Give its unit, as in 50bp or 0.5%`;
  if (!PRICES.includes(name)) return size;
  if (unit === undefined && Math.abs(size) >= 1)
    return `${written} would move the price by ${rounded(100 * size, 6)}%. For a percentage, write ${digits}%`;
  return size < -1 ? `${written} is a fall of more than 100%` : size;
}

export const moveSchema = z
  .record(z.string().min(1), z.union([z.number(), z.string()]))
  .transform((written, context): Move => {
    const sizes = Object.entries(written).map(([name, each]) => {
      const size = sizeOf(name, each);
      if (typeof size === 'string') context.addIssue({ code: 'custom', path: [name], message: size });
      return [name, size];
    });
    return Object.fromEntries(sizes);
  });

/** The names that it moves at all. */
export const namesMoved = (move: Move = {}): string[] => Object.keys(move).filter((name) => move[name] !== 0);

/** The same names, with none moved but `name`, if that is given. */
export const movedAlone = (move: Move, name?: string): Move =>
  Object.fromEntries(Object.entries(move).map(([each, size]) => [each, each === name ? size : 0]));

/** One move after another. */
export function bothMoves(first: Move = {}, second: Move = {}): Move {
  const sizes = Object.entries(second).map(([name, size]) => {
    const before = Object.hasOwn(first, name) ? first[name] : 0;
    // Two moves that cancel must leave exactly none.
    return [name, Number((before + size + (PRICES.includes(name) ? before * size : 0)).toFixed(12)) + 0];
  });
  return { ...first, ...Object.fromEntries(sizes) };
}

/** How many times as large the move may be. */
export function largestScale(move: Move): number {
  const limits = Object.entries(move).map(([name, size]) => {
    if (YIELDS.includes(name)) return LARGEST_YIELD_MOVE / Math.abs(size);
    return PRICES.includes(name) && size < 0 ? -1 / size : Infinity;
  });
  return Math.min(...limits);
}

/** The price of 1 that is due in some years, once `rates` has been added to its annually compounded spot rate. */
export function movedPrice(price: number, years: number, rates = 0): number {
  return rates === 0 || years === 0 ? price : (price ** (-1 / years) + rates) ** -years;
}

/** A size without its sign, in the unit that the market uses for it. A name of the user's own has no unit. */
function inUnits(name: string, size: number, basisPoints: string): string {
  const figure = (scale: number): number => Number((scale * Math.abs(size)).toPrecision(12));
  if (YIELDS.includes(name)) return `${figure(10_000)}${basisPoints}`;
  return PRICES.includes(name) ? `${figure(100)}%` : String(figure(1));
}

/** As a run file has it, such as `+40bp`. */
export const writtenSize = (name: string, size: number): string =>
  `${size < 0 ? '-' : '+'}${inUnits(name, size, 'bp')}`;

/** As the command line has it, such as `equity=-12%,rates=+40bp`. */
export const writtenMove = (move: Move): string =>
  Object.entries(move)
    .map(([name, size]) => `${name}=${writtenSize(name, size)}`)
    .join(',');

const MARKET_NAMES: Record<string, string> = { rates: 'interest rates', spread: 'credit spreads' };

/** Such as "equity down 12% and interest rates up 40 basis points". The `labels` of factors serve moves of the same name. */
export function moveText(move: Move, labels: Record<string, string> = {}): string {
  const names = new Map(Object.entries({ ...MARKET_NAMES, ...labels }));
  const parts = namesMoved(move).map(
    (name) =>
      `${names.get(name) ?? name} ${move[name] < 0 ? 'down' : 'up'} ${inUnits(name, move[name], ' basis points')}`,
  );
  return joinedWithAnd(parts) || 'no move';
}
