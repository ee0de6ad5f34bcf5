// How the run reached its answer round by round, and how a search's predictions fared.

import type { Result } from '../../analyses/registry.ts';
import type { Pair } from '../../math/hull.ts';
import { extent } from '../../math/statistics.ts';
import type { Valuation } from '../../methods/context.ts';
import { trackRecord } from '../../methods/search/track-record.ts';
import { capitalAt } from '../../methods/tail.ts';
import { amount, count, grouped } from '../../wording.ts';
import { chart, charts, key } from '../frame/charts.ts';
import { type Content, type Html, html, table } from '../frame/html.ts';
import { costSentence } from '../sentences.ts';
import type { Subject } from './subject.ts';

/** A residual of more errors than this is drawn at the edge. */
const LARGEST_RESIDUAL = 8;
/** The picture of the interval starts where that is no wider than this many times the capital's sampling error. */
const WIDEST = 40;

const kindOf = ({ purpose }: Valuation): string => (purpose === 'audit' ? 'probe' : 'valued');

function byKind<Item>(items: readonly Item[], valuationOf: (item: Item) => Valuation): [kind: string, some: Item[]][] {
  return ['valued', 'probe'].map((kind) => [kind, items.filter((item) => kindOf(valuationOf(item)) === kind)]);
}

function againstValued(predicted: readonly Valuation[], { quantile }: Result): Html {
  const expected = ({ prediction }: Valuation): number => Number(prediction?.value);
  const values = predicted.flatMap((each) => [each.value, expected(each)]);
  return chart(
    'Each valuation against its prediction, with the quantile',
    { label: 'Predicted own funds', values },
    { label: 'Valued own funds', values },
    (plot) => [
      plot.diagonal(values),
      plot.level('mark', quantile, values),
      byKind(predicted, (each) => each).map(([kind, some]) =>
        plot.dots(
          kind,
          some.map(expected),
          some.map(({ value }) => value),
        ),
      ),
    ],
  );
}

function residualsInOrder(ledger: readonly Valuation[]): Content {
  const positions = new Map(ledger.map((valuation, position) => [valuation, position + 1]));
  const residuals = trackRecord(ledger).scaled.map(({ valuation, residual, error }) => ({
    valuation,
    position: positions.get(valuation) as number,
    size: Math.max(-LARGEST_RESIDUAL, Math.min(LARGEST_RESIDUAL, residual / error)),
  }));
  if (residuals.length === 0) return false;
  const ends = extent(residuals.map(({ position }) => position));
  return chart(
    'The residuals in errors. About 19 in 20 should lie between the lines',
    { label: 'Valuation', values: ends, whole: true },
    { label: 'Value less prediction, in errors', values: [-3, 3, ...residuals.map(({ size }) => size)] },
    (plot) => [
      [-2, 2].map((level) => plot.level('guide', level, ends)),
      byKind(residuals, ({ valuation }) => valuation).map(([kind, some]) =>
        plot.dots(
          kind,
          some.map(({ position }) => position),
          some.map(({ size }) => size),
        ),
      ),
    ],
  );
}

function closingInterval({ convergence, scr, errors }: Result): Content {
  const all = convergence.flatMap(({ round, scrInterval }) => (scrInterval ? [{ round, ends: scrInterval }] : []));
  const isNarrow = ({ ends }: (typeof all)[number]): boolean =>
    ends[1] - ends[0] <= WIDEST * (errors.scenarios ?? Infinity);
  const rounds = all.slice(Math.max(0, Math.min(all.findIndex(isNarrow), all.length - 2)));
  if (rounds.length < 2 || rounds.every(({ ends }) => ends[0] === ends[1])) return false;
  const side = (end: number): Pair[] => rounds.map(({ round, ends }) => [round, ends[end]]);
  const outline = [...side(0), ...side(1).reverse()];
  const numbers = rounds.map(({ round }) => round);
  return chart(
    'The interval of the capital after each round',
    { label: 'Round', values: numbers, whole: true },
    { label: 'Capital', values: [scr, ...outline.map(([, capital]) => capital)] },
    (plot) => [plot.line('area', [...outline, outline[0]]), plot.level('mark', scr, numbers)],
    true,
  );
}

export function predictionSection({ ledger, result }: Subject): Content {
  const predicted = ledger.filter(({ prediction }) => prediction);
  if (predicted.length === 0 || !('predictions' in result.certificate)) return false;
  const audited = predicted.filter(({ purpose }) => purpose === 'audit').length;
  return html`<h2>The predictions</h2>
<p>Each prediction was stored before its scenario was valued, with an error that says how far off it might be.</p>
<p>${key('valued', count(predicted.length - audited, 'chosen by the run', 'chosen by the run'))}${audited > 0 && key('probe', count(audited, 'drawn at random', 'drawn at random'))}</p>
${charts(againstValued(predicted, result), residualsInOrder(ledger), closingInterval(result))}`;
}

const MOST_ROUNDS = 200;

export function convergenceSection(result: Result): Html {
  const { convergence } = result;
  const known = convergence.flatMap(({ valuations, quantile }): Pair[] =>
    quantile === null ? [] : [[valuations, capitalAt(result, quantile)]],
  );
  const [counts, capitals] = [0, 1].map((side) => known.map((pair) => pair[side]));
  const rows = convergence
    .slice(-MOST_ROUNDS)
    .map(({ round, reason, valuations, quantile }) => [
      round,
      reason,
      grouped(valuations),
      quantile === null ? '' : amount(capitalAt(result, quantile)),
    ]);
  const picture =
    new Set(capitals).size > 1 &&
    chart(
      'The capital after each round',
      { label: 'Valuations', values: counts, whole: true },
      { label: 'Capital', values: capitals },
      (plot) => [plot.line('trace', known), plot.dots('valued', counts, capitals)],
      true,
    );
  return html`<h2>Convergence</h2><p>${costSentence(result)}</p>
${table(['Round', 'What was valued', 'Valuations so far', 'Capital so far'], rows, 'rl')}${charts(picture)}`;
}
