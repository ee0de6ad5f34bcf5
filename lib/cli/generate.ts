import { generateLosses, lossModelSchema } from '../allocation/generators.ts';
import { range } from '../math/order.ts';
import { readLocalFile } from '../runners/local-files.ts';
import { generate, generatorSchema } from '../scenarios/generators/generate.ts';
import { parseFlags, parseSettings } from '../study/parse-settings.ts';
import { count, quoteAll } from '../wording.ts';
import { writeTable } from './write-table.ts';

const STANDARD = 'kind: copula\nmarginals: {equity: {law: normal}, rates: {law: normal}}';

export async function generateCommand(
  file: string | undefined,
  { out, ...flags }: { out: string; size?: number; seed?: number; sampling?: string },
): Promise<void> {
  const bytes = file === undefined ? Buffer.from(STANDARD) : await readLocalFile(file);
  const spec = parseSettings(
    file ?? 'The command line',
    bytes,
    generatorSchema,
    'a generator, with the key "kind"',
    (content) => ({ ...content, ...flags }),
  );
  const { ids, names, columns } = generate(spec);
  await writeTable(out, [['scenario', ids], ...names.map((name, j) => [name, columns[j]] as const)]);
  console.log(`Wrote ${count(ids.length, 'scenario')} of ${quoteAll(names, 6)} to ${out}.`);
}

export async function generateLossesCommand(model: string, { out, ...flags }: { out: string }): Promise<void> {
  const spec = parseFlags(lossModelSchema, { model, ...flags });
  const { size, periods } = spec;
  const { lines, columns } = generateLosses(spec);
  const rows = range(size * periods);
  const table: (readonly [string, Int32Array | Float64Array])[] = [
    ['simulation', Int32Array.from(rows, (row) => Math.floor(row / periods) + 1)],
    ...(periods > 1 ? [['period', Int32Array.from(rows, (row) => (row % periods) + 1)] as const] : []),
    ...lines.map((line, at) => [line, columns[at]] as const),
  ];
  await writeTable(out, table);
  console.log(
    `Wrote ${count(size, 'simulation')} of ${count(lines.length, 'line')} over ${count(periods, 'period')} to ${out}.`,
  );
}
