import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { curveCommand } from '../../lib/cli/curve.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { extrapolate } from '../../lib/regulation/extrapolation.ts';
import { RULES } from '../../lib/regulation/rules.ts';
import { shockedRates, withAdjustmentBack } from '../../lib/regulation/shocks.ts';
import { folderWith, hasShared, SHARED, tailbound } from '../support/study.ts';
import { EURO } from './reference.ts';

const { solvency2: TODAY, 'solvency2-2027': LATER } = RULES;
const LONG_END = { lastLiquid: 20, ufr: 0.0345 };
const WORKBOOK = join(SHARED, 'eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx');

const csv = (head, rates) => `years,${head}\n${rates.map((rate, at) => `${at + 1},${rate}`).join('\n')}\n`;
const fileOf = (text) => join(folderWith({ 'curve.csv': text }), 'curve.csv');

async function curve(file, flags) {
  const [log, error] = ['log', 'error'].map((name) => vi.spyOn(console, name).mockImplementation(() => {}));
  try {
    await curveCommand(file, { json: true, ...flags });
    return JSON.parse(log.mock.calls[0][0]);
  } finally {
    for (const spy of [log, error]) spy.mockRestore();
  }
}

test.each([
  ['solvency2', 0, undefined, [3.176, 3.092, 2.765, 2.7312, 3.038, 3.2844], 0.1202],
  ['solvency2', 0.0019, undefined, [3.366, 3.282, 2.955, 2.8879, 3.1202, 3.3174], 0.117],
  ['solvency2', 0, 'up', [5.3992, 4.3906, 3.765, 3.7312, 4.038, 4.2844], 0.1202],
  ['solvency2', 0, 'down', [0.794, 2.1335, 1.9631, 1.9743, 2.3132, 2.6275], 0.1202],
  ['solvency2', 0.0019, 'down', [0.984, 2.3235, 2.1531, 2.1309, 2.3954, 2.6605], 0.117],
  ['solvency2-2027', 0, undefined, [3.176, 3.092, 2.765, 2.6933, 2.9988, 3.2682], 0.11],
  ['solvency2-2027', 0.0019, undefined, [3.372, 3.2879, 2.9603, 2.8628, 3.0933, 3.3062], 0.11],
  ['solvency2-2027', 0, 'up', [7.2534, 5.0696, 4.3362, 3.8162, 3.6423, 3.6159], 0.11],
  ['solvency2-2027', 0, 'down', [0.1739, 1.2452, 0.8825, 1.0844, 2.0416, 2.7926], 0.11],
])('the euro curve under %s, with an adjustment of %f and the shock %s', async (rules, va, shock, expected, speed) => {
  // The rates after the last liquid point must make no difference.
  const file = fileOf(csv('spot (%)', [...EURO, 9, 150]));
  const { rates, alpha } = await curve(file, { rules, va, shock, ...LONG_END });
  expect(rates).toHaveLength(150);
  [1, 10, 20, 30, 60, 150].forEach((year, at) => {
    expect(Math.abs(100 * rates[year - 1] - expected[at])).toBeLessThan(0.51e-4);
  });
  expect(alpha).toBeCloseTo(speed, 4);
});

test('from 2027 a curve with the adjustment and a shock is the extrapolation of its own liquid rates', async () => {
  const flags = { rules: 'solvency2-2027', va: 0.0019, shock: 'down', ...LONG_END };
  const { rates } = await curve(fileOf(csv('spot (%)', EURO)), flags);
  expect(rates[0]).toBeCloseTo((1 + 0.03176 * 0.42 - 0.0116) * 1.0019 - 1, 12);
  const extended = extrapolate(LATER, rates.slice(0, 20), { ufr: 0.033 }, 150).rates;
  expect(rates).toEqual(extended.map((rate) => expect.closeTo(rate, 12)));
});

test.each([
  [2.076, [3.529, 0.519, 5.482, -0.288]],
  [-0.5, [0.5, -0.5, 1.335, -1.25]],
])('the four shocks of a one-year rate of %f%%', (rate, expected) => {
  const shocked = [TODAY, LATER].flatMap((rules) =>
    ['up', 'down'].map((direction) => 100 * shockedRates(rules, direction, [rate / 100], LONG_END)[0]),
  );
  expect(shocked).toEqual(expected.map((each) => expect.closeTo(each, 3)));
});

test('from 2027 a shocked curve is extrapolated again, to an ultimate rate that has moved 15 basis points', () => {
  const basic = extrapolate(LATER, Array(20).fill(0.03), LONG_END, 150).rates;
  const lastForward = (rates) => (1 + rates[149]) ** 150 / (1 + rates[148]) ** 149 - 1;
  expect(['up', 'down'].map((direction) => lastForward(shockedRates(LATER, direction, basic, LONG_END)))).toEqual([
    expect.closeTo(0.036, 6),
    expect.closeTo(0.033, 6),
  ]);
});

test('from 2027 the floor holds beyond the first smoothing point too', () => {
  const basic = extrapolate(LATER, [...Array(19).fill(0.005), -0.001], LONG_END, 150).rates;
  expect(shockedRates(LATER, 'down', basic, LONG_END).slice(24, 27)).toEqual([-0.00893, -0.00893, -0.00893]);
});

test('for any smooth curve, Smith-Wilson just converges, and the shocks lie on either side', () => {
  const percent = (min, max) => fc.integer({ min: 100 * min, max: 100 * max }).map((each) => each / 1e4);
  const curves = fc.tuple(percent(-0.7, 6), percent(0, 5), fc.integer({ min: 5, max: 30 }));
  fc.assert(
    fc.property(curves, ([short, long, lastLiquid]) => {
      const liquid = Array.from({ length: lastLiquid }, (_, at) => long + (short - long) * Math.exp(-at / 5));
      const { rates, alpha } = extrapolate(TODAY, liquid, LONG_END, 150);
      const year = Math.max(60, lastLiquid + 40);
      const logGrowth = (t) => t * Math.log1p(rates[t - 1]);
      const gap = Math.abs((logGrowth(year + 1) - logGrowth(year - 1)) / 2 - Math.log1p(LONG_END.ufr));
      expect(gap).toBeLessThan(1.01e-4);
      if (alpha > 0.05) expect(gap).toBeGreaterThan(0.99e-4);
      for (const rules of [TODAY, LATER]) {
        const [up, down] = ['up', 'down'].map((way) => shockedRates(rules, way, rates, { ...LONG_END, lastLiquid }));
        expect(rates.every((rate, at) => down[at] <= rate && rate < up[at])).toBe(true);
      }
    }),
    { seed: 27, numRuns: 20 },
  );
});

describe.skipIf(!hasShared)("EIOPA's workbook", () => {
  const sheets = new Map();
  async function sheet(name) {
    if (!sheets.has(name)) {
      const table = await readTable('workbook', readFileSync(WORKBOOK), { sheet: name, needsNoNames: true });
      sheets.set(
        name,
        table.columns.slice(1).map((column) => Array.from(column.numbers())),
      );
    }
    return sheets.get(name);
  }

  test('has 31,800 shocked rates, which all agree to five decimals', async () => {
    const [basic, adjusted] = [await sheet('RFR_spot_no_VA'), await sheet('RFR_spot_with_VA')];
    const misses = [];
    for (const direction of ['up', 'down']) {
      for (const withVa of [false, true]) {
        const published = await sheet(`Spot_${withVa ? 'WITH' : 'NO'}_VA_shock_${direction.toUpperCase()}`);
        published.forEach((rates, j) => {
          const shocked = shockedRates(TODAY, direction, basic[j]);
          const ours = withVa ? withAdjustmentBack(TODAY, shocked, basic[j], adjusted[j]) : shocked;
          misses.push(...rates.map((rate, at) => Math.abs(rate - ours[at])));
        });
      }
    }
    expect(misses).toHaveLength(31_800);
    expect(Math.max(...misses)).toBeLessThan(0.5e-5 + 1e-12);
  });

  test.each([
    ['RFR_spot_no_VA', 0],
    ['RFR_spot_with_VA', 0.0019],
  ])('has the euro curve of %s, which agrees within 0.2 basis points', async (name, va) => {
    const { rates } = await curve(WORKBOOK, { sheet: 'RFR_spot_no_VA', column: 'Euro', va, ...LONG_END });
    const [published] = await sheet(name);
    expect(Math.max(...rates.map((rate, at) => Math.abs(rate - published[at])))).toBeLessThan(0.2e-4);
  });

  test("has the Swedish krona's curve, which agrees as closely", async () => {
    const swedish = { sheet: 'RFR_spot_no_VA', column: 'Sweden' };
    const { rates: published } = await curve(WORKBOOK, swedish);
    const { rates } = await curve(WORKBOOK, { ...swedish, ...LONG_END, lastLiquid: 10 });
    expect(Math.max(...rates.map((rate, at) => Math.abs(rate - published[at])))).toBeLessThan(0.2e-4);
  });
});

test.each([
  [{ va: 0.0019 }, /--va needs --last-liquid/],
  [{ rules: 'solvency2-2027', shock: 'up' }, /--shock needs --last-liquid/],
  [{ lastLiquid: 20 }, /needs --ufr/],
  [{ ufr: 0.03 }, /--ufr needs --last-liquid/],
  [{ ...LONG_END, ufr: 3.45 }, /"ufr" .* it is 3.45/],
  [{ ...LONG_END, va: 0.19 }, /"va" .* it is 0.19/],
  [{ ...LONG_END, lastLiquid: 30 }, /ends at 20 years/],
  [{ rules: 'solvency3' }, /"rules" must be one of/],
])('the flags %j are refused', (flags, message) =>
  expect(curve(fileOf(csv('spot (%)', EURO)), flags)).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  }),
);

test("a flag answers the reader's question, and the curve is otherwise as it was read", async () => {
  const file = fileOf(csv('forward', [0.01, 0.03]));
  const asked = await tailbound(['curve', file]);
  expect([asked.status, asked.stderr]).toEqual([2, expect.stringContaining('use --rate-type')]);
  const { rates, alpha } = JSON.parse((await tailbound(['curve', file, '--rate-type', 'forward to', '--json'])).stdout);
  expect([rates[1], alpha]).toEqual([expect.closeTo(Math.sqrt(1.01 * 1.03) - 1, 12), null]);
});
