import { evenSample } from '../math/points.ts';
import { evaluate, fitPolynomial } from '../math/polynomial.ts';
import { standardDeviation, sum, weightedMean } from '../math/statistics.ts';
import { type Context, factorColumns, isValuedPoint } from '../methods/context.ts';
import type { Result } from './result.ts';

const MOST_FITTED = 2000;

export interface Driver {
  /** Among the factors. */
  position: number;
  inTail: number;
  /** Of that mean from the table's, in the factor's standard deviations. */
  distance: number;
  /** How much higher own funds would be in the tail with this factor at its mean, by a quadratic fit to the ledger. */
  cost: number;
}

/** The costliest first. A factor can be far out in the tail and cost nothing, if it only moves with one that does. */
export function tailDrivers({ scenarios, ledger }: Pick<Context, 'scenarios' | 'ledger'>, { worst }: Result): Driver[] {
  const valued = evenSample(ledger.filter(isValuedPoint), MOST_FITTED);
  const { polynomial } = fitPolynomial(
    factorColumns(scenarios, valued),
    Float64Array.from(valued, ({ value }) => value),
    { basis: 'hermite', degree: 2, selection: 'forward', criterion: 'bic', maxTerms: 60 },
  );
  const tail = scenarios.factors.map((name): Float64Array => Float64Array.from(worst, ({ factors }) => factors[name]));
  const total = sum(worst.map(({ weight = 1 }) => weight));
  const shares = worst.map(({ weight = 1 }) => weight / total);
  const mean = (values: Float64Array): number => weightedMean(values, shares);
  const level = mean(evaluate(polynomial, tail));
  return scenarios.columns
    .map((column, position): Driver => {
      const [centre, inTail] = [weightedMean(column, scenarios.weights), mean(tail[position])];
      const cost =
        mean(
          evaluate(
            polynomial,
            tail.with(
              position,
              tail[position].map(() => centre),
            ),
          ),
        ) - level;
      return { position, inTail, distance: (inTail - centre) / standardDeviation(column) || 0, cost };
    })
    .sort((a, b) => b.cost - a.cost);
}
