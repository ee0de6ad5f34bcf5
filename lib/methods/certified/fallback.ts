// Where no bound can be had, the run goes on as `targeted` does, from all that it has valued.
import { type Context, OFF_TABLE } from '../context.ts';
import { fitSurrogate } from '../surrogate/surrogate.ts';
import type { Doubt } from '../targeted/answers.ts';
import { type Goal, targetedSchema } from '../targeted/options.ts';
import { type Outlook, outlookOf } from '../targeted/outlook.ts';
import { nextStep, type Step } from '../targeted/search.ts';
import type { CertifiedMemo, Obstacle } from './answers.ts';
import type { CertifiedOptions } from './options.ts';

/** These already show that no error of a prediction can be trusted. */
const DOUBTS: Partial<Record<Obstacle['kind'], Doubt>> = {
  step: 'sudden loss',
  rough: 'too rough',
  flat: 'too rough',
  'two values': 'too rough',
  'in words': 'too rough',
};

export interface Fallback {
  goal: Goal;
  outlook: Outlook;
  step: Step;
}

export function fallbackOf(
  context: Context<CertifiedMemo>,
  { audit, roundSize }: CertifiedOptions,
  cause: Obstacle,
): Fallback {
  const goal = { ...targetedSchema.parse({ name: 'targeted' }), audit, roundSize };
  // Probes lie where no scenario does, and would bend the fit away from the table.
  const onTable = { ...context, ledger: context.ledger.filter(({ row }) => row !== OFF_TABLE) };
  const outlook = outlookOf(context, goal, fitSurrogate(onTable, context.memos.at(-1)?.fit));
  const searches = context.memos.flatMap((memo) =>
    memo.stage === 'search' ? (memo.search ?? { aim: 'wide' as const }) : [],
  );
  return { goal, outlook, step: nextStep(context, outlook, goal, searches, DOUBTS[cause.kind]) };
}
