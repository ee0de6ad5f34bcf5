// The targeted method: predict every scenario, and value those that leave the answer in doubt. docs/probable.md explains it.

import { rememberedWith } from '../../math/remembered.ts';
import { type Context, requestScenario } from '../context.ts';
import { type ExhaustiveClaim, exhaustiveConclusion } from '../exhaustive.ts';
import { type Conclusion, defineMethod, type Method, type Plan } from '../method.ts';
import { evidenceOf } from '../proof/evidence.ts';
import { unseenShares } from '../proof/unseen.ts';
import { fitSurrogate } from '../surrogate/surrogate.ts';
import { unchangedRounds, valuedScenarios } from '../valued.ts';
import { withinBudget } from '../within-budget.ts';
import {
  TARGETED_CERTIFICATES,
  type TargetedClaim,
  type TargetedMemo,
  type TargetedReason,
  targetedMemoSchema,
} from './answers.ts';
import { firstRoundSize, firstRows } from './design.ts';
import { capitalInterval, chanceFigures, predictionsOf, recordFigures } from './figures.ts';
import { type TargetedOptions, targetedSchema } from './options.ts';
import { type Outlook, outlookOf } from './outlook.ts';
import { nextStep, type Step } from './search.ts';

/** The base valuation and the repeat, which the run adds to the first round. */
const ADDED_BY_RUN = 2;

type Known = Context<TargetedMemo>;

interface Position {
  outlook: Outlook;
  step: Step;
}

/** Closing a round and planning the next need the same fit, which is most of the work of both. */
const positionOf = rememberedWith((context: Known, options: TargetedOptions): Position => {
  const outlook = outlookOf(context, options, fitSurrogate(context, context.memos.at(-1)?.fit));
  const searches = context.memos.flatMap(({ search }) => search ?? []);
  return { outlook, step: nextStep(context, outlook, options, searches) };
});

function check({ scenarios, depth }: Context, { budget, target }: TargetedOptions): string | undefined {
  const least = Math.max(firstRoundSize(scenarios.factors.length), target === 'tail' ? depth : 0) + ADDED_BY_RUN;
  if (budget === undefined || budget >= least) return undefined;
  return `"method.budget" is ${budget}, but it takes ${least} valuations to make even a first guess at the ${target}.`;
}

function rank(context: Known, options: TargetedOptions): Plan<TargetedReason, TargetedMemo> {
  const left = (options.budget ?? Infinity) - context.ledger.length;
  if (context.memos.length === 0) {
    const rows = firstRows(context, Math.min(options.roundSize ?? 0, left) - ADDED_BY_RUN);
    const requests = rows.map((row) => requestScenario(context.scenarios, row));
    return { reason: { kind: 'outer scenarios', screened: context.screen !== undefined }, requests };
  }
  const { outlook, step } = positionOf(context, options);
  if (step.kind !== 'round') throw new Error('The search has ended, and has no round to plan.');
  return {
    reason: step.reason,
    requests: withinBudget(step.requests, left),
    memo: { search: step.memo, fit: outlook.surrogate.memo },
  };
}

function converge(context: Known, options: TargetedOptions): Conclusion<TargetedClaim | ExhaustiveClaim> | undefined {
  const whole = exhaustiveConclusion(context);
  if (whole) return whole;
  const { scenarios, depth, ledger } = context;
  const { target, budget = Infinity } = options;
  const { outlook, step } = positionOf(context, options);
  if (step.kind === 'round' && ledger.length < budget) return undefined;

  const figures = {
    target,
    depth,
    unvalued: scenarios.ids.length - valuedScenarios(context),
    ...recordFigures(outlook),
    unseen: unseenShares(scenarios, evidenceOf(context)),
  };
  const common = { figures, screened: context.screen !== undefined };
  const predictions = predictionsOf(options, outlook);
  if (step.kind === 'round') return { claim: { kind: 'unfinished', ...common, budget }, predictions };
  if (step.kind === 'settled')
    return { claim: { kind: 'settled', ...common, chance: chanceFigures(context, outlook) }, predictions };
  const held = target === 'tail' ? unchangedRounds(context, depth) : 0;
  return { claim: { kind: 'unsettled', ...common, doubt: step.doubt, unchangedRounds: held }, predictions };
}

export const targetedMethod = defineMethod({
  schema: targetedSchema,
  memo: targetedMemoSchema,
  certificates: TARGETED_CERTIFICATES,
  screens: true,
  create: (options): Method<TargetedReason, TargetedClaim | ExhaustiveClaim, TargetedMemo> => ({
    check: (context) => check(context, options),
    rank: (context) => rank(context, options),
    converge: (context) => converge(context, options),
    expect(context) {
      if (exhaustiveConclusion(context)) return undefined;
      const { outlook } = positionOf(context, options);
      // Errors that have not passed their tests give no interval worth showing.
      const scrInterval = outlook.record.passed ? capitalInterval(context, outlook, outlook.margin) : undefined;
      return { quantile: outlook.quantile, scrInterval };
    },
  }),
});
