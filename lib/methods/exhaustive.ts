import * as z from 'zod';
import { count } from '../wording.ts';
import { type Conclusion, type Context, type Method, requestScenario } from './method.ts';
import { valuedScenarios } from './valued.ts';

export const exhaustiveSchema = z.strictObject({ name: z.literal('exhaustive') });

/** The conclusion of any method that has come to value the whole table. */
export function exhaustiveConclusion(context: Context): Conclusion | undefined {
  const size = context.scenarios.ids.length;
  if (valuedScenarios(context) < size) return undefined;
  const statement = `All ${count(size, 'scenario')} were valued, so the quantile rests on no assumption about the model's shape.`;
  return { status: 'exhaustive', certificate: { statement } };
}

export const exhaustive: Method = {
  rank: ({ scenarios }) => ({
    reason: 'every scenario',
    requests: scenarios.ids.map((_, row) => requestScenario(scenarios, row)),
  }),
  converge: exhaustiveConclusion,
};
