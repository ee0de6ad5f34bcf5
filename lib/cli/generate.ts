import { extname } from 'node:path';
import { InputError } from '../errors.ts';
import { readLocalFile } from '../hosts/local-files.ts';
import { factorCount, generate, generatorSchema } from '../inputs/scenarios/generators/generate.ts';
import { generateShifted } from '../inputs/scenarios/generators/shifted.ts';
import { parseFlags, parseSettings } from '../inputs/study/parse-settings.ts';
import { toSpreadsheetCsv } from '../inputs/tables/csv.ts';
import { nameKey } from '../inputs/tables/names.ts';
import { encodeTable, type StoredColumn } from '../inputs/tables/stored.ts';
import { range } from '../math/order.ts';
import { generateLosses, lossModelSchema } from '../studies/allocation/generators.ts';
import { earlierLosses } from '../studies/earlier-losses.ts';
import { count, quoteAll } from '../wording.ts';
import { writeNewFile } from './files.ts';

const MOST_CSV_CELLS = 20_000_000;

/** The format, by the file's extension. It refuses a table that is too large for CSV, so call it before making one. */
function formatFor(path: string, cells: number): 'arrow' | 'csv' {
  const extension = extname(path).toLowerCase();
  if (extension === '.arrow' || extension === '.feather') return 'arrow';
  if (extension !== '.csv') throw new InputError(`${path}: its name must end in .arrow or .csv.`);
  if (cells > MOST_CSV_CELLS) throw new InputError(`${path}: a table this large is written only as .arrow.`);
  return 'csv';
}

/** Writes a generated table to a new file. */
async function writeTable(path: string, table: readonly (readonly [string, StoredColumn])[]): Promise<void> {
  const size = table[0][1].length;
  if (formatFor(path, size * table.length) === 'arrow') return writeNewFile(path, encodeTable(table));
  const rows = range(size).map((row) => table.map(([, column]) => column[row]));
  const names = table.map(([name]) => name);
  return writeNewFile(path, toSpreadsheetCsv(names, rows));
}

const STANDARD = 'kind: copula\nmarginals: {equity: {law: normal}, rates: {law: normal}}';
/** Each shifted row that lands in the tail is one more to value, so few are shifted. */
const SHIFTED_SHARE = 0.2;

type Options = { out: string; towards?: string; share?: number; size?: number; seed?: number; sampling?: string };

export async function generateCommand(file: string | undefined, options: Options): Promise<void> {
  const { out, towards, share, ...flags } = options;
  const bytes = file === undefined ? Buffer.from(STANDARD) : await readLocalFile(file);
  const spec = parseSettings(file ?? 'The command line', bytes, generatorSchema, 'a generator, with the key "kind"', {
    adjust: (content) => ({ ...content, ...flags }),
  });
  if (share !== undefined && !(towards && share > 0 && share <= 0.9))
    throw new InputError('--share needs --towards, and must be above 0 and at most 0.9.');
  formatFor(out, spec.size * (1 + factorCount(spec)));
  const shifted =
    towards === undefined
      ? undefined
      : generateShifted(spec, { ...(await earlierLosses(towards)), share: share ?? SHIFTED_SHARE });
  const { ids, names, columns } = shifted ?? generate(spec);
  if (shifted && names.some((name) => nameKey(name) === 'weight'))
    throw new InputError(`${file}: a factor is named "weight", as the column of weights would be. Rename it.`);
  await writeTable(out, [
    ['scenario', ids],
    ...names.map((name, j) => [name, columns[j]] as const),
    ...(shifted ? [['weight', shifted.weights] as const] : []),
  ]);
  console.log(`Wrote ${count(ids.length, 'scenario')} of ${quoteAll(names, 6)} to ${out}.`);
  if (shifted) console.log('They are not equally likely: add "weights: weight" to the run file.');
}

export async function generateLossesCommand(model: string, { out, ...flags }: { out: string }): Promise<void> {
  const spec = parseFlags(lossModelSchema, { model, ...flags });
  const { size, periods } = spec;
  formatFor(out, size * periods * (1 + spec.lines));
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
