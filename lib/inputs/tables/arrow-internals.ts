// All that Tailbound takes from apache-arrow's inner files. The library's public reader refuses a whole file for one column
// whose type it does not know, and unpacks the columns that no study uses. So the reader
// works from the raw messages. These paths may move in any release, which is why package.json pins the exact version.

export { Endianness } from 'apache-arrow/fb/endianness';
export type { Field as RawField } from 'apache-arrow/fb/field';
export { Footer } from 'apache-arrow/fb/footer';
export { Message as RawMessage } from 'apache-arrow/fb/message';
export { MessageHeader } from 'apache-arrow/fb/message-header';
export { Schema as RawSchema } from 'apache-arrow/fb/schema';
export { Type } from 'apache-arrow/fb/type';
export { Union } from 'apache-arrow/fb/union';
export { UnionMode } from 'apache-arrow/fb/union-mode';
export { type DictionaryBatch, Message, RecordBatch } from 'apache-arrow/ipc/metadata/message';
export { CompressedVectorLoader } from 'apache-arrow/visitor/vectorloader';
