// The factors that drive the tail, and which way each hurts.

import type { Result } from '../analyses/registry.ts';
import { curveThrough } from '../math/knots.ts';
import { evenSample } from '../math/points.ts';
import { evaluate, fitPolynomial } from '../math/polynomial.ts';
import { standardDeviation, sum, weightedMean } from '../math/statistics.ts';
import { type Context, factorColumns, isValuedPoint } from '../methods/context.ts';

const MOST_FITTED = 2000;

export interface Driver {
  /** Among the factors. */
  position: number;
  inTail: number;
  /** Of that mean from the table's, in the factor's standard deviations. */
  distance: number;
  /** How much higher own funds would be in the tail with this factor at its mean, by a quadratic fit to the ledger. */
  cost: number;
  /** The move that this cost comes of. It is a gain, and no cost, where a factor only moves with one that hurts. */
  move: 'fall' | 'rise' | 'either';
}

/** A factor hurts either way if each way brings at least this share of its cost. */
const EACH_WAY = 0.2;

/**
 * `costs` are those of the worst scenarios, each times its share, and `moves` how far the factor is there from its mean.
 * The move must explain the amount that is `shown` beside it, which may be a mean over other scenarios.
 */
function moveOf(costs: Float64Array, moves: Float64Array, shown: number = sum(costs)): Driver['move'] {
  const [fall, rise] = [-1, 1].map((side) => sum(costs.filter((_, at) => Math.sign(moves[at]) === side)));
  if (Math.min(fall, rise) > 0 && Math.min(fall, rise) >= EACH_WAY * (fall + rise)) return 'either';
  const lean = Math.sign(shown) * (rise - fall) || sum(moves);
  return lean < 0 ? 'fall' : 'rise';
}

/** The costliest first. A factor can be far out in the tail and cost nothing, if it only moves with one that does. */
export function tailDrivers(
  { scenarios, ledger }: Pick<Context, 'scenarios' | 'ledger'>,
  { worst, attribution }: Result,
): Driver[] {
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
  const fitted = evaluate(polynomial, tail);
  return scenarios.columns
    .map((column, position): Driver => {
      const own = tail[position];
      const [centre, inTail] = [weightedMean(column, scenarios.weights), mean(own)];
      const costs = evaluate(
        polynomial,
        tail.with(
          position,
          own.map(() => centre),
        ),
      ).map((value, at) => value - fitted[at]);
      // An attribution has valued each factor's moves alone, which tells their direction better than a fit.
      const knots = attribution?.curves[scenarios.factors[position]] ?? [];
      const curve = knots.length > 1 && curveThrough(knots);
      const alone = curve ? own.map((x) => curve.at(centre) - curve.at(x)) : costs;
      const move = moveOf(
        alone.map((cost, at) => cost * shares[at]),
        own.map((x) => x - centre),
        attribution?.contributions[scenarios.factors[position]],
      );
      return {
        position,
        inTail,
        distance: (inTail - centre) / standardDeviation(column) || 0,
        cost: mean(costs),
        move,
      };
    })
    .sort((a, b) => b.cost - a.cost);
}

export const labelOf = ({ labels = {} }: Pick<Result, 'labels'>, factor: string): string =>
  Object.hasOwn(labels, factor) ? labels[factor] : factor;
