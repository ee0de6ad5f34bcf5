// The Arrow file (Feather 2) and stream formats. A column is unpacked only when it is used.

import { DataType, Field } from 'apache-arrow';
import { InputError } from '../../errors.ts';
import { range } from '../../math/order.ts';
import { sum } from '../../math/statistics.ts';
import { Endianness, type RawField, Type } from './arrow-internals.ts';
import {
  type Batch,
  childrenOf,
  damaged,
  readMessages,
  refuseTruncated,
  type Span,
  START,
  spansOf,
} from './arrow-messages.ts';
import { type Values, valuesIn } from './arrow-values.ts';
import { checkSize, type ReadOptions, type Table } from './table.ts';
import { type TypedColumn, typedTable, withPandasIndex } from './typed-table.ts';

const UNSUPPORTED: Partial<Record<Type, string>> = {
  [Type.List]: 'a list',
  [Type.LargeList]: 'a list',
  [Type.FixedSizeList]: 'a list',
  [Type.ListView]: 'a list view',
  [Type.LargeListView]: 'a list view',
  [Type.Struct_]: 'a struct',
  [Type.Map]: 'a map',
  [Type.Union]: 'a union',
  [Type.RunEndEncoded]: 'run-end encoded',
  [Type.Interval]: 'an interval',
};
const NUMERIC = [Type.Int, Type.FloatingPoint, Type.Decimal];

function joined(parts: Values[]): Values {
  if (parts.length === 1) return parts[0];
  if (!parts.every((part) => part instanceof Float64Array)) return parts.flatMap((part) => Array.from(part));
  const whole = new Float64Array(sum(parts.map(({ length }) => length)));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/** `spansIn` gives where the column starts and ends in a batch of rows. */
function columnValues(type: DataType, batches: readonly Batch[], spansIn: (batch: Batch) => [Span, Span]): Values {
  let words: unknown[] = [];
  const parts = batches.flatMap((batch): Values[] => {
    if (!DataType.isDictionary(type)) return batch.dictionary ? [] : [valuesIn(batch, type, ...spansIn(batch))];
    if (!batch.dictionary) {
      const indices = valuesIn(batch, type.indices, ...spansIn(batch));
      return [Array.from(indices, (index) => (index === null ? null : words[Number(index)]))];
    }
    if (batch.dictionary.id === type.id) {
      const more = valuesIn(batch, type.dictionary, START, { ...START, buffers: batch.header.buffers.length });
      words = [...(batch.dictionary.isDelta ? words : []), ...more];
    }
    return [];
  });
  return joined(parts);
}

function typedColumn(source: string, field: RawField, rows: number, read: (type: DataType) => Values): TypedColumn {
  const own = field.typeType();
  const unsupported = UNSUPPORTED[own] ?? (Type[own] ? undefined : `number ${own} of a later Arrow`);
  const content = own === Type.RunEndEncoded ? childrenOf(field)[1].typeType() : own;
  let values: Values | undefined;
  return {
    name: field.name() ?? '',
    numeric: NUMERIC.includes(content),
    temporal: own === Type.Date || own === Type.Timestamp,
    unsupported,
    values() {
      try {
        values ??= read(Field.decode(field, new Map()).type);
      } catch {
        throw damaged(source);
      }
      if (values.length !== rows) throw damaged(source);
      return values;
    },
  };
}

function tableOf(source: string, bytes: Uint8Array, options: ReadOptions): Table {
  const { schema, batches } = readMessages(bytes);
  if (schema.endianness() === Endianness.Big)
    throw new InputError(
      `${source}: this Arrow file is big-endian, which is not supported. Save it as Parquet, or as Arrow on a PC.`,
    );
  const rows = sum(batches.map(({ header, dictionary }) => (dictionary ? 0 : header.length)));
  checkSize(source, rows, schema.fieldsLength());
  const fields = range(schema.fieldsLength()).map((at) => schema.fields(at) as RawField);
  const starts = new Map(batches.map((batch) => [batch, batch.dictionary ? [] : spansOf(fields, batch.header)]));
  const columns = fields.map((field, at) => {
    const spansIn = (batch: Batch) => starts.get(batch)?.slice(at, at + 2) as [Span, Span];
    return typedColumn(source, field, rows, (type) => columnValues(type, batches, spansIn));
  });
  const metadata = range(schema.customMetadataLength()).map((at) => schema.customMetadata(at));
  const pandas = metadata.find((entry) => entry?.key() === 'pandas')?.value() ?? undefined;
  return typedTable(source, rows, withPandasIndex(columns, rows, pandas), options);
}

export function readArrow(source: string, bytes: Uint8Array, options: ReadOptions): Table {
  refuseTruncated(source, bytes);
  try {
    return tableOf(source, bytes, options);
  } catch (error) {
    throw error instanceof InputError ? error : damaged(source);
  }
}
