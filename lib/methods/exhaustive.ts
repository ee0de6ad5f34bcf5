import * as z from 'zod';
import { type Context, requestScenario } from './context.ts';
import { type Conclusion, defineMethod, type Method, noMemo, statementShape } from './method.ts';
import { valuedScenarios } from './valued.ts';

export interface ExhaustiveClaim {
  kind: 'exhaustive';
  scenarios: number;
}

/** The conclusion of any method that has come to value the whole table. */
export function exhaustiveConclusion(context: Context): Conclusion<ExhaustiveClaim> | undefined {
  const scenarios = context.scenarios.ids.length;
  return valuedScenarios(context) < scenarios ? undefined : { claim: { kind: 'exhaustive', scenarios } };
}

export const exhaustiveMethod = defineMethod({
  schema: z.strictObject({ name: z.literal('exhaustive') }),
  memo: noMemo,
  certificates: { exhaustive: z.object(statementShape) },
  create: (): Method<{ kind: 'every scenario' }, ExhaustiveClaim> => ({
    rank: ({ scenarios }) => ({
      reason: { kind: 'every scenario' },
      requests: scenarios.ids.map((_, row) => requestScenario(scenarios, row)),
    }),
    converge: exhaustiveConclusion,
  }),
});
