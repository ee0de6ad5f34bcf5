import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { generatorSchema } from '../../lib/inputs/scenarios/generators/generate.ts';
import { generateShifted } from '../../lib/inputs/scenarios/generators/shifted.ts';
import { lowestIndices, range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean, standardDeviation } from '../../lib/math/statistics.ts';
import { expectedShortfall, ranksOf, smoothingOf, tailShares } from '../../lib/methods/tail.ts';
import { failedChecks } from '../support/checks.ts';
import { example, folderWith, moduleStudy, normalRows, scenarioCsv, tailbound } from '../support/study.ts';

const bent = ([equity, rates]) => 1000 + 100 * equity + 60 * rates - 12 * rates * rates;
const BENT = `export default ({ equity, rates }) => (${bent})([equity, rates]);`;

const SAVINGS_FILES = {
  curve: example('savings/curve.csv'),
  mortality: example('savings/mortality.csv'),
  modelPoints: example('savings/model-points.csv'),
};

function weighted(rows, weights, keys = {}) {
  const table = scenarioCsv(
    rows.map((row, at) => [...row, weights[at]]),
    ['equity', 'rates', 'weight'],
  );
  return moduleStudy({ model: BENT, files: { 'scenarios.csv': table }, weights: 'weight', ownFunds0: 1000, ...keys });
}

const resultOf = async ({ runFile, out }) => (await run(runFile, { out, workers: 1 })).result;

function bruteQuantile(values, weights, alpha) {
  const total = weights.reduce((a, b) => a + b);
  const under = (level) => weights.reduce((sum, weight, at) => sum + (values[at] <= level ? weight : 0), 0);
  return values.toSorted((a, b) => a - b).find((level) => under(level) / total >= alpha - 1e-13);
}

/** A fifth of the rows have equity shifted down by 2.3. */
const shiftedRows = normalRows(2000, 2, 5).map(([equity, rates], at) => [equity - (at % 5 === 0 ? 2.3 : 0), rates]);
const shiftedWeights = shiftedRows.map(([equity]) => 1 / (0.8 + 0.2 * Math.exp(-2.3 * equity - 2.3 ** 2 / 2)));

test('whole-number weights give the quantile and shortfall of repeated rows, at any scale', () => {
  const random = seededRandom(3);
  for (let trial = 0; trial < 200; trial++) {
    const counts = Array.from({ length: 60 }, () => Math.floor(6 * random.uniform()));
    const values = Float64Array.from(counts, () => Math.round(20 * random.normal()));
    const repeated = counts.flatMap((count, at) => Array(count).fill(values[at])).sort((a, b) => a - b);
    const alpha = [0.02, 0.1, 0.25, 1 / 3][trial % 4];
    const worst = repeated.slice(0, Math.ceil(alpha * repeated.length - 1e-9));
    const table = { ids: counts, weights: Float64Array.from(counts, (count) => count / repeated.length) };
    const rows = lowestIndices(values, ranksOf(table, alpha, values).rankAt(alpha));
    const tail = rows.map((row) => ({ row, value: values[row] }));
    expect(tail.at(-1).value).toBe(worst.at(-1));
    expect(expectedShortfall(tail, tailShares(table, tail, alpha))).toBeCloseTo(
      worst.reduce((a, b) => a + b) / worst.length,
      9,
    );
  }
});

test('the smoothing has the published share at the 25th of 5,000, with weights or without', () => {
  const values = Float64Array.from({ length: 5000 }, (_, row) => row);
  for (const weights of [undefined, values.map(() => 1 / 5000)])
    expect(smoothingOf({ ids: values, weights }, 0.005, values).shares[24]).toBeCloseTo(0.080802, 6);
});

describe('a run', () => {
  test('with equal weights is the run without', async () => {
    const rows = normalRows(600);
    const plain = await resultOf(moduleStudy({ model: BENT, rows, ownFunds0: 1000 }));
    expect(
      await resultOf(
        weighted(
          rows,
          rows.map(() => 0.37),
        ),
      ),
    ).toEqual(plain);
  });

  test('with whole-number weights has the figures of repeated rows, from the weighted centre', async () => {
    const rows = normalRows(500);
    const counts = rows.map(([equity], at) => (at % 4) + (equity > 1 ? 3 : 0));
    const keys = { method: 'exhaustive', ownFunds0: undefined, levels: [0.05] };
    const repeated = await resultOf(
      moduleStudy({ model: BENT, rows: rows.flatMap((row, at) => Array(counts[at]).fill(row)), ...keys }),
    );
    const result = await resultOf(weighted(rows, counts, keys));
    for (const field of ['scr', 'ownFunds0', 'quantile', 'expectedShortfall'])
      expect(result[field]).toBeCloseTo(repeated[field], 8);
    expect(result.levels[0].quantile).toBe(repeated.levels[0].quantile);
    expect(result.distribution.quantiles).toEqual(repeated.distribution.quantiles);
    expect(result.distribution.mean).toBeCloseTo(repeated.distribution.mean, 8);
  });

  test.each([
    [{ method: 'certified', upperBound: true, analyses: ['attribution'] }, 'verified'],
    [{ method: 'targeted', levels: [0.01] }, 'probable'],
    [{ method: { name: 'targeted', target: 'quantile' }, analyses: ['attribution'] }, 'probable'],
    [{ method: { name: 'curve-fit', points: 40 } }, 'estimated'],
  ])('%j finds the weighted quantile, and verifies', async (keys, status) => {
    const study = weighted(shiftedRows, shiftedWeights, keys);
    const result = await resultOf(study);
    expect(result.status).toBe(status);
    expect(result.quantile).toBeCloseTo(bruteQuantile(shiftedRows.map(bent), shiftedWeights, 0.005), 6);
    expect(result.valuations).toBeLessThan(700);
    expect(result.effectiveScenarios).toBeGreaterThan(2 * 2000);
    expect(result.confidence.lower).toBeLessThan(result.quantile);
    expect(await failedChecks(study.out)).toEqual([]);
  });

  test('with the default screen finds a pocket of loss among the ordinary scenarios of a shifted table', async () => {
    const pocket = ([equity, rates]) => (Math.hypot(equity - 0.5, rates) < 0.1 ? 600 : 0);
    const model = `export default ({ equity, rates }, { paths }) =>
      (${bent})([equity, rates]) - (${pocket})([equity, rates]) + ((1000 - paths) / 100) * equity;`;
    const study = weighted(shiftedRows, shiftedWeights, { model, screen: undefined });
    const values = shiftedRows.map((row) => bent(row) - pocket(row));
    const quantile = bruteQuantile(values, shiftedWeights, 0.005);
    expect(quantile).toBeLessThan(bruteQuantile(shiftedRows.map(bent), shiftedWeights, 0.005) - 20);
    const result = await resultOf(study);
    expect(result).toMatchObject({
      status: expect.stringMatching(/verified|probable/),
      quantile,
      screen: { pathsEach: 10, scenarios: 2000 },
    });
    expect(result.equivalentValuations).toBeLessThan(400);
    expect(await failedChecks(study.out)).toEqual([]);
  });

  const rows = normalRows(300);
  const ones = rows.map((_, at) => 1 + (at % 2));
  test.each([
    [ones.with(7, -1), {}, /line 9.*"weight".*-1 is not allowed/],
    [ones.with(7, ''), {}, /line 9.*"weight"/],
    [ones.map(() => 0), {}, /"weight": every weight is 0/],
    [ones, { weights: undefined }, /"weight": it is named like weights/],
    [ones, { weights: undefined, factors: ['equity', 'rates'] }, /"weight": it is named like weights/],
    [ones, { factors: ['equity', 'weight'] }, /both the weights and a factor/],
    [ones, { method: 'classic' }, /"classic" needs equally likely/],
    [ones, { refinePaths: 2000 }, /"refinePaths" needs equally likely/],
    [ones, { analyses: ['standard-formula'] }, /"standard-formula" needs equally likely/],
  ])('is refused: %#', async (weights, keys, message) => {
    await expect(resultOf(weighted(rows, weights, keys))).rejects.toThrow(message);
  });

  test('warns if one heavy scenario sets the capital', async () => {
    const worst = rows.map(bent).indexOf(Math.min(...rows.map(bent)));
    const { notes, errors } = await resultOf(weighted(rows, ones.with(worst, 130), { method: 'exhaustive' }));
    expect(errors.scenarios).toBeNull();
    expect(notes.join()).toContain('one or two scenarios set the capital');
  });

  test.each([
    [{ weights: false }, ['equity', 'rates']],
    [{ weights: undefined, factors: ['equity', 'rates', 'weight'] }, ['equity', 'rates', 'weight']],
  ])('may say with %j that the column holds no weights', async (keys, factors) => {
    const result = await resultOf(weighted(rows, ones, { method: 'exhaustive', ...keys }));
    expect(result).toMatchObject({ factors, rank: 2 });
  });
});

describe('a shifted table', () => {
  test('keeps the law, and has both sides of the tail', () => {
    const spec = generatorSchema.parse({
      kind: 'copula',
      size: 20000,
      marginals: { a: { law: 'normal' }, b: { law: 'normal' } },
      copula: { family: 'gaussian', correlation: 0.5 },
    });
    const {
      columns: [a, b],
      weights,
    } = generateShifted(spec, { alpha: 0.005, share: 0.2, ownFunds: ({ columns }) => columns[0].map((x) => -x * x) });
    const meanOf = (of) => weights.reduce((sum, weight, row) => sum + weight * of(row), 0) / weights.length;
    expect(meanOf(() => 1)).toBeCloseTo(1, 1);
    expect(meanOf((row) => a[row] * b[row])).toBeCloseTo(0.5, 1);
    for (const side of [-1, 1]) {
      expect(meanOf((row) => side * a[row] > 2.807) / 0.0025).toBeCloseTo(1, 0.6);
      expect(a.filter((x) => side * x > 2.807).length).toBeGreaterThan(500);
    }
  });

  test('of a fat-tailed law keeps its chances, and shifts no row beyond what plain tables reach', () => {
    const student = { law: 'student', degrees: 4 };
    const below = (x) => 0.5 + (x * (x * x + 6)) / (2 * (x * x + 4) ** 1.5);
    // The last level is beyond the reach of any shift.
    const levels = [0, -2, -4.604, -9, -20];
    const tables = range(40).map((seed) =>
      generateShifted(
        generatorSchema.parse({ kind: 'copula', size: 2000, seed: 500 + seed, marginals: { a: student, b: student } }),
        { alpha: 0.02, share: 0.5, ownFunds: ({ columns }) => columns[0] },
      ),
    );
    for (const level of [Infinity, ...levels]) {
      const chances = tables.map(({ columns: [a], weights }) =>
        mean(weights.map((weight, row) => (a[row] < level ? weight : 0))),
      );
      const truth = level === Infinity ? 1 : below(level);
      const plainError = Math.sqrt(truth / 2000);
      expect(Math.abs(mean(chances) - truth)).toBeLessThan(
        (3 * Math.max(standardDeviation(chances), level < -9 ? plainError : 0)) / Math.sqrt(40),
      );
      if (level === -4.604) expect(standardDeviation(chances)).toBeLessThan(plainError / 2);
    }
    // Plain tables would have 1.5 such rows among these 80,000.
    expect(tables.flatMap(({ columns: [a] }) => [...a]).filter((x) => x < -20).length).toBeLessThan(10);
  });

  test('passes the checks of a built-in model by its weights, and fails them without', async () => {
    const spec = generatorSchema.parse({ kind: 'copula', size: 2000, marginals: { equity: { law: 'normal' } } });
    const {
      columns: [shocks],
      weights,
    } = generateShifted(spec, { alpha: 0.005, share: 0.9, ownFunds: ({ columns }) => columns[0] });
    const csv = scenarioCsv(
      range(2000).map((row) => [shocks[row], Math.exp(0.7 * shocks[row]), weights[row]]),
      ['equity', 'level', 'weight'],
    );
    const read = (factor, columns, named) => {
      const model = { builtin: 'savings', columns, ...SAVINGS_FILES };
      const cwd = folderWith({
        's.csv': csv,
        'run.json': { scenarios: 's.csv', factors: [factor], weights: named, model },
      });
      return tailbound(['inspect', 'run.json'], { cwd });
    };
    for (const [factor, columns] of [
      ['equity', {}],
      ['level', { equity: { index: 'level' } }],
    ]) {
      expect(await read(factor, columns, 'weight')).toMatchObject({ status: 0 });
      expect(await read(factor, columns, false)).toMatchObject({ status: 2, stderr: expect.stringContaining('mean') });
    }
  });

  test('from an earlier run gives the true capital with less than half the error', async () => {
    const earlier = moduleStudy({ rows: normalRows(2000), ownFunds0: 1000 });
    const plain = await resultOf(earlier);
    const table = join(folderWith(), 'shifted.csv');
    const { stdout } = await tailbound(['generate', '--out', table, '--size', '2000', '--towards', earlier.out]);
    expect(stdout).toContain('weights: weight');
    const { scr, errors } = await resultOf(
      moduleStudy({ scenarios: table, weights: 'weight', method: 'exhaustive', ownFunds0: 1000 }),
    );
    expect(Math.abs(scr - 2.5758 * Math.hypot(100, 150))).toBeLessThan(3 * errors.scenarios);
    expect(errors.scenarios).toBeLessThan(plain.errors.scenarios / 2);
  });
});
