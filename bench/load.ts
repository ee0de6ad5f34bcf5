import { execFileSync } from 'node:child_process';
import { buffer } from 'node:stream/consumers';
import { scenariosFromTable } from '../lib/inputs/scenarios/from-table.ts';
import { readTable } from '../lib/inputs/tables/read.ts';
import { encodeTable } from '../lib/inputs/tables/stored.ts';
import { workbook } from '../test/support/workbook.ts';
import { drawCloud } from './families.ts';
import { printTable } from './table.ts';

/** Its megabytes and seconds. It is read in a process of its own, as the heap here is full of the table's other forms. */
const measured = (bytes: Uint8Array): (number | string)[] => [
  Math.round(bytes.length / 1e6),
  execFileSync(process.execPath, [import.meta.filename], { input: bytes, encoding: 'utf8' }).trim(),
];

export async function workbooks(): Promise<void> {
  const rows = [25_000, 50_000, 100_000, 200_000].map((size) => {
    const cloud = drawCloud('gaussian', size, 20, 1);
    return [size, ...measured(workbook([cloud.scenarios.factors, ...cloud.rows.map((row) => [...row])]))];
  });
  printTable('A workbook with 20 columns', [['Rows', 'MB', 'Seconds'], ...rows]);
}

/** From a file's bytes to checked scenarios: ids distinct, values finite, factors independent. */
export async function load(): Promise<void> {
  const { ids, factors, columns } = drawCloud('gaussian', 1_000_000, 10, 1).scenarios;
  const lines = (): string[] => ids.map((id, row) => `S${id},${columns.map((column) => column[row].toFixed(6))}`);
  const files = {
    Arrow: encodeTable([
      ['scenario', ids.map((id) => `S${id}`)],
      ...factors.map((name, j) => [name, columns[j]] as const),
    ]),
    CSV: Buffer.from(`scenario,${factors}\n${lines().join('\n')}\n`),
  };
  const rows = Object.entries(files).map(([format, bytes]) => [format, ...measured(bytes)]);
  printTable('A million scenarios with an id and 10 factors', [['Format', 'MB', 'Seconds'], ...rows]);
}

if (import.meta.main) {
  const bytes = await buffer(process.stdin);
  const started = performance.now();
  scenariosFromTable(await readTable('table', bytes), {});
  console.log(((performance.now() - started) / 1000).toFixed(2));
}
