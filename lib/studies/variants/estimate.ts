// `tailbound estimate`: own funds and the SCR after a move, from a finished set of stresses.
//
// Each name's effect follows a parabola through its own stresses, and the effects are added. What that sum misses in the set's
// joint moves is the interaction. It is taken to be a sum of terms, one for each pair of names and of directions, whose sizes
// are unknown. The joint moves tell something of the terms that they hold, and their misses give the size of the others.

import { Matrix, solve } from 'ml-matrix';
import { InputError } from '../../errors.ts';
import { dot } from '../../math/points.ts';
import { extent, rootMeanSquare, sum } from '../../math/statistics.ts';
import { type Move, namesMoved, writtenSize } from '../../models/move.ts';
import { quote, quoteAll, suggestion } from '../../wording.ts';
import { type Figures, PRECISION, withRatio } from './record.ts';

export type Stress = Figures & { move: Move };

export interface Estimate extends Figures {
  /** Of the ratio, and in its unit: 0.03 is three points. */
  error: number;
  /** False if a part of that is a guess, as the set has no stress that could show it. */
  isErrorMeasured: boolean;
  /** For each joint move of the set: its ratio, and the estimate of that from all the other stresses. */
  tests: { move: Move; ratio: number; estimate: number }[];
}

/** The error is this many times the usual size of its parts. Once is too few, as so few stresses measure them. */
const DEVIATIONS = 2;
/**
 * A term of the interaction is the product of its two names' relative effects on the ratio, times a size. That size is never
 * taken to be under `least`. With no joint move it is taken to be `guessed`, which is about that of the savings fund.
 */
const TERM_SIZE = { least: 0.5, guessed: 3 };

type Amounts = [ownFunds: number, scr: number];

const amountsOf = ({ ownFunds, scr }: Figures): Amounts => [ownFunds, scr];
const ratioOf = ([ownFunds, scr]: number[]): number => ownFunds / scr;

interface Knot {
  at: number;
  amounts: Amounts;
}

/** The stresses that are multiples of a move, the unmoved study among them, in rising order. */
function knotsAlong(stresses: readonly Stress[], direction: Move): Knot[] {
  const [name] = namesMoved(direction);
  const knots = stresses.flatMap((stress) => {
    const at = (stress.move[name] ?? 0) / direction[name];
    const isMultiple = namesMoved({ ...stress.move, ...direction }).every(
      (each) =>
        Math.abs((stress.move[each] ?? 0) - at * (direction[each] ?? 0)) <= 1e-3 * Math.abs(stress.move[each] ?? 0),
    );
    return isMultiple ? { at, amounts: amountsOf(stress) } : [];
  });
  return [...new Map(knots.map((knot) => [knot.at, knot])).values()].sort((a, b) => a.at - b.at);
}

/** Lagrange's polynomial through the knots, at 1. */
function through(knots: readonly Knot[]): number[] {
  const weights = knots.map((knot) =>
    knots.reduce((weight, other) => (other === knot ? weight : (weight * (1 - other.at)) / (knot.at - other.at)), 1),
  );
  return [0, 1].map((j) => sum(knots.map(({ amounts }, at) => weights[at] * amounts[j])));
}

interface Interpolated {
  amounts: number[];
  /** As a share of the ratio. */
  error: number;
  isErrorMeasured: boolean;
}

/** Nothing if the move lies beyond its multiples among the stresses. The error is how far a straight line would be from the parabola. */
function alongLine(stresses: readonly Stress[], move: Move): Interpolated | undefined {
  const knots = knotsAlong(stresses, move);
  const above = knots.findIndex(({ at }) => at >= 1 - 1e-9);
  if (above < 0) return undefined;
  const [low, high] = knots.slice(above - 1);
  const [third] = knots
    .filter((knot) => knot !== low && knot !== high)
    .sort((a, b) => Math.abs(a.at - 1) - Math.abs(b.at - 1));
  const straight = through([low, high]);
  if (third) {
    const amounts = through([low, high, third]);
    return { amounts, error: Math.abs(ratioOf(straight) / ratioOf(amounts) - 1), isErrorMeasured: true };
  }
  // With one stress the bend is unknown. It is taken to be that of an effect which grows as the square of the move.
  const [share, whole] = [1 / high.at, Math.abs(ratioOf(high.amounts) / ratioOf(low.amounts) - 1)];
  return { amounts: straight, error: Math.abs(share * (1 - share)) * whole, isErrorMeasured: share > 1 - 1e-9 };
}

/** The sum of each name's own effect, if every name has the stresses for that. */
function added(stresses: readonly Stress[], move: Move): Interpolated | undefined {
  const parts = namesMoved(move).map((name) => alongLine(stresses, { [name]: move[name] }));
  if (!parts.every((part) => part !== undefined)) return undefined;
  return {
    amounts: amountsOf(stresses[0]).map(
      (unmoved, j) => unmoved + sum(parts.map(({ amounts }) => amounts[j] - unmoved)),
    ),
    error: Math.hypot(0, ...parts.map(({ error }) => error)),
    isErrorMeasured: parts.every(({ isErrorMeasured }) => isErrorMeasured),
  };
}

/** The function that gives a move's terms of the interaction, without their sizes. */
function termsAmong(stresses: readonly Stress[]): (move: Move) => Float64Array {
  const single = stresses.filter(({ move }) => namesMoved(move).length === 1);
  const sides = [...new Set(single.flatMap(({ move }) => namesMoved(move)))].flatMap((name) => {
    const own = single.filter(({ move }) => move[name]);
    const effects = own.map((each) => Math.abs((Number(each.ratio) / Number(stresses[0].ratio) - 1) / each.move[name]));
    return [-1, 1].map((sign) => ({ name, slope: sign * Math.max(...effects) }));
  });
  return (move) => {
    const effects = sides.map(({ name, slope }) => Math.max(0, slope * (move[name] ?? 0)));
    return Float64Array.from(effects.flatMap((effect, at) => effects.slice(0, at).map((other) => effect * other)));
  };
}

interface Joint {
  stress: Stress;
  terms: Float64Array;
  /** The sum of its names' effects, and what that misses. */
  sum: number[];
  misses: number[];
}

/** What the joint moves imply for a move with these terms, and the standard deviation of the rest if every size has one of 1. */
function interaction(joints: readonly Joint[], terms: Float64Array): { misses: number[]; deviation: number } {
  const shared = joints.map((joint) => dot(joint.terms, terms));
  const covariances = joints.map((a) => joints.map((b) => dot(a.terms, b.terms) * (a === b ? 1 + 1e-6 : 1)));
  const weights =
    joints.length > 0 ? solve(new Matrix(covariances), Matrix.columnVector(shared), true).to1DArray() : [];
  return {
    misses: [0, 1].map((j) => sum(joints.map(({ misses }, at) => weights[at] * misses[j]))),
    deviation: Math.sqrt(Math.max(0, dot(terms, terms) - sum(shared.map((each, at) => weights[at] * each)))),
  };
}

const plus = (a: number[], b: number[]): number[] => a.map((each, j) => each + b[j]);

function refuseOutside(source: string, stresses: readonly Stress[], move: Move): never {
  const name = namesMoved(move).find((each) => !alongLine(stresses, { [each]: move[each] })) as string;
  const known = [...new Set(stresses.flatMap((stress) => namesMoved(stress.move)))];
  if (!known.includes(name))
    throw new InputError(
      `${source}: no stress here moves ${quote(name)}.${suggestion(name, known)} They move ${quoteAll(known)}.`,
    );
  const [least, greatest] = extent(knotsAlong(stresses, { [name]: 1 }).map(({ at }) => at));
  const valued =
    least < greatest ? `from ${writtenSize(name, least)} to ${writtenSize(name, greatest)}` : 'only with other moves';
  throw new InputError(
    `${source}: ${name}=${writtenSize(name, move[name])} is outside the range that was valued. The stresses move ${quote(name)} ${valued}. Value this move with \`tailbound stress\`.`,
  );
}

/** The first stress is the study itself. `source` names the set in a message. */
export function estimate(source: string, stresses: readonly Stress[], move: Move): Estimate {
  if (!stresses.every(({ ownFunds, scr }) => ownFunds !== 0 && scr > 0))
    throw new InputError(
      `${source}: one of its runs has no SCR above zero, or no own funds, so no ratio can be estimated.`,
    );
  const termsOf = termsAmong(stresses);
  const joints = stresses.flatMap((stress): Joint[] => {
    const [terms, own] = [termsOf(stress.move), added(stresses, stress.move)];
    if (!own || !terms.some(Boolean)) return [];
    return [{ stress, terms, sum: own.amounts, misses: amountsOf(stress).map((each, j) => each - own.amounts[j]) }];
  });
  const tests = joints.map((joint) => {
    const { misses, deviation } = interaction(
      joints.filter((other) => other !== joint),
      joint.terms,
    );
    return {
      move: joint.stress.move,
      ratio: Number(joint.stress.ratio),
      estimate: ratioOf(plus(joint.sum, misses)),
      deviation,
    };
  });
  const sizes = tests.map(({ ratio, estimate: found, deviation }) => (found / ratio - 1) / deviation);
  const size = tests.length > 0 ? Math.max(TERM_SIZE.least, rootMeanSquare(sizes)) : TERM_SIZE.guessed;

  const summed = added(stresses, move);
  const own = summed ?? alongLine(stresses, move) ?? refuseOutside(source, stresses, move);
  const { misses, deviation } = summed ? interaction(joints, termsOf(move)) : { misses: [0, 0], deviation: 0 };
  const [ownFunds, scr] = plus(own.amounts, misses);
  // The terms are only roughly the shape of the interaction, so what the joint moves add may be out by half.
  const ofCorrection = Math.abs(ownFunds / scr - ratioOf(own.amounts)) / 2;
  // Each name's effect comes from stresses that know their capital only so well.
  const precision = PRECISION * Math.max(1, namesMoved(move).length);
  // A ratio near zero is no surer for being small.
  const scale = Math.max(Math.abs(ownFunds / scr), Math.abs(Number(stresses[0].ratio)) / 2);
  return {
    ...withRatio(ownFunds, scr),
    error: Math.hypot(scale * precision, scale * DEVIATIONS * Math.hypot(own.error, size * deviation), ofCorrection),
    isErrorMeasured: own.isErrorMeasured && (tests.length > 0 || deviation === 0),
    tests: tests.map(({ deviation: _, ...test }) => test),
  };
}
