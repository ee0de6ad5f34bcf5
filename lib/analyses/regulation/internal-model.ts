// The SCR that an internal model files. The nested loss takes the place of the basic SCR in the regulation's formulas.

import type { Capital } from '../../capital/result.ts';
import { requirementsOf } from './filing.ts';
import type { Filed, InternalModel, RegulationFields } from './published.ts';
import { coverText } from './rows.ts';

/** There is no adjustment for provisions, as the model has already lowered the bonuses in each scenario. */
export function internalModelOf(
  { filing: { riskMargin }, filingBasis: { company } }: Filed,
  loss: number,
): InternalModel {
  const { scr, operational, adjustmentTax, ratio, mcr } = requirementsOf(company, Math.max(0, loss));
  return { scr, operational, adjustmentTax, riskMargin, ownFunds: company.ownFunds, ratio, mcr };
}

/** The figure at the head of a result, for this nested loss: the SCR if the run has one, and else that loss itself. */
export function headlineAt({ internalModel, filingBasis }: RegulationFields, loss: number): number {
  if (!internalModel || !filingBasis || loss === Infinity) return loss;
  return requirementsOf(filingBasis.company, Math.max(0, loss)).scr;
}

/**
 * With a header row. Both columns are after the bonuses have absorbed what they can, and have the same own funds. `mark` gets
 * each cell that is a field of the result.
 */
export function solvencyRows<Cell = string>(
  result: Capital & RegulationFields,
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
      'Capital before operational risk and tax',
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
