import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { failedChecks } from '../support/checks.ts';
import { folderWith, normalRows } from '../support/study.ts';

const ownFunds = (row) =>
  Object.values(row).reduce((total, x, j) => total + (500 / (1 + j)) * Math.expm1(0.2 * x), 1000);

const CASES = [
  [2, { name: 'certified' }, {}],
  [2, { name: 'certified' }, { screen: false }],
  [2, { name: 'certified', probes: false, roundSize: 30 }, { screen: { paths: 10, sample: 150 } }],
  [11, { name: 'certified' }, { ownFunds0: 1000, discount: 1, screen: false }],
  [2, { name: 'targeted' }, {}],
  [3, { name: 'targeted', target: 'quantile' }, { screen: { paths: 10, sample: 150 } }],
];

test.each(CASES)(
  'with %i factors, any budget of %j ends in an honest status or a refusal (%j)',
  async (factors, method, keys) => {
    const rows = normalRows(500, factors);
    const columns = Object.fromEntries(range(factors).map((j) => [`x${j}`, rows.map((row) => row[j])]));
    const quantile = rows.map(ownFunds).sort((a, b) => a - b)[9];
    for (const budget of [12, 13, 14, 15, 24, 45]) {
      const out = folderWith();
      const study = { scenarios: { columns }, model: ownFunds, alpha: 0.02, method: { ...method, budget }, ...keys };
      const { result, message } = await run(study, { out }).catch((error) => error);
      if (!result) {
        expect(message).toMatch(/"method.budget" is 1[23], but it takes 1[34] valuations/);
        continue;
      }
      expect(result.valuations).toBeLessThanOrEqual(budget);
      if (result.status !== 'incomplete') expect(result.quantile).toBe(quantile);
      else if (!result.estimated) expect(result.quantile).toBeGreaterThanOrEqual(quantile);
      expect(await failedChecks(out)).toEqual([]);
    }
  },
);
