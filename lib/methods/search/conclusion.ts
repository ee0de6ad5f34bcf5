// What a search concludes, and what it stores for `tailbound verify`.
import { type Context, depthsAmong, isValuedPoint } from '../context.ts';
import type { Conclusion } from '../method.ts';
import { evidenceOf } from '../proof/evidence.ts';
import { unseenShares } from '../proof/unseen.ts';
import { isInFull, screenOf } from '../screening.ts';
import { capitalAt, capitalInterval, quantileAmong } from '../tail.ts';
import { RULES, TUNING } from '../tuning.ts';
import { unchangedRounds, valuedScenarios, valuesByRow } from '../valued.ts';
import type { Goal, Memo, ProgressFigures, Screened, SearchClaim, SearchedFigures } from './answers.ts';
import { coverFigures } from './cover.ts';
import { smoothedBase, smoothedError } from './noise.ts';
import { basisOf, type Outlook } from './outlook.ts';
import type { Position } from './search.ts';

function recordFigures({ record }: Outlook): Pick<SearchedFigures, 'predictions' | 'audit'> {
  const { residuals, tested, scale, spread, largest, passed } = record;
  const audited = residuals.filter(({ valuation }) => valuation.purpose === 'audit');
  return {
    predictions: { made: residuals.length, scale, tested: tested.length, spread, largest, passed },
    audit: {
      scenarios: audited.length,
      largest: Math.max(0, ...audited.map(({ residual, error }) => Math.abs(residual) / error)),
    },
  };
}

function progressOf(context: Context, boundsHold: boolean): ProgressFigures {
  const probes = context.ledger.filter(({ purpose }) => purpose === 'probe');
  const valued = probes.filter(isValuedPoint).length;
  return {
    boundsHold,
    unchangedRounds: unchangedRounds(context, context.depth),
    probes: { valued, failed: probes.length - valued },
  };
}

function smoothedConclusion(
  context: Context,
  { surrogate }: Outlook,
  noise: Required<Memo>['noise'],
): Conclusion<SearchClaim> {
  const values = valuesByRow(context);
  const scrWithNoise = capitalAt(basisOf(context), Number(quantileAmong(values, depthsAmong(context, values).rank)));
  const figures = {
    noise: { ...noise, base: smoothedBase(context, surrogate), scrWithNoise },
    fittingPoints: surrogate.fitted.length,
    quantileStandardError: smoothedError(context, surrogate),
  };
  return { claim: { kind: 'smoothed', figures }, estimates: surrogate.values };
}

/** Nothing, while the search has a round to make. */
export function conclusionOf(
  context: Context<Memo>,
  goal: Goal,
  { step, outlook }: Position,
): Conclusion<SearchClaim> | undefined {
  const { scenarios, depth } = context;
  if (step.kind === 'round' || !outlook) return undefined;
  if (step.kind === 'exhaustive') return { claim: { kind: 'exhaustive', scenarios: scenarios.ids.length } };
  if (step.kind === 'smoothed') return smoothedConclusion(context, outlook, step.noise);
  const screen = screenOf(context);
  const screened: Screened = isInFull(context) ? 'in full' : screen ? 'cheaply' : 'no';
  const sampled = screen?.cover && goal.unseenShare === undefined ? TUNING.screen.whole : undefined;
  const common = { depth, unseen: unseenShares(scenarios, evidenceOf(context), sampled), rules: RULES };
  if (step.kind === 'bounded') {
    const figures = { ...common, ...progressOf(context, true), ...step.proved.figures };
    return { claim: { kind: 'bounded', figures, screened }, proof: step.proved.proof };
  }

  const { target } = goal;
  const searched = {
    figures: {
      target,
      ...common,
      unvalued: scenarios.ids.length - valuedScenarios(context),
      ...recordFigures(outlook),
    },
    screened,
    unproved: goal.proof && { figures: progressOf(context, false), obstacle: step.obstacle },
  };
  const predictions = { target, ...outlook.forecast, scale: outlook.record.scale, correlation: outlook.correlation };
  if (step.kind === 'unfinished')
    return {
      claim: { kind: 'unfinished', ...searched, budget: Number(goal.budget), screenCost: step.screenCost },
      predictions,
    };
  if (step.kind === 'unsettled') {
    const held = target === 'tail' ? unchangedRounds(context, depth) : 0;
    return { claim: { kind: 'unsettled', ...searched, failing: step.failing, unchangedRounds: held }, predictions };
  }
  const chance = {
    missProbability: Math.max(outlook.missProbability, Math.min(RULES.chance.least, goal.missProbability)),
    scrInterval: capitalInterval(basisOf(context), outlook.quantile, outlook.allowed),
    cover: coverFigures(context, screen),
  };
  return { claim: { kind: 'settled', ...searched, chance }, predictions };
}

/** Errors that have not passed their tests give no interval worth showing. */
export function expectation(
  context: Context,
  { outlook }: Position,
): { quantile: number; scrInterval?: [number, number] } | undefined {
  if (!outlook) return undefined;
  const { quantile, margin, record } = outlook;
  return { quantile, scrInterval: record.passed ? capitalInterval(basisOf(context), quantile, margin) : undefined };
}
