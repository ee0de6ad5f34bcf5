import * as z from 'zod';
import { monotoneSpline } from '../../../math/knots.ts';
import { crossing } from '../../../math/minimise.ts';

/** How some columns become some factors, and back. It works on the columns' logarithms if `logarithm` is set. */
export const mappingSchema = z.discriminatedUnion('kind', [
  z.object({
    kind: z.literal('linear'),
    logarithm: z.boolean(),
    /** By column. */
    centre: z.array(z.number()),
    /** By factor and column: factors are `weights (x - centre)`, and columns are `centre + loadings' factors`. */
    weights: z.array(z.array(z.number())),
    loadings: z.array(z.array(z.number())),
  }),
  z.object({
    kind: z.literal('spline'),
    logarithm: z.boolean(),
    values: z.array(z.number()),
    scores: z.array(z.number()),
  }),
]);

export type Mapping = z.infer<typeof mappingSchema>;

export const IDENTITY: Mapping = { kind: 'linear', logarithm: false, centre: [0], weights: [[1]], loadings: [[1]] };

export function factorsOf(mapping: Mapping, columns: readonly Float64Array[]): Float64Array[] {
  const inputs = mapping.logarithm ? columns.map((column) => column.map(Math.log)) : columns;
  if (mapping.kind === 'spline') return [inputs[0].map(monotoneSpline(mapping.values, mapping.scores))];
  return mapping.weights.map((weights) => {
    const factor = new Float64Array(inputs[0].length);
    inputs.forEach((input, j) => {
      for (let row = 0; row < factor.length; row++) factor[row] += weights[j] * (input[row] - mapping.centre[j]);
    });
    return factor;
  });
}

/** The row, in the table's own columns, that these values of the factors stand for. */
export function columnsOf(mapping: Mapping, factors: readonly number[]): number[] {
  let row: number[];
  if (mapping.kind === 'linear') {
    row = mapping.centre.map((level, j) => factors.reduce((total, x, k) => total + mapping.loadings[k][j] * x, level));
  } else {
    const score = monotoneSpline(mapping.values, mapping.scores);
    const [least, greatest] = [mapping.values[0], mapping.values[mapping.values.length - 1]];
    const reach = 1000 * (greatest - least);
    row = [crossing((x) => score(x) - factors[0], least - reach, greatest + reach)];
  }
  return mapping.logarithm ? row.map(Math.exp) : row;
}
