// Curves through some points of a function of one variable.

import { partitionPoint } from './order.ts';

/** Points of a function of one variable, in order. */
export type Knots = [x: number, y: number][];

export interface Curve {
  at(x: number): number;
  /** How far two fair readings of the knots differ there. */
  doubt(x: number): number;
}

/**
 * Between two knots it blends the parabolas through them and either neighbour, so it is exact for a quadratic. Where the
 * knots around it only rise or only fall it stays between the two, so a step or a floor does not make it overshoot. Beyond the
 * ends it is straight. There must be two knots at least.
 */
export function curveThrough(knots: Knots): Curve {
  const [xs, ys] = [0, 1].map((side) => knots.map((knot) => knot[side]));
  const chords = xs.slice(1).map((x, i) => (ys[i + 1] - ys[i]) / (x - xs[i]));
  const bends = chords.slice(1).map((chord, i) => (chord - chords[i]) / (xs[i + 2] - xs[i]));
  const isSteady = chords.map((_, i) => {
    const near = chords.slice(Math.max(0, i - 1), i + 2);
    return near.length === 3 && (near.every((chord) => chord >= 0) || near.every((chord) => chord <= 0));
  });
  const gapOf = (x: number): number => partitionPoint(1, xs.length - 1, (knot) => xs[knot] < x) - 1;
  const reading = (i: number, x: number, bend: number): number => {
    const value = ys[i] + (x - xs[i]) * (chords[i] + bend * (x - xs[i + 1]));
    if (!isSteady[i] && chords[i] !== 0) return value;
    return Math.max(Math.min(ys[i], ys[i + 1]), Math.min(Math.max(ys[i], ys[i + 1]), value));
  };
  return {
    at(x) {
      const i = gapOf(x);
      const part = (x - xs[i]) / (xs[i + 1] - xs[i]);
      if (part < 0 || part > 1) return reading(i, x, 0);
      const [left, right] = [bends[i - 1] ?? bends[i] ?? 0, bends[i] ?? bends[i - 1] ?? 0];
      return reading(i, x, left + part * (right - left));
    },
    doubt(x) {
      const i = gapOf(x);
      return Math.abs(reading(i, x, bends[i - 1] ?? 0) - reading(i, x, bends[i] ?? 0));
    },
  };
}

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
