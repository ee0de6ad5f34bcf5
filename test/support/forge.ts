import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { decodeTable } from '../../lib/inputs/tables/stored.ts';
import { sha256 } from '../../lib/sha256.ts';
import { folderWith } from './study.ts';

export const filesOf = (folder) => readdirSync(folder, { recursive: true }).filter((name) => /\.\w+$/.test(name));

export function copyOf(from) {
  const folder = folderWith();
  cpSync(from, folder, { recursive: true });
  return folder;
}

/** Alters a file, and then every record of its hash, so that only arithmetic can tell. */
export function forge(folder, key, alter) {
  const before = readFileSync(join(folder, key));
  const after = Buffer.from(alter(new Uint8Array(before)));
  expect(after.equals(before)).toBe(false);
  writeFileSync(join(folder, key), after);
  for (const name of filesOf(folder).filter((each) => each.endsWith('.json'))) {
    writeFileSync(
      join(folder, name),
      readFileSync(join(folder, name), 'utf8').replaceAll(sha256(before), sha256(after)),
    );
  }
}

/** A decoded column is a view of the file's bytes. */
export const inPlace = (change) => (bytes) => {
  change(decodeTable('t', bytes));
  return bytes;
};
export const replacing = (from, to) => (bytes) => Buffer.from(bytes).toString('latin1').replace(from, to);

export function forgeValue(folder, isTarget, change) {
  const tableOf = (key) => decodeTable('t', readFileSync(join(folder, key)));
  const find = (table) => table.texts('id').findIndex((id, i) => isTarget(id, table.texts('purpose')[i]));
  const key = filesOf(folder).find((name) => name.startsWith('ledger') && find(tableOf(name)) >= 0);
  forge(
    folder,
    key,
    inPlace((table) => table.doubles('value').set([table.doubles('value')[find(table)] + change], find(table))),
  );
}
