import { expect, test } from 'vitest';
import { confidenceRanks, quantileRank } from '../../lib/capital/ranks.ts';

test('the rank is the ceiling of alpha n in exact arithmetic', () => {
  for (let thousandths = 1; thousandths <= 500; thousandths++) {
    for (const n of [100, 200, 999, 1000, 5000, 5001, 1_000_000]) {
      expect(quantileRank(thousandths / 1000, n)).toBe(Number((BigInt(thousandths * n) + 999n) / 1000n));
    }
  }
});

test('the lower bound has the ranks of formula (1.2) in Chauvigny et al.', () => {
  expect([5000, 50_000, 500_000].map((n) => confidenceRanks(0.005, n, 0.95).lower)).toEqual([17, 225, 2418]);
});
