import { extname } from 'node:path';
import { InputError } from '../errors.ts';
import { range } from '../math/order.ts';
import { parseSettings } from '../run/parse-settings.ts';
import { readLocalFile } from '../runners/local-files.ts';
import { generate, generatorSchema } from '../scenarios/generators/generate.ts';
import { toSpreadsheetCsv } from '../tables/csv.ts';
import { encodeTable } from '../tables/stored.ts';
import { count, quoteAll } from '../wording.ts';
import { writeNewFile } from './files.ts';

const STANDARD = 'kind: copula\nmarginals: {equity: {law: normal}, rates: {law: normal}}';
const MOST_CSV_CELLS = 20_000_000;

export async function generateCommand(
  file: string | undefined,
  { out, ...flags }: { out: string; size?: number; seed?: number; sampling?: string },
): Promise<void> {
  const format = { '.csv': 'csv', '.arrow': 'arrow', '.feather': 'arrow' }[extname(out).toLowerCase()];
  if (!format) throw new InputError(`${out}: its name must end in .arrow or .csv.`);
  const bytes = file === undefined ? Buffer.from(STANDARD) : await readLocalFile(file);
  const spec = parseSettings(
    file ?? 'The command line',
    bytes,
    generatorSchema,
    'a generator, with the key "kind"',
    (content) => ({ ...content, ...flags }),
  );
  const { ids, names, columns } = generate(spec);
  if (format === 'csv' && ids.length * names.length > MOST_CSV_CELLS)
    throw new InputError(`${out}: a table this large is written only as .arrow.`);
  const content =
    format === 'csv'
      ? toSpreadsheetCsv(
          ['scenario', ...names],
          range(ids.length).map((row) => [ids[row], ...columns.map((column) => column[row])]),
        )
      : encodeTable([['scenario', ids], ...names.map((name, j) => [name, columns[j]] as const)]);
  await writeNewFile(out, content);
  console.log(`Wrote ${count(ids.length, 'scenario')} of ${quoteAll(names, 6)} to ${out}.`);
}
