// Requests, ledger shards and scenarios as Arrow files.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import {
  type CarriedColumns,
  type CarriedRow,
  carriedAt,
  extractionSchema,
  modelColumns,
  type Scenarios,
} from '../../inputs/scenarios/scenarios.ts';
import { decodeTable, encodeTable, type StoredColumn, type StoredTable } from '../../inputs/tables/stored.ts';
import { range } from '../../math/order.ts';
import type { Request, Valuation } from '../../methods/context.ts';
import { martingaleTestSchema, type Outcome } from '../../models/model.ts';
import { PURPOSE_NAMES } from '../../purposes.ts';
import { countSchema, FORMAT_VERSION, versioned } from '../../record-schema.ts';
import { SHOCK_NAMES } from '../../regulation/charges.ts';
import { quote } from '../../wording.ts';
import { failedCallSchema, type Study, workerRecordSchema } from './records.ts';

// Users' names carry a prefix, so that none can clash with a column of ours.
const FACTOR = 'factor:';
const COLUMN = 'column:';
const CARRIED = 'carry:';
const FIGURE = 'figure:';
const GROUP = 'groupMean:';

type Columns = [string, StoredColumn][];

/** A request as stored, with all that a worker needs. */
export interface Work extends Request {
  paths: number;
  seed: number;
  /** Its position among the requests of its round. */
  index: number;
  /** Empty off the table. */
  id: string;
  /** The row that the model gets, if the factors are extracted from other columns. */
  columns?: readonly number[];
  carried?: CarriedRow;
}

/** The names of a run's factors, and of the columns that its model gets. */
export type Names = Pick<Study['scenarios'], 'factors' | 'columns'>;

const shardHeaderSchema = z.object({
  ...versioned,
  round: countSchema,
  seconds: z.number(),
  /** Release 0.1 did not record it. */
  finishedAt: z.string().optional(),
  remarks: z.array(z.string()),
  /** Each distinct text, with the positions in the shard of the valuations that gave it. */
  warnings: z.array(z.object({ text: z.string(), at: z.array(countSchema) })).optional(),
  failedCalls: z.array(failedCallSchema).optional(),
  workers: z.array(workerRecordSchema).optional(),
  /** By position in the shard. */
  failures: z.record(z.string(), z.string()),
  checks: z.record(z.string(), z.array(martingaleTestSchema)),
});

/** The method's own schema reads the memo, when the method is given it. */
export const requestsHeaderSchema = z.object({
  ...versioned,
  reason: z.string(),
  memo: z.object({}) as z.ZodType<object>,
});

const furtherSchema = z.object({
  figures: z.record(z.string(), z.number()).optional(),
  remarks: z.array(z.string()).optional(),
});

/** For each request, `supplied` has its value in each of the run's tables of values, and `further` the rest of its row. */
export const workHeaderSchema = z.object({
  ...versioned,
  supplied: z.array(z.array(z.number())).optional(),
  further: z.array(z.array(furtherSchema)).optional(),
  failedBefore: z.array(countSchema).optional(),
  /** With the regulation's shocks: today's valuation without one. */
  unshocked: z.object({ value: z.number(), figures: furtherSchema.shape.figures }).optional(),
});

const scenariosHeaderSchema = z.object({ ...versioned, extractions: z.array(extractionSchema).optional() });

type Header<Schema> = Omit<z.infer<Schema>, 'formatVersion'>;
type ShardHeader = Header<typeof shardHeaderSchema>;
export type WorkHeader = Header<typeof workHeaderSchema>;
export type RequestsHeader = Header<typeof requestsHeaderSchema>;

function doubles<Item>(items: readonly Item[], pick: (item: Item) => number | undefined): Float64Array {
  const column = new Float64Array(items.length);
  for (let i = 0; i < items.length; i++) column[i] = pick(items[i]) ?? Number.NaN;
  return column;
}

function predictionColumns(work: readonly Work[]): Columns {
  return [
    ['prediction', doubles(work, (each) => each.prediction?.value)],
    ['predictionDeviation', doubles(work, (each) => each.prediction?.deviation)],
  ];
}

function carriedColumns(work: readonly Work[]): Columns {
  return Object.entries(work[0]?.carried ?? {}).map(([name, first]) => {
    const cells = work.map((each) => each.carried?.[name]);
    return [CARRIED + name, typeof first === 'number' ? Float64Array.from(cells as number[]) : (cells as string[])];
  });
}

function readCarried(table: StoredTable): CarriedColumns | undefined {
  const names = table.names.filter((name) => name.startsWith(CARRIED));
  const columns = names.map((name) => [name.slice(CARRIED.length), table.cells(name)]);
  return names.length > 0 ? Object.fromEntries(columns) : undefined;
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
    ...carriedColumns(work),
    ['paths', new Int32Array(doubles(work, (each) => each.paths))],
    ['seed', doubles(work, (each) => each.seed)],
    ...(work.some((each) => each.prediction) ? predictionColumns(work) : []),
    ...(work.some((each) => each.shock) ? ([['shock', work.map((each) => each.shock ?? '')]] as Columns) : []),
    ...(work.some((each) => each.move) ? ([['move', work.map((each) => each.move ?? '')]] as Columns) : []),
  ];
}

function withPrefix(table: StoredTable, prefix: string): [string, Float64Array][] {
  const names = table.names.filter((name) => name.startsWith(prefix));
  return names.map((name) => [name.slice(prefix.length), table.doubles(name)]);
}

/** A column of known names. Neighbours mostly share theirs, so a million rows take only a few look-ups. */
function readNames<Name extends string>(
  source: string,
  table: StoredTable,
  column: string,
  known: readonly Name[],
): Name[] {
  let last: Name | undefined;
  return table.texts(column).map((text) => {
    if (text !== last) last = known.find((name) => name === text);
    if (last !== undefined) return last;
    throw new InputError(`${source}: this record is damaged. The column "${column}" cannot hold ${quote(text)}.`);
  });
}

function readWork(source: string, table: StoredTable): Work[] {
  const [indices, rows, paths] = ['index', 'row', 'paths'].map(table.integers);
  const purposes = readNames(source, table, 'purpose', PURPOSE_NAMES);
  const ids = table.texts('id');
  const seeds = table.doubles('seed');
  const [factors, columns] = [FACTOR, COLUMN].map((prefix) => withPrefix(table, prefix).map(([, column]) => column));
  const shocks = table.names.includes('shock') ? readNames(source, table, 'shock', ['', ...SHOCK_NAMES] as const) : [];
  const moves = table.names.includes('move') ? table.texts('move') : [];
  // Today's balance sheet has no factors.
  const at = (some: Float64Array[], i: number): number[] =>
    Number.isNaN(factors[0][i]) ? [] : some.map((column) => column[i]);
  const [predicted, deviations] = table.names.includes('prediction')
    ? ['prediction', 'predictionDeviation'].map(table.doubles)
    : [];
  const carried = readCarried(table);
  return Array.from({ length: table.rows }, (_, i) => ({
    index: indices[i],
    purpose: purposes[i],
    row: rows[i],
    id: ids[i],
    point: at(factors, i),
    columns: columns.length > 0 ? at(columns, i) : undefined,
    carried: carriedAt(carried, i),
    shock: shocks[i] || undefined,
    move: moves[i] || undefined,
    paths: paths[i],
    seed: seeds[i],
    prediction:
      predicted && !Number.isNaN(predicted[i]) ? { value: predicted[i], deviation: deviations[i] } : undefined,
  }));
}

export function encodeWork(work: readonly Work[], names: Names, header: RequestsHeader | WorkHeader): Uint8Array {
  return encodeTable(workColumns(work, names), { formatVersion: FORMAT_VERSION, ...header });
}

export function decodeWork<Content>(
  source: string,
  bytes: Uint8Array,
  schema: z.ZodType<Content>,
): { header: Content; work: Work[] } {
  const table = decodeTable(source, bytes, schema);
  return { header: table.header, work: readWork(source, table) };
}

/** A shard of the ledger holds the first `outcomes.length` requests of its work, each with its outcome. */
export function encodeShard(
  work: readonly Work[],
  outcomes: readonly Outcome[],
  names: Names,
  course: Pick<ShardHeader, 'round' | 'seconds' | 'failedCalls' | 'workers'>,
): Uint8Array {
  const header: ShardHeader = {
    ...course,
    finishedAt: new Date().toISOString(),
    remarks: [],
    failures: {},
    checks: {},
  };
  const figures = new Set<string>();
  const warned = new Map<string, number[]>();
  let groups = 0;
  const values = outcomes.map((outcome, i) => {
    if ('failure' in outcome) {
      header.failures[i] = outcome.failure;
      return undefined;
    }
    if (outcome.checks) header.checks[i] = outcome.checks;
    for (const remark of outcome.remarks ?? []) if (!header.remarks.includes(remark)) header.remarks.push(remark);
    for (const text of outcome.warnings ?? []) if (!warned.get(text)?.push(i)) warned.set(text, [i]);
    for (const name in outcome.figures) figures.add(name);
    groups = Math.max(groups, outcome.groupMeans?.length ?? 0);
    return outcome;
  });
  if (warned.size > 0) header.warnings = [...warned].map(([text, at]) => ({ text, at }));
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

export interface Shard extends Pick<ShardHeader, 'seconds' | 'finishedAt' | 'failedCalls' | 'workers'> {
  entries: Entry[];
}

/** The group means of every row, which are views of one array. */
function readGroupMeans(table: StoredTable): (row: number) => Float64Array | undefined {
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
  const table = decodeTable(source, bytes, shardHeaderSchema);
  const { round, seconds, finishedAt, failedCalls, workers, remarks, warnings = [], failures, checks } = table.header;
  const [values, errors] = ['value', 'standardError'].map(table.doubles);
  const figures = withPrefix(table, FIGURE);
  const groupMeansOf = readGroupMeans(table);
  const entries = readWork(source, table).map(
    ({ index, purpose, row, id, point, columns, carried, shock, move, paths, seed, prediction }, i) => {
      const entry: Entry = { index, purpose, row, id, point, columns, paths, seed, round, value: values[i] };
      if (carried) entry.carried = carried;
      if (shock) entry.shock = shock;
      if (move) entry.move = move;
      if (prediction) entry.prediction = prediction;
      if (!Number.isNaN(errors[i])) entry.standardError = errors[i];
      const groupMeans = groupMeansOf(i);
      if (groupMeans) entry.groupMeans = groupMeans;
      const known = figures.filter(([, column]) => !Number.isNaN(column[i]));
      if (known.length > 0) entry.figures = Object.fromEntries(known.map(([name, column]) => [name, column[i]]));
      if (i in failures) entry.failure = failures[i];
      if (i === 0 && remarks.length > 0) entry.remarks = remarks;
      if (i in checks) entry.checks = checks[i];
      return entry;
    },
  );
  for (const { text, at } of warnings)
    for (const entry of at.flatMap((i) => entries[i] ?? [])) entry.warnings = [...(entry.warnings ?? []), text];
  return { seconds, finishedAt, ...(failedCalls && { failedCalls }), ...(workers && { workers }), entries };
}

export function encodeScenarios(scenarios: Scenarios): Uint8Array {
  const { ids, factors, columns, discounts, weights, carried = {}, extracted } = scenarios;
  const stored: Columns = [['id', ids], ...factors.map((name, j): Columns[number] => [FACTOR + name, columns[j]])];
  if (discounts) stored.push(['discount', discounts]);
  if (weights) stored.push(['weight', weights]);
  for (const [name, cells] of Object.entries(carried)) stored.push([CARRIED + name, cells]);
  if (extracted)
    stored.push(
      ...modelColumns(scenarios).names.map((name, j): Columns[number] => [COLUMN + name, extracted.columns[j]]),
    );
  return encodeTable(stored, { formatVersion: FORMAT_VERSION, extractions: extracted?.extractions });
}

export function decodeScenarios(source: string, bytes: Uint8Array): Scenarios {
  const table = decodeTable(source, bytes, scenariosHeaderSchema);
  const { extractions } = table.header;
  const factors = withPrefix(table, FACTOR);
  const carried = readCarried(table);
  return {
    ids: table.texts('id'),
    factors: factors.map(([name]) => name),
    columns: factors.map(([, column]) => column),
    discounts: table.names.includes('discount') ? table.doubles('discount') : undefined,
    weights: table.names.includes('weight') ? table.doubles('weight') : undefined,
    ...(carried && { carried }),
    extracted: extractions && { extractions, columns: withPrefix(table, COLUMN).map(([, column]) => column) },
  };
}
