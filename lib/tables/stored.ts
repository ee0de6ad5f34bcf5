import type { Data } from 'apache-arrow';
import { Field, Float64, Int32, makeData, RecordBatch, Schema, Struct, Table, tableToIPC, Utf8 } from 'apache-arrow';
import { parseArrow, toTexts } from './arrow.ts';

export type StoredColumn = Float64Array | Int32Array | readonly string[];

/** A table that Tailbound wrote itself: plain columns without nulls, and a JSON header in the schema's metadata. */
export interface StoredTable<Header> {
  header: Header;
  rows: number;
  names: string[];
  doubles(name: string): Float64Array;
  integers(name: string): Int32Array;
  texts(name: string): string[];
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

export function decodeTable<Header>(source: string, bytes: Uint8Array): StoredTable<Header> {
  const table = parseArrow(source, bytes);
  const column = (name: string) => {
    const vector = table.getChild(name);
    if (!vector) throw new Error(`${source}: the column "${name}" is missing.`);
    return vector;
  };
  return {
    header: JSON.parse(table.schema.metadata.get(HEADER_KEY) ?? '{}') as Header,
    rows: table.numRows,
    names: table.schema.fields.map((field) => field.name),
    doubles: (name) => column(name).toArray() as Float64Array,
    integers: (name) => column(name).toArray() as Int32Array,
    texts: (name) => column(name).data.flatMap(toTexts),
  };
}
