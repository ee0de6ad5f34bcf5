// What the capital is measured from: own funds today, and the discount of those in a year.

import type { Valuation } from '../methods/context.ts';
import type { ModelTraits } from '../models/model.ts';
import { isToday } from '../purposes.ts';
import type { Result } from './result.ts';

/** The run file's keys that bear on it. */
export interface BasisSettings {
  ownFunds0?: number;
  discount?: number | 'scenario' | { returnColumn: string };
}

export type Basis = Pick<Result, 'ownFunds0' | 'discount' | 'basis'>;

function discountOf(
  { discount }: BasisSettings,
  model: ModelTraits,
): { value: number; from: Result['basis']['discount'] } {
  if (typeof discount === 'number') return { value: discount, from: 'run file' };
  if (discount !== undefined) return { value: 1, from: 'scenario' };
  return model.discount === undefined ? { value: 1, from: 'default' } : { value: model.discount, from: 'model' };
}

function ownFundsOf(
  { ownFunds0 }: BasisSettings,
  base?: Valuation,
): { value: number; from: Result['basis']['ownFunds0'] } {
  if (ownFunds0 !== undefined) return { value: ownFunds0, from: 'run file' };
  if (!base) throw new Error('The ledger has no valuation to measure the capital from.');
  return { value: base.value, from: isToday(base) ? 'model' : 'central scenario' };
}

export function basisOf(settings: BasisSettings, model: ModelTraits, base?: Valuation): Basis {
  const [ownFunds0, discount] = [ownFundsOf(settings, base), discountOf(settings, model)];
  return {
    ownFunds0: ownFunds0.value,
    discount: discount.value,
    basis: { ownFunds0: ownFunds0.from, discount: discount.from },
  };
}
