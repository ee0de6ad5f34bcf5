// A screen from an earlier run: its own value for a scenario that it valued, and a fit to its ledger for the others.

import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import type { Screen, Valuation } from '../context.ts';
import { factorInputs } from './inputs.ts';
import { type Regression, regress } from './regression.ts';
import { workingRange } from './working-range.ts';

/** Half are spread over the lowest values, which are this share of a long ledger, and half over the whole. */
const FITTED = 500;
const LOW_SHARE = 0.02;

/** The valuations' points have the factors of `scenarios`, in their order. */
export function fitToLedger(scenarios: Scenarios, ledger: readonly Valuation[]): Regression {
  const low = lowestIndices(
    Float64Array.from(ledger, ({ value }) => value),
    Math.max(FITTED / 2, LOW_SHARE * ledger.length),
  );
  const spread = evenSample(range(ledger.length), ledger.length > FITTED ? FITTED / 2 : FITTED);
  const fitted = [...new Set([...spread, ...evenSample(low, FITTED / 2)])].map((index) => ledger[index]);
  return regress(
    factorInputs(scenarios).inputsAt(fitted.map(({ point }) => point)),
    Float64Array.from(fitted, ({ value }) => value),
    { learns: true, hold: workingRange(ledger) },
  );
}

export function screenFromLedger(scenarios: Scenarios, ledger: readonly Valuation[]): Screen {
  const values = fitToLedger(scenarios, ledger).means(factorInputs(scenarios));
  for (const { row, point, value } of ledger)
    if (row >= 0 && scenarios.columns.every((column, j) => column[row] === point[j])) values[row] = value;
  return { values };
}
