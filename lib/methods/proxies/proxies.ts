// The three proxy methods. They differ in their defaults, and in what they regress on.

import type * as z from 'zod';
import type { Instruments } from '../../models/model.ts';
import { defineMethod, type Method, noMemo, type Surroundings } from '../method.ts';
import { estimatedSchema, type ProxyClaim, type ProxyReason } from './answers.ts';
import { curveFitSchema, lsmcSchema, type ProxyOptions, replicationSchema } from './options.ts';
import { proxyMethod } from './proxy-method.ts';
import { polynomialRegressor, type Regressor, replicatingRegressor } from './regressors.ts';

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
