// The scenarios that are valued before anything is known, and those of the audit.
import { highestIndices, lowestIndices, range } from '../../math/order.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { type Context, depthsAmong } from '../context.ts';
import { remoteness } from '../surrogate/inputs.ts';
import { screenClues } from '../surrogate/screen.ts';

/** Enough to settle a plane, with as many again left over to show how far own funds are from one. */
export const firstRoundSize = (factors: number): number => 2 * factors + 6;

/** `count` of the candidates that are not yet taken, which they then are. `place` turns a uniform draw into one from 0 to 1. */
function drawRows(
  { seed, memos }: Context,
  candidates: readonly number[],
  count: number,
  taken: Set<number>,
  place = (uniform: number): number => uniform,
): number[] {
  const { uniform } = seededRandom(seed, STREAM.targeted, memos.length);
  const free = candidates.filter((row) => !taken.has(row));
  const rows = range(Math.max(0, Math.min(count, free.length))).flatMap(() =>
    free.splice(Math.floor(free.length * place(uniform())), 1),
  );
  for (const row of rows) taken.add(row);
  return rows;
}

/** The screen's worst, its best in case it is reversed, and its largest falls. They show at once what it is worth. */
export function screenedRows(context: Context, count: number): number[] {
  const { scenarios, screen } = context;
  if (!screen) return [];
  const lowest = lowestIndices(screen.values, depthsAmong(context, screen.values).depth);
  const step = Math.max(1, lowest.length / count);
  const worst = range(Math.min(count, lowest.length)).map((at) => lowest[lowest.length - 1 - Math.floor(at * step)]);
  const falls = lowestIndices(
    screenClues(scenarios, screen).jumps.map((jump) => (jump < 0 ? jump : Infinity)),
    2,
  );
  return [...new Set([...worst, ...falls, ...highestIndices(screen.values, 1)])];
}

/** Drawn from the outer third of the cloud, and more often from its edge, as that is where a tail usually lies. */
export function firstRows(context: Context, roundSize = 0): number[] {
  const { scenarios } = context;
  const count = Math.max(firstRoundSize(scenarios.factors.length), roundSize);
  const taken = new Set(screenedRows(context, Math.floor(count / 3)));
  const outer = highestIndices(remoteness(scenarios), Math.max(count, Math.ceil(scenarios.ids.length / 3)));
  drawRows(context, outer, count - taken.size, taken, (uniform) => uniform * uniform);
  return [...taken];
}

/** Every unvalued scenario is as likely as any other, whatever the surrogate thinks of it. */
export function auditRows(context: Context, isValued: Uint8Array, count: number, taken: readonly number[]): number[] {
  return drawRows(
    context,
    range(isValued.length).filter((row) => !isValued[row]),
    count,
    new Set(taken),
  );
}
