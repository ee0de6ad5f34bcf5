import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { prepareCase } from '../../bench/cases.ts';
import { drive } from '../../bench/drive.ts';
import { drawCloud } from '../../bench/families.ts';
import { savingsLike } from '../../bench/rankings.ts';
import { run, verify } from '../../lib/index.ts';
import { cloudOf } from '../../lib/inputs/scenarios/whitening.ts';
import { depthByDirections, planarDepth } from '../../lib/math/depth.ts';
import { geometricQuantile, spatialRank } from '../../lib/math/geometric-quantile.ts';
import { lowestIndices, range } from '../../lib/math/order.ts';
import { pointOf, pointSet } from '../../lib/math/points.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { RANKINGS } from '../../lib/methods/classic/answers.ts';
import { falseStopProbability } from '../../lib/methods/classic/false-stop.ts';
import { rankCloud } from '../../lib/methods/classic/rankings.ts';
import { polygonSize } from '../../lib/methods/classic/verification.ts';
import { createMethod, methodSchema } from '../../lib/methods/registry.ts';
import { confidenceRanks } from '../../lib/methods/tail.ts';
import { moduleStudy } from '../support/study.ts';

const classic = (which, options) =>
  prepareCase({ model: savingsLike, dimension: 2, seed: 1, ...which })({ name: 'classic', ...options });

describe('the figures of Chauvigny et al.', () => {
  test('for a false stop, which is also its frequency among random orders', () => {
    const at = (round) => falseStopProbability(5000, 25, 100 * (round - 1), 100);
    expect([at(2).toPrecision(4), (100 * at(5)).toPrecision(4), (100 * at(10)).toPrecision(4)]).toEqual([
      '5.363e-9',
      '0.3233',
      '6.940',
    ]);
    const { uniform } = seededRandom(1);
    const stops = range(20_000).filter(() => {
      const values = Float64Array.from(range(30), uniform);
      const third = (valued) => values.slice(0, valued).sort()[2];
      return third(12) === third(18) && third(18) !== third(30);
    });
    expect(Math.abs(stops.length / 20_000 - falseStopProbability(30, 3, 12, 6))).toBeLessThan(0.01);
  });

  test('for the polygon', () => {
    expect([polygonSize(2.37, 2.54), polygonSize(2.5, 3.75)]).toEqual([9, 4]);
  });

  test('for the confidence bounds, whose coverage is at least their level', () => {
    const { lower, upper } = confidenceRanks(0.005, 5000, 0.95);
    const { uniform } = seededRandom(2);
    // The gaps between the lowest of many uniform values are exponential, each over the number still to come.
    const atRank = (rank) => range(rank).reduce((level, k) => 1 - (1 - level) * uniform() ** (1 / (5000 - k)), 0);
    const coverage = (holds) => range(20_000).filter(holds).length / 20_000;
    for (const share of [coverage(() => atRank(lower) <= 0.005), coverage(() => atRank(upper) >= 0.005)]) {
      expect(share).toBeGreaterThan(0.95);
      expect(share).toBeLessThan(0.975);
    }
  });
});

describe('depth', () => {
  function bruteForce(points, [y0, y1], inside) {
    const [xs, ys] = [Float64Array.from(points, ([x0]) => x0 - y0), Float64Array.from(points, ([, x1]) => x1 - y1)];
    let least = Infinity;
    for (let step = 0; step < 1440; step++) {
      const angle = (step * Math.PI) / 720 + 1e-4;
      const [c, s] = [Math.cos(angle), Math.sin(angle)];
      let count = 0;
      for (let at = 0; at < xs.length; at++) if (inside(c * xs[at] + s * ys[at], c * ys[at] - s * xs[at])) count++;
      least = Math.min(least, count - 1);
    }
    return least;
  }

  test('in half-planes is that of brute force, with ties and points in line', () => {
    const coordinate = fc.integer({ min: -4, max: 4 });
    fc.assert(
      fc.property(
        fc.array(fc.tuple(coordinate, coordinate), { minLength: 1, maxLength: 25, size: 'max' }),
        (points) => {
          const set = pointSet(2, points);
          expect(points.map((_, row) => planarDepth(set, row))).toEqual(
            points.map((y) => bruteForce(points, y, (along) => along >= 0)),
          );
        },
      ),
      { seed: 1, numRuns: 40 },
    );
  });

  test.each([false, true])(
    'by directions is that of brute force for nearly all outer points (parabolic: %s)',
    (parabolic) => {
      const cloud = cloudOf(drawCloud('clayton', 150, 2, 1).scenarios);
      const points = range(150).map((row) => [...pointOf(cloud, row)]);
      const found = depthByDirections(cloud, cloud.squaredNorms, { parabolic, directions: 1024, reference: 150 });
      const truth = points.map((y) =>
        bruteForce(points, y, (along, across) => along >= (parabolic ? across * across : 0)),
      );
      const outer = range(150).filter((row) => truth[row] <= 3);
      expect(outer.filter((row) => found[row] === truth[row]).length).toBeGreaterThan(0.9 * outer.length);
    },
  );
});

test('the geometric quantile inverts the inverse method', () => {
  for (const dimension of [2, 5]) {
    const cloud = cloudOf(drawCloud('clayton', 400, dimension, 1).scenarios);
    for (const row of [
      0,
      1,
      lowestIndices(
        cloud.squaredNorms.map((norm) => -norm),
        1,
      )[0],
    ]) {
      const point = pointOf(cloud, row).map((x) => x + 0.01);
      for (const [j, x] of geometricQuantile(cloud, spatialRank(cloud, point)).entries())
        expect(x).toBeCloseTo(point[j], 4);
    }
  }
});

describe.each(RANKINGS)('the %s ranking', (ranking) => {
  test.each(['gaussian', 'clayton'])('finds the exhaustive tail of a savings-like function on a %s cloud', (cloud) => {
    const found = classic({ cloud }, { ranking });
    expect(found).toMatchObject({ status: 'stable', rightScenarios: true });
    expect(found.valuations).toBeLessThanOrEqual(700);
  });

  test('puts outer scenarios first in 1 and 10 factors, in a table too large to compare whole', () => {
    for (const dimension of [1, 10]) {
      const { scenarios } = drawCloud('gaussian', 1200, dimension, 1);
      const { squaredNorms } = cloudOf(scenarios);
      const outerThird = new Set(
        lowestIndices(
          squaredNorms.map((norm) => -norm),
          400,
        ),
      );
      const first = lowestIndices(rankCloud(scenarios, { ranking }, { reference: 500, directions: 64, planar: 0 }), 40);
      expect(first.filter((row) => !outerThird.has(row))).toEqual([]);
    }
  });
});

test("a known law's density ranks a Gaussian cloud by its true norm", () => {
  const { scenarios, rows } = drawCloud('correlated', 500, 2, 1);
  const law = {
    marginals: { x2: { law: 'normal' }, x1: { law: 'normal' } },
    copula: { family: 'gaussian', correlation: 0.6 },
  };
  const keys = rankCloud(scenarios, methodSchema.parse({ name: 'classic', ranking: 'density', law }));
  expect(lowestIndices(keys, 100)).toEqual(
    lowestIndices(
      Float64Array.from(rows, ([x, y]) => 1.2 * x * y - x * x - y * y),
      100,
    ),
  );
});

test('the non-execution region with the sensitivity norm needs 200 valuations or fewer', () => {
  for (const [seed, dimension] of [2, 2, 3].entries()) {
    const found = classic({ seed, dimension }, { ranking: 'sensitivity', nonExecution: true });
    expect(found.rightScenarios).toBe(true);
    expect(found.valuations).toBeLessThanOrEqual(200);
  }
  const { certificate } = classic({ model: ([x, y]) => 100 * x + 50 * y }, { ranking: 'sensitivity' });
  expect(certificate.sensitivities[1]).toBeCloseTo(0.25, 1);
});

test('a model that takes only rows gets no probe from any option, and rounds have the size asked for', () => {
  const { scenarios, rows } = drawCloud('gaussian', 3000, 2, 1);
  const spec = methodSchema.parse({
    name: 'classic',
    ranking: 'sensitivity',
    nonExecution: true,
    verification: true,
    roundSize: 37,
  });
  const { context, rightScenarios } = drive(
    createMethod(spec, { traits: { tableRowsOnly: true } }),
    scenarios,
    () => 0,
    Float64Array.from(rows, savingsLike),
  );
  expect(context.ledger.filter(({ row }) => row < 0)).toEqual([]);
  expect([rightScenarios, context.ledger.filter(({ round }) => round === 1).length]).toEqual([true, 37]);
});

describe("the paper's verification", () => {
  test('passes on a regular polygon, whose vertices are on one circle', () => {
    const { status, certificate, context } = classic({}, { verification: true, roundSize: 200 });
    expect([status, context.memos.at(-1).polytope]).toEqual(['verified', 'regular']);
    expect(context.ledger.filter(({ purpose }) => purpose === 'probe')).toHaveLength(certificate.vertices);
  });

  test.each([
    [3, {}],
    [2, { nonExecution: true }],
    [2, { ranking: 'geometric' }],
  ])('passes in %i factors with %j', (dimension, options) => {
    expect(classic({ dimension }, { verification: true, ...options })).toMatchObject({
      status: 'verified',
      rightScenarios: true,
    });
  });

  test.each([
    [{ model: ([x, y]) => 100 * Math.exp(0.4 * x) + 30 * y }, {}, /contradict concavity/],
    [{ model: ([x]) => x }, { roundSize: 25 }, /not above the quantile/],
    [{ dimension: 8, size: 1000 }, {}, /outside the polytope|not above the quantile/],
  ])('otherwise ends stable, with the reason (%#)', (which, options, reason) => {
    const { status, certificate } = classic(which, { verification: true, ...options });
    expect([status, certificate.statement]).toEqual(['stable', expect.stringMatching(reason)]);
  });

  test('leaves a certificate that `verify` rechecks, from a generated table', async () => {
    const generate = {
      kind: 'copula',
      marginals: { equity: { law: 'normal' }, rates: { law: 'normal' } },
      copula: { family: 'clayton', theta: 1 },
    };
    const { runFile, out } = moduleStudy({
      scenarios: { generate: { ...generate, size: 2000 } },
      method: { name: 'classic', ranking: 'geometric', verification: true },
    });
    const { result } = await run(runFile, { out });
    expect(result.certificate.contour).toHaveLength(36);
    expect(result.certificate.falseStopProbability).toBeGreaterThan(0);
    expect(await verify(out)).toMatchObject({ passed: true, status: 'verified' });
  });
});
