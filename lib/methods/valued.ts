// The scenarios that have a value so far.

import { lowestIndices } from '../math/order.ts';
import { type Context, isRanked, type Valuation } from './context.ts';

type Known = Pick<Context, 'scenarios' | 'ledger'>;

/** Each scenario's value, or Infinity if it has none. */
export function valuesByRow({ scenarios, ledger }: Known): Float64Array {
  const values = new Float64Array(scenarios.ids.length).fill(Infinity);
  for (const valuation of ledger) if (isRanked(valuation)) values[valuation.row] = valuation.value;
  return values;
}

export const valuedRows = ({ ledger }: Known): number[] => ledger.filter(isRanked).map(({ row }) => row);

export const valuedScenarios = (known: Known): number => valuedRows(known).length;

/** The worst valued scenarios, worst first. Of equal values, the one higher in the table comes first. */
export function worstValuations(known: Known, count: number): Valuation[] {
  const rows = lowestIndices(valuesByRow(known), count);
  const position = new Map(rows.map((row, index) => [row, index]));
  const worst = new Array<Valuation>(rows.length);
  for (const valuation of known.ledger) {
    const index = position.get(valuation.row);
    if (index !== undefined && isRanked(valuation)) worst[index] = valuation;
  }
  return worst;
}

/** For how many of the latest rounds the `count` worst values have stayed the same. */
export function unchangedRounds(context: Context, count: number): number {
  const worst = worstValuations(context, count);
  if (worst.length < count) return 0;
  // They last changed in the round that brought a lower value than the last of them, or the last tie that they need.
  const limit = worst[count - 1].value;
  const below = worst.filter(({ value }) => value < limit);
  const ties = context.ledger.filter((each) => isRanked(each) && each.value === limit);
  const changed = below.reduce((latest, { round }) => Math.max(latest, round), ties[count - below.length - 1].round);
  return context.memos.length - changed;
}
