// What the capital is measured from: own funds today, and the discount of those in a year.

import type { Valuation } from '../methods/context.ts';
import type { ModelTraits } from '../models/model.ts';
import type { Move } from '../models/move.ts';
import { isToday } from '../purposes.ts';
import { type Begun, releaseOf } from '../releases.ts';
import type { Capital } from './result.ts';

/** What of a study bears on it. */
export interface BasisStudy extends Begun {
  runFile: { ownFunds0?: number; discount?: number | 'scenario' | { returnColumn: string }; move?: Move };
  model: ModelTraits;
}

export type Basis = Pick<Capital, 'ownFunds0' | 'discount' | 'basis'>;

/** The price of 1 in a year, once the move's `rates` is added to its rate. */
export const movedDiscount = (price: number, move?: Move): number =>
  move?.rates ? 1 / (1 / price + move.rates) : price;

/** A move of rates moves the discount too, unless that is 1 because the values are discounted already. */
function discountOf({ runFile: { discount, move }, model }: BasisStudy): {
  value: number;
  from: Capital['basis']['discount'];
} {
  const moved = (price: number): number => (discount === 1 ? price : movedDiscount(price, move));
  if (typeof discount === 'number') return { value: moved(discount), from: 'run file' };
  if (discount !== undefined) return { value: 1, from: 'scenario' };
  return model.discount === undefined ? { value: 1, from: 'default' } : { value: moved(model.discount), from: 'model' };
}

/**
 * The `discount` of a run file is from before its move. One that has changed from an earlier study's by about as much as the
 * move of rates has is most likely from after it. `remedy` says what to do if it is not.
 */
export function movedTwiceProblem(
  before: { discount?: unknown; move?: Move },
  { discount, move }: BasisStudy['runFile'],
  remedy: string,
): string | undefined {
  if (typeof before.discount !== 'number' || typeof discount !== 'number' || !move?.rates) return undefined;
  const share = (1 / discount - 1 / before.discount) / (move.rates - (before.move?.rates ?? 0));
  if (discount === 1 || !(share > 0.5 && share < 1.5)) return undefined;
  return `"discount" has gone from ${before.discount} to ${discount}, which seems to hold the move of "rates" already. The run adds that move to "discount", so it would count twice. Leave "discount" at ${before.discount}. ${remedy}`;
}

function ownFundsOf(
  { ownFunds0 }: BasisStudy['runFile'],
  base?: Valuation,
): { value: number; from: Capital['basis']['ownFunds0'] } {
  if (ownFunds0 !== undefined) return { value: ownFunds0, from: 'run file' };
  if (!base) throw new Error('The ledger has no valuation to measure the capital from.');
  return { value: base.value, from: isToday(base) ? 'model' : 'central scenario' };
}

/** The central scenario is a year away, so where it stands for own funds today it is discounted as the quantile is. */
export const discountOfBase = ({ basis, discount }: Pick<Capital, 'basis' | 'discount'>): number =>
  basis.centreDiscounted ? discount : 1;

export function basisOf(study: BasisStudy, base?: Valuation): Basis {
  const [ownFunds0, { value: discount, from }] = [ownFundsOf(study.runFile, base), discountOf(study)];
  const isDiscounted = ownFunds0.from === 'central scenario' && discount !== 1 && releaseOf(study).discountsCentre;
  const basis = { ownFunds0: ownFunds0.from, discount: from, ...(isDiscounted && { centreDiscounted: true as const }) };
  return { ownFunds0: discountOfBase({ basis, discount }) * ownFunds0.value, discount, basis };
}

/** The base valuation, as it stands for own funds today. Its portfolios and its errors follow. */
export function asToday(base: Valuation, basis: Basis): Valuation {
  if (!basis.basis.centreDiscounted) return base;
  const { discount } = basis;
  const standardError = base.standardError && discount * base.standardError;
  return { ...base, value: discount * base.value, standardError, discountedBy: discount };
}
