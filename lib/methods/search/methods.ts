// The two names of the search. `certified` closes it with a proof where it can, and `targeted` may aim at the quantile alone.

import * as z from 'zod';
import { positionOfName } from '../../inputs/tables/names.ts';
import { lowestIndices } from '../../math/order.ts';
import { evaluate } from '../../math/polynomial.ts';
import { rememberedWith } from '../../math/remembered.ts';
import { type ProxyFile, proxyPositions } from '../../models/adapters/proxy.ts';
import { filePathSchema } from '../../settings.ts';
import { quote, quoteAll, suggestion } from '../../wording.ts';
import { type Context, depthsAmong } from '../context.ts';
import { defineMethod, type Method } from '../method.ts';
import { RULES, TUNING } from '../tuning.ts';
import {
  CERTIFIED_CERTIFICATES,
  type Goal,
  type Memo,
  memoSchema,
  type SearchClaim,
  type SearchReason,
  TARGETED_CERTIFICATES,
} from './answers.ts';
import { conclusionOf, expectation } from './conclusion.ts';
import { ADDED_BY_RUN, leastFirstRound } from './round.ts';
import { type Position, positionOf } from './search.ts';

const budget = z
  .int()
  .min(1)
  .optional()
  .describe("The most valuations, with the default screen's worth. A run that needs more ends incomplete.");
const roundSize = z
  .int()
  .min(1)
  .optional()
  .describe('Fill each round up to this many valuations, to need fewer rounds.');

const targetedSchema = z
  .strictObject({
    name: z.literal('targeted'),
    target: z
      .enum(['tail', 'quantile'])
      .default('tail')
      .describe('Find all the worst scenarios, or the one at the quantile alone and an estimate of the rest.'),
    precision: z
      .number()
      .min(0)
      .max(0.1)
      .default(0)
      .describe("With the target quantile: stop once the capital is within this share of the exhaustive run's."),
    missProbability: z
      .number()
      .min(1e-6)
      .max(0.5)
      .default(RULES.chance.accepted)
      .describe('The chance of being wrong that you accept.'),
    audit: z.int().min(1).default(8).describe('Scenarios drawn at random, as a test of the predictions.'),
    budget,
    roundSize,
  })
  .refine(({ target, precision }) => target === 'quantile' || precision === 0, {
    path: ['precision'],
    error: 'it needs "target": "quantile", as the target "tail" finds the very figure',
  });

const limit = z
  .strictObject({ min: z.number().optional(), max: z.number().optional() })
  .refine(({ min = -Infinity, max = Infinity }) => min < max, { error: '"min" must be below "max"' });

const certifiedSchema = z.strictObject({
  name: z.literal('certified'),
  budget,
  probes: z.boolean().default(true).describe('Whether the model may be asked for points outside the table.'),
  probeLimits: z
    .record(z.string(), limit)
    .default({})
    .describe(
      "For each factor, in the table's units. Default: twice the table's reach from the mean, with no change of sign.",
    ),
  audit: z.int().min(0).default(10).describe('Scenarios valued as a test of the bounds.'),
  unseenShare: z
    .number()
    .gt(0)
    .lt(1)
    .optional()
    .describe('Value a scenario in every two-factor stress that holds more than this share of the table.'),
  bandShare: z
    .number()
    .gt(0)
    .max(1)
    .default(TUNING.proof.bandShare)
    .describe(
      'Audit on until no range of one factor that holds more of the table is unvalued. A screen stands in for the default.',
    ),
  curvature: z.number().min(0).default(0).describe('Allow at least this curvature, whatever the run sees.'),
  proxy: filePathSchema.optional().describe('A proxy file, whose tail is valued in the first round.'),
  proof: z.boolean().default(false).describe('Value every scenario if need be, and never settle for a search.'),
  roundSize,
});

type SearchMethod = Method<SearchReason, SearchClaim, Memo>;

/** It only saves a round: no claim rests on it. */
function proxyTail(context: Context, proxy: ProxyFile): number[] {
  const { factors, columns } = context.scenarios;
  const estimates = evaluate(
    proxy,
    proxyPositions('', proxy, factors, false).map((position) => columns[position]),
  );
  return lowestIndices(estimates, depthsAmong(context, estimates).depth);
}

/** Closing a round and planning the next need the same fit, which is most of the work of both. */
const positionAfter = rememberedWith(
  (context: Context<Memo>, { goal, proxy }: { goal: Goal; proxy?: ProxyFile }): Position =>
    positionOf(context, goal, () => (proxy ? proxyTail(context, proxy) : [])),
);

function searchFor(goal: Goal, proxy?: ProxyFile): SearchMethod {
  const at = (context: Context<Memo>): Position => positionAfter(context, { goal, proxy });
  return {
    rank(context) {
      const { step } = at(context);
      if (step.kind !== 'round') throw new Error('The search has ended, and has no round to plan.');
      return step;
    },
    converge: (context) => conclusionOf(context, goal, at(context)),
    expect: (context) => expectation(context, at(context)),
  };
}

function tooSmall(budget: number | undefined, least: number, aim: string): string | undefined {
  if (budget === undefined || budget >= least) return undefined;
  return `"method.budget" is ${budget}, but it takes ${least} valuations to make even a first guess at the ${aim}.`;
}

export const targetedMethod = defineMethod({
  schema: targetedSchema,
  memo: memoSchema,
  certificates: TARGETED_CERTIFICATES,
  screens: true,
  create: ({ name: _, ...goal }): SearchMethod => ({
    ...searchFor(goal),
    check({ scenarios, depth }) {
      const least = Math.max(leastFirstRound(scenarios.factors.length), goal.target === 'tail' ? depth : 0);
      return tooSmall(goal.budget, least + ADDED_BY_RUN, goal.target);
    },
  }),
});

export const certifiedMethod = defineMethod({
  schema: certifiedSchema,
  memo: memoSchema,
  certificates: CERTIFIED_CERTIFICATES,
  screens: true,
  proxyFile: ({ proxy }) => proxy,
  create(options, { traits, firstProxy }): SearchMethod {
    const { audit, budget, roundSize, unseenShare, bandShare, probeLimits, curvature } = options;
    const proof = { probes: options.probes && !traits.tableRowsOnly, probeLimits, curvature, atAnyCost: options.proof };
    const aim = { target: 'tail', precision: 0, missProbability: RULES.chance.accepted } as const;
    return {
      ...searchFor({ ...aim, audit, budget, roundSize, unseenShare, bandShare, proof }, firstProxy),
      tableRowsOnly: !proof.probes,
      check({ scenarios: { factors }, depth }) {
        const unknown = Object.keys(probeLimits).find((name) => positionOfName(factors, name) < 0);
        if (unknown === undefined) return tooSmall(budget, depth + ADDED_BY_RUN + 1, `${depth} worst`);
        return `"method.probeLimits" names ${quote(unknown)}.${suggestion(unknown, factors)} The factors are ${quoteAll(factors)}.`;
      },
    };
  },
});
