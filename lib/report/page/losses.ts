// The distribution of the year's loss, from the best that the run knows of every scenario.

import { distributionOf } from '../../capital/distribution.ts';
import { range } from '../../math/order.ts';
import { covariance, mean } from '../../math/statistics.ts';
import { isRanked } from '../../methods/context.ts';
import { isInFull, screenOf } from '../../methods/screening.ts';
import { sampleOf } from '../../methods/search/screen-rounds.ts';
import { capitalAt } from '../../methods/tail.ts';
import { valuesByRow } from '../../methods/valued.ts';
import { count, grouped } from '../../wording.ts';
import { markedHistogram } from '../frame/charts.ts';
import type { Html } from '../frame/html.ts';
import type { Money } from '../plain.ts';
import type { Subject } from './subject.ts';

/** A screen that follows the full values less closely than this would draw another distribution than theirs. */
const LEAST_CORRELATION = 0.95;
const LEAST_SCENARIOS = 100;

interface Source {
  histogram: ReturnType<typeof distributionOf>['histogram'];
  /** It completes "The year's loss in ...". */
  words: string;
}

/** Of these rows alone, if they are a random sample. That is drawn by the weights, so each of its rows counts the same. */
function sourceOf({ scenarios }: Subject, values: Float64Array, words: string, sample?: number[]): Source | undefined {
  const rows = (sample ?? range(values.length)).filter((row) => Number.isFinite(values[row]));
  // Scenarios that lack a value were not left out at random.
  if (rows.length < Math.max(LEAST_SCENARIOS, (sample ?? values).length)) return undefined;
  const table = sample ? { ids: rows.map((row) => scenarios.ids[row]) } : scenarios;
  const { histogram } = distributionOf(
    Float64Array.from(rows, (row) => values[row]),
    table,
  );
  const which = sample ? `${grouped(rows.length)} scenarios drawn at random` : `all ${count(rows.length, 'scenario')}`;
  return { histogram, words: `${which}, ${words}` };
}

/** A screen may be off by a constant, or be in another unit. So its values go through the line that best gives the full ones. */
function fromScreen(subject: Subject): Source | undefined {
  const [full, screen] = [valuesByRow(subject), screenOf(subject)];
  if (isInFull(subject)) return sourceOf(subject, full, 'as the model valued them', sampleOf(subject));
  if (!screen || Math.abs(subject.result.screen?.correlation ?? 0) < LEAST_CORRELATION) return undefined;
  const both = subject.ledger.filter((each) => isRanked(each) && Number.isFinite(screen.values[each.row]));
  const [dear, cheap] = [full, screen.values].map((values) => Float64Array.from(both, ({ row }) => values[row]));
  const slope = covariance(cheap, dear) / covariance(cheap, cheap);
  const level = mean(dear) - slope * mean(cheap);
  const values = full.map((value, row) => (value < Infinity ? value : level + slope * screen.values[row]));
  const sample = screen.values.some(Number.isNaN) ? sampleOf(subject) : undefined;
  return sourceOf(subject, values, "estimated from the screen's rough value for each", sample);
}

/** An incomplete run has none, and nor has one that knows only its worst scenarios. */
function lossSource(subject: Subject): Source | undefined {
  const { result, predicted } = subject;
  const { status, distribution, scenarios } = result;
  if (status === 'incomplete') return undefined;
  if (distribution) {
    const how = status === 'estimated' ? 'estimated by a fit to the model' : 'as the model valued them';
    return { histogram: distribution.histogram, words: `all ${count(scenarios, 'scenario')}, ${how}` };
  }
  // A search trusts its predictions only if it ends `probable`, and even then it has tested them near the tail alone.
  const fromPredictions = (): Source | undefined =>
    status === 'probable'
      ? predicted && sourceOf(subject, predicted, 'most of them predicted and not valued')
      : undefined;
  return fromScreen(subject) ?? fromPredictions();
}

export function lossPicture(subject: Subject, money: Money): Html | undefined {
  const { result } = subject;
  const source = lossSource(subject);
  if (!source || !(source.histogram.width > 0)) return undefined;
  const { from, width, counts } = source.histogram;
  const edges = range(counts.length + 1).map((edge) => capitalAt(result, from + edge * width));
  return markedHistogram(
    `The year's loss in ${source.words}. Gains are negative.`,
    edges.toReversed(),
    counts.toReversed(),
    { at: result.scr, label: `Capital ${money(result.scr)}` },
  );
}
