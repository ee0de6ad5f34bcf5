// Requests, ledger shards and scenarios as Arrow files.
import { range } from '../math/order.ts';
import type { Memo, Purpose, Request, Valuation } from '../methods/method.ts';
import type { MartingaleTest, Outcome } from '../models/model.ts';
import { type Extraction, modelColumns, type Scenarios } from '../scenarios/scenarios.ts';
import { decodeTable, encodeTable, type StoredColumn, type StoredTable } from '../tables/stored.ts';
import { FORMAT_VERSION, type Study } from './records.ts';

// Users' names carry a prefix, so that none can clash with a column of ours.
const FACTOR = 'factor:';
const COLUMN = 'column:';
const FIGURE = 'figure:';
const GROUP = 'groupMean:';

type Columns = [string, StoredColumn][];

/** A request as stored, with all that a worker needs. */
export interface Work extends Required<Request> {
  /** Its position among the requests of its round. */
  index: number;
  /** Empty off the table. */
  id: string;
  /** The row that the model gets, if the factors are extracted from other columns. */
  columns?: readonly number[];
}

/** The names of a run's factors, and of the columns that its model gets. */
export type Names = Pick<Study['scenarios'], 'factors' | 'columns'>;

interface ShardHeader {
  round: number;
  seconds: number;
  /** Release 0.1 did not record it. */
  finishedAt?: string;
  remarks: string[];
  /** By position in the shard. */
  failures: Record<number, string>;
  checks: Record<number, MartingaleTest[]>;
}

export interface RequestsHeader {
  reason: string;
  memo: Memo;
}

export interface WorkHeader {
  /** For each request, its value in each of the run's tables of values. */
  supplied?: number[][];
}

function doubles<Item>(items: readonly Item[], pick: (item: Item) => number | undefined): Float64Array {
  const column = new Float64Array(items.length);
  for (let i = 0; i < items.length; i++) column[i] = pick(items[i]) ?? Number.NaN;
  return column;
}

function workColumns(work: readonly Work[], { factors, columns }: Names): Columns {
  return [
    ['index', new Int32Array(doubles(work, (each) => each.index))],
    ['purpose', work.map((each) => each.purpose)],
    ['row', new Int32Array(doubles(work, (each) => each.row))],
    ['id', work.map((each) => each.id)],
    ...factors.map((name, j): Columns[number] => [FACTOR + name, doubles(work, (each) => each.point[j])]),
    ...(work[0]?.columns ? columns : []).map((name, j): Columns[number] => [
      COLUMN + name,
      doubles(work, (each) => each.columns?.[j]),
    ]),
    ['paths', new Int32Array(doubles(work, (each) => each.paths))],
    ['seed', doubles(work, (each) => each.seed)],
  ];
}

function withPrefix(table: StoredTable<unknown>, prefix: string): [string, Float64Array][] {
  const names = table.names.filter((name) => name.startsWith(prefix));
  return names.map((name) => [name.slice(prefix.length), table.doubles(name)]);
}

function readWork(table: StoredTable<unknown>): Work[] {
  const [indices, rows, paths] = ['index', 'row', 'paths'].map(table.integers);
  const [purposes, ids] = ['purpose', 'id'].map(table.texts);
  const seeds = table.doubles('seed');
  const [factors, columns] = [FACTOR, COLUMN].map((prefix) => withPrefix(table, prefix).map(([, column]) => column));
  const at = (some: Float64Array[], i: number): number[] =>
    purposes[i] === 'today' ? [] : some.map((column) => column[i]);
  return Array.from({ length: table.rows }, (_, i) => ({
    index: indices[i],
    purpose: purposes[i] as Purpose,
    row: rows[i],
    id: ids[i],
    point: at(factors, i),
    columns: columns.length > 0 ? at(columns, i) : undefined,
    paths: paths[i],
    seed: seeds[i],
  }));
}

export function encodeWork(work: readonly Work[], names: Names, header: RequestsHeader | WorkHeader): Uint8Array {
  return encodeTable(workColumns(work, names), { formatVersion: FORMAT_VERSION, ...header });
}

export function decodeWork<Header>(source: string, bytes: Uint8Array): { header: Header; work: Work[] } {
  const table = decodeTable<Header>(source, bytes);
  return { header: table.header, work: readWork(table) };
}

/** A shard of the ledger holds the first `outcomes.length` requests of its work, each with its outcome. */
export function encodeShard(
  work: readonly Work[],
  outcomes: readonly Outcome[],
  names: Names,
  timing: { round: number; seconds: number },
): Uint8Array {
  const header: ShardHeader = {
    ...timing,
    finishedAt: new Date().toISOString(),
    remarks: [],
    failures: {},
    checks: {},
  };
  const figures = new Set<string>();
  let groups = 0;
  const values = outcomes.map((outcome, i) => {
    if ('failure' in outcome) {
      header.failures[i] = outcome.failure;
      return undefined;
    }
    if (outcome.checks) header.checks[i] = outcome.checks;
    for (const remark of outcome.remarks ?? []) if (!header.remarks.includes(remark)) header.remarks.push(remark);
    for (const name in outcome.figures) figures.add(name);
    groups = Math.max(groups, outcome.groupMeans?.length ?? 0);
    return outcome;
  });
  const columns: Columns = [
    ['value', doubles(values, (each) => each?.value)],
    ['standardError', doubles(values, (each) => each?.standardError)],
    ...[...figures]
      .sort()
      .map((name): Columns[number] => [FIGURE + name, doubles(values, (each) => each?.figures?.[name])]),
    ...range(groups).map((group): Columns[number] => [
      GROUP + (group + 1),
      doubles(values, (each) => each?.groupMeans?.[group]),
    ]),
  ];
  const asked = workColumns(work.slice(0, outcomes.length), names);
  return encodeTable([...asked, ...columns], { formatVersion: FORMAT_VERSION, ...header });
}

export type Entry = Valuation & Work;

export interface Shard extends Pick<ShardHeader, 'seconds' | 'finishedAt'> {
  entries: Entry[];
}

/** The group means of every row, which are views of one array. */
function readGroupMeans(table: StoredTable<unknown>): (row: number) => Float64Array | undefined {
  const columns = withPrefix(table, GROUP).map(([, column]) => column);
  const all = new Float64Array(table.rows * columns.length);
  return (row) => {
    const start = row * columns.length;
    let groups = 0;
    for (; groups < columns.length && !Number.isNaN(columns[groups][row]); groups++)
      all[start + groups] = columns[groups][row];
    return groups > 0 ? all.subarray(start, start + groups) : undefined;
  };
}

export function decodeShard(source: string, bytes: Uint8Array): Shard {
  const table = decodeTable<ShardHeader>(source, bytes);
  const { round, seconds, finishedAt, remarks, failures, checks } = table.header;
  const [values, errors] = ['value', 'standardError'].map(table.doubles);
  const figures = withPrefix(table, FIGURE);
  const groupMeansOf = readGroupMeans(table);
  const entries = readWork(table).map(({ index, purpose, row, id, point, columns, paths, seed }, i) => {
    const entry: Entry = { index, purpose, row, id, point, columns, paths, seed, round, value: values[i] };
    if (!Number.isNaN(errors[i])) entry.standardError = errors[i];
    const groupMeans = groupMeansOf(i);
    if (groupMeans) entry.groupMeans = groupMeans;
    const known = figures.filter(([, column]) => !Number.isNaN(column[i]));
    if (known.length > 0) entry.figures = Object.fromEntries(known.map(([name, column]) => [name, column[i]]));
    if (i in failures) entry.failure = failures[i];
    if (i === 0 && remarks.length > 0) entry.remarks = remarks;
    if (i in checks) entry.checks = checks[i];
    return entry;
  });
  return { seconds, finishedAt, entries };
}

export function encodeScenarios(scenarios: Scenarios): Uint8Array {
  const { ids, factors, columns, discounts, extracted } = scenarios;
  const stored: Columns = [['id', ids], ...factors.map((name, j): Columns[number] => [FACTOR + name, columns[j]])];
  if (discounts) stored.push(['discount', discounts]);
  if (extracted)
    stored.push(
      ...modelColumns(scenarios).names.map((name, j): Columns[number] => [COLUMN + name, extracted.columns[j]]),
    );
  return encodeTable(stored, { formatVersion: FORMAT_VERSION, extractions: extracted?.extractions });
}

export function decodeScenarios(source: string, bytes: Uint8Array): Scenarios {
  const table = decodeTable<{ extractions?: Extraction[] }>(source, bytes);
  const { extractions } = table.header;
  const factors = withPrefix(table, FACTOR);
  return {
    ids: table.texts('id'),
    factors: factors.map(([name]) => name),
    columns: factors.map(([, column]) => column),
    discounts: table.names.includes('discount') ? table.doubles('discount') : undefined,
    extracted: extractions && { extractions, columns: withPrefix(table, COLUMN).map(([, column]) => column) },
  };
}
