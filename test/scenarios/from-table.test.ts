import { expect, test } from 'vitest';
import { scenariosFromTable } from '../../lib/inputs/scenarios/from-table.ts';
import { layOut } from '../../lib/inputs/scenarios/layouts.ts';
import { pointAt } from '../../lib/inputs/scenarios/scenarios.ts';
import { cloudOf, unwhiten } from '../../lib/inputs/scenarios/whitening.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { covariance, mean } from '../../lib/math/statistics.ts';
import { normalRows, scenarioCsv } from '../support/study.ts';

const load = async (text, choice = {}) =>
  scenariosFromTable(layOut(await readTable('t.csv', Buffer.from(text)), {}).table, choice);
const rows = normalRows(50, 3);

test('finds the id and the factors, and says which columns it left out', async () => {
  const { scenarios, unused } = await load(',Scenario ID,Equity,note\n0,007,1.5,a\n1,008,2.5,b\n');
  expect(scenarios).toMatchObject({ ids: ['007', '008'], factors: ['Equity'] });
  expect(unused).toEqual(['note']);
});

test('without an id column, ids are row numbers, and factors take the names of the run file', async () => {
  const { scenarios } = await load('Equity ,other\n1.5,1\n2.5,7\n', { factors: ['equity'] });
  expect(scenarios).toMatchObject({ ids: ['1', '2'], factors: ['equity'] });
});

test.each([
  ['id,x\na,1\nb,2\na,3\n', 't.csv, line 4, column "id": the id "a" is a duplicate of line 2.'],
  ['id,x\na,1\n,2\nc,3\n', 'line 3, column "id": the scenario id is missing.'],
  ['id,x,y\na,1,1\nb,2,#N/A\nc,3,5\n', 'line 3 (scenario "b"), column "y": "#N/A" is not a finite number.'],
  [
    scenarioCsv(
      rows.map(([a]) => [a, 0.1]),
      ['a', 'b'],
    ),
    'column "b": it is constant at 0.1',
  ],
  [
    scenarioCsv(
      rows.map(([a, b, c]) => [a, b, c, (a - 2 * c).toFixed(6)]),
      ['a', 'b', 'c', 'd'],
    ),
    'column "d": it is collinear with "a", "c", so',
  ],
  [
    scenarioCsv(
      rows.map(([a], i) => [a, i + 1]),
      ['a', 'n'],
    ),
    'column "n": it counts the rows',
  ],
  ['id,trial,x\na,1,1\nb,2,3\n', '"id", "trial" could each be the scenario id'],
  ['id,x\na,1\nb,2\nTotal,3\n', 'line 4, column "id": "Total" looks like a summary'],
  ['label,x\na,1\nb,2\nTotal général,3\n', 'line 4, column "label": "Total général" looks like a summary'],
  ['id,note\na,b\nc,d\n', 'no column holds numbers'],
])('refuses a bad table (%#)', async (text, message) => {
  await expect(load(text)).rejects.toThrow(message);
});

test('whitened factors are standard and uncorrelated in any units, and map back', async () => {
  const { scenarios } = await load(
    scenarioCsv(
      rows.map(([a, b, c]) => [1e9 + 1e6 * a, 1e-4 * (a + b), c - b]),
      ['a', 'b', 'c'],
    ),
  );
  const { points, whitening } = cloudOf(scenarios);
  const columns = [0, 1, 2].map((j) => points.filter((_, i) => i % 3 === j));
  for (const [i, a] of columns.entries()) {
    expect(mean(a)).toBeCloseTo(0, 10);
    for (const [j, b] of columns.entries()) expect(covariance(a, b)).toBeCloseTo(Number(i === j), 10);
  }
  for (const [j, x] of unwhiten(whitening, points.subarray(3, 6)).entries())
    expect(x / pointAt(scenarios, 1)[j]).toBeCloseTo(1, 10);
});
