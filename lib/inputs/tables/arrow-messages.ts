// The messages of an Arrow file or stream. The library reads a schema only if it knows every type in it, so the schema is
// taken here as the flatbuffer that it is, and a column that is not used can have any type.

import { ByteBuffer } from 'flatbuffers';
import { InputError } from '../../errors.ts';
import { range } from '../../math/order.ts';
import {
  type DictionaryBatch,
  Footer,
  Message,
  MessageHeader,
  type RawField,
  RawMessage,
  RawSchema,
  type RecordBatch,
  Type,
  Union,
  UnionMode,
} from './arrow-internals.ts';

export interface Batch {
  header: RecordBatch;
  body: Uint8Array;
  /** Present if the batch holds a dictionary's values, and not rows of the table. */
  dictionary?: { id: number; isDelta: boolean };
}

/**
 * A position in a batch's three lists: its nodes, its buffers, and the counts of extra buffers that view types have.
 */
export interface Span {
  nodes: number;
  buffers: number;
  variadics: number;
}

const isFile = (bytes: Uint8Array): boolean => Buffer.from(bytes.subarray(0, 6)).toString('latin1') === 'ARROW1';

export function refuseTruncated(source: string, bytes: Uint8Array): void {
  // Before version 0.15, nothing stood in front of a message's length.
  const marker = isFile(bytes) ? 'ARROW1' : `${viewOf(bytes).readInt32LE(0) === -1 ? '\xff\xff\xff\xff' : ''}\0\0\0\0`;
  // A stream cut between two batches still parses, with fewer rows. Only its end marker shows that it is whole.
  if (Buffer.from(bytes.subarray(-marker.length)).toString('latin1') === marker) return;
  throw new InputError(
    `${source}: this Arrow ${isFile(bytes) ? 'file' : 'stream'} is truncated. Its end marker is missing.`,
  );
}

export const damaged = (source: string): InputError =>
  new InputError(`${source}: this Arrow file is damaged and cannot be read. Export it again.`);

const viewOf = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

function messageAt(bytes: Uint8Array, offset: number): { raw: RawMessage; batch?: Batch; end: number } | undefined {
  const view = viewOf(bytes);
  const start = offset + (view.readInt32LE(offset) === -1 ? 8 : 4);
  const length = view.readInt32LE(start - 4);
  if (length === 0) return undefined;
  const metadata = bytes.subarray(start, start + length);
  const raw = RawMessage.getRootAsMessage(new ByteBuffer(metadata));
  const end = start + length + Number(raw.bodyLength());
  if (length < 0 || end < start + length || end > bytes.length) throw new RangeError('A message overruns its file.');
  if (raw.headerType() === MessageHeader.Schema) return { raw, end };
  const body = bytes.subarray(start + length, end);
  const header = Message.decode(metadata).header() as RecordBatch | DictionaryBatch;
  const batch = 'data' in header ? { header: header.data, body, dictionary: header } : { header, body };
  return { raw, batch, end };
}

/** A damaged file can make this throw any kind of error, which the caller reports as damage. */
export function readMessages(bytes: Uint8Array): { schema: RawSchema; batches: Batch[] } {
  const batches: Batch[] = [];
  if (!isFile(bytes)) {
    const first = messageAt(bytes, 0) as { raw: RawMessage; end: number };
    for (let next = messageAt(bytes, first.end); next; next = messageAt(bytes, next.end))
      batches.push(next.batch as Batch);
    return { schema: first.raw.header(new RawSchema()), batches };
  }
  const footerEnd = bytes.length - 10;
  const footer = Footer.getRootAsFooter(
    new ByteBuffer(bytes.subarray(footerEnd - viewOf(bytes).readInt32LE(footerEnd), footerEnd)),
  );
  const [dictionaries, records] = [footer.dictionariesLength(), footer.recordBatchesLength()];
  if (dictionaries + records > bytes.length) throw new RangeError('The footer lists too many batches.');
  const blocks = [
    ...range(dictionaries).map((at) => footer.dictionaries(at)),
    ...range(records).map((at) => footer.recordBatches(at)),
  ];
  for (const block of blocks) batches.push(messageAt(bytes, Number(block?.offset()))?.batch as Batch);
  return { schema: footer.schema() as RawSchema, batches };
}

export const childrenOf = (field: RawField): RawField[] =>
  range(field.childrenLength()).map((at) => field.children(at) as RawField);

/** How many buffers a column of each type has. Any other type has two: one that marks nulls, and one of values. */
const BUFFERS: Partial<Record<Type, number>> = {
  [Type.Null]: 0,
  [Type.RunEndEncoded]: 0,
  [Type.Struct_]: 1,
  [Type.FixedSizeList]: 1,
  [Type.Binary]: 3,
  [Type.Utf8]: 3,
  [Type.LargeBinary]: 3,
  [Type.LargeUtf8]: 3,
  [Type.ListView]: 3,
  [Type.LargeListView]: 3,
};

/** Where the next field of a batch starts, when this one starts at `start`. */
function spanAfter(field: RawField, start: Span, header: RecordBatch, unionValidity: number): Span {
  if (field.dictionary()) return { ...start, nodes: start.nodes + 1, buffers: start.buffers + 2 };
  const type = field.typeType();
  const isView = type === Type.Utf8View || type === Type.BinaryView;
  const ofUnion = (): number => ((field.type(new Union()) as Union).mode() === UnionMode.Dense ? 2 : 1) + unionValidity;
  const own =
    type === Type.Union
      ? ofUnion()
      : (BUFFERS[type] ?? 2) + (isView ? header.variadicBufferCounts[start.variadics] : 0);
  const after = { nodes: start.nodes + 1, buffers: start.buffers + own, variadics: start.variadics + Number(isView) };
  return childrenOf(field).reduce((span, child) => spanAfter(child, span, header, unionValidity), after);
}

export const START: Span = { nodes: 0, buffers: 0, variadics: 0 };

/**
 * Where each field of a batch starts, and the last one ends. Some writers give a union a buffer of validity, as the format
 * once did. The fields must use up the batch exactly, or a column could be read from its neighbour's bytes.
 */
export function spansOf(fields: readonly RawField[], header: RecordBatch): Span[] {
  for (const unionValidity of [0, 1]) {
    const spans = [START];
    for (const field of fields) spans.push(spanAfter(field, spans[spans.length - 1], header, unionValidity));
    const { nodes, buffers } = spans[fields.length];
    if (nodes === header.nodes.length && buffers === header.buffers.length) return spans;
  }
  throw new RangeError('A batch does not fit its schema.');
}
