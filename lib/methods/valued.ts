import { lowestIndices } from '../math/order.ts';
import { centreOf, type Scenarios } from '../scenarios/scenarios.ts';
import { cloudOf } from '../scenarios/whitening.ts';
import { amount, quote } from '../wording.ts';
import {
  type Conclusion,
  type Context,
  isRanked,
  OFF_TABLE,
  type Request,
  requestScenario,
  type Valuation,
} from './method.ts';

type Known = Pick<Context, 'scenarios' | 'ledger'>;

/** Each scenario's value, or Infinity if it has none. */
export function valuesByRow({ scenarios, ledger }: Known): Float64Array {
  const values = new Float64Array(scenarios.ids.length).fill(Infinity);
  for (const valuation of ledger) if (isRanked(valuation)) values[valuation.row] = valuation.value;
  return values;
}

export function valuedScenarios({ ledger }: Known): number {
  return ledger.reduce((total, valuation) => total + Number(isRanked(valuation)), 0);
}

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

/** A scenario that an analysis values later, and that falls in the tail, takes the method's claim away. */
export function standingConclusion(
  { status, certificate }: Conclusion,
  context: Known & { depth: number },
): Conclusion {
  const samples = context.ledger.filter(({ purpose }) => purpose === 'sample');
  const limit = samples.length > 0 && status !== 'estimated' && worstValuations(context, context.depth).at(-1)?.value;
  const missed = typeof limit === 'number' && samples.find(({ value }) => value < limit);
  if (!missed) return { status, certificate };
  const statement =
    `The method missed scenario ${quote(context.scenarios.ids[missed.row])}, which an analysis then valued at ${amount(missed.value)}, ` +
    'inside the tail. The figures here leave it out, and may understate the capital. Run the exhaustive method.';
  return { status: 'incomplete', certificate: { statement } };
}

/** The central scenario: every factor at its mean, or the table's row nearest to that if no other point may be asked. */
export function centralRequest(scenarios: Scenarios, purpose: 'centre' | 'probe', offTable: boolean): Request {
  if (offTable) return { purpose, row: OFF_TABLE, point: centreOf(scenarios) };
  const [row] = lowestIndices(cloudOf(scenarios).squaredNorms, 1);
  return requestScenario(scenarios, row, purpose === 'centre' ? purpose : 'scenario');
}
