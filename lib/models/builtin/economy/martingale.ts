import type { Estimate } from '../../../math/statistics.ts';
import type { MartingaleTest } from '../../model.ts';
import type { Economy } from './assumptions.ts';
import type { Curve } from './curve.ts';
import { type PathBlock, pathMean, recordAt } from './inner-paths.ts';

const TEST_YEARS = [1, 5, 10, 20, 30, 40];
const ASSETS = ['cash deflator', 'longest bond', 'equity', 'property'];

/** A miss of four standard errors is rare enough that 24 tests seldom raise a false alarm. */
const STANDARD_ERRORS = 4;

export function martingaleTest(asset: string, year: number, { mean, standardError }: Estimate): MartingaleTest {
  const passed = Math.abs(mean - 1) <= STANDARD_ERRORS * (standardError ?? 0) + 1e-10;
  return { asset, year, ratio: mean, standardError, passed };
}

/** Tests that discounted prices keep their mean, on the very paths that the projection uses. */
export function martingaleTests(
  economy: Economy,
  curve: Curve,
  levels: Float64Array,
  paths: number,
  blocks: Iterable<PathBlock>,
): MartingaleTest[] {
  const ratios = new Map<number, Float64Array[]>();
  for (const block of blocks) {
    const { firstPair, pairs, years, maturities, table } = block;
    for (let path = 0; path < 2 * pairs; path++) {
      let [deflator, equity, property] = [1, 1, 1];
      for (let t = 0; t <= years; t++) {
        const at = recordAt(block, path >> 1, t) + (path & 1);
        if (TEST_YEARS.includes(t)) {
          const bond = levels[(t + 1) * maturities - 1] * table[at + 2 * (maturities - 1)];
          const now = [deflator / curve[t], (deflator * bond) / curve[t + maturities], equity, property];
          const kept = ratios.get(t) ?? ASSETS.map(() => new Float64Array(paths));
          ratios.set(t, kept);
          for (const [asset, ratio] of now.entries()) kept[asset][2 * firstPair + path] = ratio;
        }
        deflator *= levels[t * maturities] * table[at];
        equity *= table[at + 2 * maturities];
        property *= table[at + 2 * maturities + 2];
      }
    }
  }
  return ASSETS.flatMap((asset, index) =>
    [...ratios].map(([year, kept]) => martingaleTest(asset, year, pathMean(economy, kept[index]))),
  );
}
