import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import type { LeastSquares } from '../../math/least-squares.ts';
import { evaluate, type FitOptions, fitPolynomial, termColumns } from '../../math/polynomial.ts';
import { type ProxyFile, proxyOf } from '../../models/adapters/proxy.ts';
import type { ProxyForm } from './answers.ts';

/** Points are given as one column for each factor. */
export interface Regression {
  form: ProxyForm;
  fit: LeastSquares;
  /** Each term's values at some points, in the order of the fit's coefficients. */
  termsAt(columns: readonly Float64Array[]): Float64Array[];
  valuesAt(columns: readonly Float64Array[]): Float64Array;
  proxy?: ProxyFile;
  /** A replicating portfolio's. */
  holdings?: { instrument: string; units: number }[];
}

export type Regressor = (scenarios: Scenarios, columns: Float64Array[], values: Float64Array) => Regression;

export function polynomialRegressor(options: FitOptions): Regressor {
  return ({ factors, extracted }, columns, values) => {
    const { polynomial, fit } = fitPolynomial(columns, values, options);
    return {
      form: { kind: 'polynomial', size: polynomial.terms.length },
      fit,
      termsAt: (at) => polynomial.terms.map(({ degrees }) => degrees).map(termColumns(polynomial, at)),
      valuesAt: (at) => evaluate(polynomial, at),
      proxy: {
        ...proxyOf(factors, polynomial),
        extracted: extracted?.extractions.some(({ extract }) => extract !== 'none'),
      },
    };
  };
}
