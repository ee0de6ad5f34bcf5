// Old formats, and things that only look like summaries or codes. The fixtures were written with pyarrow, except for the
// repeated field with no annotation, which it reads and cannot write.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isIdLike } from '../../lib/inputs/scenarios/ids.ts';
import { refuseStrayNumbers } from '../../lib/inputs/tables/damaged-numbers.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { summariesOfScenarios } from '../../lib/inputs/tables/summary-rows.ts';
import { requireColumn } from '../../lib/inputs/tables/table.ts';
import { CodeWatch } from '../../lib/models/adapters/failure-codes.ts';
import { readValues } from '../../lib/models/adapters/table.ts';
import { program, resultOf } from '../support/own-model.ts';
import { normalRows, ROOT } from '../support/study.ts';

const fixture = (name) => readFileSync(join(ROOT, 'test/fixtures/tables', name));
const tableOf = (rows) => readTable('t', Buffer.from(rows.join('\n')));

test.each([
  'before-0.15.arrows',
  'before-0.15-dictionary.arrows',
  'uncounted-list.parquet',
  'uncounted-struct.parquet',
  'uncounted-repeated.parquet',
])('reads %s', async (name) =>
  expect([...requireColumn(await readTable('t', fixture(name)), 'x').numbers()]).toEqual([1.5, -2, 0]),
);

test('an old Arrow stream that is cut anywhere is refused, even where its data end in zeros', async () => {
  const bytes = fixture('before-0.15.arrows');
  for (let length = 8; length < bytes.length; length += 4)
    await expect(readTable('t', bytes.subarray(0, length))).rejects.toThrow(/truncated|damaged/);
});

test.each([
  ['list', 'list'],
  ['struct', 'struct'],
  ['repeated', 'list'],
])('a %s field in Parquet is no number', async (field, type) => {
  const table = await readTable('t', fixture(`uncounted-${field}.parquet`));
  expect(() => requireColumn(table, 'other').numbers()).toThrow(`its type, a ${type}, is not supported`);
});

test.each(['-,-', 'years,-', '-,%', ',-'])('the row of units %s is no row of data', async (units) => {
  const { columns } = await tableOf(['age,rate', units, '60,0.5', '61,0.75']);
  expect(columns.map((column) => [...column.numbers()])).toEqual([
    [60, 61],
    [0.5, 0.75],
  ]);
});

test.each(['M,-', 'ABC,-'])('the row %s is data with a gap', async (row) =>
  expect((await tableOf(['group,rate', row, 'F,0.5', 'X,0.75'])).rows).toBe(3),
);

describe('a row that is labelled Max or Min', () => {
  const named = normalRows(40).map(([a, b], at) => [
    `${'BDHJKLNR'[at % 8]}${['ob', 'an', 'ia', 'eo', 'il'][at % 5]}`,
    a,
    b,
  ]);
  const greatest = [1, 2].map((j) => Math.max(...named.map((row) => row[j])));
  const numbered = (rows) => rows.map((row, at) => [at + 1, ...row]);

  test.each([
    [[], ['id,first_name,a,b', ...numbered([...named, ['Max', 0.1, 0.2]])]],
    [[], ['Vorname,a,b', ['Min', 0.3, 0.2], ...named.slice(0, 9), ['MAX', 0.1, 0.2]]],
    [[], ['name,a,b', ['Max', 0.1, 0.2], ['Min', 0.3, 0.2], ...named]],
    [[], ['user,a,b', ['anna87', 1, 1], ...named, ['max', 0.1, 0.2]]],
    [[40], ['name,a,b', ...named, ['Max', ...greatest]]],
    [[40], ['name,a,b,c', ...named.map((row, at) => [...row, at]), ['Max', ...greatest, '']]],
    [
      [41, 40],
      ['name,a,b', ...named, ['Mean', 0.1, 0.1], ['Max', 0.1, 0.2]],
    ],
    [[40], ['id,a,b', ...named.map(([, a, b], at) => [`S${at}`, a, b]), ['Max', 0.1, 0.2]]],
  ])('is a summary in the rows %j (%#)', async (rows, lines) => {
    const found = summariesOfScenarios(await tableOf(lines), isIdLike);
    expect([...new Set(found.map(({ row }) => row))]).toEqual(rows);
  });
});

describe('an overflow code', () => {
  const isCode = (value, others) => new CodeWatch().codesAmong([value, ...others])[0];

  test.each([
    -32768,
    32767,
    65535,
    -2147483648,
    -2147483647,
    2147483647,
    4294967295,
    -2.147484e9,
    2.14748e9,
    -(2 ** 63),
    9.223372e18,
    2 ** 64,
    Number.MIN_SAFE_INTEGER,
    3.4028235e38,
    -Number.MAX_VALUE,
    9.96921e36,
    1e20,
    -9999,
    -99999.99,
    -922337203685477.6,
    -2147483646,
    -21474836.48,
    2147483.647,
  ])('of %d is found among ordinary values', (code) => expect(isCode(code, [955.05, 1210.4, 730])).toBe(true));

  test.each([
    [32767, [31000, 35020]],
    [32767, []],
    [-32768, [-30000.5]],
    [-9999, [-12000, 500, 20000]],
    [9999999, [9.2e6, 1.1e7]],
    [2147483647, [2.1e9, 2.3e9]],
    [-2147483000, [955.05]],
    [65536, [955.05, 1000]],
  ])('is not seen in %d among %j', (value, others) => expect(isCode(value, others)).toBe(false));

  test.each([
    [-2147483648, []],
    [-2147483648, [5e9, -3e9, 9e9]],
    [-32768, [20000, 45000, -5000]],
  ])('is seen in %d among %j', (value, others) => expect(isCode(value, others)).toBe(true));

  test('ends the run of a program that prints it', () =>
    expect(
      resultOf(program('console.log(rows.map((row, at) => (at === 3 ? -2147483648 : value(row))).join("\\n"))')),
    ).rejects.toThrow('-2147483648, which looks like an overflow code'));

  test.each([
    ['Total', 40],
    ['Yhteensä', 40],
    ['Razem', 15],
  ])('is not seen in the row %s under %i values', async (label, rows) => {
    const values = normalRows(rows).map(([z], at) => [`S${at}`, 1000 + 10 * z]);
    const read = (last) =>
      readValues('v.csv', Buffer.from(['id,value', ...values, last].join('\n')), { columns: [], asks: true });
    const total = values.reduce((sum, [, value]) => sum + value, 0);
    expect((await read([label, total])).rows[3].value).toBe(values[3][1]);
    await expect(read(['S99', total])).rejects.toThrow('looks like an overflow code');
  });

  test('is asked about in a table', async () => {
    const table = await tableOf(['value', ...normalRows(50).map(([z]) => 10_000 + 2000 * z), -32768]);
    const [column] = table.columns;
    expect(() => refuseStrayNumbers(table, column, column.numbers(), 50)).toThrow('-32768 looks like an overflow code');
  });
});
