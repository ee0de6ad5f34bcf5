// Tests that a model gives the same value each time for the same row. Bounds and resumed runs both rely on that.

import { OFF_TABLE, type Request, type Valuation } from '../../methods/context.ts';
import { isDatedToday, PURPOSES } from '../../purposes.ts';

/** The share of a value by which another processor, or another order of summing, can change it. */
const ROUNDING = 1e-9;

/** `scale` is the size of the run's other values, for a value that happens to be near zero. */
export function differ(a: number, b: number, scale: number): boolean {
  return !(Math.abs(a - b) <= ROUNDING * Math.max(Math.abs(a), scale));
}

/** Repeats one request at the end of the round, which also catches a model whose values depend on its earlier calls. */
export function withRepeat(requests: Request[]): Request[] {
  const first = requests.find(({ row }) => row !== OFF_TABLE) ?? requests[requests.length - 1];
  return [...requests, { ...first, purpose: 'repeat' }];
}

/** The first two valuations of one point, with the same paths and seed, whose values differ. */
export function twoValues(ledger: readonly Valuation[]): [Valuation, Valuation] | undefined {
  const valued = ledger.filter(({ failure, purpose }) => failure === undefined && purpose !== 'move');
  const scale = valued.reduce((total, { value }) => total + Math.abs(value) / valued.length, 0);
  const seen = new Map<string, Valuation>();
  const again = valued.filter(({ purpose }) => PURPOSES[purpose].mayRecur);
  const rows = new Set(again.map(({ row }) => row));
  for (const valuation of valued.filter(({ row }) => rows.has(row))) {
    const { row, point, paths, seed, shock, value } = valuation;
    const key = `${row} ${paths} ${seed} ${isDatedToday(valuation)} ${shock} ${row === OFF_TABLE ? point : ''}`;
    const earlier = seen.get(key);
    if (earlier && differ(earlier.value, value, scale)) return [earlier, valuation];
    seen.set(key, valuation);
  }
  return undefined;
}
