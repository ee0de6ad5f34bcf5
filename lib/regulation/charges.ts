// The standard formula's charges, by the names that users give them.

export const MARKET_CHARGES = [
  'ratesUp',
  'ratesDown',
  'equity',
  'property',
  'spread',
  'concentration',
  'currency',
] as const;

export const LAPSE_CHARGES = ['lapseUp', 'lapseDown', 'lapseMass'] as const;

const LIFE_CHARGES = [
  'mortality',
  'longevity',
  'disability',
  'expense',
  'revision',
  ...LAPSE_CHARGES,
  'catastrophe',
] as const;

export const CHARGE_NAMES = [...MARKET_CHARGES, 'default', ...LIFE_CHARGES] as const;

export type ChargeName = (typeof CHARGE_NAMES)[number];

/** The parts of the equity charge, for a company that holds both types (Art. 168). */
export const EQUITY_TYPES = ['equityType1', 'equityType2'] as const;

/** All that a model can be asked to value, or a user can give. */
export const SHOCK_NAMES = [...CHARGE_NAMES, ...EQUITY_TYPES] as const;

export type ShockName = (typeof SHOCK_NAMES)[number];

export const isEquity = (name: ShockName): boolean => name.startsWith('equity');

export const isMarket = (name: ShockName): boolean => isEquity(name) || MARKET_CHARGES.some((each) => each === name);

/** Whether its shock applies only to the policies that it hurts (Art. 137, 138, 142 and 143). */
export const isSelective = (name: ShockName): boolean =>
  (['mortality', 'longevity', 'catastrophe', ...LAPSE_CHARGES] as ShockName[]).includes(name);

// The figures that a model may give beside today's own funds, for the standard formula.

/** It is needed under each shock too, to tell the gross charge from the net. */
export const DISCRETIONARY = 'futureDiscretionaryBenefits';

/** The value of the provisions that are left this many years from today. The built-in models give it for each year. */
export const provisionsAfter = (years: number): string => `provisionsAfter:${years}`;

/** `paid[t]` is today's value of what is paid at the end of year t + 1, and `curve` has the prices from year 0. */
export function runOffFigures(paid: ArrayLike<number>, curve: readonly number[]): Record<string, number> {
  const left: number[] = [];
  for (let year = paid.length - 1, later = 0; year >= 0; year--) {
    later += paid[year];
    left[year] = later / curve[year];
  }
  const years = left.findLastIndex((value) => value !== 0) + 1;
  return Object.fromEntries(left.slice(0, years).map((value, year) => [provisionsAfter(year), value]));
}
