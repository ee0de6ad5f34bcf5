// `tailbound inspect`: what a run would make of a table of scenarios, a curve, a life table or a whole study.

import { InputError } from '../errors.ts';
import { localSource } from '../hosts/local-files.ts';
import { findIdColumn, isIdLike, readIds } from '../inputs/scenarios/ids.ts';
import { layOut } from '../inputs/scenarios/layouts.ts';
import { suggestFactors } from '../inputs/scenarios/suggest.ts';
import { signOfWeights } from '../inputs/scenarios/weights.ts';
import { questionsText } from '../inputs/study/questions.ts';
import { readStudy } from '../inputs/study/read-study.ts';
import { type Column, distinctCells, type ReadOptions, type Table, tryNumbers } from '../inputs/tables/table.ts';
import { extent, mean, standardDeviation } from '../math/statistics.ts';
import { curveOfTable } from '../models/builtin/files/curve-file.ts';
import { mortalityOfTable, namesAge } from '../models/builtin/files/life-table-file.ts';
import { namesMaturity } from '../models/builtin/files/maturities.ts';
import type { RatesAsRead } from '../models/model.ts';
import { readingText } from '../report/readings.ts';
import { runFileText } from '../report/run-file-text.ts';
import { columns, printable, wrap } from '../report/terminal.ts';
import { readEarlierRun } from '../run/run.ts';
import { count, quoteAll, rounded, wholeRemark } from '../wording.ts';
import { readLocalTable } from './files.ts';

interface MeaningOptions {
  as?: 'scenarios' | RatesAsRead['role'];
  column?: string;
}

function paragraphOf(reading: RatesAsRead): string {
  const { title, text } = readingText(reading);
  return wrap(`${title}. ${text}`);
}

/**
 * Guesses what a table is from its headers. EIOPA heads its maturities `Country` or `Main menu`, and has a column
 * `Euro`.
 */
function roleOf(table: Table): MeaningOptions['as'] {
  const { columns } = table;
  const names = columns.map(({ name }) => name);
  if (columns.some((column) => isIdLike(column) && !/^n[or]\.?$/i.test(column.name))) return 'scenarios';
  const isAxis = (named: (name: string) => boolean): boolean =>
    columns.some((column) => named(column.name) && (distinctCells(column) === table.rows || names.includes('Year')));
  if (isAxis(namesAge)) return 'mortality';
  return isAxis(namesMaturity) || (names.includes('Euro') && table.rows === 150) ? 'curve' : 'scenarios';
}

/**
 * Describes a curve or a life table, or says why a run would refuse it. It returns nothing for a table of scenarios.
 */
function meaningOf(table: Table, { as = roleOf(table), column }: MeaningOptions): string | undefined {
  if (as === 'scenarios') return undefined;
  try {
    if (as === 'curve') return paragraphOf(curveOfTable(table, { column }, 1).reading);
    const { reading, questions } = mortalityOfTable(table, { column });
    return [paragraphOf(reading), ...questions.map(({ text }) => wrap(`A run would ask for ${text}`))].join('\n\n');
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const hint =
      'Here, --column chooses a column, and `tailbound inspect RUN_FILE` shows the effect of the other options.';
    return wrap(`As a ${as === 'curve' ? as : 'life table'}, a run would refuse it. ${error.message} ${hint}`);
  }
}

/** Reads all that a run file names, and values nothing. */
async function describeStudy(runFile: string): Promise<string> {
  const study = await readStudy({ ...localSource(runFile), overrides: {}, bundledHash: () => '' }, readEarlierRun);
  const { scenarios, model, notes, questions } = study;
  const { ids, factors } = scenarios;
  return [
    wrap(
      `${count(ids.length, 'scenario')} (${quoteAll(ids, 3)}), with the factors ${quoteAll(factors, 100)}. The model is ${model.name}.`,
    ),
    ...(model.readings ?? []).map(paragraphOf),
    ...[...notes, ...model.notes].map((note) => wrap(`Note: ${wholeRemark(note)}`)),
    ...(questions.length > 0 ? [questionsText(runFile, study.runFile, questions)] : []),
  ].join('\n\n');
}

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
