// What a proxy regresses own funds on: a polynomial in the factors, or the prices of a replicating portfolio.

import { extractedRow, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import type { LeastSquares } from '../../math/least-squares.ts';
import { range } from '../../math/order.ts';
import { evaluate, type FitOptions, fitPolynomial, penalty, termColumns } from '../../math/polynomial.ts';
import { selectTerms } from '../../math/selection.ts';
import { type ProxyFile, proxyOf } from '../../models/adapters/proxy.ts';
import type { Instruments } from '../../models/model.ts';
import { OFF_TABLE } from '../context.ts';
import type { ProxyForm } from './answers.ts';
import type { ProxyOptions } from './options.ts';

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

/** Fits own funds in a year by the prices then of bonds, equity, property, and options on equity and on bonds. */
export function replicatingRegressor(instruments: Instruments, options: ProxyOptions): Regressor {
  const pricesAt = (
    scenarios: Scenarios,
    columns: readonly Float64Array[],
    chosen: readonly number[],
  ): Float64Array[] => {
    const prices = chosen.map(() => new Float64Array(columns[0].length));
    for (let row = 0; row < columns[0].length; row++) {
      const point = columns.map((column) => column[row]);
      const priceOf = instruments.pricesAt(extractedRow(scenarios, OFF_TABLE, point) ?? point);
      for (const [j, index] of chosen.entries()) prices[j][row] = priceOf(index);
    }
    return prices;
  };
  return (scenarios, columns, values) => {
    const candidates = range(instruments.names.length);
    const prices = pricesAt(scenarios, columns, candidates);
    const { terms, fit } = selectTerms({
      values,
      direction: options.selection,
      maxTerms: options.maxTerms,
      candidates,
      columnOf: (index) => prices[index],
      penaltyOf: () => penalty(options.criterion, values.length, 1),
    });
    const units = fit.coefficients();
    return {
      form: { kind: 'replicating portfolio', size: terms.length },
      fit,
      termsAt: (at) => pricesAt(scenarios, at, terms),
      valuesAt(at) {
        const held = pricesAt(scenarios, at, terms);
        return at[0].map((_, row) => units.reduce((total, each, j) => total + each * held[j][row], 0));
      },
      holdings: terms.map((index, j) => ({ instrument: instruments.names[index], units: units[j] })),
    };
  };
}
