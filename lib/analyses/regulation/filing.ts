// From the charges to the SCR, the MCR and the risk margin.

import * as z from 'zod';
import { sum } from '../../math/statistics.ts';
import { CHARGE_NAMES, type ChargeName, EQUITY_TYPES, LAPSE_CHARGES } from '../../regulation/charges.ts';
import type { Rates } from '../../regulation/extrapolation.ts';
import { RULES, type RulesName, UNAMENDED } from '../../regulation/rules.ts';
import { aggregate } from '../square-root/aggregation.ts';
import { COMPANY_KEYS, type Company, type Given, type GivenModules } from './inputs.ts';

export const chargeSchema = z.object({ gross: z.number(), net: z.number() });

export type Charge = z.infer<typeof chargeSchema>;
export type Charges = Record<ChargeName, Charge>;

export const filingSchema = z.object({
  basicScr: z.number(),
  netBasicScr: z.number().describe('With future discretionary benefits free to respond to each shock.'),
  operational: z.number(),
  adjustmentProvisions: z.number().describe('For the loss that future discretionary benefits absorb. Zero or less.'),
  adjustmentTax: z.number().describe('For the loss that deferred tax absorbs. Zero or less.'),
  scr: z.number(),
  mcr: z.number(),
  ratio: z.number().nullable().describe('Own funds over the SCR. Null if the SCR is zero, or own funds are not given.'),
  riskMargin: z.number().nullable().describe('Null if it is neither given nor worked out from a run-off.'),
  modules: z.object({ market: chargeSchema, default: chargeSchema, life: chargeSchema }),
});

export type Filing = z.infer<typeof filingSchema>;

/** All that the formula reads, with nothing missing. `curve` has a rate for each year of `runOff`. */
export interface Position {
  rules: RulesName;
  charges: Charges;
  /** The two charges that make up that for equity, where they are known apart. */
  equityTypes?: Charge[];
  /** Totals that stand in place of their charges. */
  modules?: Partial<Filing['modules']>;
  company: Company;
  /** One that was worked out elsewhere. */
  riskMargin?: number;
  runOff?: readonly number[];
  curve?: Rates;
}

/** A missing charge or figure of the company is zero. */
export function positionOf(given: Given & { modules?: GivenModules }, curve?: Rates): Position {
  const { rules, charges = {}, modules = {}, company = {}, runOff } = given;
  const whole = (charge: Charge | number = 0): Charge =>
    typeof charge === 'number' ? { gross: charge, net: charge } : charge;
  const byType = EQUITY_TYPES.map((name) => charges[name]);
  const equityTypes = byType.some((charge) => charge !== undefined) ? byType.map(whole) : undefined;
  return {
    rules,
    charges: {
      ...(Object.fromEntries(CHARGE_NAMES.map((name) => [name, whole(charges[name])])) as Charges),
      ...(equityTypes && { equity: combined(equityTypes, UNAMENDED.equityCorrelations) }),
    },
    equityTypes,
    modules: Object.fromEntries(Object.entries(modules).map(([name, total]) => [name, whole(total)])),
    company: Object.fromEntries(COMPANY_KEYS.map((key) => [key, company[key] ?? 0])) as Company,
    runOff,
    curve,
  };
}

/** The scenarios that count are chosen on the net charge (Art. 165(2), 142(7)). A tie goes to the larger gross, then to the first. */
export function chosenScenarios(charges: Charges): { rates: ChargeName; lapse: ChargeName } {
  const worst = (names: readonly ChargeName[]): ChargeName =>
    names.toSorted((a, b) => charges[b].net - charges[a].net || charges[b].gross - charges[a].gross)[0];
  return { rates: worst(['ratesUp', 'ratesDown']), lapse: worst(LAPSE_CHARGES) };
}

/** The charges that count in each module, in the order of its matrix. */
export function countedCharges(charges: Charges): Record<keyof Filing['modules'], ChargeName[]> {
  const { rates, lapse } = chosenScenarios(charges);
  return {
    market: [rates, 'equity', 'property', 'spread', 'concentration', 'currency'],
    default: ['default'],
    life: ['mortality', 'longevity', 'disability', 'expense', 'revision', lapse, 'catastrophe'],
  };
}

function combined(parts: readonly Charge[], correlations: Parameters<typeof aggregate>[1]): Charge {
  const side = (key: keyof Charge): number =>
    aggregate(
      parts.map((part) => part[key]),
      correlations,
    );
  return { gross: side('gross'), net: side('net') };
}

function modulesOf({ rules, charges, modules }: Position): Filing['modules'] {
  const { market, life } = countedCharges(charges);
  const named = (names: ChargeName[]): Charge[] => names.map((name) => charges[name]);
  return {
    market: combined(named(market), RULES[rules].marketCorrelations[market[0] === 'ratesUp' ? 'up' : 'down']),
    default: charges.default,
    life: combined(named(life), UNAMENDED.lifeCorrelations),
    ...modules,
  };
}

/** The two measures of operational risk, of which the larger counts (Art. 204). */
export function operationalMeasures(company: Company): { onPremiums: number; onProvisions: number } {
  const { premiums, growth, provisions } = UNAMENDED.operational;
  const earned = company.premiums - company.linkedPremiums;
  const before = company.previousPremiums - company.previousLinkedPremiums;
  const held = company.guaranteedProvisions + company.futureDiscretionaryBenefits + company.otherProvisions;
  return {
    onPremiums: premiums * earned + premiums * Math.max(0, earned - growth * before),
    onProvisions: provisions * Math.max(0, held),
  };
}

/** The MCR before its corridor and its floor (Art. 251). */
export function linearMcr(company: Company): number {
  const factors = Object.entries(UNAMENDED.linearMcr) as [keyof Company, number][];
  return sum(factors.map(([key, factor]) => factor * Math.max(0, company[key])));
}

/** Art. 37. */
function riskMarginOf({ rules, riskMargin, runOff, curve }: Position): number | null {
  if (!runOff || !curve) return riskMargin ?? null;
  const { costOfCapital, decay, leastWeight } = RULES[rules].riskMargin;
  return (
    costOfCapital * sum(runOff.map((scr, t) => (Math.max(decay ** t, leastWeight) * scr) / (1 + curve[t]) ** (t + 1)))
  );
}

type Requirements = Pick<Filing, 'operational' | 'adjustmentTax' | 'scr' | 'mcr' | 'ratio'>;

/** From a basic SCR, through operational risk and tax, to the SCR and the MCR. */
export function requirementsOf(company: Company, basicScr: number, adjustmentProvisions = 0): Requirements {
  const { operational: factors, corridor } = UNAMENDED;
  const { onPremiums, onProvisions } = operationalMeasures(company);
  const operational =
    Math.min(factors.mostOfBasicScr * basicScr, Math.max(onPremiums, onProvisions)) +
    factors.linkedExpenses * company.linkedExpenses;
  const beforeTax = basicScr + adjustmentProvisions + operational;
  // Art. 207. It is taken from 0, so that it is never minus zero.
  const adjustmentTax = 0 - Math.min(company.taxRate * beforeTax, company.taxLimit);
  const scr = beforeTax + adjustmentTax;
  const inCorridor = Math.min(Math.max(linearMcr(company), corridor.least * scr), corridor.most * scr);
  const mcr = Math.max(inCorridor, company.minimumCapitalFloor);
  return { operational, adjustmentTax, scr, mcr, ratio: scr > 0 ? company.ownFunds / scr : null };
}

export function filingOf(position: Position): Filing {
  const { company } = position;
  const modules = modulesOf(position);
  const { gross: basicScr, net: netBasicScr } = combined(
    [modules.market, modules.default, modules.life],
    UNAMENDED.moduleCorrelations,
  );
  // Art. 206.
  const adjustmentProvisions = 0 - Math.max(0, Math.min(basicScr - netBasicScr, company.futureDiscretionaryBenefits));
  const { operational, ...rest } = requirementsOf(company, basicScr, adjustmentProvisions);
  const riskMargin = riskMarginOf(position);
  return { basicScr, netBasicScr, operational, adjustmentProvisions, ...rest, riskMargin, modules };
}
