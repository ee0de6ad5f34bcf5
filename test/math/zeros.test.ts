import { expect, test } from 'vitest';
import { range } from '../../lib/math/order.ts';
import { zeros } from '../../lib/math/zeros.ts';

test('arrays start at zero and never overlap, across buffers and at any length', () => {
  const arrays = range(100).map((at) => {
    const array = zeros(13 * at);
    expect(array).toEqual(new Float64Array(13 * at));
    return array.fill(at);
  });
  expect(arrays.every((array, at) => array.every((each) => each === at))).toBe(true);
});
