// From the nested loss to the SCR that an internal model files, beside the standard formula's.

import type { Result } from '../../capital/result.ts';
import { requirementsOf } from './filing.ts';
import { coverText } from './rows.ts';

/** The figure at the head of a result, for this nested loss: the SCR if the run has one, and else that loss itself. */
export function headlineAt({ internalModel, filingBasis }: Result, loss: number): number {
  if (!internalModel || !filingBasis || loss === Infinity) return loss;
  return requirementsOf(filingBasis.company, Math.max(0, loss)).scr;
}

/**
 * With a header row. Both columns are after the bonuses have absorbed what they can, and have the same own funds. `mark` gets
 * each cell that is a field of the result.
 */
export function solvencyRows<Cell = string>(
  result: Result,
  money: (value: number) => string,
  mark: (field: string, text: string) => Cell | string = (_, text) => text,
): (Cell | string)[][] {
  const { internalModel: own, filing, filingBasis } = result;
  if (!own || !filing || !filingBasis) return [];
  const row = (label: string, key: 'operational' | 'adjustmentTax' | 'scr' | 'mcr'): (Cell | string)[] => [
    label,
    mark(`internalModel.${key}`, money(own[key])),
    mark(`filing.${key}`, money(filing[key])),
  ];
  const cover = (need: number): string => coverText(need > 0 ? own.ownFunds / need : null, 0);
  const ratio = (field: string, scr: number): Cell | string => (scr > 0 ? mark(field, cover(scr)) : cover(scr));
  const ownFunds = mark('internalModel.ownFunds', money(own.ownFunds));
  const margin = filingBasis.marginDeducted ? ` of ${money(Number(own.riskMargin))}` : '';
  return [
    ['', 'Internal model', 'Standard formula'],
    [
      'Loss from the risks, after lower bonuses',
      money(Math.max(0, result.scr)),
      money(filing.basicScr + filing.adjustmentProvisions),
    ],
    row('Operational risk', 'operational'),
    row('Absorbed by deferred tax', 'adjustmentTax'),
    row('Solvency capital requirement (SCR)', 'scr'),
    [`Own funds after the risk margin${margin}`, ownFunds, ownFunds],
    [
      'Solvency ratio (own funds over the SCR)',
      ratio('internalModel.ratio', own.scr),
      ratio('filing.ratio', filing.scr),
    ],
    row('Minimum capital requirement (MCR)', 'mcr'),
    ['Own funds over the MCR', cover(own.mcr), cover(filing.mcr)],
  ];
}
