import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { factorSchema } from '../../lib/inputs/scenarios/extraction/spec.ts';
import { scenariosFromTable } from '../../lib/inputs/scenarios/from-table.ts';
import { extractedRow, lossyExtraction, pointAt } from '../../lib/inputs/scenarios/scenarios.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { fitNig, nigLogDensity, nigMoments, scaledBesselK1 } from '../../lib/math/nig.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { covariance, mean, standardDeviation, sum } from '../../lib/math/statistics.ts';
import { sampleCurve } from '../../lib/models/builtin/economy/curve.ts';
import { curveOf } from '../../lib/models/builtin/economy/market.ts';
import { folderWith, moduleStudy, normalRows, scenarioCsv } from '../support/study.ts';

const TERMS = range(30).map((t) => t + 1);
const PRICES = TERMS.map((term) => `P${term}`);
const shocks = normalRows(5000, 3);
const LAW = { alpha: 12, beta: -5, delta: 0.3, mu: 0.15 };

async function extract(names, rows, ...factors) {
  const table = await readTable('t.csv', Buffer.from(scenarioCsv(rows, names)));
  const { scenarios } = scenariosFromTable(table, { factors: factors.map((each) => factorSchema.parse(each)) });
  return { scenarios, ...scenarios.extracted.extractions[0] };
}

function expectToMapBack(scenarios, rows, digits) {
  for (const row of [0, 1, 77, 4000]) {
    for (const [j, x] of extractedRow(scenarios, -1, pointAt(scenarios, row)).entries())
      expect(x).toBeCloseTo(rows[row][j], digits);
  }
}

const correlation = (a, b) => covariance(a, b) / standardDeviation(a) / standardDeviation(b);
/** The linear-volatility HJM model of the accelerator paper's appendix, with a second factor if `twist` is given. */
const prices = (z, twist = 0) =>
  TERMS.map((term) => Math.exp(-0.03 * term + 0.006 * term * z + 0.02 * Math.sin(term / 5) * twist));

/** A normal with an inverse Gaussian variance, which is drawn as Michael, Schucany and Haas (1976) do. */
function drawNig(law, random) {
  const average = law.delta / Math.sqrt(law.alpha ** 2 - law.beta ** 2);
  const normal = random.normal();
  const half = (average * normal * normal) / (2 * law.delta * law.delta);
  const root = average / (1 + half + Math.sqrt(half * (2 + half)));
  const variance = random.uniform() <= average / (average + root) ? root : (average * average) / root;
  return law.mu + law.beta * variance + Math.sqrt(variance) * random.normal();
}

test('a lognormal index gives back its drift, its volatility and its shocks', async () => {
  const rows = shocks.map(([z]) => [100 * Math.exp(0.07 - 0.02 + 0.2 * z)]);
  const { scenarios, parameters } = await extract(['index'], rows, {
    extract: 'lognormal',
    column: 'index',
    initial: 100,
  });
  expect(Math.abs(parameters.drift - 0.07)).toBeLessThan(0.009);
  expect(Math.abs(parameters.volatility - 0.2)).toBeLessThan(0.006);
  expect(
    correlation(
      scenarios.columns[0],
      shocks.map(([z]) => z),
    ),
  ).toBeCloseTo(1, 12);
  expectToMapBack(scenarios, rows, 10);
});

describe('the normal inverse Gaussian law', () => {
  test('has a Bessel function with its tabled values, and a density with its mass and moments', () => {
    for (const [x, k1] of [
      [0.1, 9.853844780870606],
      [1, 0.6019072301972346],
      [10, 1.8648773453825585e-5],
    ]) {
      expect((scaledBesselK1(x) * Math.exp(-x)) / k1).toBeCloseTo(1, 10);
    }
    expect(scaledBesselK1(1e6) / Math.sqrt(Math.PI / 2e6)).toBeCloseTo(1 + 3 / 8e6, 10);
    const moment = (of) =>
      sum(range(8000).map((i) => 0.001 * of(0.001 * i - 5) * Math.exp(nigLogDensity(LAW, 0.001 * i - 5))));
    const { mean: centre, deviation } = nigMoments(LAW);
    expect(moment(() => 1)).toBeCloseTo(1, 9);
    expect(moment((x) => x)).toBeCloseTo(centre, 9);
    expect(moment((x) => (x - centre) ** 2)).toBeCloseTo(deviation ** 2, 9);
  });

  test('is recovered from an index, with a likelihood above that of the moments', async () => {
    const random = seededRandom(3);
    const returns = Float64Array.from(range(40_000), () => drawNig(LAW, random));
    const rows = [...returns].map((x) => [Math.exp(x)]);
    const { scenarios, parameters } = await extract(['index'], rows, { extract: 'nig', column: 'index' });
    for (const [name, truth] of Object.entries(LAW))
      expect(Math.abs(parameters[name] / truth - 1), name).toBeLessThan(0.1);
    expect(standardDeviation(scenarios.columns[0])).toBeCloseTo(1, 1);
    expectToMapBack(scenarios, rows, 10);
    const sample = returns.slice(0, 1000);
    const [byMoments, byLikelihood] = Object.values(fitNig(sample)).map((law) =>
      sum(sample.map((x) => nigLogDensity(law, x))),
    );
    expect(byLikelihood).toBeGreaterThan(byMoments);
  });

  test('fits a normal sample near its normal limit', () => {
    const { mean: centre, deviation } = nigMoments(fitNig(Float64Array.from(shocks, ([z]) => z)).byLikelihood);
    expect(Math.abs(centre) + Math.abs(deviation - 1)).toBeLessThan(0.05);
  });
});

test('the zero-coupon factor of a one-factor curve is its shock, and loses nothing', async () => {
  const rows = shocks.map(([z]) => [1, ...prices(z)]);
  const { scenarios, parameters, varianceLost } = await extract(['P0', ...PRICES], rows, {
    extract: 'zero-coupon',
    name: 'zc',
    columns: 'p*',
  });
  expect(
    correlation(
      scenarios.columns[0],
      shocks.map(([z]) => z),
    ),
  ).toBeCloseTo(1, 12);
  expect(parameters.volatilities[10] / 10).toBeCloseTo(0.006, 3);
  expect(varianceLost).toBeLessThan(1e-20);
  expectToMapBack(scenarios, rows, 12);
});

test('two principal components carry a two-factor curve, and one loses the share of the other', async () => {
  const rows = shocks.map(([z, twist]) => prices(z, twist));
  const components = (count) =>
    extract(PRICES, rows, { extract: 'principal-components', name: 'pc', columns: 'P*', count, logarithm: true });
  const [one, two] = [await components(1), await components(2)];
  expect(two.scenarios.factors).toEqual(['pc1', 'pc2']);
  expect(covariance(...two.scenarios.columns)).toBeCloseTo(0, 10);
  expectToMapBack(two.scenarios, rows, 10);
  expect(one.varianceLost).toBeCloseTo(two.parameters.varianceShares[1], 10);
  expect([one, two].map(({ scenarios }) => Boolean(lossyExtraction(scenarios)))).toEqual([true, false]);
  await expect(components(3)).rejects.toThrow('only 2 principal components');
});

test.each([
  ['a positive, skewed marginal', ([z]) => Math.log1p(Math.exp(2 * z)) ** 2],
  ['a heavy-tailed one', ([z]) => Math.sinh(z)],
])('normal scores of %s are near its shocks, and map back', async (_, marginal) => {
  const rows = shocks.map((row) => [marginal(row)]);
  const { scenarios } = await extract(['x'], rows, { extract: 'normal-scores', column: 'x' });
  expect(
    correlation(
      scenarios.columns[0],
      shocks.map(([z]) => z),
    ),
  ).toBeGreaterThan(0.998);
  expect(Math.abs(mean(scenarios.columns[0]))).toBeLessThan(0.02);
  expectToMapBack(scenarios, rows, 9);
});

test('an index that is not positive is refused at its place', async () => {
  await expect(extract(['x'], [[1], [0], [2]], { extract: 'lognormal', column: 'x' })).rejects.toThrow(
    'line 3 (scenario "S2"), column "x": 0 is not allowed',
  );
});

describe('a raw table of an index and 30 prices', () => {
  const factors = [
    { extract: 'lognormal', column: 'index' },
    { extract: 'zero-coupon', name: 'zc', columns: 'P*' },
  ];
  const model = `import { appendFileSync } from 'node:fs';
    export default (row, { id }) => {
      if (!id) appendFileSync(new URL('./probes', import.meta.url), JSON.stringify(row) + '\\n');
      return 5 * row.index + 2000 * row.P5 - 1500 * row.P20 - 200 * Math.log1p(Math.exp(20 * (row.P30 - 0.5)));
    }`;
  const study = (twist) => {
    const rows = shocks.map(([a, b, c]) => [100 * Math.exp(0.2 * a), ...prices(b, twist * c)].map((x) => x.toFixed(7)));
    return moduleStudy({ model, factors, files: { 'scenarios.csv': scenarioCsv(rows, ['index', ...PRICES]) } });
  };

  test('is verified with the exhaustive tail, and its probes are rows on the same curve', async () => {
    const { runFile, out, folder } = study(0);
    const { result } = await run(runFile, { out });
    expect(result).toMatchObject({
      status: 'verified',
      worst: (await run(runFile, { out: folderWith(), method: 'exhaustive' })).result.worst,
    });
    expect(result.valuations).toBeLessThan(100);
    expect((await verify(out)).passed).toBe(true);
    const probes = readFileSync(join(folder, 'probes'), 'utf8')
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
    expect(probes.length).toBeGreaterThan(2);
    for (const probe of probes) expect(probe.P30).toBeCloseTo(probe.P10 ** 3, 5);
  });

  test('is never verified if the extraction loses a factor', async () => {
    const { runFile, out } = study(0.3);
    expect((await run(runFile, { out })).result).toMatchObject({
      status: 'probable',
      certificate: { statement: expect.stringMatching(/extracting "zc" loses/) },
    });
  });
});

test('the built-in model gives the same tail from raw levels and prices as from the shocks behind them', async () => {
  const today = sampleCurve(56);
  const some = shocks.slice(0, 400);
  const terms = range(55).map((t) => t + 1);
  const raw = some.map(([equity, rates, lapse]) => [
    (50 / today[1]) * Math.exp(0.04 + 0.19 * (equity - 0.095)),
    Math.exp(0.16 * (lapse - 0.08)),
    1,
    ...curveOf({ kind: 'shock', position: 0 }, [rates], today, 0.05, 0.0075).slice(1),
  ]);
  const columns = {
    equity: { index: 'stock', initial: 50 },
    lapse: { multiplier: 'lapses' },
    rates: { curve: 'zc*', values: 'prices', maturitiesFrom: 'today' },
  };
  const factors = [
    { extract: 'lognormal', column: 'stock' },
    { extract: 'normal-scores', column: 'lapses' },
    { extract: 'zero-coupon', name: 'r', columns: 'zc*' },
  ];
  const folder = folderWith({
    'shocks.csv': scenarioCsv(some, ['equity', 'rates', 'lapse']),
    'raw.csv': scenarioCsv(raw, ['stock', 'lapses', 'zc1', ...terms.map((term) => `zc${term + 1}`)]),
    'shocks.json': { scenarios: 'shocks.csv', model: { builtin: 'savings' }, alpha: 0.02, innerPaths: 100 },
    'raw.json': { scenarios: 'raw.csv', factors, model: { builtin: 'savings', columns }, alpha: 0.02, innerPaths: 100 },
    'unit.json': {
      scenarios: 'raw.csv',
      factors,
      model: { builtin: 'savings', columns: { ...columns, equity: { index: 'stock' } } },
    },
  });
  const resultOf = async (name) => (await run(join(folder, name), { out: folderWith() })).result;
  const [fromShocks, fromRaw] = [await resultOf('shocks.json'), await resultOf('raw.json')];
  expect(fromRaw.worst.map(({ id }) => id)).toEqual(fromShocks.worst.map(({ id }) => id));
  expect(fromRaw.scr / fromShocks.scr).toBeCloseTo(1, 10);
  await expect(resultOf('unit.json')).rejects.toThrow('set "initial"');
});
