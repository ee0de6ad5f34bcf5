import { expect, test } from 'vitest';
import { drive } from '../../../bench/drive.ts';
import { drawCloud } from '../../../bench/families.ts';
import { farStudy, SHAPES } from '../../../bench/far-guarantees.ts';
import { createMethod, methodSchema } from '../../../lib/methods/registry.ts';

const search = ({ scenarios, model, truth }, options = {}, more = {}) =>
  drive(createMethod(methodSchema.parse({ name: 'targeted', ...options })), scenarios, model, truth, more);
const RIGHT = { status: 'probable', rightScenarios: true };

function studyOf(model, dimension, seed) {
  const { rows, scenarios } = drawCloud('gaussian', 5000, dimension, seed);
  return { rows, scenarios, model, truth: Float64Array.from(rows, model) };
}
const plane = ([a, b, c, d, e]) => 1000 + 100 * a + 80 * b + 60 * c + 40 * d + 20 * e;
const withPut = studyOf((row) => plane(row) - 400 * Math.max(0, row[4] - 2.2), 5, 1);

test.each(Object.keys(SHAPES))('a far guarantee is found and learned: %s', (shape) => {
  const run = search(farStudy(SHAPES[shape], 'gaussian', 5000, 5, 7));
  expect(run).toMatchObject(RIGHT);
  expect(run.valuations).toBeLessThan(320);
});

test('a put that is worthless where the plane is worst is found by both methods', () => {
  expect(search(withPut)).toMatchObject(RIGHT);
  expect(search(withPut, { name: 'certified' })).toMatchObject({
    status: expect.stringMatching(/verified|probable/),
    rightScenarios: true,
  });
});

test('and with a screen that lacks it, however well that fits the rest', () => {
  const screening = { source: 'column', given: { values: Float64Array.from(withPut.rows, plane) }, fullSample: 2144 };
  expect(search(withPut, {}, { screening })).toMatchObject(RIGHT);
});

test('a loss in one outer scenario that no other bears out is no guarantee, and takes the claim away', () => {
  const study = studyOf(plane, 5, 2);
  const { row } = search(study).context.ledger[20];
  study.truth[row] -= 900;
  expect(search(study)).toMatchObject({ status: 'stable', rightValues: true });
});

test.each([
  [0.01, 0.001],
  [1e-5, 1e-5],
])('a plane, at an accepted chance of %f, states a chance of %f and no less', (missProbability, stated) => {
  expect(search(studyOf(plane, 5, 3), { missProbability }).certificate.missProbability).toBe(stated);
});

test.each([3, 4, 5, 6])('the bend of a lognormal holding is no guarantee, and costs little (seed %i)', (seed) => {
  const run = search(studyOf(([a, b]) => 450 * Math.exp(0.2 * a) + 60 * b - 18 * b * b, 2, seed));
  expect(run).toMatchObject(RIGHT);
  expect(run.valuations).toBeLessThan(100);
});
