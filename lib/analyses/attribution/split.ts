// The arithmetic of an attribution, with its sampling errors. It values and fits nothing.

import { modelColumns, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { curveThrough, type Knots } from '../../math/knots.ts';
import { sum, sumOfSquares, weightedMean } from '../../math/statistics.ts';
import { capitalAt, ranksOf, type Smoothing, smoothedMean, smoothingOf } from '../../methods/tail.ts';
import type { Attribution } from './published.ts';

/** A run's scenarios, with the value by which each ranks. Those around the quantile must have one. */
export interface Ranked {
  scenarios: Scenarios;
  values: Float64Array;
  alpha: number;
  ownFunds0: number;
  discount: number;
}

interface Figure {
  value: number;
  error: number;
}

const named = (names: readonly string[], figures: readonly Figure[], key: keyof Figure): Record<string, number> =>
  Object.fromEntries(names.map((name, at) => [name, figures[at][key]]));

/** Its error is the spread of the values under the same shares (Maritz and Jarrett 1978). */
function smoothedLoss(smoothing: Smoothing, lossAt: (row: number) => number): Figure {
  const value = smoothedMean(smoothing, lossAt);
  return { value, error: Math.sqrt(smoothedMean(smoothing, (row) => (lossAt(row) - value) ** 2)) };
}

/**
 * The mean of some amounts in the scenarios around the quantile. Another table would move it with the quantile, in
 * proportion to its part of the loss `size`, and would put other scenarios there. Their scatter is measured with flatter shares,
 * which take in more of them.
 */
function meanAround({ shares }: Smoothing, amounts: readonly number[], scr: Figure, size: number): Figure {
  const value = weightedMean(amounts, shares);
  const roots = shares.map(Math.sqrt);
  const total = sum(roots);
  const flat = roots.map((root) => root / total);
  const scatter =
    weightedMean(
      amounts.map((amount) => (amount - value) ** 2),
      flat,
    ) /
      (1 - sumOfSquares(flat)) || 0;
  const moves = size > 0 ? value / size : 0;
  return { value, error: Math.sqrt(sumOfSquares(shares) * scatter + (moves * scr.error) ** 2) };
}

/**
 * The error of the stand-alone capitals' sum less the whole. Each moves with the weight that falls in its own tail, so
 * two move together as far as their tails hold the same scenarios.
 */
function errorOfDifference(
  ranked: Ranked,
  parts: readonly { values: Float64Array; rows: number[]; error: number }[],
): number {
  const { scenarios, alpha } = ranked;
  const influence = new Map<number, number>();
  for (const { values, rows, error } of parts) {
    const tail = rows.slice(0, ranksOf(scenarios, alpha, values).rankAt(alpha));
    const weights = tail.map((row) => scenarios.weights?.[row] ?? 1);
    const norm = Math.sqrt(sumOfSquares(weights));
    for (const [at, row] of tail.entries())
      influence.set(row, (influence.get(row) ?? 0) + (error * weights[at]) / norm);
  }
  return Math.sqrt(sumOfSquares([...influence.values()]));
}

/** A factor or a portfolio: its own funds in a year in every scenario, and what its loss is measured from. */
export interface Part {
  values: Float64Array;
  from: number;
}

function splitAmong(ranked: Ranked, parts: readonly Part[], inWhole: (part: Part, row: number) => number) {
  const { scenarios, values, alpha, discount } = ranked;
  const smoothing = smoothingOf(scenarios, alpha, values);
  const scr = smoothedLoss(smoothing, (row) => capitalAt(ranked, values[row]));
  const losses = parts.map((part) => smoothing.rows.map((row) => part.from - discount * inWhole(part, row)));
  const together = scr.value - (ranked.ownFunds0 - sum(parts.map(({ from }) => from)));
  const alone = parts.map((part) => {
    const own = smoothingOf(scenarios, alpha, part.values);
    return { ...own, values: part.values, ...smoothedLoss(own, (row) => part.from - discount * part.values[row]) };
  });
  const errorOfDiversification = errorOfDifference(ranked, [...alone, { ...smoothing, values, error: -scr.error }]);
  return { smoothing, scr, losses, together, alone, errorOfDiversification };
}

/** Own funds in every scenario if one factor alone moved, less those in the central scenario. */
export function changesAlong(column: Float64Array, knots: Knots, central: number): Float64Array {
  const { at } = curveThrough(knots);
  return column.map((x) => at(x) - central);
}

/** The centre is the table's mean, which another table would move, and with it what each factor's loss is measured from. */
function errorOfCentre(changes: Float64Array, weights?: Float64Array): number {
  const average = weightedMean(changes, weights);
  return Math.sqrt(
    sumOfSquares(changes.map((change, row) => (change - average) * (weights?.[row] ?? 1 / changes.length))),
  );
}

type ByFactor = Omit<Attribution, 'sides' | 'portfolios' | 'estimated'>;

/** `curves` are in the order of the factors. */
export function splitByFactor(ranked: Ranked, central: number, curves: readonly Knots[]): ByFactor {
  const { scenarios, values, discount } = ranked;
  const { factors, columns, weights } = scenarios;
  const parts = columns.map((column, j) => ({ values: changesAlong(column, curves[j], central), from: 0 }));
  const { smoothing, scr, losses, alone, errorOfDiversification } = splitAmong(
    ranked,
    parts,
    (part, row) => part.values[row],
  );
  const { rows } = smoothing;
  const centralResult = capitalAt(ranked, central);
  const fromCentre = scr.value - centralResult;
  const ofCentre = parts.map((part) => discount * errorOfCentre(part.values, weights));
  const withCentre = ({ value, error }: Figure, j: number): Figure => ({
    value,
    error: Math.hypot(error, ofCentre[j]),
  });
  const contributions = losses.map((each) => meanAround(smoothing, each, scr, fromCentre)).map(withCentre);
  const standAlone = alone.map(withCentre);
  const cross = rows.map((row, at) => discount * (central - values[row]) - sum(losses.map((each) => each[at])));
  const interaction = scr.value - sum(contributions.map(({ value }) => value));
  const own = modelColumns(scenarios);
  const critical = own.values.map((column) => {
    const centre = weightedMean(column, weights);
    const move = meanAround(
      smoothing,
      rows.map((row) => column[row] - centre),
      scr,
      fromCentre,
    );
    return {
      value: smoothedMean(smoothing, (row) => column[row]),
      error: move.error,
    };
  });
  const doubts = curves
    .map(curveThrough)
    .map(({ doubt }, j) => discount * smoothedMean(smoothing, (row) => doubt(columns[j][row])));
  return {
    scr: scr.value,
    scenarios: rows.length,
    criticalScenario: named(own.names, critical, 'value'),
    contributions: named(factors, contributions, 'value'),
    interaction,
    crossEffects: interaction - centralResult,
    centralResult,
    standAlone: named(factors, standAlone, 'value'),
    diversification: sum(standAlone.map(({ value }) => value)) - fromCentre,
    errors: {
      scr: scr.error,
      criticalScenario: named(own.names, critical, 'error'),
      contributions: named(factors, contributions, 'error'),
      interaction: Math.hypot(meanAround(smoothing, cross, scr, fromCentre).error, ...ofCentre),
      standAlone: named(factors, standAlone, 'error'),
      diversification: errorOfDiversification,
    },
    central,
    curves: Object.fromEntries(factors.map((name, j) => [name, curves[j]])),
    interpolationErrors: Object.fromEntries(factors.map((name, j) => [name, doubts[j]])),
  };
}

/** Where the parts are estimates, what they miss of the whole is shared evenly. */
export function splitByPortfolio(
  ranked: Ranked,
  names: readonly string[],
  parts: readonly Part[],
): Required<Attribution>['portfolios'] {
  const missed = (row: number): number =>
    (ranked.values[row] - sum(parts.map(({ values }) => values[row]))) / parts.length;
  const { smoothing, scr, losses, together, alone, errorOfDiversification } = splitAmong(
    ranked,
    parts,
    (part, row) => part.values[row] + missed(row),
  );
  const contributions = losses.map((each) => meanAround(smoothing, each, scr, together));
  return {
    contributions: named(names, contributions, 'value'),
    standAlone: named(names, alone, 'value'),
    diversification: sum(alone.map(({ value }) => value)) - together,
    remainder: scr.value - together,
    errors: {
      contributions: named(names, contributions, 'error'),
      standAlone: named(names, alone, 'error'),
      diversification: errorOfDiversification,
    },
  };
}
