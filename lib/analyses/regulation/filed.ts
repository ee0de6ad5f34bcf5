// From a run's valuations of today and of the shocks to its filing.

import type { Valuation } from '../../methods/context.ts';
import { isToday, isUnmoved } from '../../purposes.ts';
import {
  CHARGE_NAMES,
  type ChargeName,
  DISCRETIONARY,
  isEquity,
  MARKET_CHARGES,
  provisionsAfter,
  SHOCK_NAMES,
} from '../../regulation/charges.ts';
import type { Asked } from '../analysis.ts';
import { filingOf, type Position, positionOf } from './filing.ts';
import { type Company, PROVISIONS } from './inputs.ts';
import { chargeValued, isBeforeMargin, type RegulationOptions, rulesOf, shocksOf } from './options.ts';
import type { Filed } from './published.ts';
import { chargeOf, errorOfFall, type Part, portfoliosOf, totalOf } from './valued-charges.ts';

export type RegulationSetup = Asked<RegulationOptions>;

/**
 * The reference undertaking has today's life, default and operational risk, with no market risk and no tax relief (Art. 38).
 * Its SCR is taken to run off in proportion to the provisions, which is one of the simplifications of Art. 58.
 */
function runOffOf(position: Position, parts: readonly Part[]): number[] | undefined {
  const provisions: number[] = [];
  while (parts.some(({ figure }) => figure(provisionsAfter(provisions.length)) !== undefined))
    provisions.push(totalOf(parts, provisionsAfter(provisions.length)));
  if (!(provisions[0] > 0)) return undefined;
  const noMarket = Object.fromEntries(MARKET_CHARGES.map((name) => [name, { gross: 0, net: 0 }]));
  const { scr } = filingOf({
    ...position,
    charges: { ...position.charges, ...noMarket },
    company: { ...position.company, taxLimit: 0 },
  });
  return provisions.map((left) => (scr * Math.max(0, left)) / provisions[0]);
}

/** Today's first valuation, and that under each shock. */
export function valuationsOf({ options, model }: RegulationSetup, ledger: readonly Valuation[]) {
  const find = (name: string, test: (each: Valuation) => boolean): Valuation => {
    const found = ledger.find(test);
    if (found && Number.isFinite(found.value)) return found;
    throw new Error(`The ledger has no value for ${name}.`);
  };
  return {
    today: find("today's balance sheet", isToday),
    shocked: shocksOf(options, model).map(
      (name) => [name, find(`the shock ${name}`, ({ shock }) => shock === name)] as const,
    ),
  };
}

type Source = Filed['filingBasis']['sources'][ChargeName];

function sourceOf({ options, model }: RegulationSetup, charge: ChargeName): Source {
  const names = charge === 'equity' ? SHOCK_NAMES.filter(isEquity) : [charge];
  if (shocksOf(options, model).some((shock) => names.includes(shock))) return 'valued';
  if (names.some((name) => options.charges?.[name] !== undefined)) return 'given';
  return options.charges?.others === undefined ? 'left at zero' : 'does not apply';
}

export function filedFrom(setup: RegulationSetup, ledger: readonly Valuation[]): Filed {
  const { options, model, runOffRates, settings, release } = setup;
  const ownFunds0 = release.filesInternalModel ? settings.ownFunds0 : undefined;
  const { riskMargin, riskMarginDeducted: _, ...given } = options.company ?? {};
  const rules = rulesOf(options);
  const { today, shocked } = valuationsOf(setup, ledger);
  const parts = portfoliosOf(today, model.portfolios);
  const valued = shocked.map(([shock, each]) => ({
    name: chargeValued(options, shock),
    charge: chargeOf(shock, today, each, model.portfolios),
    error: errorOfFall(today, each),
  }));
  const charges = { ...options.charges, ...Object.fromEntries(valued.map(({ name, charge }) => [name, charge])) };
  const figures: Partial<Company> = Object.fromEntries(
    [DISCRETIONARY, ...PROVISIONS].map((name) => [name, totalOf(parts, name)]),
  );
  const company = { ...figures, ownFunds: ownFunds0 ?? today.value, ...given };
  const position = { ...positionOf({ ...options, rules, charges, company }, runOffRates), riskMargin };
  if (model.builtinShocks && !options.runOff && riskMargin === undefined) {
    position.runOff = runOffOf(position, parts);
    position.curve = position.runOff && model.builtinShocks.rates.slice(0, position.runOff.length);
  }
  position.curve &&= position.curve.map((rate) => rate + (settings.move?.rates ?? 0));
  // The company's own funds are those before any move, and change as the model's do.
  if (given.ownFunds !== undefined) position.company.ownFunds += today.value - (ledger.find(isUnmoved) ?? today).value;
  const margin = isBeforeMargin(options, model) ? filingOf(position).riskMargin : null;
  position.company.ownFunds -= margin ?? 0;

  return {
    filing: { ...filingOf(position), charges: position.charges, equityTypes: position.equityTypes },
    filingBasis: {
      rules,
      sources: Object.fromEntries(CHARGE_NAMES.map((name) => [name, sourceOf(setup, name)])) as Record<
        ChargeName,
        Source
      >,
      standardErrors: Object.fromEntries(
        valued.flatMap(({ name, charge, error }) => (error !== undefined && charge.net > 0 ? [[name, error]] : [])),
      ),
      company: position.company,
      marginDeducted: margin !== null,
      runOffFrom: position.runOff && (options.runOff ? 'run file' : 'provisions'),
      runOff: position.runOff?.slice(),
      curve: position.curve?.slice(),
    },
  };
}
