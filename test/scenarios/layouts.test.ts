import { expect, test } from 'vitest';
import { scenariosFromTable } from '../../lib/inputs/scenarios/from-table.ts';
import { openLayout } from '../../lib/inputs/scenarios/layouts.ts';
import { wholeRemark } from '../../lib/wording.ts';

async function load(layout, files) {
  const { table, id } = await openLayout(async (_, path) => Buffer.from(files[path]), layout);
  const { ids, factors, columns } = scenariosFromTable(table, { id }).scenarios;
  return { ids, factors, columns: columns.map((column) => [...column]) };
}

const YEAR_ONE = [
  ['a', 1.5, 7],
  ['b', 2.5, 3],
  ['c', 0.5, 4],
];
const long = (time, times, one) =>
  `scenario,${time},x,y\n${YEAR_ONE.flatMap(([id, x, y]) => times.map((t) => (t === one ? [id, t, x, y] : [id, t, 9, 'NA']))).join('\n')}\n`;
const file = (text) => ({ 't.csv': text });
const EQUITY = 'trial,0,1,2\na,1,1.5,9\nb,1,2.5,9\nc,1,0.5,9\n';

test.each([
  ['years', 't.csv', file(long('Year', [0, 1, 2], 1))],
  ['months', 't.csv', file(long('month', [0, 1, 12], 12))],
  ['projection months', 't.csv', file(long('proj_month', [0, 1, 12], 12))],
  ['quarters', 't.csv', file(long('Trimestre', [0, 1, 4], 4))],
  ['fractions of a year', 't.csv', file(long('time', [0.5, 1, 12], 1))],
  ['steps', { file: 't.csv', time: 'step', at: 4 }, file(long('step', [0, 1, 4], 4))],
  ['dates', { file: 't.csv', at: '2027-12-31' }, file(long('date', ['2026-12-31', '2027-12-31'], '2027-12-31'))],
  [
    'a row for each variable',
    { file: 't.csv', variable: 'series' },
    file(
      `scenario,year,series,value\n${YEAR_ONE.flatMap(([id, x, y]) => [
        [id, 0, 'x', 1],
        [id, 1, 'x', x],
        [id, 1, 'y', y],
      ]).join('\n')}`,
    ),
  ],
  [
    'a file for each variable, in any order of rows',
    { variables: { x: 'x.csv', y: 'y.csv' } },
    { 'x.csv': EQUITY, 'y.csv': 'Trial;Y0;Y1\nc;0;4\na;0;7\nb;0;3\n' },
  ],
])('takes year one from a table with %s', async (_, layout, files) => {
  expect(await load(layout, files)).toEqual({
    ids: ['a', 'b', 'c'],
    factors: ['x', 'y'],
    columns: [
      [1.5, 2.5, 0.5],
      [7, 3, 4],
    ],
  });
});

test('files with no ids are joined by position', async () => {
  const files = { 'x.csv': 'Y0,Y1\n1,1.5\n1,2.5\n1,0.5\n', 'y.csv': 'Y0,Y1\n0,7\n0,3\n0,4\n' };
  expect(await load({ variables: { x: 'x.csv', y: 'y.csv' } }, files)).toMatchObject({
    ids: ['1', '2', '3'],
    columns: [
      [1.5, 2.5, 0.5],
      [7, 3, 4],
    ],
  });
});

test.each([
  ['t.csv', file(long('time', [0, 1, 12], 1)), 'it is not clear which is one year from today'],
  ['t.csv', file(long('year', [2026, 2027], 2027)), 'it is not clear which is one year from today'],
  [{ file: 't.csv', at: 3 }, file(long('year', [0, 1], 1)), 'no row has the time 3. Set "at" to one of "0", "1".'],
  ['t.csv', file(long('year', [0, 1, 2], 1).replace('b,1,2.5,3\n', '')), 'the scenario "b" has no row with year 1'],
  ['t.csv', file(long('year', [0, 1], 1).replace('2.5', '')), 't.csv, line 5, column "x": the value is missing'],
  [
    { variables: { x: 'x.csv', y: 'y.csv' } },
    { 'x.csv': EQUITY, 'y.csv': 'trial,1\na,7\nb,3\n' },
    'y.csv: the scenario "c" has no value of "y"',
  ],
  [
    { variables: { x: 'x.csv', y: 'y.csv' } },
    { 'x.csv': EQUITY, 'y.csv': 'trial,1\nc,1\nb,x\na,3\n' },
    'y.csv, line 3, column "1": "x" is not a number',
  ],
  [
    { variables: { x: 'x.csv', y: 'y.csv' } },
    { 'x.csv': EQUITY.replace('trial', 'ESG_No'), 'y.csv': 'ESG_No,1\na,7\nc,4\nb,3\n' },
    'y.csv, line 3, column "ESG_No": "y" has "c" where "x" has "b"',
  ],
  [
    { file: 't.csv', variable: 'series' },
    file('k,series,value\n1,x,0.5\n2,x,1.5\n2,y,0.25\n1,y,0.75\n'),
    'line 4, column "k": "y" has "2" where "x" has "1"',
  ],
  [
    't.csv',
    file(long('Proj_Year', [0, 1, 2], 1).replace('scenario', 'ESG_No')),
    'a row for each "ESG_No" and each "Proj_Year"',
  ],
  [{ variables: { x: 'x.csv' } }, { 'x.csv': EQUITY.replace('0,1,2', '0,1,12') }, 'could be years, quarters or months'],
  [{ variables: { x: 'x.csv' } }, { 'x.csv': 'trial,2026,2027\na,1,2\n' }, 'no one column is year 1. Set "at"'],
])('refuses what is unclear or incomplete (%#)', async (layout, files, message) => {
  await expect(load(layout, files)).rejects.toThrow(message);
});

test.each([
  ['t.csv', file(long('year', [0, 1, 2], 1)), false],
  ['t.csv', file(long('t', [0, 1, 8], 1)), true],
  [{ file: 't.csv', at: 1 }, file(long('t', [0, 1, 8], 1)), false],
  [{ variables: { x: 'x.csv' } }, { 'x.csv': EQUITY }, true],
  [{ variables: { x: 'x.csv' } }, { 'x.csv': EQUITY.replace('0,1,2', 'Y0,Y1,Y2') }, false],
])('says so where it takes times for years that the table does not call years (%#)', async (layout, files, says) => {
  const { notes } = await openLayout(async (_, path) => Buffer.from(files[path]), layout);
  expect(notes.map(wholeRemark).join().includes('takes the times for years')).toBe(says);
});

test('rows with ids of their own are scenarios, even on a grid of years and months', async () => {
  const text = 'window,start_year,start_month,x\na,2020,1,0.5\nb,2020,2,1.5\nc,2021,1,2.5\nd,2021,2,0.25\n';
  expect((await openLayout(async () => Buffer.from(text), 't.csv', { id: 'window' })).table.rows).toBe(4);
});
