import { describe, expect, test } from 'vitest';
import { adjustedCorrelations, aggregate } from '../../lib/analyses/square-root/aggregation.ts';
import { marginalOf } from '../../lib/analyses/square-root/marginal.ts';
import { run, verify } from '../../lib/index.ts';
import { kolmogorovSmirnov } from '../../lib/math/distributions.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { sum } from '../../lib/math/statistics.ts';
import { folderWith, moduleStudy, normalRows, tailbound } from '../support/study.ts';

const pair = (correlation) => [
  [1, correlation],
  [correlation, 1],
];

test("the paper's figures", () => {
  expect(aggregate([567, 743.1], pair(0.219))).toBeCloseTo(1028.7, 1);
  expect(
    aggregate(
      [555.9, 723.6, 227.6],
      [
        [1, 0.215, 0.402],
        [0.215, 1, 0.325],
        [0.402, 0.325, 1],
      ],
    ),
  ).toBeCloseTo(1125.2, 1);
  const adjusted = adjustedCorrelations([555.7, 729.5], 1219.6);
  expect(adjusted[0][1]).toBeCloseTo(0.7973, 3);
  expect(aggregate([567, 743.1], adjusted)).toBeCloseTo(1243.2, 0);
});

test.each([1, 2, 3])('no other matrix that meets the target has a smaller norm (seed %i)', (seed) => {
  const random = seededRandom(seed);
  const capitals = range(5).map(() => 100 * random.uniform());
  const adjusted = adjustedCorrelations(capitals, 150);
  expect(aggregate(capitals, adjusted)).toBeCloseTo(150, 9);
  const norm = (matrix) => sum(matrix.flat().map((each) => each * each));
  for (const _ of range(50)) {
    const [other, step] = [structuredClone(adjusted), 100 * random.normal()];
    for (const [i, j, sign] of [
      [0, 1, 1],
      [2, 3 + (_ % 2), -1],
    ]) {
      other[i][j] += (sign * step) / (capitals[i] * capitals[j]);
      other[j][i] = other[i][j];
    }
    expect(aggregate(capitals, other)).toBeCloseTo(150, 9);
    expect(norm(other)).toBeGreaterThan(norm(adjusted));
  }
});

test('the Kolmogorov-Smirnov test rejects about 5% of equal laws, and a shifted one', () => {
  const random = seededRandom(1);
  const sample = (size, shift = 0) => new Float64Array(size).map(() => random.normal() + shift).sort();
  const rejected = range(2000).filter(() => kolmogorovSmirnov(sample(90), sample(121)).pValue < 0.05).length;
  expect(Math.abs(rejected - 100)).toBeLessThan(30);
  expect(kolmogorovSmirnov(sample(100), sample(100, 1)).pValue).toBeLessThan(0.001);
});

test.each([
  ['rising', (x) => Math.exp(x), 0],
  ['falling in steps', (x) => -Math.floor(2 * x), 0],
  ['two tails', (x) => -x * x + 0.1 * x, 1],
  ['a trough', (x) => Math.abs(x - 0.4) ** 1.5, 1],
  ['flat', () => 3, 0],
])('marginal nested simulation equals brute force: %s', (_, ownFunds, turns) => {
  for (const seed of range(10)) {
    const sorted = Float64Array.from(normalRows(5000, 1, seed).flat(), (x) =>
      seed % 3 ? x : Math.round(4 * x) / 4,
    ).sort();
    const known = new Map();
    let marginal = marginalOf(sorted, 25, known);
    for (; marginal.wanted; marginal = marginalOf(sorted, 25, known)) {
      for (const x of marginal.wanted) known.set(x, ownFunds(x));
    }
    expect(marginal.quantile).toBe(sorted.map(ownFunds).sort()[24]);
    expect(marginal.turns).toHaveLength(turns);
    expect(known.size).toBeLessThan(80);
  }
});

describe('the analysis', () => {
  const rows = normalRows(20_000).map(([a, b]) => [a, 0.4 * a + Math.sqrt(0.84) * b]);
  const analyse = async (formula, keys = {}) => {
    const model = `export default ({ equity, rates }) => { ${formula.includes('return') ? '' : 'return'} ${formula} };`;
    const study = moduleStudy({ rows, model, analyses: ['standard-formula'], ...keys });
    const { result } = await run(study.runFile, { out: study.out });
    expect((await verify(study.out)).passed).toBe(true);
    return result;
  };

  test.each([150, -150])('agrees with nested simulation for a linear model (%i on rates)', async (slope) => {
    const {
      standardFormula: formula,
      scr,
      errors,
      valuations,
    } = await analyse(`1000 + 100 * equity + ${slope} * rates`);
    expect(formula.marginal.equity / 257.58).toBeCloseTo(1, 1);
    expect(formula.risks[1].direction).toBe(slope > 0 ? 'down' : 'up');
    expect(formula.risks[1].nested).toBe(formula.risks[1].shock);
    expect(formula.correlations[0][1]).toBeCloseTo(0.4 * Math.sign(slope), 1);
    expect(Math.abs(formula.capital - scr)).toBeLessThan(3 * errors.scenarios);
    expect(formula.form.cross).toBe(0);
    expect(formula.warnings).toEqual([]);
    expect(valuations).toBeLessThan(350);
  });

  test('shows a cross term, and adjusts for it', async () => {
    const keys = { ownFunds0: 990, discount: 0.97, rows: rows.slice(0, 5000) };
    const { standardFormula: formula, scr } = await analyse(
      '1000 + 100 * equity + 150 * rates - 30 * equity * rates',
      keys,
    );
    expect(formula.capital).toBeLessThan(0.85 * formula.nestedCapital);
    expect(Math.abs(formula.adjustedCapital / formula.nestedCapital - 1)).toBeLessThan(0.03);
    const steps = Object.fromEntries(formula.reconciliation.map(({ step, amount }) => [step, amount]));
    expect(sum(Object.values(steps))).toBeCloseTo(scr, 8);
    expect(steps['cross effects']).toBeGreaterThan(10);
    expect(steps.residual).toBeCloseTo(0, 6);
    expect(steps['central result']).toBeCloseTo(990 - 0.97 * formula.central, 8);
  });

  test("takes the user's matrices, and says where monotonicity fails", async () => {
    const modules = [{ name: 'market', risks: ['Rates', 'equity'], correlations: pair(0.5) }];
    const keys = { analyses: [{ name: 'standard-formula', modules }], rows: rows.slice(0, 5000) };
    const { standardFormula: formula } = await analyse('1000 + 100 * equity - 40 * rates * rates', keys);
    const { equity, rates } = formula.marginal;
    expect(formula.capital).toBeCloseTo(Math.sqrt(equity ** 2 + rates ** 2 + equity * rates), 8);
    expect(formula.risks[1].nested).toBeGreaterThan(1.05 * rates);
    expect(formula.warnings).toContainEqual(expect.stringContaining('not monotone in "rates"'));
  });

  test('does not trust an adjusted capital that a tiny marginal has blown up', async () => {
    const model =
      '100 * equity + 25 * equity * rates + 3 * Math.sin(2 * equity) + 2 * Math.abs(equity * rates) - 2 * Math.max(0, rates - 2)';
    const { standardFormula: formula } = await analyse(model, { method: 'exhaustive', rows: normalRows(4000) });
    expect(Math.abs(formula.adjustedCapital / formula.nestedCapital - 1)).toBeGreaterThan(0.03);
    expect(formula.warnings.join()).toContain('Do not use the adjusted capital');
  });

  test('warns of a form that fits poorly', async () => {
    const keys = { method: 'exhaustive', rows: rows.slice(0, 1000) };
    const { standardFormula: formula } = await analyse(
      '100 * equity + 150 * rates + 200 * Math.sin(9 * equity * rates)',
      keys,
    );
    expect(formula.form.trusted).toBe(false);
    expect(formula.warnings.join()).toContain('fits too poorly');
  });

  test("takes the method's status away if its sample finds a scenario that the method missed", async () => {
    const keys = { method: 'classic', rows: rows.slice(0, 2000) };
    const { status, certificate } = await analyse(
      'Math.hypot(equity, rates) < 0.4 ? -900 : 100 * equity + 150 * rates',
      keys,
    );
    expect(status).toBe('incomplete');
    expect(certificate.statement).toContain('missed scenario');
  });

  test('keeps the SCR when the model fails on a shock', async () => {
    const formula = `if (!${JSON.stringify(rows.slice(0, 200).map(([x]) => x))}.includes(equity)) throw new Error('no such row'); return equity + rates`;
    const result = await analyse(formula, { method: 'exhaustive', rows: rows.slice(0, 200), ownFunds0: 0 });
    expect(result.standardFormula).toBeUndefined();
    expect(result.notes.join()).toMatch(/no square-root formula.*no such row/);
  });

  test('refuses modules that leave a factor out, before anything is valued', async () => {
    const analyses = [{ name: 'standard-formula', modules: [{ name: 'market', risks: ['equity'] }] }];
    await expect(analyse('equity', { analyses })).rejects.toThrow(/must name each of the factors/);
  });
});

describe('tailbound aggregate', () => {
  const market = { name: 'market', risks: ['equity', 'rates'], capitals: [3, 4], correlations: pair(0) };
  const life = { name: 'life', risks: ['lapse'], capitals: [7] };
  const aggregated = (content) =>
    tailbound(['aggregate', 'a.json', '--json'], { cwd: folderWith({ 'a.json': content }) });

  test('aggregates within modules, then between them', async () => {
    const { capital, diversification } = JSON.parse(
      (await aggregated({ modules: [market, life], correlations: pair(0.25) })).stdout,
    );
    expect(capital).toBeCloseTo(Math.sqrt(25 + 49 + 17.5), 12);
    expect(diversification).toBeCloseTo(14 - capital, 12);
  });

  const three = { risks: ['a', 'b', 'c'], capitals: [1, 1, 1] };
  test.each([
    [
      {
        correlations: [
          [1, 0.2],
          [0.3, 1],
        ],
      },
      '0.2 one way and 0.3 the other',
    ],
    [{ correlations: pair(25) }, 'from -1 to 1'],
    [{ correlations: undefined }, 'it needs "correlations"'],
    [{ capitals: [1] }, 'one for each'],
    [{ capitals: [1, -1] }, 'capitals'],
    [
      {
        ...three,
        correlations: [
          [1, 0.9, -0.9],
          [0.9, 1, 0.9],
          [-0.9, 0.9, 1],
        ],
      },
      'not positive semi-definite',
    ],
  ])('refuses %j', async (change, cause) => {
    const { status, stderr } = await aggregated({ modules: [{ ...market, ...change }] });
    expect(status).toBe(2);
    expect(stderr).toMatch(/a\.json, line \d+/);
    expect(stderr).toContain(cause);
  });
});
