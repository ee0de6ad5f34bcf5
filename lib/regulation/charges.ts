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
