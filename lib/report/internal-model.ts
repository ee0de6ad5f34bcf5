// From the nested loss to the SCR that an internal model files, beside the standard formula's.

import { requirementsOf } from '../capital/regulation/filing.ts';
import type { Result } from '../capital/result.ts';
import { coverText } from './filing.ts';

/** The figure at the head of a result, for this nested loss: the SCR if the run has one, and else that loss itself. */
export function headlineAt({ internalModel, filingBasis }: Result, loss: number): number {
  if (!internalModel || !filingBasis || loss === Infinity) return loss;
  return requirementsOf(filingBasis.company, Math.max(0, loss)).scr;
}

/** With a header row. Both columns are after the bonuses have absorbed what they can, and have the same own funds. */
export function solvencyRows(result: Result, money: (value: number) => string): string[][] {
  const { internalModel: own, filing, filingBasis } = result;
  if (!own || !filing || !filingBasis) return [];
  const row = (label: string, ...amounts: number[]): string[] => [label, ...amounts.map(money)];
  const cover = (label: string, ...needs: number[]): string[] => [
    label,
    ...needs.map((need) => coverText(need > 0 ? own.ownFunds / need : null, 0)),
  ];
  const margin = filingBasis.marginDeducted ? ` of ${money(Number(own.riskMargin))}` : '';
  return [
    ['', 'Internal model', 'Standard formula'],
    row(
      'Loss from the risks, after lower bonuses',
      Math.max(0, result.scr),
      filing.basicScr + filing.adjustmentProvisions,
    ),
    row('Operational risk', own.operational, filing.operational),
    row('Absorbed by deferred tax', own.adjustmentTax, filing.adjustmentTax),
    row('Solvency capital requirement (SCR)', own.scr, filing.scr),
    row(`Own funds after the risk margin${margin}`, own.ownFunds, own.ownFunds),
    cover('Solvency ratio (own funds over the SCR)', own.scr, filing.scr),
    row('Minimum capital requirement (MCR)', own.mcr, filing.mcr),
    cover('Own funds over the MCR', own.mcr, filing.mcr),
  ];
}
