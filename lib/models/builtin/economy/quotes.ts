// A scenario in the market's own terms: what it does in a year to the quantities that people quote.

import type { Quote } from '../../model.ts';
import type { Curve } from './curve.ts';
import type { Drivers } from './drivers.ts';
import { type MarketModel, marketInAYear } from './market.ts';

/** In years. The first is quoted unless a risk moves another far more. */
const USUAL_TERMS = [10, 1, 5, 20, 30];

const spotRate = (curve: Curve, term: number): number => curve[term] ** (-1 / term) - 1;

/** Something that a scenario multiplies by `scale`. */
export const scaledQuote = (risk: string, subject: string, scale: number): Quote => ({
  risk,
  subject,
  unit: 'share',
  change: scale - 1,
});

/** The annually compounded spot rate of some terms, against today's rate of the same term. */
export function rateQuotes(today: Curve, inAYear: Curve, { rates }: Drivers): Quote[] {
  const own = rates?.kind === 'curve' ? rates.terms.filter(Number.isInteger) : [];
  return [...new Set([...USUAL_TERMS, ...own])]
    .filter((term) => term < inAYear.length)
    .map((term) => ({
      risk: 'rates',
      subject: `the ${term}-year rate`,
      unit: 'basis points',
      change: spotRate(inAYear, term) - spotRate(today, term),
    }));
}

export function marketQuotes(model: MarketModel, row: readonly number[]): Quote[] {
  const market = marketInAYear(model, row);
  const { economy } = model.spec;
  return [
    scaledQuote('equity', 'equity', market.equity),
    scaledQuote('property', 'property', market.property),
    ...rateQuotes(model.curve, market.curve, model.drivers),
    {
      risk: 'volatility',
      subject: 'equity volatility',
      unit: 'percentage points',
      change: market.equityVolatility - economy.equityVolatility,
    },
    {
      risk: 'rateVolatility',
      subject: 'rate volatility',
      unit: 'basis points',
      change: market.rateVolatility - economy.rateVolatility,
    },
  ];
}
