// A run's tables for a spreadsheet. As in the ledger, users' names carry a prefix, so that none can clash with ours.

import { chosenScenarios } from '../analyses/regulation/filing.ts';
import { InputError } from '../errors.ts';
import { analysisNamed } from '../inputs/study/run-file.ts';
import { toSpreadsheetCsv } from '../inputs/tables/csv.ts';
import { CHARGE_NAMES, EQUITY_TYPES } from '../regulation/charges.ts';
import type { FinishedRun } from './run.ts';
import { batchesOf } from './store/rounds.ts';

type Cells = Record<string, string | number | undefined>;

function prefixed(prefix: string, entries: [string, number | undefined][]): Cells {
  return Object.fromEntries(entries.map(([name, value]) => [`${prefix}:${name}`, value]));
}

/** It has the columns in which some row has a value. */
function csvOf(rows: readonly Cells[]): Uint8Array {
  const isMissing = (cell?: string | number): boolean => cell === undefined || Number.isNaN(cell);
  const [names, used] = [new Set<string>(), new Set<string>()];
  for (const row of rows) {
    for (const name in row) {
      names.add(name);
      if (!isMissing(row[name])) used.add(name);
    }
  }
  const header = [...names].filter((name) => used.has(name));
  return toSpreadsheetCsv(
    header,
    rows.map((row) => header.map((name) => (isMissing(row[name]) ? '' : (row[name] as string | number)))),
  );
}

export function worstCsv({ result }: FinishedRun): Uint8Array {
  return csvOf(
    result.worst.map(({ id, value, estimated, standardError, weight, factors, columns = {}, figures = {} }, at) => ({
      rank: at + 1,
      id,
      value,
      estimated: estimated && 'yes',
      standardError,
      weight,
      ...prefixed('factor', Object.entries(factors)),
      ...prefixed('column', Object.entries(columns)),
      ...prefixed('figure', Object.entries(figures)),
    })),
  );
}

export async function ledgerCsv({ folder, lineage: { rounds, scenarios } }: FinishedRun): Promise<Uint8Array> {
  const ledger = await folder.ledger(batchesOf(rounds));
  return csvOf(
    ledger.map(
      ({
        round,
        purpose,
        shock,
        id,
        paths,
        seed,
        value,
        standardError,
        failure,
        prediction,
        point,
        columns,
        figures = {},
      }) => ({
        round,
        purpose,
        shock,
        id,
        paths,
        seed,
        value,
        standardError,
        failure,
        prediction: prediction?.value,
        predictionDeviation: prediction?.deviation,
        ...prefixed(
          'factor',
          scenarios.factors.map((name, j) => [name, point[j]]),
        ),
        ...prefixed(
          'column',
          scenarios.columns.map((name, j) => [name, columns?.[j]]),
        ),
        ...prefixed('figure', Object.entries(figures)),
      }),
    ),
  );
}

/** One row for each figure, which is named by its place in the result's `filing`. Then come the chosen scenarios, the internal model, the company and the rules. */
export function filingCsv({
  folder,
  lineage,
  result: { filing, filingBasis, internalModel },
}: FinishedRun): Uint8Array {
  if (!filing || !filingBasis) {
    const cause = analysisNamed(lineage.runFile, 'regulation')
      ? 'it ended incomplete before its analyses'
      : 'its run file has no analysis "regulation"';
    throw new InputError(`${folder.store.location}: this run has no filing, as ${cause}.`);
  }
  const { modules, charges, equityTypes = [], ...totals } = filing;
  const rowsOf = (prefix: string, figures: object, source = ''): (string | number)[][] =>
    Object.entries(figures).map(([name, value]) => [prefix + name, value ?? '', source]);
  return toSpreadsheetCsv(
    ['figure', 'value', 'source'],
    [
      ...rowsOf('', totals),
      ...Object.entries(modules).flatMap(([name, charge]) => rowsOf(`modules.${name}.`, charge)),
      ...CHARGE_NAMES.flatMap((name) => rowsOf(`charges.${name}.`, charges[name], filingBasis.sources[name])),
      ...equityTypes.flatMap((charge, at) => rowsOf(`charges.${EQUITY_TYPES[at]}.`, charge)),
      ...rowsOf('chosen.', chosenScenarios(charges)),
      ...rowsOf('internalModel.', internalModel ?? {}),
      ...rowsOf('company.', filingBasis.company),
      ['rules', filingBasis.rules, ''],
    ],
  );
}
