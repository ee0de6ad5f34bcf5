import { gzipSync } from 'node:zlib';
import * as arrow from 'apache-arrow';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { parseNumber } from '../../lib/inputs/tables/number-text.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { decodeTable, encodeTable } from '../../lib/inputs/tables/stored.ts';
import { requireColumn } from '../../lib/inputs/tables/table.ts';

const read = (content, options) =>
  readTable('t.csv', typeof content === 'string' ? Buffer.from(content) : content, options);
const numbersOf = async (content, name = 'x', options = {}) => [
  ...requireColumn(await read(content, options), name).numbers(),
];

describe('text', () => {
  const plain = 'id,x\né1,-0.0000579\né2,1234.5\n';
  test.each([
    ['plain', plain],
    ['a byte-order mark and CRLF', `\ufeff${plain.replaceAll('\n', '\r\n')}`],
    ['old Mac line ends', plain.replaceAll('\n', '\r')],
    ['UTF-16', Buffer.from(`\ufeff${plain.replaceAll(',', '\t')}`, 'utf16le')],
    ['UTF-16 big-endian with no mark', Buffer.from(plain, 'utf16le').swap16()],
    ['Windows-1252', Buffer.from(plain, 'latin1')],
    ['gzip', gzipSync(plain)],
    ['semicolons and decimal commas', 'id;x\né1;-5,79E-05\né2;1 234,5\n'],
    ['a declared delimiter', 'sep=|\nid|x\né1|-0.0000579\né2|1234.5'],
    ['quoted thousands and a percentage', 'id,x\né1,-0.00579%\né2,"1,234.5"\n'],
    ['padding and another case', ' ID , X \n é1 , -0.0000579 \n é2 , 1234.5 \n'],
    ['a title and empty rows', `Scenarios at 31/12,\n,\n${plain},\n,\n`],
    ['a title as wide as the table', `Valuation date,2025\n${plain}`],
    ["pandas' index", ',id,x\n0,é1,-0.0000579\n1,é2,1234.5\n'],
    ["R's row names", '"id","x"\n"1","é1",-5.79e-05\n"2","é2",1234.5\n'],
    ['a delimiter after every row', 'id,x,\né1,-0.0000579,\né2,1234.5,\n'],
  ])('reads %s', async (_, content) => {
    const table = await read(content);
    expect(requireColumn(table, 'id').texts()).toEqual(['é1', 'é2']);
    expect([...requireColumn(table, 'x').numbers()]).toEqual([-0.0000579, 1234.5]);
  });

  test('reads the characters that Windows-1252 adds to Latin-1, and an encoding that is named', async () => {
    const bytes = Buffer.from('id,x\n\x80\x8a\xb3,1\n', 'latin1');
    expect(requireColumn(await read(bytes), 'id').texts()).toEqual(['€Š³']);
    expect(requireColumn(await read(bytes, { encoding: 'windows-1250' }), 'id').texts()).toEqual(['€Šł']);
    await expect(read(bytes, { encoding: 'ansi' })).rejects.toThrow('"ansi" is not a known encoding');
  });

  test('reads one column with decimal commas', async () => {
    expect(await numbersOf('x\n1,5\n2,25\n3,5\n')).toEqual([1.5, 2.25, 3.5]);
  });

  test.each([
    ['id,x\na,1\nb,\n', 't.csv, line 3, column "x": the value is missing.'],
    ['id,x\n"a\nb",1\n\nc,NaN\n', 't.csv, line 5, column "x": "NaN" is not a finite number.'],
    ['id,x\na,1\nb,1e999\n', 'line 3, column "x": "1e999" is not a finite number.'],
    ['id,x\na,0x10\nb,1\n', 'line 2, column "x": "0x10" is not a number.'],
    ['id;x\na;1,5\nb;2.5\n', 'line 3, column "x": "2.5" is not a number with "," as the decimal mark.'],
    [
      'id;x\na;1,234\nb;2,500\n',
      'line 2, column "x": "1,234" could have a decimal mark or a thousands separator. Set "decimal"',
    ],
    ['id,x\na,1\nb,2,5\nc,3\n', 'line 3: it has 3 cells, but the header has 2'],
    ['id,x\na,"1\nb,2\n', 'line 2: a quoted cell is not closed'],
    ['id,x,X\na,1,2\n', 'more than one column is named "x"'],
    ['a,0.123,-1.5\nb,0.456,2\n', 'line 1: this looks like data'],
    ['id,xx\na,1\n', 'there is no column "x". Did you mean "xx"?'],
    ['id,x\n', 'column names but no rows'],
    ['', 't.csv: it is empty.'],
    [gzipSync('id,x\na,1\n').subarray(0, 20), 'gzip file is damaged or truncated'],
    [Buffer.from([1, 0, 0, 0, 200, 0, 0, 7]), 'binary data'],
  ])('refuses %j', async (content, message) => {
    await expect(numbersOf(content)).rejects.toThrow(message);
  });

  test('an option or another column settles the decimal mark', async () => {
    expect(await numbersOf('id;x\na;1,234\n', 'x', { decimal: '.' })).toEqual([1234]);
    expect(await numbersOf('y;x\n0,5;1,234\n')).toEqual([1.234]);
    expect(await numbersOf('y;x\n0,5;1.234\n')).toEqual([1234]);
  });

  test('any double reads back exactly under both decimal marks', () => {
    fc.assert(
      fc.property(fc.double({ noNaN: true, noDefaultInfinity: true }), (value) => {
        expect(parseNumber(String(value), '.')).toBe(value + 0);
        expect(parseNumber(String(value).replace('.', ',').toUpperCase(), ',')).toBe(value + 0);
      }),
      { seed: 1, numRuns: 500 },
    );
  });
});

describe('a file over the limits', () => {
  test('is refused from its line count, gzipped or not', async () => {
    const text = `x\n${'1\n'.repeat(5_000_500)}`;
    for (const content of [text, gzipSync(text)])
      await expect(read(content)).rejects.toThrow('more than 5,000,000 rows');
  });

  test('is refused from the headers of its batches, before a body is read', async () => {
    const bytes = arrow.tableToIPC(new arrow.Table({ x: arrow.makeVector(new Int8Array(5_000_001)) }), 'file');
    await expect(read(bytes)).rejects.toThrow('more than 5,000,000 rows');
  });

  test("is refused from a workbook's directory", async () => {
    const zip = Buffer.alloc(4 + 46 + 22);
    zip.write('PK\x03\x04PK\x01\x02', 'latin1');
    zip.writeUInt32LE(3e9, 4 + 24);
    zip.write('PK\x05\x06', 50, 'latin1');
    zip.writeUInt32LE(4, 50 + 16);
    await expect(read(zip)).rejects.toThrow('unpacks to over 500 MB');
  });
});

describe('Arrow', () => {
  const bytesOf = (values, type, format = 'file') =>
    arrow.tableToIPC(new arrow.Table({ x: arrow.vectorFromArray(values, type) }), format);

  test.each([
    [new arrow.Float16(), [1.5, -2]],
    [new arrow.Float32(), [1.5, -2]],
    [new arrow.Int8(), [1, -2]],
    [new arrow.Int64(), [1n, -2n]],
    [new arrow.LargeUtf8(), ['1.5', '-2']],
    [new arrow.Utf8View(), ['1.5', '-2']],
    [new arrow.Dictionary(new arrow.Utf8(), new arrow.Int32()), ['1.5', '-2']],
  ])('reads a column of %s from a file and from a stream', async (type, values) => {
    for (const format of ['file', 'stream'])
      expect(await numbersOf(bytesOf(values, type, format))).toEqual(values.map(Number));
  });

  test('reads decimals at their scale', async () => {
    const data = new Uint32Array(BigInt64Array.of(12345n, 0n, -5n, -1n).buffer);
    const x = arrow.makeVector(arrow.makeData({ type: new arrow.Decimal(3, 10, 128), length: 2, data }));
    expect(await numbersOf(arrow.tableToIPC(new arrow.Table({ x })))).toEqual([12.345, -0.005]);
  });

  test('a null is never a zero', async () => {
    await expect(numbersOf(bytesOf([1, null], new arrow.Float64()))).rejects.toThrow(
      'row 2, column "x": the value is missing',
    );
  });

  test.each(['file', 'stream'])('a %s cut anywhere is refused', async (format) => {
    const one = new arrow.Table({ x: arrow.vectorFromArray([1.5, 2.5]) });
    const bytes = arrow.tableToIPC(one.concat(one), format);
    expect(await numbersOf(bytes)).toEqual([1.5, 2.5, 1.5, 2.5]);
    for (let length = 8; length < bytes.length; length += 4) {
      await expect(read(bytes.subarray(0, length))).rejects.toThrow(/truncated|damaged/);
    }
  });

  test('a stored table reads back, with any text', () => {
    fc.assert(
      fc.property(fc.array(fc.string({ unit: 'grapheme' })), (texts) => {
        const table = decodeTable(
          't',
          encodeTable(
            [
              ['t', texts],
              ['x', Float64Array.from(texts, (t) => t.length)],
            ],
            { a: 1 },
          ),
        );
        expect([table.header, table.texts('t'), [...table.doubles('x')]]).toEqual([
          { a: 1 },
          texts,
          texts.map((t) => t.length),
        ]);
      }),
      { seed: 1 },
    );
  });
});
