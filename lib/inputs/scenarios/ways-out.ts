// The ways out of a table's cloud. A guarantee that is far out of the money pays at the far end of one of them, so a search
// values a scenario there, and `tailbound verify` checks that it did. They follow from the table and a few numbers.

import * as z from 'zod';
import { crossProduct, fromColumns, type Matrix, transposed, withMatrices } from '../../math/dense.ts';
import { highestIndices, lowestIndices, range } from '../../math/order.ts';
import { evenSample, pickRows } from '../../math/points.ts';
import { type Random, STREAM, seededRandom } from '../../math/random.ts';
import { rememberedWith } from '../../math/remembered.ts';
import type { Scenarios } from './scenarios.ts';
import { standardised } from './standardised.ts';

export const waysSchema = z.object({
  perFactor: z.number().describe('The ways that are drawn for each factor.'),
  most: z.number().max(100_000),
  ranked: z.number().describe('A larger table is ranked on a sample of this size.'),
  endPerFactor: z.number().describe('The far end of a way is this share of the table for each factor.'),
  pairs: z.number().describe('The share of the small baskets and corners that have two factors, and not three.'),
  thresholdSpread: z.number().describe('How much deeper in one factor than in another a corner may be.'),
});

type Settings = z.infer<typeof waysSchema>;

/** The ways whose distances are worked out together. */
const AT_ONCE = 32;

/** A weighted sum of the standardised factors, less a threshold. */
interface Move {
  weights: Float64Array;
  threshold: number;
}

/** A way out is one or more moves. A scenario's distance along it is the smallest of its distances in those moves. */
type Way = Move[];

/** In turn: a basket of all the factors, a basket of two or three, and a corner where two or three have each moved. */
function drawWay({ normal, uniform }: Random, factors: number, turn: number, settings: Settings): Way {
  const few = lowestIndices(new Float64Array(factors).map(uniform), uniform() < settings.pairs ? 2 : 3);
  const weightsOn = (some: number[], draw: () => number): Float64Array => {
    const weights = new Float64Array(factors);
    for (const factor of some) weights[factor] = draw();
    return weights;
  };
  if (turn % 3 < 2) return [{ weights: weightsOn(turn % 3 === 0 ? range(factors) : few, normal), threshold: 0 }];
  return few.map((factor) => ({
    weights: weightsOn([factor], () => Math.sign(normal())),
    threshold: settings.thresholdSpread * normal(),
  }));
}

/** For each way, `measure` of how far along it some rows have gone. */
export function alongWays<Measure>(
  scenarios: Scenarios,
  ways: readonly Way[],
  rows: readonly number[],
  measure: (distances: Float64Array) => Measure,
): Measure[] {
  const distancesOf = (way: Way, sums: Matrix, first: number): Float64Array => {
    const distances = new Float64Array(rows.length).fill(Infinity);
    for (const [at, { threshold }] of way.entries()) {
      for (let i = 0; i < distances.length; i++)
        distances[i] = Math.min(distances[i], sums.get(first + at, i) - threshold);
    }
    return distances;
  };
  return withMatrices(() => {
    const points = transposed(fromColumns(pickRows(standardised(scenarios).columns, rows)));
    return range(Math.ceil(ways.length / AT_ONCE)).flatMap((part) =>
      withMatrices(() => {
        const some = ways.slice(part * AT_ONCE, (part + 1) * AT_ONCE);
        const moves = some.flat();
        const sums = crossProduct(fromColumns(moves.map(({ weights }) => weights)), points);
        return some.map((way) => measure(distancesOf(way, sums, moves.indexOf(way[0]))));
      }),
    );
  });
}

export interface WaysOut {
  ways: Way[];
  /** For each way: the distance at which its far end begins, and the ranked rows that are in it. */
  ends: { from: number; rows: number[] }[];
  /** The share of the table in each far end. */
  endShare: number;
}

export const waysOutOf = rememberedWith((scenarios: Scenarios, settings: Settings): WaysOut => {
  const factors = scenarios.columns.length;
  const ranked = evenSample(range(scenarios.ids.length), settings.ranked);
  const inEnd = Math.min(ranked.length, Math.ceil(settings.endPerFactor * factors * settings.ranked));
  const random = seededRandom(0, STREAM.waysOut);
  const ways = range(Math.min(settings.most, settings.perFactor * factors)).map((turn) =>
    drawWay(random, factors, turn, settings),
  );
  const ends = alongWays(scenarios, ways, ranked, (distances) => {
    const furthest = highestIndices(distances, inEnd);
    return { from: distances[furthest[inEnd - 1]], rows: furthest.map((at) => ranked[at]) };
  });
  return { ways, ends, endShare: inEnd / ranked.length };
});
