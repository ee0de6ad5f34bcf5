// Which moves a set of stresses values: the standard ones, and those that lead to a given ratio.

import { largestScale, type Move } from '../../models/move.ts';
import type { Figures } from './record.ts';

/** The sensitivities that EIOPA (2019) proposed for the public report. */
const STANDARD = { equity: 0.25, property: 0.25, rates: 0.005, spread: 0.005 };

export const STANDARD_MOVES: Move[] = Object.entries(STANDARD).flatMap(([name, size]) => [
  { [name]: -size },
  { [name]: size },
]);

/** They lie between the standard moves, and on both sides of rates, so that they test an estimate where it is weakest. */
const JOINT: Move[] = [
  { equity: -0.2, property: -0.2, rates: 0.004, spread: 0.004 },
  { equity: -0.15, property: -0.1, rates: -0.004, spread: 0.002 },
];

/** The two joint moves, as far as the model feels these `single` ones. */
export const jointMoves = (single: readonly Move[]): Move[] =>
  JOINT.map((move) =>
    Object.fromEntries(Object.entries(move).filter(([name, size]) => single.some((each) => each[name] * size > 0))),
  ).filter((move) => Object.keys(move).length > 0);

/** To four digits, so that it can be written down. */
export const scaled = (move: Move, scale: number): Move =>
  Object.fromEntries(Object.entries(move).map(([name, size]) => [name, Number((size * scale).toPrecision(4))]));

/** A reverse stress ends within this distance of its ratio. That is about as close as a variant knows its own. */
const NEAR_ENOUGH = 0.004;
/** It takes the move at most so many times as far from one try to the next, and gives up after `MOST_TRIES`. */
const [GROWTH, MOST_TRIES] = [3, 12];

export const reaches = ({ ratio }: Figures, target: number): boolean =>
  ratio !== null && Math.abs(ratio - target) <= NEAR_ENOUGH;

/**
 * The multiple of the move to try next, or nothing if the ratio is out of its reach. The first try is the study itself. It
 * follows the secant of own funds less the target times the SCR, which is straighter than the ratio.
 */
export function nextScale(
  tries: readonly (Figures & { scale: number })[],
  move: Move,
  target: number,
): number | undefined {
  if (tries.length === 1) return 1;
  if (tries.length > MOST_TRIES) return undefined;
  const points = tries.map(({ scale, ownFunds, scr }) => ({ scale, surplus: ownFunds - target * scr }));
  const [before, last] = points.slice(-2);
  const secant = last.scale - (last.surplus * (last.scale - before.scale)) / (last.surplus - before.surplus);
  const rising = points.toSorted((a, b) => a.scale - b.scale);
  const crossed = rising.findIndex(({ surplus }) => surplus * points[0].surplus <= 0);
  if (crossed > 0) {
    const [low, high] = [rising[crossed - 1].scale, rising[crossed].scale];
    return secant > low && secant < high ? secant : (low + high) / 2;
  }
  // Rounding must not take the move past its limit.
  const furthest = Math.min(GROWTH * last.scale, 0.999 * largestScale(move));
  if (furthest <= last.scale) return undefined;
  return secant > last.scale ? Math.min(secant, furthest) : furthest;
}
