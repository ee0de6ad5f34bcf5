import { extractedRow, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { range } from '../../math/order.ts';
import { penalty } from '../../math/polynomial.ts';
import { selectTerms } from '../../math/selection.ts';
import type { Instruments } from '../../models/model.ts';
import { OFF_TABLE } from '../context.ts';
import type { ProxyOptions } from './options.ts';
import type { Regressor } from './regression.ts';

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
