// Tables whose rows depend on each other: histories of levels, and honest scenario tables that resemble them.

import { normalQuantile } from '../../lib/math/normal.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { sobolSequence } from '../../lib/math/sobol.ts';

type Rows = number[][];
type Maker = (size: number, seed: number) => Rows;

/** An index whose volatility comes in spells, and a rate that reverts to its mean, both rounded as they are published. */
export function levels(size: number, seed: number, perYear = 12, meanRate = 0.03): Rows {
  const { normal } = seededRandom(seed);
  let [index, rate, spell] = [1000, meanRate, 0];
  return range(size).map(() => {
    const shock = normal();
    spell = 0.9 * spell + 0.17 * normal();
    index *= Math.exp(0.05 / perYear + (0.15 * Math.exp(spell) * shock) / Math.sqrt(perYear));
    rate += (0.1 * (meanRate - rate)) / perYear + (0.008 * (0.3 * shock + normal())) / Math.sqrt(perYear);
    return [Number(index.toFixed(2)), Number(rate.toFixed(4))];
  });
}

function changes(size: number, seed: number, perYear: number, every = 1): Rows {
  const past = levels(size * every + perYear, seed, perYear);
  return range(size).map((row) => {
    const [from, to] = [past[row * every], past[row * every + perYear]];
    return [to[0] / from[0] - 1, to[1] - from[1]];
  });
}

function normals(size: number, seed: number): Rows {
  const { normal } = seededRandom(seed);
  return range(size).map(() => [normal(), normal()]);
}

const byLoss = (rows: Rows, share: number): Rows => rows.sort((a, b) => a[0] - b[0] + share * (a[1] - b[1]));

export const HISTORIES: Record<string, Maker> = {
  'monthly levels': levels,
  'monthly levels, latest first': (size, seed) => levels(size, seed).reverse(),
  'an index alone': (size, seed) => levels(size, seed).map(([index]) => [index]),
  'a rate around zero alone': (size, seed) => levels(size, seed, 12, 0).map(([, rate]) => [rate]),
  'quarterly levels': (size, seed) => levels(size, seed, 4),
  'daily levels': (size, seed) => levels(10 * size, seed, 252),
  'a level beside independent returns': (size, seed) => {
    const returns = normals(size, seed + 1000);
    return levels(size, seed).map(([, rate], row) => [returns[row][0], rate]);
  },
};

export const SCENARIO_TABLES: Record<string, Maker> = {
  'independent rows': normals,
  'rows sorted by a factor': (size, seed) => byLoss(normals(size, seed), 0).map(([a, b]) => [a, a + b / 5, a * a]),
  ...Object.fromEntries(
    [1, 0.1, 0.03, 0.01, 0.003].map((share): [string, Maker] => [
      `rows sorted by a loss in which the second factor counts ${share}`,
      (size, seed) => byLoss(normals(size, seed), share),
    ]),
  ),
  'sorted rows that repeat': (size, seed) => byLoss(normals(size, seed), 0.3).flatMap((row) => [row, row, row]),
  'antithetic pairs': (size, seed) => normals(size, seed).flatMap((row) => [row, row.map((x) => -x)]),
  'Sobol points': (size, seed) => {
    const point = sobolSequence(12, seed, 0);
    return range(size).map((row) => Array.from(point(row), (uniform) => normalQuantile(uniform)));
  },
  'a grid': (size) => range(10 * size).map((row) => [Math.floor(row / 80), normalQuantile(((row % 80) + 0.5) / 80)]),
  'yearly changes': (size, seed) => changes(size, seed, 4, 4),
  'overlapping changes by month': (size, seed) => changes(size, seed, 12),
  'overlapping changes by week': (size, seed) => changes(4 * size, seed, 52),
  'overlapping changes by day': (size, seed) => changes(10 * size, seed, 252),
  "overlapping changes applied to today's levels": (size, seed) =>
    changes(size, seed, 12).map(([equity, rate]) => [100 * (1 + equity), 0.03 + rate]),
};
