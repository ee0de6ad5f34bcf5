// The true and the stated errors of `tailbound estimate`, on moves drawn evenly from the range of the standard stresses.

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { stress } from '../lib/hosts/variants/stress.ts';
import { range } from '../lib/math/order.ts';
import { seededRandom } from '../lib/math/random.ts';
import { mean, median } from '../lib/math/statistics.ts';
import type { Move } from '../lib/models/move.ts';
import { estimate, type Stress } from '../lib/studies/variants/estimate.ts';
import { withRatio } from '../lib/studies/variants/record.ts';
import { jointMoves, STANDARD_MOVES, scaled } from '../lib/studies/variants/stresses.ts';
import { percent } from '../lib/wording.ts';
import { printTable } from './table.ts';

const { uniform, normal } = seededRandom(37);
const between = (low: number, high: number): number => low + (high - low) * uniform();

const randomMove = (names: readonly string[]): Move =>
  scaled(
    Object.fromEntries(
      names.map((name) => [name, between(-1, 1) * Number(STANDARD_MOVES.findLast((move) => move[name])?.[name])]),
    ),
    1,
  );

/** As shares of the true ratio. */
const errorsOf = (set: readonly Stress[], others: readonly Stress[]): { miss: number; stated: number }[] =>
  others.map(({ move, ratio }) => {
    const found = estimate('', set, move);
    return { miss: Math.abs(Number(found.ratio) / Number(ratio) - 1), stated: found.error / Number(ratio) };
  });

async function savingsExample(): Promise<ReturnType<typeof errorsOf>> {
  const out = await mkdtemp(join(tmpdir(), 'tailbound-'));
  const moves = range(30).map(() => randomMove(['equity', 'property', 'rates']));
  const { findings } = await stress(packageFile('examples/savings/run.yaml'), { out, moves, standard: true });
  await rm(out, { recursive: true });
  const rows = findings.rows as Stress[];
  const shares = rows.slice(1).map((_, at) => findings.rows[at + 1].valuations);
  console.log(
    `The first run made ${findings.rows[0].valuations} valuations, and a variant ${median(shares)} (median).`,
  );
  return errorsOf(rows.slice(0, -moves.length), rows.slice(-moves.length));
}

/** Assets against liabilities, with a share of them guaranteed. In half the books, policyholders leave a weak fund as rates rise. */
function madeUpBook(): (move: Move) => Stress {
  const [shares, buildings, duration, ofLiabilities] = [
    between(100, 500),
    between(0, 200),
    between(5, 9),
    between(5, 10),
  ];
  const [funded, width, guaranteed, free] = [between(0.85, 1.02), between(20, 80), uniform(), between(300, 600)];
  const [whole, lapses] = [2000 + shares + buildings, uniform() < 0.5 ? between(0, 30) : 0];
  const option = (x: number): number => width * Math.log1p(Math.exp(x / width));
  const rows = range(1000).map(() => range(4).map(normal));
  return (move) => {
    const { equity = 0, property = 0, rates = 0, spread = 0 } = move;
    const ownFunds = ([e, p, r, s]: number[]): number => {
      const rise = rates + 0.006 * r;
      const bonds = 2000 * Math.exp(-duration * (rise + 0.35 * (spread + 0.004 * s)));
      const assets =
        shares * (1 + equity) * Math.exp(0.17 * e) + buildings * (1 + property) * Math.exp(0.1 * p) + bonds;
      const surplus = assets - whole * funded * Math.exp(-ofLiabilities * rise);
      return (
        free +
        (1 - guaranteed) * surplus -
        guaranteed * option(-surplus) -
        lapses * Math.max(0, rise) * option(whole - assets)
      );
    };
    const today = ownFunds([0, 0, 0, 0]);
    return { move, ...withRatio(today, today - rows.map(ownFunds).sort((a, b) => a - b)[4]) };
  };
}

export async function estimates(): Promise<void> {
  const madeUp = range(60).flatMap(() => {
    const book = madeUpBook();
    const moves = range(20).map((at) =>
      randomMove(at % 2 ? ['equity', 'property', 'rates', 'spread'] : ['equity', 'rates']),
    );
    return errorsOf([{}, ...STANDARD_MOVES, ...jointMoves(STANDARD_MOVES)].map(book), moves.map(book));
  });
  const studies = { 'the savings example': await savingsExample(), '60 made-up books': madeUp };
  printTable('Estimates', [
    [
      'Study',
      'Moves',
      'Median miss',
      'Largest miss',
      'Misses under 2%',
      'Median stated error',
      'Within the stated error',
    ],
    ...Object.entries(studies).map(([name, errors]) => {
      const misses = errors.map(({ miss }) => miss);
      const figures = [
        median(misses),
        Math.max(...misses),
        mean(misses.map((miss) => Number(miss < 0.02))),
        median(errors.map(({ stated }) => stated)),
        mean(errors.map(({ miss, stated }) => Number(miss <= stated))),
      ];
      return [name, errors.length, ...figures.map((figure) => percent(figure, 2))];
    }),
  ]);
}
