// What a person should know of a filing.

import type { Valuation } from '../../methods/context.ts';
import { DISCRETIONARY, isEquity, type ShockName } from '../../regulation/charges.ts';
import { RULES, type RulesName } from '../../regulation/rules.ts';
import { type Bearing, bearsOn, count, percent, quoteAll, type Remark } from '../../wording.ts';
import { type RegulationSetup, valuationsOf } from './filed.ts';
import type { Charge, Filing, Position } from './filing.ts';
import { shocksOf, takenFromEuro, worksOutMargin } from './options.ts';
import type { Filed } from './published.ts';
import { portfoliosOf } from './valued-charges.ts';

/** Supplied paths come with these shocks in them. */
const PATH_SHOCKS = /^(rates|equity|property)/;

export const uncheckedNotes = (rules: RulesName): string[] =>
  RULES[rules].checked
    ? []
    : ['The 2027 rules are taken in part from second-hand sources, and were not checked against official figures.'];

/** On what raises the SCR because the company lacks a figure. */
export function reliefNotes({ basicScr, netBasicScr }: Filing, company: Position['company']): string[] {
  const { taxRate, taxLimit, futureDiscretionaryBenefits } = company;
  const [has, lacks] = taxRate > 0 ? ['taxRate', 'taxLimit'] : ['taxLimit', 'taxRate'];
  return [
    taxRate > 0 !== taxLimit > 0 &&
      `The standard formula has no tax relief, as the company has a "${has}" and no "${lacks}".`,
    basicScr > netBasicScr &&
      futureDiscretionaryBenefits === 0 &&
      'The net charges give no relief, as the company has no "futureDiscretionaryBenefits" to absorb a loss.',
  ].filter((note) => note !== false);
}

/** A shock can raise the bonuses, so this is possible. But a published filing prints net before gross. */
export function swappedNotes(given: Record<string, Charge | number | undefined> = {}): string[] {
  const names = Object.entries(given).flatMap(([name, charge]) =>
    typeof charge === 'object' && charge.net > charge.gross ? name : [],
  );
  if (names.length === 0) return [];
  return [
    `The net charge is above the gross one for ${quoteAll(names, Infinity)}, so the two may be swapped. The gross charge is the one before lower bonuses absorb a part of the loss.`,
  ];
}

/** EIOPA publishes its adjusted and shocked curves beside the basic ones, in sheets that say so. */
export function notBasicNotes({ source = '' }: { source?: string }): string[] {
  if (!/with[ _-]?va(?![a-z])|shock[ _-]?(up|down)/i.test(source)) return [];
  return [`The standard formula starts from basic rates, and by its name ${source} holds adjusted or shocked ones.`];
}

/** A life shock may rightly hurt no policy, and a portfolio may have none of the risks. So these stop no run. */
function shockNotes(setup: RegulationSetup, ledger: readonly Valuation[]): string[] {
  const { runsUsersCode, portfolios } = setup.model;
  const { today, shocked } = valuationsOf(setup, ledger);
  if (!runsUsersCode || shocked.length === 0) return [];
  const isSaidToHaveNoBonuses = setup.options.company?.[DISCRETIONARY] === 0;
  const parts = portfoliosOf(today, portfolios);
  const unmoved = shocked.flatMap(([name, { value }]) => (value === today.value ? name : []));
  const deaf = parts.flatMap(({ name, value }, at) =>
    name && shocked.every(([, each]) => portfoliosOf(each, portfolios)[at].value === value) ? name : [],
  );
  return [
    unmoved.length > 0 &&
      `The model gave the very same own funds with and without the ${unmoved.length > 1 ? 'shocks' : 'shock'} ${quoteAll(unmoved, Infinity)}. If it ignores a shock that it is exposed to, the standard formula is too low.`,
    deaf.length > 0 &&
      `No shock moved the own funds of ${quoteAll(deaf)}. If that is because the shocks were ignored there, the standard formula is too low.`,
    !isSaidToHaveNoBonuses &&
      parts.every(({ figure }) => figure(DISCRETIONARY) === undefined) &&
      'The model returned no "futureDiscretionaryBenefits", so each charge that it valued is the same gross and net. If it does cut bonuses under a shock, the standard formula may be too low, as it cannot then cap that relief at the value of the bonuses.',
  ].filter((note) => note !== false);
}

/** On the parts of the rules that the study applies, and not the run. A change of `rules` alone leaves them as they were. */
function unappliedNotes({ options, model }: RegulationSetup, { filingBasis }: Filed): string[] {
  const isInPaths = (name: ShockName): boolean => model.shocksMarket === true && PATH_SHOCKS.test(name);
  const own = model.runsUsersCode ? shocksOf(options, model).filter((name) => !isInPaths(name)) : [];
  const isAmended = filingBasis.rules === 'solvency2-2027';
  const changed = isAmended && own.some((name) => name.startsWith('rates'));
  const adjustment = own.some(isEquity) && options.symmetricAdjustment;
  return [
    own.length > 0 &&
      `The model applies ${count(own.length, 'shock')} of the standard formula itself, and the run cannot check ${own.length > 1 ? 'their sizes' : 'its size'}.${adjustment ? ` Its equity shock must include the symmetric adjustment of ${percent(adjustment, 4)}.` : ''}${changed ? ' The 2027 rules change the shocks to interest rates.' : ''}`,
    isAmended &&
      !worksOutMargin(options, model) &&
      'The 2027 rules change the risk margin. The run took it as the study has it, and cannot check that it follows them.',
  ].filter((note) => note !== false);
}

function euroNotes({ options, model }: RegulationSetup): string[] {
  const { lastLiquid, ufr } = takenFromEuro(options, model);
  const taken = [
    lastLiquid !== undefined && `first smoothing point of ${lastLiquid} years`,
    ufr !== undefined && `ultimate forward rate of ${percent(ufr)}`,
  ].filter(Boolean);
  return taken.length > 0 ? [`The shocks to interest rates take the euro's ${taken.join(' and ')}.`] : [];
}

export function filingNotes(setup: RegulationSetup, ledger: readonly Valuation[], filed: Filed): Remark[] {
  const { rules, company } = filed.filingBasis;
  const curves = (setup.model.readings ?? []).filter(({ role }) => role === 'curve');
  const byBearing: [Bearing, string[]][] = [
    ['assumption', uncheckedNotes(rules)],
    ['whole', swappedNotes(setup.options.charges)],
    ['omission', shockNotes(setup, ledger)],
    ['assumption', unappliedNotes(setup, filed)],
    ['precision', euroNotes(setup)],
    ['whole', curves.flatMap(notBasicNotes)],
    ['assumption', reliefNotes(filed.filing, company)],
  ];
  return byBearing.flatMap(([bearing, notes]) => notes.map((note) => bearsOn(bearing, note)));
}
