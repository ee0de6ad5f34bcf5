import * as z from 'zod';
import type { ProxyFile } from '../models/adapters/proxy.ts';
import type { ModelTraits } from '../models/model.ts';
import type { PreparedModel } from '../models/prepare.ts';
import type { SavingsData } from '../models/savings/prepare.ts';
import { certified } from './certified/certified.ts';
import { certifiedSchema } from './certified/options.ts';
import { classic } from './classic/classic.ts';
import { classicSchema } from './classic/options.ts';
import { exhaustive, exhaustiveSchema } from './exhaustive.ts';
import type { Method } from './method.ts';
import { curveFitSchema, lsmcSchema, type ProxyOptions, replicationSchema } from './proxies/options.ts';
import { proxyMethod } from './proxies/proxy-method.ts';
import { polynomialRegressor, type Regressor } from './proxies/regression.ts';
import { replicatingRegressor } from './proxies/replication.ts';

export const methodSchema = z.discriminatedUnion('name', [
  exhaustiveSchema,
  classicSchema,
  certifiedSchema,
  lsmcSchema,
  curveFitSchema,
  replicationSchema,
]);

export type MethodSpec = z.infer<typeof methodSchema>;

export const METHOD_NAMES = methodSchema.options.map((option) => option.shape.name.value);

export const DEFAULT_METHOD = 'certified';

/** What a method may know of the rest of a run. */
export interface Surroundings extends Pick<ModelTraits, 'tableRowsOnly'> {
  model?: PreparedModel;
  /** The certified method's first surrogate. */
  firstProxy?: ProxyFile;
}

function proxyFamily(spec: ProxyOptions, { tableRowsOnly, model }: Surroundings): Method {
  const savings = model?.kind === 'savings' ? model.data : undefined;
  const parts = model?.kind === 'list' ? model.parts : [model];
  const problem =
    (tableRowsOnly && 'needs a model that takes points outside the table') ||
    (spec.name === 'replication' && !savings && 'is for a single built-in savings model') ||
    (parts.some((part) => part && 'data' in part) &&
      [spec.paths, spec.basePaths].some((paths = 0) => paths % 2) &&
      'needs even paths for a built-in model') ||
    (parts.some((part) => part?.kind === 'savings' && part.data.spec.representativePaths) &&
      'gives each point its own paths, which "representativePaths" cannot serve');
  const regressor: Regressor = (...data) =>
    (spec.name === 'replication' ? replicatingRegressor(savings as SavingsData, spec) : polynomialRegressor(spec))(
      ...data,
    );
  return {
    ...proxyMethod(spec, regressor),
    check: () => (problem ? `the method "${spec.name}" ${problem}.` : undefined),
  };
}

export function createMethod(spec: MethodSpec, surroundings: Surroundings = {}): Method {
  const { tableRowsOnly, firstProxy } = surroundings;
  switch (spec.name) {
    case 'exhaustive':
      return exhaustive;
    case 'classic':
      return classic(spec, !tableRowsOnly);
    case 'certified':
      return certified(tableRowsOnly ? { ...spec, probes: false } : spec, firstProxy);
    default:
      return proxyFamily(spec, surroundings);
  }
}
