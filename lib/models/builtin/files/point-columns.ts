// The columns of a file of model points, under the model's names or the user's own.

import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { fileSpec } from '../../../tables/file-spec.ts';
import { fractionsOf, headingOf, scaleIn, TIME_UNITS, timeUnitsIn } from '../../../tables/header-words.ts';
import { looseKey } from '../../../tables/names.ts';
import {
  type Column,
  cellError,
  columnError,
  columnNames,
  findColumn,
  requireColumn,
  type Table,
} from '../../../tables/table.ts';
import { quote, quoteAll, suggestion } from '../../../wording.ts';
import { saysIssueAge } from './life-table-file.ts';

const mappingSchema = z.union([
  z.string(),
  z.strictObject({
    column: z.string(),
    unit: z.enum(['as written', 'months', 'percent']).describe('In place of what its header says.'),
  }),
]);

export const modelPointsFile = fileSpec({
  columns: z
    .record(z.string(), mappingSchema)
    .optional()
    .describe("For each of the model's names, the file's own column."),
});

type Mapping = z.infer<typeof mappingSchema>;

export class PointColumns {
  readonly table: Table;
  /** Those that the model has read. */
  readonly used = new Set<Column>();
  readonly #mapped: Map<string, Exclude<Mapping, string> | { column: string; unit?: undefined }>;

  /** `names` are all that the model has. */
  constructor(table: Table, names: readonly string[], mapping: Record<string, Mapping> = {}) {
    const unknown = Object.keys(mapping).find((key) => !names.map(looseKey).includes(looseKey(key)));
    if (unknown !== undefined)
      throw new InputError(
        `${table.source}: "columns" has ${quote(unknown)}.${suggestion(unknown, names)} The model reads ${quoteAll(names)}.`,
      );
    this.table = table;
    this.#mapped = new Map(
      Object.entries(mapping).map(([key, each]) => [looseKey(key), typeof each === 'string' ? { column: each } : each]),
    );
  }

  /** A unit in brackets is no part of a name. */
  find(name: string): Column | undefined {
    const mapped = this.#mapped.get(looseKey(name));
    if (mapped) return requireColumn(this.table, mapped.column);
    const withoutUnit = (text: string): string =>
      looseKey(text.replace(/[([].*[)\]]$|%$/, (unit) => (scaleIn(unit) || timeUnitsIn(unit).length > 0 ? '' : unit)));
    return findColumn(this.table, name, looseKey) ?? findColumn(this.table, name, withoutUnit);
  }

  /** With every value in a range. `whole` is a number of years. */
  numbers(name: string, kind: 'whole' | 'amount' | 'rate', least: number, most = Infinity): Float64Array {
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
    const values = this.#inModelUnits(name, kind, column);
    const bad = values.findIndex(
      (value) => value < least || value > most || (kind === 'whole' && !Number.isInteger(value)),
    );
    if (bad < 0) return values;
    const expected = {
      whole: `a whole number of years from ${least} to ${most}`,
      amount: 'zero or more',
      rate: `from ${100 * least}% to ${100 * most}%, written as 0.01 or 1%`,
    }[kind];
    throw cellError(table, bad, column.name, `${column.texts()[bad]} is not allowed. It must be ${expected}.`);
  }

  #inModelUnits(name: string, kind: string, column: Column): Float64Array {
    const given = this.#mapped.get(looseKey(name))?.unit;
    const heading = given ? '' : headingOf(column);
    const refuse = (cause: string, units: string): never => {
      const remedy = `Say so with "columns": {"${name}": {"column": ${quote(column.name)}, "unit": ${units}}}`;
      throw columnError(this.table, column.name, `${cause} ${remedy}.`);
    };
    if (name === 'age' && saysIssueAge(heading))
      refuse('these seem to be issue ages, and the model takes ages today. Are they that?', '"as written"');
    if (kind === 'amount') return column.numbers();
    if (kind === 'whole') {
      const [unit = 'years'] = given === 'months' ? [given] : timeUnitsIn(heading);
      return column.numbers().map((value) => value / TIME_UNITS[unit]);
    }
    const scale = given === 'percent' ? given : scaleIn(heading);
    const { fractions, marked } = fractionsOf(column, scale);
    const largest = fractions.reduce((most, value) => Math.max(most, Math.abs(value)), 0);
    // No guarantee or fee is as low as 0.05% for every model point, so these are fractions under a header that says percent.
    if (scale && !given && marked === 0 && largest > 0 && largest < 0.0005)
      refuse(
        `is it in ${scale}, as its header says, or in fractions, as its numbers look?`,
        '"percent" or "as written"',
      );
    return fractions;
  }
}
