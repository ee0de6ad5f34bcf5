// A fit to some values, in their own units: a Gaussian process, less the guarantees that it has learned.
import * as z from 'zod';
import { range } from '../../math/order.ts';
import { addMultiple, evenSample, pickRows } from '../../math/points.ts';
import { remembered } from '../../math/remembered.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import { TUNING } from '../tuning.ts';
import {
  type Guarantee,
  guaranteeSchema,
  isFar,
  reachOf,
  slopesOf,
  surpriseOf,
  timesPaid,
  withLosses,
} from './guarantee.ts';
import { type Inputs, inParts, someRows } from './inputs.ts';
import type { Prior } from './kernels.ts';
import { learnGuarantees } from './learn.ts';
import { fitPrior, usualPrior } from './likelihood.ts';
import { type Known, Posterior } from './posterior.ts';

/** Learning guarantees and fitting the prior take turns, at most this often. */
const TURNS = 3;
/** Points whose inputs are held at once. */
const PART = 8192;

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

/** What was fitted, from which a later fit can start. The guarantees' sizes are in the values' own units. */
export const shapeSchema = z.object({ prior: priorSchema, guarantees: z.array(guaranteeSchema) });

export type Shape = z.infer<typeof shapeSchema>;

export interface Regression {
  shape: Shape;
  /** How many points it was fitted to. */
  size: number;
  means(inputs: Inputs): Float64Array;
  /** With only the first `count` points of the fit, a multiple of four, it is quicker and can only give more. */
  deviations(inputs: Inputs, count?: number): Float64Array;
  covariances(inputs: Inputs): Float64Array[];
  leftOut(): ReturnType<Posterior['leftOut']>;
}

export interface Fitting {
  /** Whether it looks for guarantees. */
  learns?: boolean;
  from?: Shape;
  /** The nearest value within the working range. */
  hold?(value: number): number;
}

/**
 * The inputs, with what is unknown of the guarantees. Their slopes in each parameter are regressors, as they may lie
 * elsewhere than they seem. Their reach is a source of noise, as their formula is only roughly right.
 */
function withUnknowns(inputs: Inputs, guarantees: readonly Guarantee[]): Inputs {
  const slopes = guarantees.flatMap((guarantee) => {
    const { variances } = surpriseOf(guarantee);
    const slopes = slopesOf(guarantee, inputs);
    for (const [at, slope] of slopes.entries())
      addMultiple(slope, TUNING.guarantees.error.place * Math.sqrt(variances[at]) - 1, slope);
    return slopes;
  });
  return {
    ...inputs,
    regressors: [...inputs.regressors, ...slopes],
    doubts: [...inputs.doubts, ...guarantees.map((guarantee) => reachOf(guarantee, inputs))],
  };
}

/** What is left for the Gaussian process, once the guarantees have taken their part. */
const beside = (known: Known, guarantees: readonly Guarantee[]): Known => ({
  ...known,
  inputs: withUnknowns(known.inputs, guarantees),
  values: withLosses(known.values, guarantees, known.inputs),
});

const wholePrior = ({ prior, guarantees }: Shape): Prior => ({
  ...prior,
  doubts: [...prior.doubts, ...guarantees.map(({ doubt }) => doubt)],
});

function withFittedPrior(known: Known, guarantees: Guarantee[], last?: Prior): Shape {
  const { inputs } = known;
  const some = evenSample(range(inputs.size), Math.max(TUNING.fit.likelihoodPoints, 5 * inputs.factors.length));
  const [values, slack] = pickRows([known.values, known.slack], some);
  const { doubts, ...prior } = fitPrior(
    beside({ inputs: someRows(inputs, some), values, slack }, guarantees),
    [...inputs.doubts.map(() => 1), ...guarantees.map(() => TUNING.guarantees.error.first ** 2)],
    last && wholePrior({ prior: last, guarantees }),
  );
  return {
    prior: { ...prior, doubts: doubts.slice(0, inputs.doubts.length) },
    guarantees: guarantees.map((each, at) => ({ ...each, doubt: doubts[inputs.doubts.length + at] })),
  };
}

/**
 * A prior that was fitted without a guarantee has bent towards it, and hides what it would gain. So as long as there is
 * none, the first look is under the usual prior.
 */
function learnShape(known: Known, from?: Shape): Shape {
  let shape = from?.guarantees.length ? from : undefined;
  if (!shape) {
    const usual = usualPrior(
      known.inputs.factors.length,
      known.inputs.doubts.map(() => 1),
    );
    const found = learnGuarantees(usual, known, []).guarantees;
    shape = from && found.length === 0 ? from : withFittedPrior(known, found, from?.prior);
  }
  for (let turn = 1; ; turn++) {
    const { guarantees, changed } = learnGuarantees(shape.prior, known, shape.guarantees);
    shape = withFittedPrior(known, guarantees, shape.prior);
    if (!changed || turn === TURNS) return shape;
  }
}

const resized = ({ prior, guarantees }: Shape, by: number): Shape => ({
  prior,
  guarantees: guarantees.map((each) => ({ ...each, size: by * each.size })),
});

export function regress(inputs: Inputs, values: Float64Array, { learns, from, hold }: Fitting = {}): Regression {
  const held = hold ? values.map(hold) : values;
  const centre = mean(held);
  const scale = standardDeviation(held) || Math.abs(centre) * 1e-9 || 1e-9;
  const known = {
    inputs,
    values: values.map((value) => (value - centre) / scale),
    slack: values.map((value, i) => ((TUNING.fit.slack * (value - held[i])) / scale) ** 2),
  };
  // A fit to other inputs is no start.
  const start = from?.prior.doubts.length === inputs.doubts.length ? resized(from, 1 / scale) : undefined;
  const shape = learns ? learnShape(known, start) : withFittedPrior(known, [], start?.prior);
  const { guarantees } = shape;
  // Whatever the likelihood says, few valuations in the money cannot vouch for a far guarantee.
  const { first, vouched } = TUNING.guarantees.error;
  const leastDoubt = (guarantee: Guarantee): number =>
    isFar(guarantee) ? Math.min(first, vouched / timesPaid(guarantee, inputs)) ** 2 : 0;
  const wary = guarantees.map((each) => ({ ...each, doubt: Math.max(each.doubt, leastDoubt(each)) }));
  const posterior = new Posterior(wholePrior({ ...shape, guarantees: wary }), beside(known, guarantees));
  const inOwnUnits = (points: Inputs, level: number, predict: (part: Inputs) => Float64Array): Float64Array => {
    const all = new Float64Array(points.size).fill(level);
    for (const [first, part] of inParts(points, PART))
      addMultiple(all.subarray(first, first + part.size), scale, predict(withUnknowns(part, guarantees)));
    return all;
  };
  const leftOut = remembered((fit: Posterior) => {
    const { residuals, deviations } = fit.leftOut();
    return { residuals: residuals.map((each) => scale * each), deviations: deviations.map((each) => scale * each) };
  });
  return {
    shape: resized(shape, scale),
    size: inputs.size,
    means: (points) => inOwnUnits(points, centre, (part) => withLosses(posterior.means(part), guarantees, part, -1)),
    deviations: (points, count) => inOwnUnits(points, 0, (part) => posterior.deviations(part, count)),
    covariances: (points) =>
      posterior.covariances(withUnknowns(points, guarantees)).map((row) => row.map((each) => scale * scale * each)),
    leftOut: () => leftOut(posterior),
  };
}
