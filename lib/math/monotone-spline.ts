import { partitionPoint } from './order.ts';

/**
 * A rising curve through rising knots, with a continuous slope (Fritsch and Butland 1984), which goes on in straight
 * lines beyond them.
 */
export function monotoneSpline(xs: readonly number[], ys: readonly number[]): (x: number) => number {
  const chords = xs.slice(1).map((x, i) => (ys[i + 1] - ys[i]) / (x - xs[i]));
  const slopes = xs.map((_, i) => {
    const [before, after] = [chords[i - 1] ?? chords[i], chords[i] ?? chords[i - 1]];
    return (2 * before * after) / (before + after);
  });
  const last = xs.length - 1;
  return (x) => {
    if (x <= xs[0]) return ys[0] + slopes[0] * (x - xs[0]);
    if (x >= xs[last]) return ys[last] + slopes[last] * (x - xs[last]);
    const i = partitionPoint(1, last, (knot) => xs[knot] < x) - 1;
    const t = (x - xs[i]) / (xs[i + 1] - xs[i]);
    const bend = (1 - t) * ((slopes[i] - chords[i]) * (1 - t) - (slopes[i + 1] - chords[i]) * t);
    return ys[i] + (x - xs[i]) * (chords[i] + bend);
  };
}
