// The one fit of own funds over a table of scenarios: a Gaussian process, less the losses of any guarantees that it has
// learned. Its callers choose the rows or the points to fit, and it answers in the values' own units.

import * as z from 'zod';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { type Inputs, inParts, someRows } from '../../math/gaussian-process/inputs.ts';
import type { Prior } from '../../math/gaussian-process/kernels.ts';
import { fitPrior, initialPrior } from '../../math/gaussian-process/likelihood.ts';
import { type Known, Posterior } from '../../math/gaussian-process/posterior.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { addMultiple, evenSample, pickRows } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { mean, median, medianDeviation, standardDeviation } from '../../math/statistics.ts';
import { isValuedPoint, type Valuation } from '../context.ts';
import { RULES, TUNING } from '../tuning.ts';
import {
  type Guarantee,
  guaranteeSchema,
  isFar,
  negativeLogPrior,
  reachOf,
  slopesOf,
  timesPaid,
  withLosses,
} from './guarantee.ts';
import { factorInputs, type TableInputs } from './inputs.ts';
import { learnGuarantees } from './learn.ts';

/** Learning guarantees and fitting the prior take turns, at most this often. */
const TURNS = 3;
/** Points whose inputs are held at once. */
const PART = 8192;
/** A fit to a long ledger takes half of its `points` from the whole, and half from the `lowShare` with the lowest values. */
const FROM_LEDGER = { points: 500, lowShare: 0.02 };

const variances = z.array(z.number()).readonly();
const priorSchema = z.object({
  options: z.number(),
  strike: z.number(),
  draw: z.number(),
  bends: z.number(),
  noise: z.number(),
  relevance: variances,
  doubts: variances,
});

/**
 * The parameters of a fit, from which a later one can start. The guarantees' sizes are in the values' own units. Rounds store
 * it, with the variances of the table's noise sources under the key `doubts`.
 */
export const shapeSchema = z.object({ prior: priorSchema, guarantees: z.array(guaranteeSchema) });

type Shape = z.infer<typeof shapeSchema>;

export interface Fit {
  /** The table whose rows it predicts. */
  table: TableInputs;
  shape: Shape;
  /** How many points it was fitted to. */
  size: number;
  /** The predictions for some rows, or for every row. */
  means(rows?: ArrayLike<number>): Float64Array;
  /** The predictions at any points, which are given in the table's own units. */
  meansAt(points: readonly ArrayLike<number>[]): Float64Array;
  /** Their standard errors. Using only the first `count` fitted points, a multiple of four, is quicker and gives upper limits. */
  deviations(rows: ArrayLike<number>, count?: number): Float64Array;
  covariances(rows: ArrayLike<number>): Float64Array[];
  /** For each fitted point, its value less what the others predict for it, and the standard error of that. */
  leftOut(): ReturnType<Posterior['leftOut']>;
}

export interface FitOptions {
  /** Whether it looks for guarantees. */
  learns?: boolean;
  from?: Shape;
  /** The size of the values that the prior expects. Default: their standard deviation. */
  scale?: number;
  /** Gives the nearest value within the working range. A value outside that range is fitted only roughly. */
  clamp?(value: number): number;
}

/**
 * Adds to the inputs what is uncertain about the guarantees. A parameter may be a little out, so the loss's slope in each is
 * a regressor. The formula is only roughly right, so each guarantee is also a source of noise wherever it may pay.
 */
function withUnknowns(inputs: Inputs, guarantees: readonly Guarantee[]): Inputs {
  const slopes = guarantees.flatMap((guarantee) => {
    const { variances } = negativeLogPrior(guarantee);
    const slopes = slopesOf(guarantee, inputs);
    for (const [at, slope] of slopes.entries())
      addMultiple(slope, TUNING.guarantees.error.place * Math.sqrt(variances[at]) - 1, slope);
    return slopes;
  });
  return {
    ...inputs,
    regressors: [...inputs.regressors, ...slopes],
    noiseSources: [...inputs.noiseSources, ...guarantees.map((guarantee) => reachOf(guarantee, inputs))],
  };
}

/** What is left for the Gaussian process, once the guarantees have taken their part. */
const remainderOf = (known: Known, guarantees: readonly Guarantee[]): Known => ({
  ...known,
  inputs: withUnknowns(known.inputs, guarantees),
  values: withLosses(known.values, guarantees, known.inputs),
});

/** The prior of the Gaussian process, whose noise sources are the table's and then one for each guarantee. */
const priorWith = ({ doubts, ...prior }: Shape['prior'], guarantees: readonly Guarantee[]): Prior => ({
  ...prior,
  sourceVariances: [...doubts, ...guarantees.map(({ doubt }) => doubt)],
});

function withFittedPrior(known: Known, guarantees: Guarantee[], last?: Shape['prior']): Shape {
  const { inputs } = known;
  const some = evenSample(range(inputs.size), Math.max(TUNING.fit.likelihoodPoints, 5 * inputs.factors.length));
  const [values, slack] = pickRows([known.values, known.slack], some);
  const { sourceVariances, ...prior } = fitPrior(
    remainderOf({ inputs: someRows(inputs, some), values, slack }, guarantees),
    [...inputs.noiseSources.map(() => 1), ...guarantees.map(() => TUNING.guarantees.error.first ** 2)],
    last && priorWith(last, guarantees),
  );
  return {
    prior: { ...prior, doubts: sourceVariances.slice(0, inputs.noiseSources.length) },
    guarantees: guarantees.map((each, at) => ({ ...each, doubt: sourceVariances[inputs.noiseSources.length + at] })),
  };
}

/**
 * Learns the guarantees and the prior in turns. A prior that was fitted without a guarantee has already bent to imitate it,
 * so that the guarantee would seem to add little. While none is known, the first look is therefore under the initial prior.
 */
function learnShape(known: Known, from?: Shape): Shape {
  let shape = from?.guarantees.length ? from : undefined;
  if (!shape) {
    const initial = initialPrior(
      known.inputs.factors.length,
      known.inputs.noiseSources.map(() => 1),
    );
    const found = learnGuarantees(initial, known, []).guarantees;
    shape = from && found.length === 0 ? from : withFittedPrior(known, found, from?.prior);
  }
  for (let turn = 1; ; turn++) {
    const { guarantees, changed } = learnGuarantees(priorWith(shape.prior, []), known, shape.guarantees);
    shape = withFittedPrior(known, guarantees, shape.prior);
    if (!changed || turn === TURNS) return shape;
  }
}

const resized = ({ prior, guarantees }: Shape, by: number): Shape => ({
  prior,
  guarantees: guarantees.map((each) => ({ ...each, size: by * each.size })),
});

function fitInputs(table: TableInputs, inputs: Inputs, values: Float64Array, options: FitOptions): Fit {
  const { learns, from, clamp } = options;
  const clamped = clamp ? values.map(clamp) : values;
  const centre = mean(clamped);
  const scale = options.scale || standardDeviation(clamped) || Math.abs(centre) * 1e-9 || 1e-9;
  const known = {
    inputs,
    values: values.map((value) => (value - centre) / scale),
    slack: values.map((value, i) => ((TUNING.fit.slack * (value - clamped[i])) / scale) ** 2),
  };
  // An earlier fit can serve as the start only if it had the same noise sources.
  const start = from?.prior.doubts.length === inputs.noiseSources.length ? resized(from, 1 / scale) : undefined;
  const shape = learns ? learnShape(known, start) : withFittedPrior(known, [], start?.prior);
  const { guarantees } = shape;
  // The relative error of a far guarantee has a floor, whatever the likelihood says. The floor falls with the number of
  // valuations in which the guarantee pays.
  const { first, vouched } = TUNING.guarantees.error;
  const leastVariance = (guarantee: Guarantee): number =>
    isFar(guarantee) ? Math.min(first, vouched / timesPaid(guarantee, inputs)) ** 2 : 0;
  const wary = guarantees.map((each) => ({ ...each, doubt: Math.max(each.doubt, leastVariance(each)) }));
  const posterior = new Posterior(priorWith(shape.prior, wary), remainderOf(known, guarantees));
  const inOwnUnits = (points: Inputs, level: number, standard: (part: Inputs) => Float64Array): Float64Array => {
    const all = new Float64Array(points.size).fill(level);
    for (const [first, part] of inParts(points, PART))
      addMultiple(all.subarray(first, first + part.size), scale, standard(withUnknowns(part, guarantees)));
    return all;
  };
  const leftOut = remembered((of: Posterior) => {
    const { residuals, deviations } = of.leftOut();
    return { residuals: residuals.map((each) => scale * each), deviations: deviations.map((each) => scale * each) };
  });
  const predict = (points: Inputs): Float64Array =>
    inOwnUnits(points, centre, (part) => withLosses(posterior.means(part), guarantees, part, -1));
  return {
    table,
    shape: resized(shape, scale),
    size: inputs.size,
    means: (rows) => predict(rows ? someRows(table, rows) : table),
    meansAt: (points) => predict(table.inputsAt(points)),
    deviations: (rows, count) => inOwnUnits(someRows(table, rows), 0, (part) => posterior.deviations(part, count)),
    covariances: (rows) =>
      posterior
        .covariances(withUnknowns(someRows(table, rows), guarantees))
        .map((row) => row.map((each) => scale * scale * each)),
    leftOut: () => leftOut(posterior),
  };
}

/** A fit to some rows of a table, with one value for each of those rows. */
export function fitRows(
  table: TableInputs,
  rows: ArrayLike<number>,
  values: ArrayLike<number>,
  options: FitOptions = {},
): Fit {
  return fitInputs(table, someRows(table, rows), Float64Array.from(values), options);
}

/** A fit on the factors alone, to points that need not be rows of the table. */
export function fitPoints(
  scenarios: Scenarios,
  known: readonly Pick<Valuation, 'point' | 'value'>[],
  options: FitOptions = {},
): Fit {
  const table = factorInputs(scenarios);
  const values = Float64Array.from(known, ({ value }) => value);
  return fitInputs(table, table.inputsAt(known.map(({ point }) => point)), values, options);
}

/**
 * Returns the function that clamps own funds to the working range, which lies around the first valuations and reaches well
 * beyond the quantile. With fat tails a few scenarios lie thousands of standard deviations away. It only matters on which
 * side they are, and their size would swamp both the fit and the record of its misses.
 */
export function workingRange(ledger: readonly Valuation[]): (value: number) => number {
  const { first: count, deviations, beyondQuantile } = RULES.workingRange;
  const valued = ledger.filter(isValuedPoint);
  const last = valued[count - 1]?.round ?? Infinity;
  const first = valued.filter(({ round }) => round <= last).map(({ value }) => value);
  const [centre, spread] = [median(first), medianDeviation(first)];
  const gathered = median(valued.map(({ value }) => value));
  const reach =
    spread > 0 ? Math.max(deviations * spread, beyondQuantile * Math.abs(gathered - centre)) : Number.MAX_VALUE / 4;
  return (value) => Math.min(centre + reach, Math.max(centre - reach, value));
}

/** A fit to the ledger of an earlier run, whose points must have the factors of `scenarios`, in their order. */
export function fitToLedger(scenarios: Scenarios, ledger: readonly Valuation[]): Fit {
  const { points, lowShare } = FROM_LEDGER;
  const low = lowestIndices(
    Float64Array.from(ledger, ({ value }) => value),
    Math.max(points / 2, lowShare * ledger.length),
  );
  const spread = evenSample(range(ledger.length), ledger.length > points ? points / 2 : points);
  const fitted = [...new Set([...spread, ...evenSample(low, points / 2)])].map((index) => ledger[index]);
  return fitPoints(scenarios, fitted, { learns: true, clamp: workingRange(ledger) });
}
