import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { drive } from '../../../bench/drive.ts';
import { drawCloud } from '../../../bench/families.ts';
import { HIDDEN, hiddenStudy } from '../../../bench/hidden-losses.ts';
import { bookStudy, cheapColumn, defaultScreen, ownNoise, studyOf } from '../../../bench/studies.ts';
import { sampleSize, unseenShareOf } from '../../../lib/inputs/scenarios/sample.ts';
import { range } from '../../../lib/math/order.ts';
import { mean } from '../../../lib/math/statistics.ts';
import { createMethod, methodSchema } from '../../../lib/methods/registry.ts';
import { defaultScreening } from '../../../lib/methods/screening.ts';

function search(study, options = {}, more = {}) {
  const { scenarios, model, truth, onPaths } = study;
  const method = createMethod(methodSchema.parse({ name: 'certified', ...options }));
  return drive(method, scenarios, model, truth, { screening: defaultScreen(study), onPaths, ...more });
}
/** The settings under which a small table has a tail of 15, as 3,000 scenarios have by default. */
function tailOf15({ scenarios }) {
  const alpha = 15 / scenarios.ids.length;
  return { alpha, rank: 15, depth: 15, screening: { ...defaultScreening(scenarios, alpha, 1000), needsTrial: true } };
}
const RIGHT = { status: expect.stringMatching(/verified|probable|exhaustive/), rightScenarios: true };
const pocket = hiddenStudy(HIDDEN.pocket, 'gaussian', 3000, 3, 7);
const withColumn = (study, values) => ({ screening: { ...defaultScreen(study), source: 'column', given: { values } } });

test.each(Object.keys(HIDDEN))('the default finds a %s, for a small share of the table', (name) => {
  const run = search(hiddenStudy(HIDDEN[name], 'correlated', 5000, 3, 11));
  expect(run).toMatchObject(RIGHT);
  expect(run.worth).toBeLessThan(name.includes('rare paths') ? 1000 : 300);
});

test('the screen costs a hundredth of the table, and the cover a tenth of its valuations', () => {
  const run = search(bookStudy('kinked', 'gaussian', 5000, 13, 1));
  const { values, cover, cost } = run.context.screening.valued;
  const covered = cover.filter((value) => !Number.isNaN(value)).length;
  expect(values.some(Number.isNaN)).toBe(false);
  expect(cost).toEqual({ pathsEach: 10, calls: 5000 + covered, paths: 50_000 + 100 * covered });
  expect(run).toMatchObject({ ...RIGHT, certificate: { cover: { paths: 100 } } });
  expect(run.worth).toBeLessThan(160);
});

test.each([
  [5000, 2144],
  [100_000, 11_770],
  [1_000_000, 38_800],
])('the sample of %i scenarios is about %i, and misses no more ranks than chance moves', (size, expected) => {
  const table = { ids: { length: size } };
  const count = sampleSize(table, 0.005);
  expect(count / expected).toBeCloseTo(1, 2);
  expect(size * unseenShareOf(table, count, true)).toBeCloseTo(1.645 * Math.sqrt(0.005 * size), 1);
});

describe('a model that ignores its paths', () => {
  const ignoring = { ...bookStudy('smooth', 'gaussian', 3000, 3, 2), onPaths: undefined };

  test('gets the sample in full, and only its three trials repeat a row', () => {
    const run = search(ignoring, { name: 'targeted' });
    const rows = run.context.ledger.map(({ row }) => row);
    expect(run).toMatchObject({ ...RIGHT, screened: 0 });
    expect(rows.length - new Set(rows).size).toBe(3);
    expect(rows.length).toBeGreaterThan(sampleSize(ignoring.scenarios, 0.005));
    expect(rows.length).toBeLessThan(1800);
  });

  test('still shows its pocket', () => {
    const wider = (tools) => HIDDEN.pocket({ ...tools, levelOf: (score) => tools.levelOf(score, 5) });
    const study = { ...hiddenStudy(wider, 'gaussian', 600, 3, 7), onPaths: undefined };
    expect(search(study, {}, tailOf15(study))).toMatchObject(RIGHT);
    expect(search(study, { name: 'targeted' }, { ...tailOf15(study), screening: undefined }).rightValues).toBe(false);
  });

  test('earns no claim from a budget that cannot pay for the sample', () => {
    const run = search(ignoring, { budget: 500 });
    expect(run).toMatchObject({ status: 'incomplete', rightScenarios: true });
    expect(run.certificate.statement).toMatch(/cannot pay for the screen, which needs about 1,\d{3}/);
  });
});

test('a cheap screen is paid from the budget too', () => {
  const study = bookStudy('smooth', 'gaussian', 5000, 2, 3);
  for (const budget of [60, 100]) {
    const run = search(study, { budget });
    expect(run.status).toBe('incomplete');
    expect(run.worth).toBeLessThanOrEqual(budget);
  }
  expect(search(study, { budget: 140 })).toMatchObject(RIGHT);
});

test('a cliff that ten paths lack leads to a closer look, and one that a hundred lack to the sample in full', () => {
  const { scenarios } = drawCloud('gaussian', 1000, 3, 4);
  const seenFrom = (least) =>
    studyOf(
      scenarios,
      ([x, y, z], paths) =>
        100 * x + (40 + 9 / paths) * y - (paths >= least && x < -1.9 && x > -2.3 && z > 0 ? 700 : 0),
    );
  const [closer, inFull] = [100, 1000].map((least) =>
    search(seenFrom(least), { name: 'targeted' }, tailOf15({ scenarios })),
  );
  for (const run of [closer, inFull]) expect(run).toMatchObject(RIGHT);
  expect([closer, inFull].map(({ context }) => context.memos.at(-1).inFull)).toEqual([undefined, true]);
  expect(closer.context.screening.valued.cost.pathsEach).toBe(100);
});

describe("a column of the user's own", () => {
  const good = cheapColumn(pocket);

  test.each([
    ['good', (value) => value, 0],
    ['reversed', (value) => -value, 0],
    ['constant', () => 3, 3000],
    ['shuffled', (_, row, all) => all[(7919 * row + 13) % all.length], 3000],
    ['smooth, and of something else', (_, row) => pocket.scenarios.columns[2][row], 3000],
  ])('that is %s does not cost the answer, though a pocket hides', (_, spoil, leastCalls) => {
    const run = search(pocket, {}, withColumn(pocket, good.map(spoil)));
    expect(run).toMatchObject(RIGHT);
    expect(leastCalls > 0 ? run.screened >= leastCalls : run.screened === 0).toBe(true);
  });

  test.each([0, -9999, 1e300])('with failed cells of %d, which are false alarms, still shows the pocket', (cell) => {
    const values = good.map((value, row) => (row % 100 === 0 ? cell : value));
    expect(search(pocket, {}, withColumn(pocket, values)).rightValues).toBe(true);
  });
});

describe('noise of half the outer deviation', () => {
  const plane = ([x, y]) => 80 * x + 60 * y;
  const noisy = (seed, noiseOf) => {
    const { rows, scenarios } = drawCloud('gaussian', 1000, 2, seed);
    const exact = Float64Array.from(rows, plane).sort()[14];
    return {
      exact,
      ...studyOf(scenarios, (point, paths, pathSeed) => plane(point) + 50 * noiseOf(point, paths, pathSeed)),
    };
  };
  const searchOf = (study, more = {}) => search(study, {}, { ...tailOf15(study), ...more });
  const errorOf = (study, run) => (run.estimates ?? study.truth).toSorted()[14] / study.exact - 1;
  const ownPaths = (point, paths, seed) => Math.sqrt(1000 / paths) * ownNoise(point, seed);

  test('is taken out of the capital, with a screen and without', () => {
    const studies = range(3).map((seed) => noisy(seed, ownPaths));
    const runs = studies.map((study, at) => searchOf(study, at > 0 ? { screening: undefined } : {}));
    for (const run of runs)
      expect(run).toMatchObject({ status: 'estimated', certificate: { noise: { realShare: 0 } } });
    expect(Math.abs(mean(runs.map((run, at) => errorOf(studies[at], run))))).toBeLessThan(0.02);
    expect(mean(studies.map((study) => errorOf(study, {})))).toBeGreaterThan(0.07);
    expect(runs[0].certificate.noise.deviation / 50).toBeCloseTo(1, 0.7);
  });

  test('is taken out where it grows towards the tail, too', () => {
    const growing = (point, paths, seed) => (0.6 + Math.max(0, -plane(point) / 130)) * ownPaths(point, paths, seed);
    const study = noisy(6, growing);
    expect(errorOf(study, {})).toBeGreaterThan(0.25);
    expect(Math.abs(errorOf(study, searchOf(study)))).toBeLessThan(0.08);
  });

  test('is known by the screen, where the model ignores its seed', () => {
    const study = noisy(4, (point, paths) => ownPaths(point, paths, 1));
    const run = searchOf(study);
    expect(run.status).toBe('estimated');
    expect(Math.abs(errorOf(study, run))).toBeLessThan(0.05);
  });

  test('stays in the capital if it is the same whatever the seed and the paths, as a real risk is', () => {
    const run = searchOf(noisy(5, (point) => ownNoise(point, 1)));
    expect([run.estimates, run.rightValues]).toEqual([undefined, true]);
  });
});

test('any options end in a status that is true, within their budget, and with no row valued twice', () => {
  const maybe = (arbitrary) => fc.option(arbitrary, { nil: undefined, freq: 2 });
  const shared = {
    budget: maybe(fc.integer({ min: 16, max: 200 })),
    roundSize: maybe(fc.integer({ min: 1, max: 60 })),
  };
  const certified = fc.record({
    ...shared,
    audit: fc.constantFrom(0, 0, 1, 10, 40),
    bandShare: fc.constantFrom(0.02, 0.05, 0.08, 1),
    unseenShare: maybe(fc.constantFrom(0.002, 0.02, 0.5)),
    curvature: fc.constantFrom(0, 0, 30),
    probes: fc.boolean(),
    proof: fc.boolean(),
  });
  const targeted = fc
    .record({
      ...shared,
      audit: fc.constantFrom(1, 8, 30),
      missProbability: fc.constantFrom(1e-6, 0.01),
      precision: fc.constantFrom(undefined, 0, 0.01),
    })
    .map((options) => ({
      name: 'targeted',
      target: options.precision === undefined ? 'tail' : 'quantile',
      ...options,
    }));
  const table = fc.record({
    seed: fc.nat(),
    size: fc.integer({ min: 8, max: 450 }),
    dimension: fc.integer({ min: 1, max: 3 }),
  });
  const screen = fc.constantFrom('default', 'none', 'ignored paths', 'sample');
  const statuses = new Set();
  fc.assert(
    fc.property(table, fc.oneof(certified, certified, targeted), screen, ({ seed, size, dimension }, options, kind) => {
      const study = bookStudy(seed % 2 ? 'smooth' : 'kinked', 'gaussian', size, dimension, seed);
      const screening = { ...defaultScreen(study), sample: kind === 'sample' ? size >> 1 : undefined };
      const run = search(study, options, {
        screening: kind === 'none' ? undefined : screening,
        onPaths: kind === 'ignored paths' ? undefined : study.onPaths,
      });
      const rows = run.context.ledger.flatMap(({ row, purpose }) =>
        row >= 0 && /scenario|audit/.test(purpose) ? row : [],
      );
      expect(new Set(rows).size).toBe(rows.length);
      expect(run.worth).toBeLessThanOrEqual(options.budget ?? Infinity);
      expect(run.status === 'incomplete' ? options.budget : run.rightClaim).toBeTruthy();
      statuses.add(run.status);
    }),
    { seed: 1, numRuns: 40 },
  );
  expect([...statuses].sort()).toEqual(['exhaustive', 'incomplete', 'probable', 'verified']);
});
