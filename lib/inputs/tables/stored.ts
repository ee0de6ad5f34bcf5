import type { Data, DataType } from 'apache-arrow';
import {
  Field,
  Float64,
  Int32,
  makeData,
  type Table as ParsedTable,
  RecordBatch,
  Schema,
  Struct,
  Table,
  tableFromIPC,
  tableToIPC,
  Utf8,
} from 'apache-arrow';
import type * as z from 'zod';
import { InputError } from '../../errors.ts';
import { checkedRecord } from '../../record-schema.ts';
import { quote } from '../../wording.ts';
import { damaged, refuseTruncated } from './arrow-messages.ts';
import { toTexts } from './arrow-values.ts';

export type StoredColumn = Float64Array | Int32Array | readonly string[];

/** A table that Tailbound wrote itself: plain columns without nulls, and a JSON header in the schema's metadata. */
export interface StoredTable<Header = unknown> {
  header: Header;
  rows: number;
  names: string[];
  doubles(name: string): Float64Array;
  integers(name: string): Int32Array;
  texts(name: string): string[];
  /** Of a column that may hold either. */
  cells(name: string): Float64Array | string[];
}

const HEADER_KEY = 'tailbound';

function toData(column: StoredColumn): Data {
  if (column instanceof Float64Array) return makeData({ type: new Float64(), data: column });
  if (column instanceof Int32Array) return makeData({ type: new Int32(), data: column });
  const valueOffsets = new Int32Array(column.length + 1);
  for (let row = 0; row < column.length; row++)
    valueOffsets[row + 1] = valueOffsets[row] + Buffer.byteLength(column[row]);
  return makeData({ type: new Utf8(), length: column.length, valueOffsets, data: Buffer.from(column.join('')) });
}

/** An Arrow file, uncompressed because Polars rejects the compressed files of Arrow JS. */
export function encodeTable(columns: readonly (readonly [string, StoredColumn])[], header?: object): Uint8Array {
  const children = columns.map(([, column]) => toData(column));
  const fields = columns.map(([name], index) => new Field(name, children[index].type, false));
  const schema = new Schema(fields, new Map(header ? [[HEADER_KEY, JSON.stringify(header)]] : []));
  const data = makeData({ type: new Struct(fields), length: columns[0][1].length, children });
  return tableToIPC(new Table(schema, new RecordBatch(schema, data)), 'file');
}

function readHeader(source: string, text = '{}'): unknown {
  try {
    return JSON.parse(text);
  } catch {
    throw new InputError(`${source}: this record is damaged. Its header is not valid JSON.`);
  }
}

export function decodeTable<Header = unknown>(
  source: string,
  bytes: Uint8Array,
  headerSchema?: z.ZodType<Header>,
): StoredTable<Header> {
  const table = parseArrow(source, bytes);
  const column = (name: string, type: DataType) => {
    const vector = table.getChild(name);
    if (vector && String(vector.type) === String(type)) return vector;
    const problem = vector ? `must hold ${type}, but it holds ${vector.type}` : 'is missing';
    throw new InputError(`${source}: this record is damaged. The column ${quote(name)} ${problem}.`);
  };
  const header = readHeader(source, table.schema.metadata.get(HEADER_KEY));
  const doubles = (name: string): Float64Array => column(name, new Float64()).toArray() as Float64Array;
  const texts = (name: string): string[] => column(name, new Utf8()).data.flatMap(toTexts);
  return {
    header: headerSchema ? checkedRecord(source, headerSchema, header, ['header']) : (header as Header),
    rows: table.numRows,
    names: table.schema.fields.map((field) => field.name),
    doubles,
    integers: (name) => column(name, new Int32()).toArray() as Int32Array,
    texts,
    cells: (name) => (String(table.getChild(name)?.type) === 'Utf8' ? texts(name) : doubles(name)),
  };
}

function parseArrow(source: string, bytes: Uint8Array): ParsedTable {
  refuseTruncated(source, bytes);
  try {
    return tableFromIPC(bytes);
  } catch {
    throw damaged(source);
  }
}
