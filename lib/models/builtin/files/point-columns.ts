// The columns of a file of model points, under the model's names or the user's own.

import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { Account, question, unitPartOf } from '../../../inputs/tables/account.ts';
import { refuseSplitNumbers, refuseStrayNumbers } from '../../../inputs/tables/damaged-numbers.ts';
import { fileSpec } from '../../../inputs/tables/file-spec.ts';
import {
  afterPer,
  hasUnitWord,
  headingOf,
  MULTIPLES,
  PERIODS,
  SCALES,
  TIME_UNITS,
} from '../../../inputs/tables/header-words.ts';
import { looseKey } from '../../../inputs/tables/names.ts';
import { totalsOfAmounts, withoutSummaries } from '../../../inputs/tables/summary-rows.ts';
import {
  type Column,
  checkedNumbers,
  columnError,
  columnNames,
  findColumn,
  requireColumn,
  type Table,
} from '../../../inputs/tables/table.ts';
import {
  fractionsOf,
  periodOf,
  refuseMultiples,
  refuseShorterPeriods,
  scaleOf,
  spanOf,
} from '../../../inputs/tables/units.ts';
import { sum } from '../../../math/statistics.ts';
import { quote, quoteAll, rounded, suggestion } from '../../../wording.ts';
import { saysIssueAge } from './life-table-file.ts';

/** A `balance` is an amount at one time, and a `payment` one for each year. */
type Kind = 'whole' | 'count' | 'balance' | 'payment' | 'rate';

const unitSchema = z.enum(['as written', ...Object.keys({ ...TIME_UNITS, ...SCALES, ...MULTIPLES, ...PERIODS })]);

const mappingSchema = z.union([
  z.string(),
  z.strictObject({
    column: z.string(),
    unit: z.union([unitSchema, z.array(unitSchema)]).describe('In place of what its header says.'),
  }),
]);

export const modelPointsFile = fileSpec({
  columns: z
    .record(z.string(), mappingSchema)
    .optional()
    .describe("For each of the model's names, the file's own column."),
});

type Mapping = z.infer<typeof mappingSchema>;

/** No guarantee or fee is as low as 0.05% for every model point, so numbers under this are fractions. */
const USUAL_RATE = 0.05;
/** Under this for each policy, a balance with a word that is not known may be in thousands. */
const LEAST_FOR_A_POLICY = 500;

export class PointColumns {
  readonly table: Table;
  readonly #account: Account;
  readonly #names: readonly string[];
  /** The notes on rows that were left out. */
  readonly #skipped: string[];
  /** Those that the model has read. */
  readonly used = new Set<Column>();
  readonly #mapped: Map<string, Exclude<Mapping, string> | { column: string; unit?: undefined }>;

  /** `names` are all that the model has, and `amounts` those that a row of totals would add up. */
  constructor(
    table: Table,
    names: readonly string[],
    mapping: Record<string, Mapping> = {},
    amounts: readonly string[] = [],
  ) {
    const unknown = Object.keys(mapping).find((key) => !names.map(looseKey).includes(looseKey(key)));
    if (unknown !== undefined)
      throw new InputError(
        `${table.source}: "columns" has ${quote(unknown)}.${suggestion(unknown, names)} The model reads ${quoteAll(names)}.`,
      );
    this.#mapped = new Map(
      Object.entries(mapping).map(([key, each]) => [looseKey(key), typeof each === 'string' ? { column: each } : each]),
    );
    this.#names = names;
    const whole = new Account(table);
    const summed = amounts.flatMap((name) => this.find(name, table) ?? []);
    this.table = withoutSummaries(whole, () => totalsOfAmounts(table, summed), 'model point');
    this.#skipped = whole.settled;
    this.#account = new Account(this.table);
  }

  notes(): string[] {
    return [...this.#skipped, ...this.#account.notes({ columns: false })];
  }

  /** A unit in brackets is no part of a name. */
  find(name: string, table = this.table): Column | undefined {
    const mapped = this.#mapped.get(looseKey(name));
    if (mapped) return requireColumn(table, mapped.column);
    const withoutUnit = (text: string): string =>
      looseKey(text.replace(/[([].*[)\]]$|%$/, (unit) => (hasUnitWord(unit) ? '' : unit)));
    return findColumn(table, name, looseKey) ?? findColumn(table, name, withoutUnit);
  }

  /** With every value in a range. `whole` is a number of years. */
  numbers(name: string, kind: Kind, least: number, most = Infinity): Float64Array {
    const { table } = this;
    const column = this.find(name);
    if (!column) {
      const names = columnNames(table);
      throw new InputError(
        `${table.source}: there is no column ${quote(name)}.${suggestion(name, names)} Its columns are ${quoteAll(names)}. ` +
          `Name yours with {"file": ..., "columns": {"${name}": ...}}.`,
      );
    }
    this.used.add(column);
    refuseSplitNumbers(table, column, (other) => this.#names.some((each) => this.find(each) === other));
    const values = this.#inModelUnits(name, kind, column);
    const expected =
      {
        whole: `a whole number of years from ${least} to ${most}`,
        rate: `from ${100 * least}% to ${100 * most}%, written as 0.01 or 1%`,
      }[kind as string] ?? 'zero or more';
    const isValid = (value: number) => value >= least && value <= most && (kind !== 'whole' || Number.isInteger(value));
    checkedNumbers(table, column, (_, row) => isValid(values[row]), expected);
    return values;
  }

  #inModelUnits(name: string, kind: Kind, column: Column): Float64Array {
    const mapped = this.#mapped.get(looseKey(name));
    const [heading, values, given] = [headingOf(column), column.numbers(), [mapped?.unit ?? []].flat()];
    const remedy = (unit: string): string =>
      `say so with "columns": {"${name}": {"column": ${quote(column.name)}, "unit": ${JSON.stringify(given.length > 0 ? [...given, unit] : unit)}}}`;
    const at = { account: this.#account, column, remedy };
    if (kind !== 'whole' && kind !== 'rate') refuseStrayNumbers(this.table, column, values, Infinity);
    if (given.includes('as written')) return values;
    if (name === 'age' && saysIssueAge(heading) && given.length === 0)
      throw question(this.table, { column }, 'these seem to be issue ages, and the model takes ages today.', [
        { means: 'they are ages today', remedy: remedy('as written') },
      ]);
    const own = kind === 'whole' ? TIME_UNITS : { ...(kind === 'rate' ? SCALES : MULTIPLES), ...PERIODS };
    if (!given.every((unit) => unit in own))
      throw columnError(this.table, column.name, `its "unit" must be among ${quoteAll(Object.keys(own))}.`);
    // A unit in the run file settles only its own measure, so that `thousands` leaves a pension monthly.
    const among = <Unit extends string>(sizes: Record<Unit, number>) =>
      given.find((unit): unit is Unit => unit in sizes);

    // A user who names a column has vouched for its name, but may not have read the unit behind it.
    const unread = given.length > 0 ? '' : mapped ? `${unitPartOf(heading)} ${afterPer(heading)}` : heading;
    const isKnown = (word: string): boolean => hasUnitWord(word) || word === 'per' || looseKey(name).includes(word);
    const unknown = this.#account.unknownWords(column, isKnown, unread);
    if (kind === 'whole') {
      const areWholeYears = values.every((value) => value % 12 === 0) && new Set(values.filter(Boolean)).size > 2;
      // A title about terms in months does not mean the ages.
      const span = among(TIME_UNITS) ?? spanOf(at, areWholeYears, name !== 'age' && values.some(Boolean));
      return values.map((value) => value / TIME_UNITS[span]);
    }
    if (kind === 'rate') {
      const times = PERIODS[among(PERIODS) ?? refuseShorterPeriods(at, () => false)];
      return fractionsOf(column, among(SCALES) ?? scaleOf(at, USUAL_RATE)).fractions.map((value) => value * times);
    }
    const period = among(PERIODS) ?? (kind === 'payment' ? periodOf(at, unknown) : 'per year');
    const policies = kind === 'balance' && unknown.length > 0 ? this.find('policies') : undefined;
    const forEach = policies ? sum(values) / sum(policies.numbers()) : Infinity;
    const suspicion =
      forEach < LEAST_FOR_A_POLICY &&
      `it comes to only ${rounded(forEach)} for each policy, and ${quote(unknown.join(' '))} may mean thousands.`;
    // The m of `PENSION_M` stands for no millions once the run file gives a period.
    if (among(PERIODS)) at.column = { ...column, heading: heading.replace(/[_ ]m$/i, '') };
    const multiple = among(MULTIPLES) ?? refuseMultiples(at, kind !== 'count', suspicion);
    return values.map((value) => value * PERIODS[period] * MULTIPLES[multiple]);
  }
}
