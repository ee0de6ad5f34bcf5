import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { drive } from '../../bench/drive.ts';
import { drawCloud } from '../../bench/families.ts';
import { bookStudy } from '../../bench/studies.ts';
import { range } from '../../lib/math/order.ts';
import { remembered } from '../../lib/math/remembered.ts';
import { median } from '../../lib/math/statistics.ts';
import { createMethod, methodSchema } from '../../lib/methods/registry.ts';

const search = ({ scenarios, model, truth }, options = {}, more = {}) =>
  drive(createMethod(methodSchema.parse({ name: 'targeted', ...options })), scenarios, model, truth, more);
const RIGHT = { status: 'probable', rightClaim: true };
const [two, five, thirteen] = [2, 5, 13].map((dimension) => bookStudy('smooth', 'gaussian', 5000, dimension, 1));
/** The search with no options, which several tests look at. */
const usualSearch = remembered((study) => search(study));

test.each([
  [2, 60, two],
  [5, 95, five],
  [13, 190, thirteen],
])('the tail of %i factors takes at most %i valuations, all of them rows of the table', (dimension, most, smooth) => {
  const runs = [
    smooth,
    bookStudy('kinked', 'correlated', 5000, dimension, 2),
    bookStudy('smooth', 'student', 5000, dimension, 3),
  ].map(usualSearch);
  for (const run of runs) {
    expect(run).toMatchObject({ ...RIGHT, rightScenarios: true });
    expect(run.certificate.missProbability).toBeLessThanOrEqual(0.01);
    expect(run.certificate.audit.scenarios).toBeGreaterThanOrEqual(8);
    expect(run.context.ledger.every(({ row, round, prediction }) => row >= 0 && round > 1 === !!prediction)).toBe(true);
  }
  expect(median(runs.map((run) => run.valuations))).toBeLessThanOrEqual(most);
});

test('a quantile takes fewer valuations than its tail has scenarios, and fewer still with a precision', () => {
  const study = bookStudy('kinked', 'gaussian', 15_000, 3, 4);
  const tail = { alpha: 0.02, rank: 300, depth: 300 };
  const [exact, near] = [0, 0.005].map((precision) => search(study, { target: 'quantile', precision }, tail));
  for (const run of [exact, near]) expect(run).toMatchObject(RIGHT);
  const [low, high] = near.certificate.scrInterval;
  expect(exact.certificate.scrInterval[0]).toBe(exact.certificate.scrInterval[1]);
  expect(high / low - 1).toBeCloseTo(0.01, 3);
  expect(exact.valuations).toBeLessThan(300);
  expect(near.valuations).toBeLessThan(exact.valuations);
});

test('a smaller chance of being wrong is bought with more valuations', () => {
  const [loose, tight] = [0.2, 1e-5].map((missProbability) => search(five, { missProbability }));
  expect(tight).toMatchObject(RIGHT);
  expect(tight.certificate.missProbability).toBeLessThanOrEqual(1e-5);
  expect(tight.valuations).toBeGreaterThan(loose.valuations);
});

test('wide rounds are filled, and fewer of them are needed', () => {
  const [narrow, wide] = [usualSearch(thirteen), search(thirteen, { roundSize: 100 })];
  expect(wide).toMatchObject(RIGHT);
  expect(wide.rounds).toBeLessThan(narrow.rounds);
  // The first round leaves room for the valuations that a run adds to it.
  for (let round = 2; round <= wide.rounds; round++)
    expect(wide.context.ledger.filter((each) => each.round === round).length).toBeGreaterThanOrEqual(100);
});

test('as a control, these tests can tell a wrong claim: a loss in one scenario that is never valued gives one', () => {
  const valued = new Set(usualSearch(five).context.ledger.map(({ row }) => row));
  const hidden = five.truth.findIndex((_, row) => !valued.has(row));
  const truth = five.truth.with(hidden, Math.min(...five.truth) - 1);
  expect(search({ ...five, truth })).toMatchObject({ status: 'probable', rightClaim: false, rightScenarios: false });
});

test('a budget is never exceeded', () => {
  expect(search(five, { budget: 40 })).toMatchObject({ status: 'incomplete', valuations: 40 });
});

describe('errors that belie the fit take the claim away', () => {
  test('where the audit comes out far from its predictions', () => {
    const truth = five.truth.slice();
    for (const { purpose, row } of usualSearch(five).context.ledger) if (purpose === 'audit') truth[row] -= 400;
    const run = search({ ...five, truth });
    expect(run.status).toBe('stable');
    expect(run.certificate).not.toHaveProperty('missProbability');
    expect(run.certificate.statement).toContain('cannot be trusted');
  });

  test('where a cliff was hit early on, and the latest predictions were good', () => {
    const cliff = ([x, y, z]) => 250 * (z > 1.2 && y > 1.2) + 250 * (z > 1.5 && x < -0.5);
    const model = (row) => 100 * row[0] + 60 * row[1] - 15 * row[1] ** 2 + 30 * row[2] - cliff(row);
    const hits = range(3).flatMap((seed) => {
      const { rows, scenarios } = drawCloud('gaussian', 2000, 3, seed);
      const run = search({ scenarios, model, truth: Float64Array.from(rows, model) });
      return run.context.ledger.some(({ point }) => cliff(point) > 0) ? [run] : [];
    });
    expect(hits.length).toBeGreaterThan(1);
    for (const run of hits) expect(run.status === 'stable' || run.rightClaim).toBe(true);
  });

  test.each([
    ['at a cliff in the tail', 6, ([x, y]) => 100 * x + 50 * y - (x < -2.2 && y < 0 ? 2000 : 0)],
    ['where all values tie', 2, () => 5],
  ])('%s', (_, dimension, model) => {
    const { rows, scenarios } = drawCloud('gaussian', 3000, dimension, 1);
    expect(search({ scenarios, model, truth: Float64Array.from(rows, model) })).toMatchObject({
      status: 'stable',
      rightValues: true,
    });
  });
});

test('any small table ends, with each scenario valued at most once', () => {
  const runs = [];
  const target = fc.constantFrom('tail', 'quantile');
  fc.assert(
    fc.property(
      fc.nat(),
      fc.integer({ min: 8, max: 400 }),
      fc.integer({ min: 1, max: 4 }),
      target,
      (seed, size, dimension, target) => {
        const run = search(bookStudy('kinked', 'student', size, dimension, seed), { target });
        expect(new Set(run.context.ledger.map(({ row }) => row)).size).toBe(run.valuations);
        expect(run.status === 'stable' || run.rightClaim).toBe(true);
        runs.push(run.status);
      },
    ),
    { seed: 1, numRuns: 24 },
  );
  expect(runs.filter((status) => status === 'probable').length).toBeGreaterThan(15);
});

test('with 13 factors the certified method makes the same search, and earns the same claim', () => {
  const run = search(thirteen, { name: 'certified', audit: 0, bandShare: 0.02 });
  expect(run).toMatchObject({
    ...RIGHT,
    rightScenarios: true,
    certificate: { boundsHold: false, audit: { scenarios: 8 } },
  });
  expect(run.certificate.missProbability).toBeLessThanOrEqual(0.01);
  expect(run.certificate.unseen.band).toBeLessThanOrEqual(0.02);
  expect(search(thirteen, { name: 'certified' }).valuations).toBeLessThan(260);
  expect(
    search(thirteen, { name: 'certified', unseenShare: 0.005 }).certificate.unseen.jointStress,
  ).toBeLessThanOrEqual(0.005);
});
