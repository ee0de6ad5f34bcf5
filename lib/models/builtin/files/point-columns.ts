// The columns of a file of model points, under the model's names or the user's own.

import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { Account, question, unitPartOf } from '../../../inputs/tables/account.ts';
import { CURRENCY_CODES } from '../../../inputs/tables/currencies.ts';
import { refuseSplitNumbers, refuseStrayNumbers } from '../../../inputs/tables/damaged-numbers.ts';
import { fileSpec } from '../../../inputs/tables/file-spec.ts';
import {
  afterPer,
  headingOf,
  multipleIn,
  periodIn,
  scaleIn,
  timeUnitsIn,
} from '../../../inputs/tables/header-words.ts';
import { looseKey } from '../../../inputs/tables/names.ts';
import { totalsOfAmounts, withoutSummaries } from '../../../inputs/tables/summary-rows.ts';
import {
  type Column,
  cellError,
  columnNames,
  findColumn,
  requireColumn,
  type Table,
} from '../../../inputs/tables/table.ts';
import { sum } from '../../../math/statistics.ts';
import { quote, quoteAll, suggestion } from '../../../wording.ts';
import { saysIssueAge } from './life-table-file.ts';
import { amountsOf, inUnit, type Kind, ratesOf, UNITS, type Unit, yearsOf } from './point-units.ts';

const mappingSchema = z.union([
  z.string(),
  z.strictObject({
    column: z.string(),
    unit: z.enum(UNITS).describe('In place of what its header says.'),
  }),
]);

export const modelPointsFile = fileSpec({
  columns: z
    .record(z.string(), mappingSchema)
    .optional()
    .describe("For each of the model's names, the file's own column."),
});

type Mapping = z.infer<typeof mappingSchema>;

const isUnit = (text: string): unknown =>
  scaleIn(text) ??
  periodIn(text) ??
  multipleIn(text) ??
  (timeUnitsIn(text).length > 0 || new RegExp(`^[([](\\p{Sc}|${CURRENCY_CODES})[)\\]]$`, 'u').test(text));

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
      looseKey(text.replace(/[([].*[)\]]$|%$/, (unit) => (isUnit(unit) ? '' : unit)));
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
    const bad = values.findIndex(
      (value) => value < least || value > most || (kind === 'whole' && !Number.isInteger(value)),
    );
    if (bad < 0) return values;
    const expected =
      {
        whole: `a whole number of years from ${least} to ${most}`,
        rate: `from ${100 * least}% to ${100 * most}%, written as 0.01 or 1%`,
      }[kind as string] ?? 'zero or more';
    throw cellError(table, bad, column.name, `${column.texts()[bad]} is not allowed. It must be ${expected}.`);
  }

  #inModelUnits(name: string, kind: Kind, column: Column): Float64Array {
    const mapped = this.#mapped.get(looseKey(name));
    const ask = (cause: string, readings: [means: string, unit: Unit][]): never => {
      const remedy = (unit: Unit): string =>
        `say so with "columns": {"${name}": {"column": ${quote(column.name)}, "unit": "${unit}"}}`;
      throw question(
        this.table,
        { column },
        cause,
        readings.map(([means, unit]) => ({ means, remedy: remedy(unit) })),
      );
    };
    if (kind !== 'whole' && kind !== 'rate') refuseStrayNumbers(this.table, column, column.numbers(), Infinity);
    if (mapped?.unit) return inUnit(column, kind, mapped.unit);
    // A user who names a column has vouched for its name, but may not have read the unit behind it.
    const heading = headingOf(column);
    const unread = mapped ? `${unitPartOf(heading)} ${afterPer(heading)}` : heading;
    const unknown = this.#account.unknownWords(
      column,
      (word) => isUnit(word) || word === 'per' || looseKey(name).includes(word),
      unread,
    );
    const said = { account: this.#account, column, heading, unknown, ask };
    if (name === 'age' && saysIssueAge(heading))
      ask('these seem to be issue ages, and the model takes ages today.', [['they are ages today', 'as written']]);
    if (kind === 'whole') return yearsOf(said, name !== 'age');
    if (kind === 'rate') return ratesOf(said);
    const policies = kind === 'balance' ? this.find('policies') : undefined;
    return amountsOf(said, kind, policies && sum(policies.numbers()));
  }
}
