// The regulation's formula in words and rows, for a run and for `tailbound aggregate` alike.

import { sum } from '../../math/statistics.ts';
import type { ChargeName } from '../../regulation/charges.ts';
import { type RulesName, UNAMENDED } from '../../regulation/rules.ts';
import { fixed, percent } from '../../wording.ts';
import { countedCharges, type Filing, linearMcr, operationalMeasures, type Position } from './filing.ts';

export const RULES_LABELS: Record<RulesName, string> = {
  solvency2: 'the rules until 29 January 2027',
  'solvency2-2027': 'the rules from 30 January 2027',
};

export const CHARGE_LABELS: Record<ChargeName, string> = {
  ratesUp: 'Interest rates up',
  ratesDown: 'Interest rates down',
  equity: 'Equity',
  property: 'Property',
  spread: 'Spread',
  concentration: 'Concentration',
  currency: 'Currency',
  default: 'Counterparty default',
  mortality: 'Mortality',
  longevity: 'Longevity',
  disability: 'Disability',
  expense: 'Expense',
  revision: 'Revision',
  lapseUp: 'Lapses up',
  lapseDown: 'Lapses down',
  lapseMass: 'Mass lapse',
  catastrophe: 'Catastrophe',
};

/** Writes the amounts of one filing with the same decimals. */
export const figureOf =
  ({ basicScr, scr }: Filing) =>
  (value: number): string =>
    fixed(value, [basicScr, scr], 6);

/** Own funds over a requirement. One that falls short of 100% is never rounded up to it. */
export function coverText(ratio: number | null, decimals = 1): string {
  if (ratio === null) return 'none, as the SCR is zero';
  const shown = ratio < 1 ? Math.min(100 * ratio, 100 - 10 ** -decimals) : 100 * ratio;
  return `${fixed(shown, [100], 3 + decimals)}%`;
}

/** A step adds its amount to those before it, unless it is their total. */
export interface Step {
  name: string;
  amount: number;
  isTotal?: true;
}

export function stepsToScr(filing: Filing, position: Position): Step[] {
  const { modules, basicScr } = filing;
  const counted = countedCharges(position.charges);
  const stepsOf = (module: 'market' | 'life', name: string): Step[] => {
    if (position.modules?.[module]) return [{ name: `${name} risk, gross`, amount: modules[module].gross }];
    const added = sum(counted[module].map((charge) => position.charges[charge].gross));
    return [
      { name: `${name} charges, gross`, amount: added },
      { name: `Diversification within ${module}`, amount: modules[module].gross - added },
    ];
  };
  const ofModules = modules.market.gross + modules.default.gross + modules.life.gross;
  return [
    ...stepsOf('market', 'Market'),
    ...stepsOf('life', 'Life'),
    { name: 'Counterparty default, gross', amount: modules.default.gross },
    { name: 'Diversification between the three', amount: basicScr - ofModules },
    { name: 'Basic SCR', amount: basicScr, isTotal: true },
    { name: 'Operational risk', amount: filing.operational },
    { name: 'Absorbed by future discretionary benefits', amount: filing.adjustmentProvisions },
    { name: 'Absorbed by deferred tax', amount: filing.adjustmentTax },
    { name: 'SCR', amount: filing.scr, isTotal: true },
  ];
}

function mcrBasis({ mcr, scr }: Filing, company: Position['company']): string {
  const { least, most } = UNAMENDED.corridor;
  const linear = linearMcr(company);
  if (mcr === linear) return 'the linear formula';
  if (mcr === company.minimumCapitalFloor) return 'the absolute floor';
  return `${percent(linear < least * scr ? least : most)} of the SCR`;
}

/** What stands beside the SCR. */
export function furtherRows(filing: Filing, { company }: Position, hasOwnFunds = true): string[][] {
  const figure = figureOf(filing);
  const { onPremiums, onProvisions } = operationalMeasures(company);
  return [
    ['Own funds', hasOwnFunds ? figure(company.ownFunds) : 'not given'],
    ['Solvency ratio (own funds over the SCR)', hasOwnFunds ? coverText(filing.ratio) : 'not known'],
    [`Minimum capital requirement (MCR), set by ${mcrBasis(filing, company)}`, figure(filing.mcr)],
    ['Linear MCR', figure(linearMcr(company))],
    ['Risk margin', filing.riskMargin === null ? 'no run-off given' : figure(filing.riskMargin)],
    ['Net basic SCR', figure(filing.netBasicScr)],
    ['Operational risk measured on premiums', figure(onPremiums)],
    ['Operational risk measured on provisions', figure(onProvisions)],
  ];
}
