// The frame of a chart in plain SVG. The page has no script, so it prints and archives as it is seen.
import type { Pair } from '../../math/hull.ts';
import { range } from '../../math/order.ts';
import { extent } from '../../math/statistics.ts';
import { type Content, type Html, html } from './html.ts';

const [HALF_WIDTH, FULL_WIDTH, HEIGHT] = [420, 860, 300];
const [LEFT, TOP, BOTTOM] = [62, 8, HEIGHT - 42];
const LONGEST_LABEL = 40;

export interface Axis {
  label: string;
  /** It covers all of these. */
  values: ArrayLike<number>;
  whole?: boolean;
}

export interface Plot {
  /** One dot for each occupied cell of the picture, so that the size does not grow with the number of points. */
  dots(kind: string, xs: ArrayLike<number>, ys: ArrayLike<number>, cell?: number): Html;
  line(kind: string, points: readonly Pair[]): Html;
  /** A level line, over the range of these values of the other axis. */
  level(kind: string, y: number, xs: ArrayLike<number>): Html;
  /** Where the two axes are equal, over the range of these values. */
  diagonal(values: ArrayLike<number>): Html;
}

function scaleOf({ values, whole }: Axis, from: number, to: number) {
  const [least, greatest] = extent(values);
  const flat = greatest - least <= 1e-9 * Math.abs(greatest);
  const margin = flat ? 0.1 * Math.abs(least) || 1 : 0.05 * (greatest - least);
  const [low, span] = [least - margin, greatest - least + 2 * margin];
  const power = 10 ** Math.floor(Math.log10(span / 6));
  const step = Math.max(whole ? 1 : 0, power * ([1, 2, 5].find((each) => span / (each * power) <= 6) ?? 10));
  const first = Math.ceil(low / step);
  return {
    at: (value: number): number => Math.round(10 * (from + ((to - from) * (value - low)) / span)) / 10,
    ticks: range(Math.floor((low + span) / step) - first + 1).map((index) => (first + index) * step + 0),
  };
}

function tickText(value: number): string {
  return value.toLocaleString('en-US', {
    notation: Math.abs(value) < 1e5 ? 'standard' : 'compact',
    maximumSignificantDigits: 5,
  });
}

export const shortened = (label: string): string =>
  [...label].length > LONGEST_LABEL ? `${[...label].slice(0, LONGEST_LABEL).join('')}…` : label;

/** A `wide` chart has a row to itself. */
export function chart(caption: string, across: Axis, up: Axis, draw: (plot: Plot) => Content, wide = false): Html {
  const width = wide ? FULL_WIDTH : HALF_WIDTH;
  const right = width - 14;
  const [horizontal, vertical] = [scaleOf(across, LEFT, right), scaleOf(up, BOTTOM, TOP)];
  const [x, y] = [horizontal.at, vertical.at];
  const plot: Plot = {
    dots(kind, xs, ys, cell = 1) {
      const cells = new Map<number, string>();
      for (let row = 0; row < xs.length; row++) {
        const [left, top] = [x(xs[row]), y(ys[row])];
        const place = Math.floor(left / cell) * HEIGHT + Math.floor(top / cell);
        if (!cells.has(place)) cells.set(place, `M${Math.round(left)} ${Math.round(top)}h0`);
      }
      return html`<path class="dot ${kind}" d="${[...cells.values()].join('')}"/>`;
    },
    line: (kind, points) => html`<polyline class="${kind}" points="${points.map(([a, b]) => `${x(a)},${y(b)} `)}"/>`,
    level: (kind, height, xs) =>
      plot.line(
        kind,
        extent(xs).map((end) => [end, height]),
      ),
    diagonal: (values) =>
      plot.line(
        'guide',
        extent(values).map((end) => [end, end]),
      ),
  };
  return html`<figure class="${wide && 'wide'}"><svg viewBox="0 0 ${width} ${HEIGHT}" role="img" aria-label="${caption}">
${horizontal.ticks.map((tick) => html`<path class="grid" d="M${x(tick)} ${TOP}V${BOTTOM}"/><text x="${x(tick)}" y="${BOTTOM + 16}">${tickText(tick)}</text>`)}
${vertical.ticks.map((tick) => html`<path class="grid" d="M${LEFT} ${y(tick)}H${right}"/><text class="end" x="${LEFT - 5}" y="${y(tick) + 4}">${tickText(tick)}</text>`)}
<text x="${(LEFT + right) / 2}" y="${HEIGHT - 6}">${shortened(across.label)}</text>
<text transform="translate(12 ${(TOP + BOTTOM) / 2}) rotate(-90)">${shortened(up.label)}</text>
${draw(plot)}</svg><figcaption>${caption}</figcaption></figure>`;
}

const SMALL = { width: 260, height: 128, top: 18, bottom: 108, side: 8 };

/** A small histogram with a line at one value, beyond which its bars have another colour. `edges` bound the bars, and rise. */
export function markedHistogram(
  caption: string,
  edges: readonly number[],
  counts: readonly number[],
  mark: { at: number; label: string },
): Html {
  const { width, height, top, bottom, side } = SMALL;
  const { at: x, ticks } = scaleOf({ label: '', values: [...edges, mark.at] }, side, width - side);
  const tallest = Math.max(...counts);
  const bars = (from: number, to: number): string[] =>
    counts.flatMap((count, bin) => {
      const [left, right] = [Math.max(from, edges[bin]), Math.min(to, edges[bin + 1])];
      // The tail's few scenarios must still show.
      const rise = Math.max(1.5, ((bottom - top) * count) / tallest).toFixed(1);
      return count > 0 && left < right ? `M${x(left)} ${bottom}v-${rise}H${x(right)}V${bottom}z` : [];
    });
  const line = x(mark.at);
  return html`<figure class="small"><svg viewBox="0 0 ${width} ${height}" role="img" aria-label="${caption}">
${ticks.map((tick) => html`<path class="grid" d="M${x(tick)} ${top}V${bottom + 4}"/><text x="${x(tick)}" y="${bottom + 16}">${tickText(tick)}</text>`)}
<path class="bars area" d="${bars(-Infinity, mark.at)}"/><path class="bars mark" d="${bars(mark.at, Infinity)}"/>
<polyline class="mark" points="${line},${top - 4} ${line},${bottom}"/>
<text class="mark ${line > width / 2 ? 'end' : 'start'}" x="${line}" y="${top - 7}">${mark.label}</text></svg><figcaption>${caption}</figcaption></figure>`;
}

export const charts = (...figures: Content[]): Html => html`<div class="charts">${figures}</div>`;

/** One entry of a picture's legend. */
export const key = (kind: string, text: string): Html => html`<span class="key"><i class="${kind}"></i>${text}</span> `;

/** A bar between two values, for a cell of a table whose bars all lie within `limits`. */
export function bar(kind: string, from: number, to: number, limits: ArrayLike<number>): Html {
  const [least, greatest] = extent(limits);
  const share = (length: number): string => ((100 * length) / (greatest - least) || 0).toFixed(1);
  return html`<div class="track"><div class="${kind}" style="margin-left:${share(Math.min(from, to) - least)}%;width:${share(Math.abs(to - from))}%"></div></div>`;
}

/** Pairs of an estimate and the model's value, with the line on which they would be equal. */
export function agreement(caption: string, label: string, pairs: readonly Pair[]): Html {
  const values = pairs.flat();
  const [xs, ys] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  return chart(
    caption,
    { label, values },
    { label: 'Model', values },
    (plot) => [plot.diagonal(values), plot.dots('valued', xs, ys)],
    true,
  );
}
