// A Gaussian process fitted to some values, in their own units.
import { range } from '../../math/order.ts';
import { evenSample } from '../../math/points.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import { allRows, someRows } from './inputs.ts';
import { fitParameters } from './likelihood.ts';
import { Posterior } from './posterior.ts';
import { type Inputs, priorOf } from './prior.ts';

/** The likelihood is cubic in its points and is evaluated many times, so it sees only this many, or five for each factor. */
const LIKELIHOOD_POINTS = 400;

export interface Regression {
  /** From which a later fit can start. */
  parameters: number[];
  /** How many points it was fitted to. */
  size: number;
  means(inputs: Inputs, rows?: Int32Array): Float64Array;
  deviations(inputs: Inputs, rows: Int32Array, known?: number): Float64Array;
  /** In any unit. */
  covariances(inputs: Inputs, rows: Int32Array): Float64Array[];
  leftOutErrors(): Float64Array;
}

export function regress(known: Inputs, values: Float64Array, from?: readonly number[]): Regression {
  const centre = mean(values);
  const scale = standardDeviation(values) || Math.abs(centre) * 1e-9 || 1e-9;
  const standard = values.map((value) => (value - centre) / scale);
  const some = evenSample(range(known.size), Math.max(LIKELIHOOD_POINTS, 5 * known.factors));
  const parameters = fitParameters(
    someRows(known, some),
    Float64Array.from(some, (index) => standard[index]),
    from,
  );
  const posterior = new Posterior(priorOf(parameters), known, standard);
  return {
    parameters: [...parameters],
    size: known.size,
    means: (inputs, rows = allRows(inputs)) => posterior.means(inputs, rows).map((each) => centre + scale * each),
    deviations: (inputs, rows, count) => posterior.deviations(inputs, rows, count).map((each) => scale * each),
    covariances: (inputs, rows) => posterior.covariances(inputs, rows),
    leftOutErrors: () => posterior.leftOutErrors().map((each) => scale * each),
  };
}
