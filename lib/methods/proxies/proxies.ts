// Least-squares Monte Carlo and its kin (Nteukam 2016): value points spread over the cloud, then more near the quantile,
// regress, and test the fit on accurately valued scenarios. Every valuation has its own seed, so that errors average out.

import type * as z from 'zod';
import { ModelError } from '../../errors.ts';
import { lossyExtraction } from '../../inputs/scenarios/scenarios.ts';
import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { evenSample, pickRows } from '../../math/points.ts';
import { isExtrapolated } from '../../math/polynomial.ts';
import { STREAM, threefry } from '../../math/random.ts';
import { extent, mean } from '../../math/statistics.ts';
import type { Instruments } from '../../models/model.ts';
import { count } from '../../wording.ts';
import { type Context, depthsAmong, factorColumns, OFF_TABLE, type Request, requestScenario } from '../context.ts';
import { type Conclusion, defineMethod, type Method, noMemo, type Surroundings } from '../method.ts';
import { estimatedSchema, type ProxyClaim, type ProxyReason, type QuantileErrors } from './answers.ts';
import { exactTail, focusPoints, rowsNearQuantile, spreadPoints, validationRows } from './design.ts';
import { curveFitSchema, lsmcSchema, type ProxyOptions, replicationSchema } from './options.ts';
import { polynomialRegressor, type Regressor, replicatingRegressor } from './regressors.ts';
import { shapeError, validate } from './validation.ts';

/** With more of the fitting points lost than this, the rest no longer stand for the cloud. */
const MOST_FAILED = 0.1;

/**
 * The noise of the quantile is that of the fit over the scenarios between these multiples of its rank, or a sample of
 * them.
 */
const NOISE_WINDOW = { from: 0.7, to: 1.3 };
const MOST_IN_WINDOW = 500;

function fitLedger({ scenarios, ledger }: Context, regressor: Regressor) {
  const asked = ledger.filter(({ purpose }) => purpose === 'fit');
  const valued = asked.filter(({ failure }) => failure === undefined);
  if (valued.length < (1 - MOST_FAILED) * asked.length) {
    const { failure, point } = asked.find((each) => each.failure !== undefined) ?? {};
    throw new ModelError(
      `The model failed on ${asked.length - valued.length} of ${count(asked.length, 'fitting point')}. On the first, with the factors at ${point?.join(', ')}, ${failure}.`,
    );
  }
  const columns = factorColumns(scenarios, valued);
  // A column of returns need not be a factor, so it is left out of the fit and applied to each estimate.
  const { discounts } = scenarios;
  const values = Float64Array.from(valued, ({ value, discountedBy = 1 }) => (discounts ? value / discountedBy : value));
  const regression = regressor(scenarios, columns, values);
  const estimates = regression.valuesAt(scenarios.columns).map((value, row) => value * (discounts?.[row] ?? 1));
  return { regression, valued, columns, values, estimates, failed: asked.length - valued.length };
}

function quantileErrors(context: Context, fitted: ReturnType<typeof fitLedger>): QuantileErrors {
  const { scenarios, ledger } = context;
  const { regression, valued, values, estimates } = fitted;
  const { rank } = depthsAmong(context, estimates);
  // To first order, the quantile moves as the fit does on average over the scenarios around it.
  const near = evenSample(rowsNearQuantile(context, estimates, NOISE_WINDOW), MOST_IN_WINDOW);
  const terms = regression.termsAt(pickRows(scenarios.columns, near));
  const discount = mean(near.map((row) => scenarios.discounts?.[row] ?? 1));

  const residuals = regression.fit.leftOutResiduals();
  const leftOut = valued.map(({ paths = 1 }, at) => ({
    estimate: discount * (values[at] - residuals[at]),
    value: discount * values[at],
    paths,
  }));
  const aroundQuantile = new Set(rowsNearQuantile(context, estimates));
  const validated = ledger
    .filter(({ purpose, row }) => purpose === 'validation' && aroundQuantile.has(row))
    .map(({ row, value, paths = 1, standardError }) => ({ estimate: estimates[row], value, paths, standardError }));
  const tail = lowestIndices(estimates, rank).map((row) => estimates[row]);
  const noise = discount * regression.fit.standardError(terms.map(mean));
  return { noise, shape: shapeError(tail, noise, leftOut, validated) };
}

function conclude(context: Context, regressor: Regressor, options: ProxyOptions): Conclusion<ProxyClaim> | undefined {
  const { scenarios, ledger } = context;
  const fitted = fitLedger(context, regressor);
  const { regression, columns, estimates, failed } = fitted;
  const { rank } = depthsAmong(context, estimates);
  const tail = options.exactTail ? exactTail(context, estimates) : undefined;
  if (tail && tail.open.length > 0) return undefined;
  const errors = quantileErrors(context, fitted);
  const axes = columns.map(extent).map(([min, max]) => ({ min, max }));
  const isOutside = (row: number): boolean => isExtrapolated({ axes }, scenarios.columns, row);
  const checks = ledger
    .filter(({ purpose }) => purpose === 'validation')
    .map(({ row, value, standardError }) => ({
      id: scenarios.ids[row],
      estimate: estimates[row],
      value,
      standardError,
    }));
  const figures = {
    fittingPoints: columns[0].length,
    failedPoints: failed,
    quantileStandardError: Math.hypot(errors.noise, errors.shape),
    quantileErrors: errors,
    extrapolated: {
      scenarios: indicesWhere(estimates.length, isOutside).length,
      inTail: lowestIndices(estimates, rank).filter(isOutside).length,
    },
    validation: checks.length > 0 ? validate(checks) : undefined,
    exactTail: tail?.figures,
    holdings: regression.holdings,
  };
  const lossy = lossyExtraction(scenarios) !== undefined;
  return {
    claim: { kind: 'fitted', form: regression.form, lossy, figures },
    estimates: tail?.completed ?? estimates,
    proxy: regression.proxy,
  };
}

interface Stage extends ProxyReason {
  size: number;
  requests(context: Context, size: number): Request[];
}

function proxyMethod(
  options: ProxyOptions,
  regressor: Regressor,
  signedSeeds = false,
): Method<ProxyReason, ProxyClaim> {
  const focused = Math.floor(options.focus * options.points);
  const fitting = (points: number[][]): Request[] =>
    points.map((point) => ({ purpose: 'fit', row: OFF_TABLE, point, paths: options.paths }));
  const estimatesOf = (context: Context): Float64Array => fitLedger(context, regressor).estimates;
  const rounds: Stage[] = [
    {
      kind: 'spread fitting points',
      size: options.points - focused,
      requests: (context, size) => fitting(spreadPoints(context, size)),
    },
    {
      kind: 'focused fitting points',
      size: focused,
      requests: (context, size) => fitting(focusPoints(context, estimatesOf(context), size)),
    },
    {
      kind: 'validation',
      size: options.validationPoints,
      requests: (context, size) =>
        validationRows(context, estimatesOf(context), size).map((row) =>
          requestScenario(context.scenarios, row, 'validation'),
        ),
    },
  ];
  const stages = rounds.filter(({ size }) => size > 0);
  return {
    // Its error no longer cancels against the scenarios', as it does with common paths, so it needs more of them:
    // a quarter of the fitting paths, rounded up to a pair. An exact tail has the run's own paths, and shares them.
    basePaths: (innerPaths) =>
      options.basePaths ??
      (options.exactTail
        ? innerPaths
        : Math.max(innerPaths, 2 * Math.ceil((options.points * (options.paths ?? innerPaths)) / 8))),
    rank(context) {
      const round = context.memos.length;
      if (round >= stages.length) {
        const { open } = exactTail(context, estimatesOf(context));
        return { reason: { kind: 'exact tail' }, requests: open.map((row) => requestScenario(context.scenarios, row)) };
      }
      const { kind, size, requests } = stages[round];
      const seedOf = (index: number): number =>
        threefry(context.seed, STREAM.ownSeeds, round, index)[0] >>> Number(signedSeeds);
      return {
        reason: { kind },
        requests: requests(context, size).map((request, index) => ({ ...request, seed: seedOf(index) })),
      };
    },
    converge: (context) => (context.memos.length < stages.length ? undefined : conclude(context, regressor, options)),
  };
}

// The three proxy methods. They differ in their defaults, and in what they regress on.

/** Completes "the method ...". */
function modelProblem(
  { name, paths, basePaths }: ProxyOptions,
  { traits, instruments }: Surroundings,
): string | undefined {
  if (traits.tableRowsOnly) return 'needs a model that takes points outside the table';
  if (name === 'replication' && !instruments) return 'is for a single built-in savings model';
  if (traits.pairedPaths && [paths, basePaths].some((each = 0) => each % 2 !== 0))
    return 'needs even paths for a built-in model';
  if (traits.representativePaths) return 'gives each point its own paths, which "representativePaths" cannot serve';
  return undefined;
}

function defineProxy<Options extends ProxyOptions>(
  schema: z.ZodType<Options>,
  regressorOf: (options: Options, surroundings: Surroundings) => Regressor,
) {
  return defineMethod({
    schema,
    memo: noMemo,
    certificates: { estimated: estimatedSchema },
    create: (options, surroundings): Method<ProxyReason, ProxyClaim> => ({
      ...proxyMethod(options, regressorOf(options, surroundings), surroundings.traits.signedSeeds),
      check() {
        const problem = modelProblem(options, surroundings);
        return problem && `the method "${options.name}" ${problem}.`;
      },
    }),
  });
}

export const lsmcMethod = defineProxy(lsmcSchema, polynomialRegressor);

export const curveFitMethod = defineProxy(curveFitSchema, polynomialRegressor);

// `check` refuses a model without instruments before anything is fitted.
export const replicationMethod = defineProxy(replicationSchema, (options, { instruments }) =>
  replicatingRegressor(instruments as Instruments, options),
);
