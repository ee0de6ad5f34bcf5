import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { normalCdf } from '../../lib/math/normal.ts';
import { range } from '../../lib/math/order.ts';
import { mean, standardDeviation, sum } from '../../lib/math/statistics.ts';
import { allocate } from '../../lib/studies/allocation/allocate.ts';
import { rankLosses, solveExactly } from '../../lib/studies/allocation/exact.ts';
import { generateLosses, lossModelSchema } from '../../lib/studies/allocation/generators.ts';
import { countedRegion, indicatorOf } from '../../lib/studies/allocation/indicators.ts';
import { normalRows } from '../support/study.ts';

const drawn = (spec) => generateLosses(lossModelSchema.parse(spec));

/** From simulations, each a list of periods, each a list of the lines' losses. */
function lossesOf(paths) {
  const lines = paths[0][0].map((_, line) => `line_${line + 1}`);
  const columns = lines.map((_, line) => Float64Array.from(paths.flat(), (period) => period[line]));
  return { source: 'test', lines, periods: paths[0].length, columns, simulations: paths.length, notes: [] };
}

/** The paper's definition, reserve by reserve. */
function byDefinition({ paths, premiums, weights, shape, indicator, capital }, amounts) {
  let total = 0;
  for (const path of paths) {
    let reserves = amounts;
    let company = capital;
    for (const period of path) {
      reserves = reserves.map((reserve, line) => reserve + premiums[line] - period[line]);
      company += sum(premiums) - sum(period);
      if (indicator === 'stopped-orange' && company < 0) break;
      if (indicator === 'violet' ? company > 0 : company < 0) continue;
      total += sum(reserves.map((each, line) => weights[line] * Math.max(0, -each) ** (shape === 'absolute' ? 1 : 2)));
    }
  }
  return total / paths.length;
}

function expectNear({ allocation, standardErrors }, expected, rounding) {
  for (const [line, value] of Object.entries(expected)) {
    const name = `line_${line}`;
    expect(Math.abs(allocation[name] - value), name).toBeLessThan(3.5 * standardErrors[name] + rounding);
    expect(standardErrors[name]).toBeLessThan(0.025 * value);
  }
}

describe('the figures of Maume-Deschamps et al. (2013)', () => {
  // The roots of the paper's equations for two lines.
  test.each([
    ['exponential', 38.457, 49.088],
    ['conditional-exponential', 36.839, 48.363],
  ])('two %s lines', (model, orange, violet) => {
    const losses = drawn({ model, size: 150_000 });
    expectNear(allocate(losses, { capital: 50, indicator: 'orange' }), { 1: orange }, 0);
    expectNear(allocate(losses, { capital: 50, indicator: 'violet' }), { 1: violet }, 0);
  });

  test.each([
    ['mixed', { 1: 20.5, 2: 5.8, 10: 7.3 }],
    ['conditional-exponential', { 1: 23.5 }],
  ])('ten lines of the %s model', (model, expected) => {
    const losses = drawn({ model, lines: 10, size: 60_000 });
    expectNear(allocate(losses, { capital: 80, indicator: 'orange' }), expected, 0.05);
  });

  test('five lines over four periods, with premiums of 105% of the expected claims', () => {
    const losses = drawn({ model: 'mixed', lines: 5, periods: 4, size: 40_000 });
    const premiums = [31.5, 6.3, 6.3, 6.3, 6.3];
    expectNear(allocate(losses, { capital: 80, indicator: 'orange', premiums }), { 1: 31.4, 2: 10.6, 5: 13.7 }, 0.05);
  });

  test.each(['pareto', 'conditional-exponential'])('the lines of the %s model have Pareto tails', (model) => {
    const [first, second] = drawn({ model, size: 50_000 }).columns;
    expect(first.filter((loss) => loss > 60).length / 50_000).toBeCloseTo(1 / 8, 2);
    expect(second.filter((loss) => loss > 12).length / 50_000).toBeCloseTo(1 / 8, 2);
    const both = first.filter((loss, row) => loss > 60 && second[row] > 12).length / 50_000;
    expect(both).toBeCloseTo(model === 'pareto' ? 1 / 64 : 1 / 27, 2);
  });
});

describe('the exact solver', () => {
  // Eighths add up without rounding, and whole numbers tie often.
  const loss = fc.oneof(
    fc.integer({ min: -3, max: 8 }),
    fc.integer({ min: -80, max: 240 }).map((eighths) => eighths / 8),
  );
  const list = (item, length) => fc.array(item, { minLength: length, maxLength: length });
  const problems = fc.tuple(fc.integer({ min: 2, max: 4 }), fc.integer({ min: 1, max: 3 })).chain(([lines, periods]) =>
    fc.record({
      paths: fc.array(list(list(loss, lines), periods), { minLength: 1, maxLength: 25, size: 'max' }),
      premiums: list(fc.integer({ min: 0, max: 5 }), lines),
      weights: list(fc.constantFrom(1, 1, 0.1, 0.3, 2, 7.5, 1000), lines),
      shape: fc.constantFrom('absolute', 'quadratic'),
      indicator: fc.constantFrom('orange', 'stopped-orange', 'violet'),
      capital: fc.integer({ min: 1, max: 60 }),
      rivals: list(list(fc.integer({ min: 1, max: 1000 }), lines), 10),
    }),
  );

  test('is beaten by no feasible allocation, near or far', () => {
    const holds = (problem) => {
      const { paths, premiums, capital, indicator, rivals } = problem;
      const ranked = rankLosses(countedRegion(lossesOf(paths), premiums, capital, indicator).columns);
      const amounts = solveExactly(ranked, problem, capital);
      expect(Math.min(...amounts)).toBeGreaterThanOrEqual(0);
      expect(sum(amounts)).toBeCloseTo(capital, 10);
      const least = byDefinition(problem, amounts);
      expect(indicatorOf(ranked, problem, amounts, paths.length)).toBeCloseTo(least, 6);
      const transfers = amounts.flatMap((held, from) =>
        amounts.flatMap((_, to) =>
          [1, 0.1, 1e-4].map((share) =>
            amounts.map((each, line) => each + share * held * (Number(line === to) - Number(line === from))),
          ),
        ),
      );
      const others = [...transfers, ...rivals.map((keys) => keys.map((key) => (key * capital) / sum(keys)))];
      const best = Math.min(...others.map((other) => byDefinition(problem, other)));
      expect(best).toBeGreaterThanOrEqual(least - 1e-10 * (1 + least));
    };
    fc.assert(fc.property(problems, holds), { seed: 2013, numRuns: 600 });
  });

  test('gives the same shares in any currency unit', () => {
    const { columns } = drawn({ model: 'mixed', lines: 3, size: 500 });
    for (const shape of ['absolute', 'quadratic']) {
      const [plain, ...scaled] = [1, 1e-9, 1e12].map((unit) => {
        const ranked = rankLosses(columns.map((column) => column.map((each) => each * unit)));
        return solveExactly(ranked, { shape, weights: [1, 2, 3] }, 60 * unit)[0] / unit;
      });
      for (const each of scaled) expect(each).toBeCloseTo(plain, 8);
    }
  });

  test('says when many allocations leave no line short', () => {
    const result = allocate(lossesOf(range(20).map((at) => [[at, 3 * at]])), { capital: 100, indicator: 'orange' });
    expect(result.allocation.line_1).toBeCloseTo(25, 10);
    expect(result.value).toBe(0);
    expect(result.notes.join()).toContain('many allocations are as good');
  });

  test('counts a total that equals the capital but for rounding', () => {
    const losses = lossesOf(range(10).map(() => [[0.1, 0.2]]));
    for (const indicator of ['orange', 'violet'])
      expect(allocate(losses, { capital: 0.3, indicator }).counted).toBe(10);
  });
});

test.each([
  ['orange', 'absolute', [1, 1, 1]],
  ['violet', 'absolute', [1, 1, 1]],
  ['stopped-orange', 'quadratic', [1, 4, 1]],
])('mirror descent comes near the exact %s allocation with the %s penalty', (indicator, penalty, weights) => {
  const losses = drawn({ model: 'mixed', lines: 3, periods: 2, size: 2000 });
  const options = { capital: 60, indicator, penalty, weights, premiums: [30, 6, 6] };
  const exact = allocate(losses, options);
  const descent = allocate(losses, { ...options, solver: 'mirror-descent', steps: 20_000 });
  for (const line of losses.lines)
    expect(Math.abs(descent.allocation[line] - exact.allocation[line])).toBeLessThan(0.5);
  expect(sum(Object.values(descent.allocation))).toBeCloseTo(60, 10);
  expect(descent.value).toBeGreaterThan(exact.value - 1e-10);
  expect(descent.value).toBeLessThan(1.002 * exact.value);
});

test('standard errors match the spread over independent samples', () => {
  const results = range(25).map((seed) =>
    allocate(drawn({ model: 'exponential', size: 600, periods: 2, seed }), { capital: 50, indicator: 'orange' }),
  );
  for (const [figures, errors] of [
    [results.map((each) => each.allocation.line_1), results.map((each) => each.standardErrors.line_1)],
    [results.map((each) => each.value), results.map((each) => each.valueStandardError)],
  ]) {
    expect(Math.abs(Math.log(mean(errors) / standardDeviation(figures)))).toBeLessThan(0.4);
  }
});

describe('the classical allocations', () => {
  test('of independent normal lines follow their deviations or their variances', () => {
    const losses = lossesOf(normalRows(60_000).map(([a, b]) => [[3 * a, 4 * b]]));
    const { comparisons } = allocate(losses, { capital: 10, indicator: 'violet', alpha: normalCdf(-2) });
    const tailMean = Math.exp(-2) / Math.sqrt(2 * Math.PI) / normalCdf(-2);
    const expected = {
      proportional: [3 / 7, 14],
      covariance: [9 / 25, 25],
      eulerVar: [9 / 25, 10],
      eulerTvar: [9 / 25, 5 * tailMean],
    };
    for (const [name, [share, measure]] of Object.entries(expected)) {
      expect(Math.abs(comparisons[name].allocation.line_1 / 10 - share), name).toBeLessThan(0.025);
      expect(Math.abs(sum(Object.values(comparisons[name].contributions)) / measure - 1), name).toBeLessThan(0.02);
    }
  });

  test('give a hedge nothing, and are withheld on a thin tail', () => {
    const losses = lossesOf(normalRows(500).map(([a]) => [[3 * a, -a]]));
    const { covariance, eulerTvar } = allocate(losses, { capital: 1, indicator: 'orange' }).comparisons;
    expect(covariance.allocation.line_2).toBe(0);
    expect(covariance.contributions.line_2).toBeLessThan(0);
    expect(eulerTvar).toEqual({ reason: expect.stringContaining('the worst 0.5% is 3 simulations') });
  });
});
