// The standard formula's figures for a life insurer. Articles are those of Delegated Regulation (EU) 2015/35, which
// Regulation (EU) 2026/269 amends from 30 January 2027. A figure was read in the law unless it is marked second hand,
// which means that it comes from EIOPA's publications or from open implementations.

import type { Rows } from '../math/cholesky.ts';
import { RATE_SHOCKS, RATE_SHOCKS_2027 } from './tables.ts';

export const RULES_NAMES = ['solvency2', 'solvency2-2027'] as const;

export type RulesName = (typeof RULES_NAMES)[number];
export type Direction = 'up' | 'down';

/** A figure by maturity. It is linear between these points, and flat beyond them. */
export type ByMaturity = readonly (readonly [years: number, figure: number])[];

const fromPercent = (points: ByMaturity): ByMaturity => points.map(([years, figure]) => [years, figure / 100]);

/** Of rates, equity, property, spread, concentration and currency. `a` and `b` depend on the direction of rates. */
const marketCorrelations = (a: number, b: number): Rows => [
  [1, a, a, b, 0, 0.25],
  [a, 1, 0.75, 0.75, 0, 0.25],
  [a, 0.75, 1, 0.5, 0, 0.25],
  [b, 0.75, 0.5, 1, 0, 0.25],
  [0, 0, 0, 0, 1, 0],
  [0.25, 0.25, 0.25, 0.25, 0, 1],
];

/** What the amendment leaves as it is, as far as is known. */
export const UNAMENDED = {
  /** Art. 169: the fall of equities of each type, before the symmetric adjustment. */
  equity: { 1: 0.39, 2: 0.49 },
  /** Art. 168, second hand: of the two types. */
  equityCorrelations: [
    [1, 0.75],
    [0.75, 1],
  ],
  /** Art. 174. */
  property: 0.25,
  life: {
    /** Art. 137 and 138: relative changes of death rates. */
    mortality: 0.15,
    longevity: -0.2,
    /** Art. 140: a relative rise of expenses, and points on their inflation. */
    expense: 0.1,
    expenseInflation: 0.01,
    /** Art. 142(2) and (3): relative changes of lapse rates, and the most points by which one falls. */
    lapseUp: 0.5,
    lapseDown: -0.5,
    mostLapseFall: 0.2,
    /** Art. 142(6): the share that leaves at once, and that of the group pension business which the article names. */
    lapseMass: 0.4,
    lapseMassGroup: 0.7,
    /** Art. 143: points on the death rates of the next 12 months. */
    catastrophe: 0.0015,
  },
  /** Art. 136: of mortality, longevity, disability, expense, revision, lapse and catastrophe. */
  lifeCorrelations: [
    [1, -0.25, 0.25, 0.25, 0, 0, 0.25],
    [-0.25, 1, 0, 0.25, 0.25, 0.25, 0],
    [0.25, 0, 1, 0.5, 0, 0, 0.25],
    [0.25, 0.25, 0.5, 1, 0.5, 0.5, 0.25],
    [0, 0.25, 0, 0.5, 1, 0, 0],
    [0, 0.25, 0, 0.5, 0, 1, 0.25],
    [0.25, 0, 0.25, 0.25, 0, 0.25, 1],
  ],
  /** Annex IV of Directive 2009/138/EC: of market, default and life. */
  moduleCorrelations: [
    [1, 0.25, 0.25],
    [0.25, 1, 0.25],
    [0.25, 0.25, 1],
  ],
  /** Art. 204. All but `premiums` and `growth` are second hand. */
  operational: { premiums: 0.04, growth: 1.2, provisions: 0.0045, mostOfBasicScr: 0.3, linkedExpenses: 0.25 },
  /** Art. 251, second hand. */
  linearMcr: {
    guaranteedProvisions: 0.037,
    futureDiscretionaryBenefits: -0.052,
    linkedProvisions: 0.007,
    otherProvisions: 0.021,
    capitalAtRisk: 0.0007,
  },
  /** Art. 248, second hand: the MCR's corridor, as shares of the SCR. */
  corridor: { least: 0.25, most: 0.45 },
};

export interface Rules {
  /** Whether any figure under these rules has been held against an official one. */
  checked: boolean;
  rates: Record<Direction, { share: ByMaturity; shift?: ByMaturity }> & {
    leastRise?: number;
    /** Without one, a negative rate does not fall. */
    floor?: ByMaturity;
  };
  extrapolation:
    | { kind: 'Smith-Wilson'; leastAlpha: number; tolerance: number; yearsToConverge: number; earliestYear: number }
    /** A shocked curve is extrapolated again, with the ultimate forward rate moved by `ufrShock`. */
    | { kind: 'smoothing point'; speed: number; ufrShock: number };
  mostSymmetricAdjustment: number;
  marketCorrelations: Record<Direction, Rows>;
  /** The SCR of year t counts `max(decay^t, leastWeight)` times. */
  riskMargin: { costOfCapital: number; decay: number; leastWeight: number };
}

const column2027 = (at: 1 | 2 | 3 | 4, end: ByMaturity[number]): ByMaturity =>
  fromPercent([...RATE_SHOCKS_2027.map((row) => [row[0], row[at]] as const), end]);

export const RULES: Record<RulesName, Rules> = {
  solvency2: {
    checked: true,
    // Art. 166 and 167.
    rates: {
      up: { share: fromPercent(RATE_SHOCKS.map(([years, up]) => [years, up])) },
      down: { share: fromPercent(RATE_SHOCKS.map(([years, , down]) => [years, down])) },
      leastRise: 0.01,
    },
    // Art. 46. The method and its figures are EIOPA's, and so second hand.
    extrapolation: { kind: 'Smith-Wilson', leastAlpha: 0.05, tolerance: 0.0001, yearsToConverge: 40, earliestYear: 60 },
    // Art. 172(4).
    mostSymmetricAdjustment: 0.1,
    // Art. 164.
    marketCorrelations: { up: marketCorrelations(0, 0), down: marketCorrelations(0.5, 0.5) },
    // Art. 37 and 39.
    riskMargin: { costOfCapital: 0.06, decay: 1, leastWeight: 1 },
  },
  'solvency2-2027': {
    checked: false,
    // Art. 166 and 167, second hand.
    rates: {
      up: { share: column2027(1, [90, 20]), shift: column2027(2, [60, 0]) },
      down: { share: column2027(3, [90, 20]), shift: column2027(4, [60, 0]) },
      floor: [
        [7, -0.0125],
        [20, -0.00893],
      ],
    },
    // Art. 46, and recitals 10 and 11. The shock is that of Art. 166(2a) and 167(2a), second hand.
    extrapolation: { kind: 'smoothing point', speed: 0.11, ufrShock: 0.0015 },
    // Art. 172(4).
    mostSymmetricAdjustment: 0.13,
    // Art. 164 and recital 20.
    marketCorrelations: { up: marketCorrelations(0, 0), down: marketCorrelations(0.5, 0.25) },
    // Art. 37 and 39. The decay is second hand, and recital 9 confirms the least weight.
    riskMargin: { costOfCapital: 0.0475, decay: 0.96, leastWeight: 0.5 },
  },
};

/** The Swedish krona converges sooner than other currencies: in 10 years by EIOPA's method, and from 2027 by recitals 10 and 11. */
export function forKrona(rules: Rules): Rules {
  const method = rules.extrapolation;
  const extrapolation =
    method.kind === 'Smith-Wilson' ? { ...method, yearsToConverge: 10, earliestYear: 20 } : { ...method, speed: 0.4 };
  return { ...rules, extrapolation };
}
