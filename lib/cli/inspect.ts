import { findIdColumn, readIds } from '../inputs/scenarios/ids.ts';
import { layOut } from '../inputs/scenarios/layouts.ts';
import { suggestFactors } from '../inputs/scenarios/suggest.ts';
import { signOfWeights } from '../inputs/scenarios/weights.ts';
import type { Column, ReadOptions, Table } from '../inputs/tables/table.ts';
import { tryNumbers } from '../inputs/tables/table.ts';
import { extent, mean, standardDeviation } from '../math/statistics.ts';
import { runFileText } from '../report/run-file-text.ts';
import { columns, printable, wrap } from '../report/terminal.ts';
import { count, quoteAll, rounded, wholeRemark } from '../wording.ts';
import { readLocalTable } from './files.ts';
import { describeStudy, type MeaningOptions, meaningOf } from './inspect-meaning.ts';

function describe(column: Column): string[] {
  const name = column.name || '(no name)';
  if (column.unreadable) return [name, 'of a type that is not supported', '', '', '', ''];
  if (!column.isNumeric()) return [name, `text: ${quoteAll(column.texts().slice(0, 2))}, ...`, '', '', '', ''];
  const values = tryNumbers(column);
  if (!values) return [name, 'numbers, with a bad cell', '', '', '', ''];
  const [least, greatest] = extent(values);
  return [
    name,
    'numbers',
    ...[least, mean(values), greatest, standardDeviation(values) || 0].map((figure) => rounded(figure, 5)),
  ];
}

function suggestRunFile(file: string, options: ReadOptions, whole: Table): string {
  const { table, id: laidId, notes } = layOut(whole, {});
  const id = findIdColumn(table, laidId, { numbered: true });
  readIds(table, id);
  const factors = suggestFactors(table, id);
  const runFile = runFileText({
    scenarios: Object.keys(options).length > 0 ? { file, ...options } : file,
    id: id?.name || undefined,
    weights: table.columns.find((column) => signOfWeights(column) && column.isNumeric())?.name,
    factors,
    model: { module: './model.mjs' },
  });
  return [
    ...notes.map(wholeRemark).map(wrap),
    `If it holds ${count(table.rows, 'scenario')}, here is a run file, with your model to fill in:\n`,
    runFile,
  ].join('\n');
}

/** What was read is shown even if the table then proves unfit for a run. */
export async function inspectCommand(
  file: string,
  { as, column, ...options }: ReadOptions & MeaningOptions,
): Promise<void> {
  if (/\.(ya?ml|json)$/i.test(file)) return console.log(printable(await describeStudy(file)));
  const table = await readLocalTable(file, options);
  const header = ['Column', 'Content', 'Least', 'Mean', 'Greatest', 'Deviation'];
  const size = `${count(table.rows, 'row')} and ${count(table.columns.length, 'column')}, from ${table.place(0)}`;
  console.log(printable(`${table.source}: ${size}\n\n${columns([header, ...table.columns.map(describe)], 'll')}\n`));
  console.log(printable(meaningOf(table, { as, column }) ?? suggestRunFile(file, options, table).trimEnd()));
}
