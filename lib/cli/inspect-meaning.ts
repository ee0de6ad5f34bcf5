// `tailbound inspect` of a curve, a life table or a whole study: what a run would take it to mean.

import { InputError } from '../errors.ts';
import { localSource } from '../hosts/local-files.ts';
import { isIdLike } from '../inputs/scenarios/ids.ts';
import { questionsText } from '../inputs/study/questions.ts';
import { readStudy } from '../inputs/study/read-study.ts';
import { distinctCells, type Table } from '../inputs/tables/table.ts';
import { curveOfTable } from '../models/builtin/files/curve-file.ts';
import { mortalityOfTable, namesAge } from '../models/builtin/files/life-table-file.ts';
import { namesMaturity } from '../models/builtin/files/maturities.ts';
import type { Reading } from '../models/model.ts';
import { readingText } from '../report/readings.ts';
import { wrap } from '../report/terminal.ts';
import { readEarlierRun } from '../run/run.ts';
import { count, quoteAll, wholeRemark } from '../wording.ts';

export interface MeaningOptions {
  as?: 'scenarios' | Reading['role'];
  column?: string;
}

function paragraphOf(reading: Reading): string {
  const { title, text } = readingText(reading);
  return wrap(`${title}. ${text}`);
}

/** By its headers. EIOPA heads its maturities `Country` or `Main menu`, and has a column `Euro`. */
function roleOf(table: Table): MeaningOptions['as'] {
  const { columns } = table;
  const names = columns.map(({ name }) => name);
  if (columns.some((column) => isIdLike(column) && !/^n[or]\.?$/i.test(column.name))) return 'scenarios';
  const isAxis = (named: (name: string) => boolean): boolean =>
    columns.some((column) => named(column.name) && (distinctCells(column) === table.rows || names.includes('Year')));
  if (isAxis(namesAge)) return 'mortality';
  return isAxis(namesMaturity) || (names.includes('Euro') && table.rows === 150) ? 'curve' : 'scenarios';
}

/** Nothing for a table of scenarios. A file that a run would refuse gets the same message, as its text. */
export function meaningOf(table: Table, { as = roleOf(table), column }: MeaningOptions): string | undefined {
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
export async function describeStudy(runFile: string): Promise<string> {
  const {
    scenarios,
    model,
    notes,
    questions,
    runFile: settings,
  } = await readStudy({ ...localSource(runFile), overrides: {}, bundledHash: () => '' }, readEarlierRun);
  const { ids, factors } = scenarios;
  return [
    wrap(
      `${count(ids.length, 'scenario')} (${quoteAll(ids, 3)}), with the factors ${quoteAll(factors, 100)}. The model is ${model.name}.`,
    ),
    ...(model.readings ?? []).map(paragraphOf),
    ...[...notes, ...model.notes].map((note) => wrap(`Note: ${wholeRemark(note)}`)),
    ...(questions.length > 0 ? [questionsText(runFile, settings, questions)] : []),
  ].join('\n\n');
}
