// What a certificate says of a search, and what it stores for `tailbound verify`.
import type { Context } from '../context.ts';
import type { Predictions } from '../method.ts';
import type { ChanceFigures, RecordFigures } from './answers.ts';
import type { Goal } from './options.ts';
import { basisOf, type Outlook } from './outlook.ts';

export function recordFigures({ record }: Outlook): RecordFigures {
  const { misses, tested, scale, spread, largest, passed } = record;
  const audited = misses.filter(({ valuation }) => valuation.purpose === 'audit');
  return {
    predictions: { made: misses.length, scale, tested: tested.length, spread, largest, passed },
    audit: {
      scenarios: audited.length,
      largest: Math.max(0, ...audited.map(({ miss, error }) => Math.abs(miss) / error)),
    },
  };
}

/** The capitals of the quantiles that are `margin` above and under the forecast's. */
export function capitalInterval(context: Context, { quantile }: Outlook, margin: number): [number, number] {
  const { ownFunds0, discount } = basisOf(context);
  return [ownFunds0 - discount * (quantile + margin), ownFunds0 - discount * (quantile - margin)];
}

export function chanceFigures(context: Context, outlook: Outlook): ChanceFigures {
  return { missProbability: outlook.missProbability, scrInterval: capitalInterval(context, outlook, outlook.allowed) };
}

export function predictionsOf({ target }: Goal, { forecast, record, correlation }: Outlook): Predictions {
  return { target, ...forecast, scale: record.scale, correlation };
}
