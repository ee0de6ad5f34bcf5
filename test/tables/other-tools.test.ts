import { gzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import { ByteBuffer } from 'flatbuffers';
import { describe, expect, test } from 'vitest';
import { scenariosFromTable } from '../../lib/inputs/scenarios/from-table.ts';
import { respelt } from '../../lib/inputs/scenarios/ids.ts';
import { Message, RawMessage, RawSchema, RecordBatch, Type } from '../../lib/inputs/tables/arrow-internals.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { requireColumn } from '../../lib/inputs/tables/table.ts';
import { workbook, zipOf } from '../support/workbook.ts';

const read = (content, options) => readTable('t', Buffer.from(content), options);
const numbersOf = async (content, name = 'x', options = {}) => [
  ...requireColumn(await read(content, options), name).numbers(),
];
const scenariosOf = async (content) => scenariosFromTable(await read(content), {}).scenarios;

test.each([
  ["NumPy's savetxt", '# id x\n7.000e+00 1.500e+00\n3.000e+00 -2.000e+00\n'],
  ["NumPy's savetxt with commas and a title", '# Made by a script\n# id,x\n7,1.5\n3,-2\n'],
  ["R's write.table", '"id" "x"\n"a b" 7 1.5\n"c" 3 -2\n'],
  [
    'aligned columns under a title, with decimal commas',
    'Stand vom 31. Dezember\n\n  id     x\n   7   1,5\n   3    -2\n',
  ],
  ['a Prophet table', 'Made for a test\n!2,id,x\n*,7,1.5\n*,3,-2\n##END##\n'],
  ['a block of metadata', 'Name,Made up\nOwner,Nobody\nNumber,12\nid,x\n7,1.5\n3,-2\n'],
  ['a row of units', 'id,x\n,(EUR)\n7,1.5\n3,-2\n'],
  [
    'a workbook inside a zip',
    zipOf({
      'notes.pdf': '',
      '__MACOSX/._a.xlsx': '',
      'a.xlsx': workbook([
        ['id', 'x'],
        [7, 1.5],
        [3, -2],
      ]),
    }),
  ],
  [
    "Spark's parts",
    zipOf({
      _SUCCESS: '',
      'id=7/part-0.csv.gz': gzipSync('x\n1.5\n'),
      'id=8/part-1.csv': 'x\n-2\n',
      'id=9/part-2.csv': '',
    }),
  ],
])('reads %s', async (_, content) => {
  expect(await numbersOf(content)).toEqual([1.5, -2]);
});

test('a lone column keeps the spaces in its name and its thousands', async () => {
  expect(await numbersOf('Own funds\n1 234,5\n2 000,25\n', 'Own funds')).toEqual([1234.5, 2000.25]);
});

test.each([
  ['NUMLINES,3\n!,x\n*,1\n*,2\n', 'its NUMLINES is 3, but it has 2 rows'],
  ['id,x\na, -  \nb,1\n', 'set "dash" to "zero"'],
  ['id,x\na,#DIV/0!\nb,#REF!\n', "a spreadsheet's error"],
  [zipOf({ 'a.csv': 'x\n1', 'b.csv': 'x\n2' }), 'Set "entry"'],
  [zipOf({ 'part-0.csv': 'x\n1', 'part-1.csv': 'y\n2' }), 'part-1.csv: its columns are "y"'],
  [zipOf({ 'part-0.csv': 'x\n1', 'part-1.csv': 'x\n2\nb' }), 'part-1.csv, line 3, column "x"'],
  [Buffer.from('\x93NUMPY\x01\x00', 'latin1'), 'NumPy array'],
])('refuses, with the cause (%#)', async (content, message) => {
  await expect(numbersOf(content)).rejects.toThrow(message);
});

test('an option settles a dash, and the file of an archive', async () => {
  expect(await numbersOf('id,x\na, -  \nb,1\n', 'x', { dash: 'zero' })).toEqual([0, 1]);
  expect(await numbersOf(zipOf({ 'in/a.csv': 'x\n1', 'in/b.csv': 'x\n2' }), 'x', { entry: 'B.csv' })).toEqual([2]);
});

test("two rows of names are joined, as a sheet's merged cells and pandas give them", async () => {
  const rows = [
    ['Table of 2026'],
    ['Age', 'Low', '', 'High', ''],
    ['', 'm', 'f', 'm', 'f'],
    [18, 1, 2, 3, 4],
    [19, 5, 6, 7, 8],
  ];
  const sheet = workbook(rows, { merged: ['A1:E1', 'A2:A3', 'B2:C2', 'D2:E2'] });
  const pandas = 'basis,Low,Low,High,High\nsex,m,f,m,f\nAge,,,,\n18,1,2,3,4\n19,5,6,7,8\n';
  for (const content of [sheet, pandas, rows.map(String).join('\n')]) {
    expect(await numbersOf(content, 'High f')).toEqual([4, 8]);
    expect(await numbersOf(content, 'Age')).toEqual([18, 19]);
  }
});

describe('a formula', () => {
  const sheetOf = (value, options) =>
    workbook(
      [
        ['y', 'x'],
        [1, { formula: 'A2', value }],
        [2, { formula: 'A3', value }],
      ],
      options,
    );

  test.each([
    ['nothing', sheetOf('')],
    ['0, in a file that asks to be calculated', sheetOf(0, { asksToCalculate: true })],
    ['0, in a file that was never calculated', sheetOf(0, { calculated: false })],
  ])('that stores %s is no number, and spoils only its own column', async (_, sheet) => {
    const [y, x] = (await read(sheet)).columns;
    expect([[...y.numbers()], x.isNumeric()]).toEqual([[1, 2], true]);
    expect(() => x.numbers(true)).toThrow('sheet "A & B", row 2, column "x": its formula has no stored result');
  });

  test('may have a true result of 0, may not be a header without one, and its error is named', async () => {
    expect(await numbersOf(sheetOf(0))).toEqual([0, 0]);
    await expect(
      read(
        workbook([
          ['x', { formula: 'B9' }],
          [1, 2],
        ]),
      ),
    ).rejects.toThrow('row 1: a column has no name');
    await expect(numbersOf(workbook([['x'], [1], [{ formula: '1/0', error: '#DIV/0!' }]]))).rejects.toThrow(
      '"#DIV/0!"',
    );
  });
});

describe('Arrow', () => {
  const x = arrow.vectorFromArray([1.5, -2]);

  test.each([32, 64, 128, 256])('decimals of %d bits are right, negative and missing ones too', async (bits) => {
    const data = Buffer.alloc((3 * 256) / 8);
    [12345n, -5n, 7n].forEach((whole, row) => {
      for (let byte = 0; byte < bits / 8; byte++)
        data[(row * bits) / 8 + byte] = Number((whole >> BigInt(8 * byte)) & 255n);
    });
    const words = new Uint32Array(data.buffer.slice(data.byteOffset, data.byteOffset + data.length));
    const column = arrow.makeData({
      type: new arrow.Decimal(3, 9, bits),
      length: 3,
      data: words,
      nullCount: 1,
      nullBitmap: Uint8Array.of(3),
    });
    // The library would write 16 bytes for each row, whatever the width.
    Object.assign(column, { stride: Math.max(4, bits / 32) });
    const table = await read(arrow.tableToIPC(new arrow.Table({ x: arrow.makeVector(column) })));
    expect([...table.columns[0].numbers(true)]).toEqual([12.345, -0.005, Number.NaN]);
  });

  /** A stream whose first column is given another type, which the library cannot write, and may lose its first buffer. */
  function retyped(first, type, dropsBuffer) {
    const bytes = Buffer.from(arrow.tableToIPC(new arrow.Table({ other: first, x }), 'stream'));
    const next = 8 + bytes.readInt32LE(4);
    const field = RawMessage.getRootAsMessage(new ByteBuffer(bytes.subarray(8, next)))
      .header(new RawSchema())
      .fields(0);
    bytes[8 + field.bb_pos + field.bb.__offset(field.bb_pos, 8)] = type;
    if (!dropsBuffer) return bytes;
    const body = next + 8 + bytes.readInt32LE(next + 4);
    const message = Message.decode(bytes.subarray(next + 8, body));
    const { length, nodes, buffers } = message.header();
    const header = Buffer.from(
      Message.encode(Message.from(new RecordBatch(length, nodes, buffers.slice(1), null), message.bodyLength)),
    );
    bytes.writeInt32LE(header.length, next + 4);
    return Buffer.concat([bytes.subarray(0, next + 8), header, bytes.subarray(body)]);
  }

  test.each([
    ['a union', retyped(arrow.vectorFromArray([{ a: 1 }, { a: 2 }]), Type.Union)],
    ['a list view', retyped(arrow.vectorFromArray(['a', 'b'], new arrow.Utf8()), Type.ListView)],
    [
      'run-end encoded',
      retyped(
        arrow.vectorFromArray([
          { ends: 1, values: 2 },
          { ends: 2, values: 3 },
        ]),
        Type.RunEndEncoded,
        true,
      ),
    ],
  ])('a column that is %s is named, and only if it is used', async (name, bytes) => {
    expect(await numbersOf(bytes)).toEqual([1.5, -2]);
    await expect(numbersOf(bytes, 'other')).rejects.toThrow(`column "other": its type, ${name}, is not supported`);
  });

  test.each([
    [['policy'], ['30', '10', '20']],
    [[{ kind: 'range', name: null, start: 100, stop: 106, step: 2 }], ['100', '102', '104']],
    [[{ kind: 'range', name: null, start: 0, stop: 3, step: 1 }], ['1', '2', '3']],
  ])("pandas' index %j gives the ids", async (index, ids) => {
    const policy = index[0] === 'policy' && { policy: arrow.vectorFromArray([30n, 10n, 20n]) };
    const table = new arrow.Table({ x: arrow.vectorFromArray([0.5, 1.5, -1]), ...policy });
    table.schema.metadata.set('pandas', JSON.stringify({ index_columns: index }));
    expect(await scenariosOf(arrow.tableToIPC(table))).toMatchObject({ ids, factors: ['x'] });
  });
});

test('a saved index gives the ids, unless it repeats', async () => {
  expect((await scenariosOf(',x\n9,0.5\n4,1.5\n6,2\n')).ids).toEqual(['9', '4', '6']);
  expect((await scenariosOf(',x\n0,0.5\n1,1.5\n0,2\n')).ids).toEqual(['1', '2', '3']);
});

test('ids match across spellings of one number, and never where two ids are that number', () => {
  expect(
    respelt(['1.0', '0002', '1e+05', '3,00', '4.5', '1.000', 'S01'], ['1', '2', '100000', '3', '4.50', 'S1']),
  ).toEqual([...['1', '2', '100000', '3'], ...['4.5', '1.000', 'S01']]);
  expect(respelt(['1.0', '2'], ['01', '1', '002'])).toEqual(['1.0', '002']);
});
