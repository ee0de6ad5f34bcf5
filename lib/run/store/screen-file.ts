// screen.arrow: the screen's value of every scenario, in the order of the table. It is NaN for one that was not screened.

import * as z from 'zod';
import { decodeTable, encodeTable, type StoredColumn } from '../../inputs/tables/stored.ts';
import type { Screen } from '../../methods/context.ts';
import { countSchema, FORMAT_VERSION, versioned } from '../../record-schema.ts';

const headerSchema = z.object({
  ...versioned,
  cost: z.object({ pathsEach: countSchema, calls: countSchema, paths: z.number() }).optional(),
  failed: z.array(countSchema).optional(),
});

export function encodeScreen({ values, cover, cost, failed }: Screen): Uint8Array {
  const columns: [string, StoredColumn][] = [['value', values]];
  if (cover) columns.push(['cover', cover]);
  return encodeTable(columns, { formatVersion: FORMAT_VERSION, cost, failed });
}

export function decodeScreen(source: string, bytes: Uint8Array): Screen {
  const { header, names, doubles } = decodeTable(source, bytes, headerSchema);
  const { cost, failed } = header;
  return { values: doubles('value'), cover: names.includes('cover') ? doubles('cover') : undefined, cost, failed };
}
