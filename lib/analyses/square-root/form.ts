// The parametric form of Devineau and Loisel (2009): a polynomial in the factors, split into a term for each and the rest.

import { centreOf, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { kolmogorovSmirnov } from '../../math/distributions.ts';
import { curveThrough } from '../../math/knots.ts';
import { evenSample } from '../../math/points.ts';
import { evaluate, fitPolynomial } from '../../math/polynomial.ts';
import { correlationMatrix, covariance, mean } from '../../math/statistics.ts';
import { factorColumns, type Valuation } from '../../methods/context.ts';
import { atRank } from '../../methods/tail.ts';
import type { Marginal } from './marginal.ts';
import type { Form, Risk } from './published.ts';

const QQ_POINTS = 50;

/** Variation below this share of the form's own is rounding. */
const ROUNDING = 1e-9;

/** In a marginal's test, a miss under this share of the capital is none. A factor that barely matters would fail otherwise. */
const IMMATERIAL = 1e-3;

/** Both samples are sorted. A miss within the tolerance counts as none. */
function compared(
  fitted: Float64Array,
  valued: Float64Array,
  tolerance: (value: number) => number,
): Pick<Form, 'qq' | 'kolmogorovSmirnov'> {
  const matched = fitted.map((each, at) => (Math.abs(each - valued[at]) <= tolerance(each) ? valued[at] : each));
  return {
    qq: evenSample(
      Array.from(fitted, (each, at): [number, number] => [each, valued[at]]),
      QQ_POINTS,
    ),
    kolmogorovSmirnov: kolmogorovSmirnov(matched.sort(), valued),
  };
}

/** The form's tests as one factor varies alone, at `size` even steps through its values. Both are changes from the centre. */
export function marginalFit(
  scenarios: Scenarios,
  j: number,
  { line }: Marginal,
  { polynomial, capital }: Form,
  size: number,
): Risk['fit'] {
  const centre = centreOf(scenarios);
  const xs = Float64Array.of(centre[j], ...evenSample(scenarios.columns[j].toSorted(), size));
  const changes = (values: Float64Array): Float64Array => values.slice(1).map((value) => value - values[0]);
  const fitted = changes(
    evaluate(
      polynomial,
      centre.map((x, i) => (i === j ? xs : xs.map(() => x))),
    ),
  );
  const valued = changes(xs.map(curveThrough(line).at));
  const [missed, variance] = [mean(fitted.map((each, at) => (each - valued[at]) ** 2)), covariance(valued, valued)];
  const tolerance = IMMATERIAL * capital;
  return {
    rSquared:
      variance > 0 ? 1 - missed / Math.max(variance, tolerance * tolerance) : Number(missed <= tolerance * tolerance),
    ...compared(fitted.sort(), valued.sort(), () => tolerance),
  };
}

export function fitForm(
  { scenarios, rank, discount }: { scenarios: Scenarios; rank: number; discount: number },
  fitting: readonly Valuation[],
  sample: readonly Valuation[],
  degree: number,
): Form {
  const values = Float64Array.from(fitting, ({ value }) => value);
  const { polynomial, fit } = fitPolynomial(factorColumns(scenarios, fitting), values, {
    basis: 'power',
    degree,
    selection: 'stepwise',
    criterion: 'bic',
    maxTerms: Math.min(150, Math.floor(fitting.length / 3)),
  });

  const centre = centreOf(scenarios);
  const [central] = evaluate(
    polynomial,
    centre.map((x) => Float64Array.of(x)),
  );
  const changeAt = (columns: readonly Float64Array[]): Float64Array =>
    evaluate(polynomial, columns).map((value) => value - central);
  const whole = changeAt(scenarios.columns);
  const still = centre.map((x): Float64Array => new Float64Array(whole.length).fill(x));
  const own = scenarios.columns.map((column, j) => changeAt(still.with(j, column)));
  const cross = whole.map((value, row) => own.reduce((rest, each) => rest - each[row], value));
  const noise = ROUNDING * ROUNDING * covariance(whole, whole);
  const terms = [...own, cross].map((term) => (covariance(term, term) > noise ? term : term.fill(0)));
  const capitalOf = (changes: Float64Array): number => Math.max(0, -discount * atRank(changes.toSorted(), rank));

  const fitted = evaluate(polynomial, factorColumns(scenarios, sample)).sort();
  const valued = Float64Array.from(sample, ({ value }) => value).sort();
  const average = mean(values);
  const variance = mean(values.map((value) => (value - average) * (value - average)));
  return {
    polynomial,
    points: fitting.length,
    rSquared: variance > 0 ? 1 - fit.squares / values.length / variance : 1,
    ...compared(fitted, valued, (value) => ROUNDING * Math.abs(value)),
    capital: capitalOf(whole),
    marginal: own.map(capitalOf),
    cross: capitalOf(cross),
    correlations: correlationMatrix(terms),
  };
}
