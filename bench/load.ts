import { scenariosFromTable } from '../lib/scenarios/from-table.ts';
import { readTable } from '../lib/tables/read.ts';
import { encodeTable } from '../lib/tables/stored.ts';
import { drawCloud } from './families.ts';
import { printTable } from './table.ts';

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
  const rows = [];
  for (const [format, bytes] of Object.entries(files)) {
    const started = performance.now();
    scenariosFromTable(await readTable(format, bytes), {});
    rows.push([format, Math.round(bytes.length / 1e6), ((performance.now() - started) / 1000).toFixed(2)]);
  }
  printTable('A million scenarios with an id and 10 factors', [['Format', 'MB', 'Seconds'], ...rows]);
}
