// Reads a firm's own set of paths for today, in any layout that scenarios may have.

import { InputError } from '../../errors.ts';
import { matchedRows, requireAll } from '../../inputs/scenarios/joins.ts';
import { randomPaths, seriesOf, type Variable } from '../../inputs/scenarios/series.ts';
import { inYears } from '../../inputs/scenarios/times.ts';
import { question } from '../../inputs/tables/account.ts';
import { openTable, optionsOf, type ReadInput } from '../../inputs/tables/file-spec.ts';
import type { Table } from '../../inputs/tables/table.ts';
import { mean, standardDeviation, sum, sumOfSquares } from '../../math/statistics.ts';
import { count, quote, quoteAll, type Remark, rounded } from '../../wording.ts';
import { sourcesOf } from './base-names.ts';
import { doubtOfDeflator, doubtOfSteps, refuseOtherValues, refuseUnevenSteps } from './base-questions.ts';
import { type ByYear, centralPaths, logsOf } from './base-signs.ts';
import { copiesOf, findWeights, refuseUnclaimedWeights, repeated } from './base-weights.ts';
import { type Clock, clockOf, levelsOf, type Read, read, stating, stepsOf } from './base-years.ts';
import type { BaseSpec, EconomySpec } from './options.ts';
import { isDiscount, LONGEST, type PathSet, termOf } from './path-set.ts';

export interface BaseSet {
  /** Its bonds are NaN in year 0 if the file begins later. */
  set: PathSet;
  source: string;
  /** The table of a series. */
  tableOf(series: string): Table;
  terms: number[];
  /** If the paths were repeated for their weights: the number of independent paths that would be as precise. */
  effectivePaths?: number;
  /** A question about its deflator or its times, which a curve settles if the deflator fits it. */
  doubt?: InputError;
  notes: Remark[];
}

type Options = Exclude<BaseSpec, string>;

async function openVariables(
  readInput: ReadInput,
  options: Options,
): Promise<{ variables: Variable[]; notes: string[] }> {
  if ('file' in options) return seriesOf(await openTable(readInput, 'paths', options), options);
  const parts = [];
  for (const [name, file] of Object.entries(options.variables)) {
    const table = await openTable(readInput, 'paths', file, true);
    const { variables, notes } = seriesOf(table, options);
    const timed = variables.filter(({ times }) => times.labels.length > 0);
    if (timed.length !== 1)
      throw new InputError(
        `${table.source}: it must hold ${quote(name)} alone, and has ${quoteAll(timed.map((each) => each.name))}.`,
      );
    parts.push({ variables: variables.map((each) => (each === timed[0] ? { ...each, name } : each)), notes });
  }
  if (parts.length === 0) throw new InputError('"economy.base.variables" names no file.');
  return { variables: parts.flatMap(({ variables }) => variables), notes: parts.flatMap(({ notes }) => notes) };
}

/** Where a file begins after today, an index is taken to start at 1, 10, 100 or the like, if its first year bears that out. */
function startOf({ series, variable }: Read, deflated: Float64Array): number {
  const start = 10 ** Math.max(0, Math.round(Math.log10(mean(deflated))));
  const slack = isDiscount(series)
    ? 0.2 * start
    : 0.001 * start + (4 * standardDeviation(deflated)) / Math.sqrt(deflated.length);
  if (Math.abs(mean(deflated) - start) <= slack) return start;
  throw new InputError(
    `${variable.table.source}: ${quote(variable.name)} has no value for today, and its first year does not show a start at 1 or 100. ` +
      'Add the values of year 0. If these are returns, give their "values" in "columns" for this file.',
  );
}

/** A deflator starts at 1, and so does cash unless the run file says that it has levels. Either may be written as 100 or the like. */
function refuseOddStart(source: Read, start: number): void {
  const { series, variable, values } = source;
  const digits = Number(Math.log10(start).toFixed(6));
  if ((digits >= 0 && Number.isInteger(digits)) || (series === 'cash' && values === 'levels')) return;
  throw question(variable.table, {}, `${quote(variable.name)} is ${start} today, where every path must start at 1.`, [
    { means: 'it is an index of cash', remedy: stating(source, 'cash', { values: 'levels' }) },
    { means: 'its first time is the end of the first step', remedy: 'number that time 1' },
  ]);
}

/** Each series by year and in the order of the first one's paths. All but the bonds start at 1. */
function seriesByYear(sources: readonly Read[], clock: Clock, years: number, notes: Remark[]): Record<string, ByYear> {
  const keyed = ({ series, variable: { table, ids } }: Read) => ({ source: table.source, name: series, ids });
  const all: Record<string, ByYear> = {};
  for (const source of sources) {
    const { series, variable } = source;
    const rows = matchedRows(keyed(sources[0]), keyed(source));
    const [today, ...later] = levelsOf(source, clock, years).map((values) =>
      values?.map((_, path) => values[rows[path]]),
    ) as [Float64Array | undefined, ...Float64Array[]];
    if (termOf(series)) {
      all[series] = [today ?? later[0].map(() => Number.NaN), ...later];
      continue;
    }
    const start =
      today?.[0] ??
      startOf(
        source,
        later[0].map((value, path) => value * (all.deflator?.[1][path] ?? 1)),
      );
    if (source === sources[0]) refuseOddStart(source, start);
    if (!today || start !== 1)
      notes.push(
        `In ${variable.table.source}, ${quote(variable.name)} ${today ? 'starts' : 'has no value for today, and was taken to start'} at ${rounded(start, 6)}.` +
          (start === 1 ? '' : ' The model got it scaled to 1 today.'),
      );
    const scaled = [today ?? later[0].map(() => start), ...later].map((values) =>
      values.map((value) => (series === 'cash' ? start / value : value / start)),
    );
    all[series === 'cash' ? 'deflator' : series] = scaled;
  }
  return all;
}

function notesOnTimes(variable: Variable, clock: Clock, years: number, at: Options['at']): Remark[] {
  const { table, times } = variable;
  const steps = stepsOf(variable, clock);
  const yearOne = `In ${table.source}, the time ${quote(times.labels[steps.find(({ year }) => year === 1)?.time ?? 0])} was taken for one year from today.`;
  const between = steps.filter((step) => step.year === undefined && step.years < years).length;
  const beyond = steps.filter((step) => step.year !== years && step.years > years).length;
  const isAssumed = at === undefined && times.perYear === undefined;
  return [
    isAssumed ? inYears(yearOne) : (clock.today !== 0 || clock.perYear !== 1) && yearOne,
    between > 0 &&
      `The model got whole years only, and not the ${count(between, 'time')} between them in ${table.source}.`,
    beyond > 0 &&
      `The model got ${count(years, 'year')}, and not the ${count(beyond, 'later time')} in ${table.source}.`,
  ].filter((note) => note !== false);
}

function notesOnNames(source: string, sources: readonly Read[], unused: readonly Variable[]): string[] {
  const taken = sources
    .filter(({ series, variable }) => series === 'cash' || variable.name.toLowerCase() !== series)
    .map(({ series, variable }) =>
      series === 'cash'
        ? `"deflator" is 1 over ${quote(variable.name)}`
        : `${quote(series)} is ${quote(variable.name)}`,
    );
  return [
    taken.length > 0 && `In the paths of ${source}, ${taken.join(', and ')}.`,
    unused.length > 0 &&
      `The model did not get ${quoteAll(unused.map(({ name }) => name))} of ${source}. It gets only the series that the run can move to a scenario, which "economy.base.columns" names.`,
  ].filter((note) => note !== false);
}

function yearsOf(sources: readonly Read[], clock: Clock, wanted?: number): number {
  const { table, times } = sources[0].variable;
  const last = stepsOf(sources[0].variable, clock).findLast(({ year }) => year !== undefined)?.year ?? 0;
  const names = quoteAll(sources.map(({ series }) => series));
  if (last < 1)
    throw new InputError(
      `${table.source}: the series ${names} have no whole year after today. Their times are ${quoteAll(times.labels, 8)}.`,
    );
  if (wanted !== undefined && wanted > last)
    throw new InputError(`${table.source}: the series ${names} end at year ${last}, and "years" asks for ${wanted}.`);
  return wanted ?? Math.min(last, LONGEST);
}

/** The positions of the paths that are random, once the user has said what to do with any that are central. */
function randomPositions({ table, ids }: Variable, logs: Record<string, ByYear>, notes: string[]): number[] {
  const found = centralPaths(logs).map(({ path, follows }) => ({
    row: path,
    cause:
      follows === 'mean'
        ? 'it follows the mean of the others, so it looks like a summary'
        : 'its index moves in step with cash, so it looks like a central path',
  }));
  return requireAll(
    table.source,
    randomPaths(table, ids, () => found, notes),
    ids,
    'row',
  );
}

export async function readBaseSet(
  readInput: ReadInput,
  base: BaseSpec,
  spec: Pick<EconomySpec, 'years' | 'terms'>,
): Promise<BaseSet> {
  const options = (typeof base === 'string' ? optionsOf(base) : base) as Options;
  const { variables, notes: passedOver } = await openVariables(readInput, options);
  const source = [...new Set(variables.map(({ table }) => table.source))].join(' and ');
  const timed = variables.filter(({ times }) => times.labels.length > 0);
  const found = sourcesOf(source, timed, options.columns, spec.terms);
  const sources = found.map(read);
  const weights = options.weights ? findWeights(source, variables, options.weights) : undefined;
  const unused = variables.filter(
    (variable) => variable !== weights && !found.some((each) => each.variable === variable),
  );
  if (options.weights === undefined) refuseUnclaimedWeights(unused);

  const [{ variable: first }] = sources;
  const clock = clockOf(sources, options.at);
  const years = yearsOf(sources, clock, spec.years);
  const notes = [...notesOnTimes(first, clock, years, options.at)];
  const byYear = seriesByYear(sources, clock, years, notes);
  const logs = Object.fromEntries(Object.entries(byYear).map(([name, series]) => [name, logsOf(series)]));
  refuseOtherValues(sources, logs);
  refuseUnevenSteps(sources, clock);
  const doubt =
    doubtOfDeflator(sources[0], logs.deflator) ??
    (options.at === undefined ? doubtOfSteps(first, clock, logs) : undefined);

  const random = randomPositions(first, logs, passedOver);
  const copies =
    weights &&
    copiesOf(
      weights,
      random.map((path) => first.ids[path]),
    );
  const paths = copies ? repeated(random, copies) : random;
  if (copies)
    notes.push(
      `The ${count(random.length, 'path')} of ${source} were repeated in proportion to their weights, which makes ${paths.length}.`,
    );
  const flat = (series: ByYear): Float64Array =>
    new Float64Array((years + 1) * paths.length).map(
      (_, at) => series[Math.floor(at / paths.length)][paths[at % paths.length]],
    );
  return {
    set: {
      paths: paths.length,
      years,
      series: Object.fromEntries(Object.entries(byYear).map(([name, series]) => [name, flat(series)])),
    },
    source,
    tableOf: (series) => (sources.find((each) => each.series === series) ?? sources[0]).variable.table,
    terms: sources.flatMap(({ series }) => termOf(series) ?? []),
    effectivePaths: copies && sum(copies) ** 2 / sumOfSquares(copies),
    doubt,
    notes: [...passedOver, ...notes, ...notesOnNames(source, sources, unused)],
  };
}
