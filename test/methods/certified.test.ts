import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { prepareCase } from '../../bench/cases.ts';
import { drive } from '../../bench/drive.ts';
import { BEYOND_COVER, CLOUDS, drawCloud, drawFunction, FAMILIES } from '../../bench/families.ts';
import { cloudOf, whiten } from '../../lib/inputs/scenarios/whitening.ts';
import { median } from '../../lib/math/statistics.ts';
import { createMethod, methodSchema } from '../../lib/methods/registry.ts';

const certify = (which, options = {}) =>
  prepareCase({ dimension: 2, seed: 1, ...which })({ name: 'certified', ...options });
const method = (options = {}) => createMethod(methodSchema.parse({ name: 'certified', ...options }));
const probesOf = ({ context }) => context.ledger.filter(({ row }) => row < 0);
const RIGHT = { status: 'verified', rightScenarios: true };

describe('a smooth model is verified, and right', () => {
  test.each([
    [2, 70],
    [3, 105],
    [5, 220],
  ])('with %i factors, in at most %i valuations', (dimension, most) => {
    const runs = ['concave', 'lognormal', 'saddle'].map((model, seed) => certify({ model, dimension, seed }));
    for (const run of runs) expect(run).toMatchObject(RIGHT);
    expect(median(runs.map((run) => run.valuations))).toBeLessThanOrEqual(most);
  });

  test('with one factor, with eight, and with a tail of 250', () => {
    expect(certify({ model: 'lognormal', dimension: 1 })).toMatchObject(RIGHT);
    expect(certify({ model: 'concave', dimension: 8, size: 2000 })).toMatchObject(RIGHT);
    const { rows, scenarios } = drawCloud('gaussian', 10_000, 2, 1);
    const model = drawFunction('lognormal', rows, 1);
    const large = drive(method(), scenarios, model, Float64Array.from(rows, model), {
      alpha: 0.025,
      rank: 250,
      depth: 250,
    });
    expect(large).toMatchObject(RIGHT);
    expect(large.valuations).toBeLessThan(400);
  });

  test('in any units, with probes that keep a positive factor positive', () => {
    const { rows, scenarios } = drawCloud('correlated', 3000, 2, 3);
    const columns = [scenarios.columns[0].map((x) => 4e3 + 1e3 * x), scenarios.columns[1].map((x) => 1e-7 * x)];
    const standard = drawFunction('lognormal', rows, 3);
    const model = ([a, b]) => 1e12 + 1e5 * standard([(a - 4e3) / 1e3, 1e7 * b]);
    const run = drive(
      method(),
      { ...scenarios, columns },
      model,
      columns[0].map((a, row) => model([a, columns[1][row]])),
    );
    expect(run).toMatchObject(RIGHT);
    expect(Math.min(...columns[0])).toBeGreaterThan(0);
    for (const { point } of probesOf(run)) expect(point[0]).toBeGreaterThan(0);
  });

  test('and the curvature seen in a round bowl is its own', () => {
    const { rows, scenarios } = drawCloud('correlated', 2000, 3, 1);
    const model = (row) =>
      whiten(cloudOf(scenarios).whitening, row).reduce((total, z) => total + 7 * z * z + 100 * z, 0);
    const { curvature } = drive(method(), scenarios, model, Float64Array.from(rows, model)).certificate;
    expect(curvature.seen / 7).toBeCloseTo(1, 1);
    expect(curvature.allowed).toBe(2 * curvature.seen);
  });
});

/** A method that verified nothing would never be wrong, so these must be verified too. */
const SMOOTH = ['concave', 'lognormal', 'saddle', 'two tails', 'bowl'];

// The families take the clouds in turn. The benchmark `sweep` has each on every cloud.
test.each(
  Object.keys(FAMILIES)
    .filter((name) => !BEYOND_COVER.includes(name))
    .map((name, at) => [name, Object.keys(CLOUDS)[at % 4], at % 4]),
)('%s: no wrong tail is claimed on a %s cloud', (model, cloud, index) => {
  const run = certify({ model, cloud, size: 2000, dimension: 2 + (index % 2), seed: 50 + index });
  expect(run.status === 'stable' || run.rightValues).toBe(true);
  if (SMOOTH.includes(model)) expect(run.status).toBe('verified');
  expect(run.valuations).toBeLessThan(1000);
});

test('a loss in a band of one factor that is wider than the share stated is never missed', () => {
  for (const [seed, from] of [-1.1, 0.1, 0.9].entries()) {
    const run = certify({
      model: ([x, y]) => 100 * x + 40 * y - (y > from && y < from + 0.5 ? 500 : 0),
      cloud: 'correlated',
      size: 1000,
      seed,
    });
    expect(run.status).toBe('stable');
  }
  expect(certify({ model: 'concave' }).certificate.unseen.band).toBeLessThanOrEqual(0.08);
});

test('any small table ends, with each scenario valued at most once and no wrong claim', () => {
  const levels = fc.constantFrom(2, 5, 1e6);
  const statuses = [];
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 8, max: 300 }),
      fc.integer({ min: 1, max: 3 }),
      levels,
      fc.boolean(),
      (seed, size, dimension, grid, probes) => {
        const drawn = drawCloud('gaussian', size, dimension, seed);
        const columns = drawn.scenarios.columns.map((column) => column.map((x) => Math.round(grid * x) / grid));
        const model = drawFunction('lognormal', drawn.rows, seed);
        const truth = columns[0].map((_, row) => model(columns.map((column) => column[row])));
        const run = drive(method({ probes }), { ...drawn.scenarios, columns }, model, truth);
        const rows = run.context.ledger.map(({ row }) => row).filter((row) => row >= 0);
        expect(new Set(rows).size).toBe(rows.length);
        expect(run.status === 'stable' || run.rightScenarios).toBe(true);
        statuses.push(run.status);
      },
    ),
    { seed: 1, numRuns: 36 },
  );
  expect(statuses.filter((status) => status === 'verified').length).toBeGreaterThan(24);
});

describe('it says why it has no bound', () => {
  test.each([
    ['a cliff', ([x, y]) => 100 * x + 50 * y - (x > 1.4 && y > 1.4 ? 2000 : 0), /cliff|rough/],
    ['a constant', () => 5, /flat at the quantile/],
    ['noise', ([x, y]) => 100 * x + 80 * Math.sin(1e6 * y), /rough|cliff/],
  ])('for %s', (_, model, reason) => {
    const { status, certificate, valuations, proof } = certify({ model, size: 2000 });
    expect([status, certificate.boundsHold, proof]).toEqual(['stable', false, undefined]);
    expect(certificate.statement).toMatch(reason);
    expect(valuations).toBeLessThan(1200);
  });

  test('where the factors do not determine the value', () => {
    const { rows, scenarios } = drawCloud('gaussian', 2000, 2, 1);
    const run = drive(
      method(),
      scenarios,
      ([x]) => x,
      Float64Array.from(rows, ([x]) => x),
      { undetermined: { kind: 'return column', column: 'earned' } },
    );
    expect(run).toMatchObject({
      status: 'probable',
      certificate: { obstacle: expect.stringContaining('"earned" discounts') },
    });
  });
});

describe('options', () => {
  const smooth = { model: 'lognormal', dimension: 3, size: 2000 };
  const usual = certify(smooth);

  test('a budget is never exceeded, and one that runs out says so', () => {
    for (const budget of [28, 45, usual.valuations - 1])
      expect(certify(smooth, { budget })).toMatchObject({ status: 'incomplete', valuations: budget });
    expect(certify(smooth, { budget: 500 })).toMatchObject({ ...RIGHT, valuations: usual.valuations });
  });

  test('with no probes, only rows of the table are valued', () => {
    const run = certify(smooth, { probes: false });
    expect(run).toMatchObject(RIGHT);
    expect(probesOf(run)).toEqual([]);
  });

  test('probes stay within their limits', () => {
    const run = certify(smooth, { probeLimits: { X1: { min: -3, max: 2 }, x2: { min: 0.5 } } });
    expect(run).toMatchObject(RIGHT);
    expect(probesOf(run).length).toBeGreaterThan(1);
    for (const { point } of probesOf(run)) expect(point[0] >= -3 && point[0] <= 2 && point[1] >= 0.5).toBe(true);
  });

  test('a model that fails at every probe loses only the probes', () => {
    const { rows, scenarios } = drawCloud('gaussian', 3000, 2, 1);
    const run = drive(method(), scenarios, () => Number.NaN, Float64Array.from(rows, drawFunction('concave', rows, 1)));
    expect(run).toMatchObject({ ...RIGHT, certificate: { probes: { valued: 0, failed: probesOf(run).length } } });
  });

  test('a larger audit and a smaller unseen share each buy what they say', () => {
    const { certificate } = certify(smooth, { audit: 80, unseenShare: 0.001 });
    expect(certificate.audit.latest).toBe(80);
    expect(certify(smooth, { bandShare: 0.02 }).certificate.unseen.band).toBeLessThanOrEqual(0.02);
    expect(certificate.unseen.jointStress).toBeLessThanOrEqual(0.001);
    expect(certificate.unseen.anyRegion).toBeLessThan(usual.certificate.unseen.anyRegion);
  });

  test('with no audit, a band is still no wider than its share', () => {
    expect(certify(smooth, { audit: 0, bandShare: 1 }).certificate.statement).toContain('There was no audit');
    for (const [seed, model] of ['concave', 'lognormal', 'saddle', 'two tails', 'bowl'].entries()) {
      const run = certify({ model, seed, size: 2000 }, { audit: 0, bandShare: 0.05 });
      expect(run).toMatchObject(RIGHT);
      expect(run.certificate.unseen.band).toBeLessThanOrEqual(0.05);
    }
  });

  test('a least curvature is allowed whatever is seen', () => {
    expect(certify({ model: 'concave' }, { curvature: 40 })).toMatchObject({
      ...RIGHT,
      certificate: { curvature: { allowed: 40, seen: 0 } },
    });
  });

  test('proof at any cost values everything at a cliff', () => {
    const model = ([x, y]) => 100 * x + 50 * y - (x > 1 && y > 1 ? 2000 : 0);
    expect(certify({ model, size: 500 }, { proof: true })).toMatchObject({
      status: 'exhaustive',
      rightScenarios: true,
    });
  });

  test('wide rounds are fewer', () => {
    const wide = certify(smooth, { roundSize: 100 });
    expect(wide).toMatchObject(RIGHT);
    expect(wide.rounds).toBeLessThanOrEqual(3);
    expect(wide.rounds).toBeLessThan(usual.rounds);
  });
});

test('an audited scenario under its bound reopens the run', () => {
  const { rows, scenarios } = drawCloud('gaussian', 3000, 2, 1);
  const model = drawFunction('concave', rows, 1);
  const truth = Float64Array.from(rows, model);
  const first = drive(method(), scenarios, model, truth);
  truth[first.context.ledger.find(({ purpose }) => purpose === 'audit').row] -= 8;
  const second = drive(method(), scenarios, model, truth);
  expect(second.rounds).toBeGreaterThan(first.rounds);
  expect(second.rightScenarios).toBe(true);
  expect(second.status).toBe('verified');
  expect(second.certificate.audit.belowBound).toBe(1);
  expect(second.certificate.curvature.seen).toBeGreaterThan(first.certificate.curvature.allowed);
});
