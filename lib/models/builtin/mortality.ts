import * as z from 'zod';
import { fileSpec, openTable, optionsOf, type ReadInput } from '../../tables/file-spec.ts';
import { looseKey } from '../../tables/names.ts';
import { type Column, cellError, checkedNumbers } from '../../tables/table.ts';
import { axisColumn, valueColumn, valueColumns } from './lookup-table.ts';

/** Yearly death rates: `rates[selectYear][attainedAge - firstAge]`. The last select year is the ultimate rate. */
export interface Mortality {
  firstAge: number;
  rates: number[][];
}

export const mortalityFile = fileSpec({
  column: z.string().optional().describe('The death rates to use, if the file has several sets.'),
});

/** Nobody outlives the table. */
export function deathRate({ firstAge, rates }: Mortality, age: number, yearsSinceEntry: number): number {
  return rates[Math.min(yearsSinceEntry, rates.length - 1)][age - firstAge] ?? 1;
}

/** Columns named 0, 1, 2, ... or 1, 2, 3, ..., of which the last may be named `ultimate` or `5+`. */
function areSelectYears(columns: Column[]): boolean {
  const start = Number(columns[0]?.name);
  const names = columns.map((column) => looseKey(column.name));
  const inOrder = (name: string, index: number): boolean =>
    name === String(start + index) || (index === names.length - 1 && /^(ult(imate)?|\d+\+)$/.test(name));
  return columns.length > 1 && (start === 0 || start === 1) && names.every(inOrder);
}

export async function readMortality(read: ReadInput, spec: z.infer<typeof mortalityFile>): Promise<Mortality> {
  const { column } = optionsOf(spec);
  const table = await openTable(read, 'mortality', spec);
  const axis = axisColumn(table, /^((attained)?[aâ]ge|x|alter)$/, 'age');
  const consecutive = (age: number, row: number, all: Float64Array): boolean =>
    Number.isInteger(age) && age >= 0 && age === all[0] + row;
  const ages = checkedNumbers(table, axis, consecutive, 'a whole age, one above the age before');
  const all = valueColumns(table, axis);
  const columns =
    column === undefined && areSelectYears(all) ? all : [valueColumn(table, axis, column, 'set of death rates')];
  const isRate = (rate: number): boolean => rate >= 0 && rate <= 1;
  const rates = columns.map((each) => {
    const values = [...checkedNumbers(table, each, isRate, 'a yearly death rate from 0 to 1')];
    if (values[0] <= 0.5 || values[0] <= values[values.length - 1]) return values;
    throw cellError(
      table,
      0,
      each.name,
      `${values[0]} falls with age, as a chance of surviving does. It must be a death rate.`,
    );
  });
  return { firstAge: ages[0], rates };
}

/** A made-up Gompertz-Makeham table, for ages 0 to 120. */
export function sampleMortality(): Mortality {
  const rate = (age: number): number => (age === 120 ? 1 : 1 - Math.exp(-(0.0003 + 0.000012 * Math.exp(0.103 * age))));
  return { firstAge: 0, rates: [Array.from({ length: 121 }, (_, age) => Math.round(1e6 * rate(age)) / 1e6)] };
}
