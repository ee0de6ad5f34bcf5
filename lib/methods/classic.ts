// The accelerator of Devineau and Loisel (2009): value the cloud from the outside in, until the worst values repeat.
import { z } from 'zod';
import { lowestIndices } from '../math/order.ts';
import { cloudOf } from '../scenarios/whitening.ts';
import { count, rounded } from '../wording.ts';
import { exhaustiveConclusion } from './exhaustive.ts';
import { type Method, requestScenario } from './method.ts';
import { unchangedRounds, valuedScenarios, valuesByRow } from './tail.ts';

export const classicSchema = z.strictObject({
  name: z.literal('classic'),
  ranking: z.enum(['mahalanobis']).default('mahalanobis'),
});

export const classic: Method = {
  rank(context) {
    const { scenarios, depth } = context;
    const { squaredNorms } = cloudOf(scenarios);
    const order = valuesByRow(context).map((value, row) => (value === Infinity ? -squaredNorms[row] : Infinity));
    const rows = lowestIndices(order, 4 * depth);
    return {
      reason: `the outermost scenarios, down to a Mahalanobis norm of ${rounded(Math.sqrt(squaredNorms[rows[rows.length - 1]]))}`,
      requests: rows.map((row) => requestScenario(scenarios, row)),
    };
  },

  converge(context) {
    const whole = exhaustiveConclusion(context);
    if (whole || unchangedRounds(context, context.depth) < 1) return whole;
    const left = context.scenarios.ids.length - valuedScenarios(context);
    const statement =
      `The last round left the ${count(context.depth, 'worst value')} unchanged. That is the published stopping rule, ` +
      `and it proves nothing: any of the ${count(left, 'unvalued scenario')} could be worse, which would raise the capital.`;
    return { status: 'stable', certificate: { statement } };
  },
};
