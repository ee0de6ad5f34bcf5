// A user's life table: its ages, and which of its columns are the death rates of which select year.

import * as z from 'zod';
import { InputError } from '../../../errors.ts';
import { Account } from '../../../inputs/tables/account.ts';
import { fileSpec, openTable, optionsOf, type ReadInput } from '../../../inputs/tables/file-spec.ts';
import { headingOf, mentions, timeUnitsIn, wordsOf } from '../../../inputs/tables/header-words.ts';
import { looseKey } from '../../../inputs/tables/names.ts';
import { isNumberText, parseNumber } from '../../../inputs/tables/number-text.ts';
import {
  type Column,
  cellError,
  columnError,
  requireColumn,
  selectRows,
  type Table,
} from '../../../inputs/tables/table.ts';
import { indicesWhere, range } from '../../../math/order.ts';
import { extent } from '../../../math/statistics.ts';
import { FILL_IN, type Question } from '../../../questions.ts';
import { count, quote, quoteAll } from '../../../wording.ts';
import type { RatesAsRead } from '../../model.ts';
import { deathRate, type Mortality } from '../mortality.ts';
import { deathRatesOf, functionOf, isLifeWord, LIFE_VALUES } from './death-rates.ts';
import { type AxisKind, axisCandidates, filledRows, onlyColumn, unclearAxis, valueColumns } from './lookup-table.ts';

export const mortalityFile = fileSpec({
  column: z.string().optional().describe('The death rates to use, if the file has several sets.'),
  age: z.string().optional().describe('The column of ages.'),
  ages: z
    .enum(['attained', 'issue'])
    .optional()
    .describe('Whether a row is for the age now, or the age when the policy began.'),
  select: z.boolean().optional().describe('Whether the columns of rates are select years, in order.'),
  year: z.int().optional().describe('The calendar year to use, if the file has a table for each.'),
  values: z.enum(LIFE_VALUES).optional().describe('What the numbers are. Rates are yearly death rates, as in 0.002.'),
});

type Options = Partial<Exclude<z.infer<typeof mortalityFile>, string>>;

const SHOWN_AGES = [30, 50, 70, 90];
const OLDEST = 150;
/** The growth of death rates with age must vary by this much, before a table's numbers can tell which ages it has. */
const LEAST_UNEVENNESS = 0.02;

/** The Society of Actuaries heads the ages of its tables `Row\\Column`. */
export const namesAge = (heading: string): boolean =>
  (mentions('ages?|edad(es)?|eta|idades?|wiek|ika', 'alter |leeftijd|alder |^ \\[?x\\]? $|^ row column $')(heading) &&
    !/ q ?x? | rates? |taux|factor| (to|at|between|above) (exact )?ages? /.test(wordsOf(heading))) ||
  /^\[x\]$/.test(heading);

export const saysIssueAge = (heading: string): boolean =>
  heading.includes('[x]') ||
  mentions(
    'issue|entry|inception|select|selection|entree|souscription|adhesion|emission',
    'eintritt|beitritt|abschluss|aanvang|ingang|ingres+o|entrada',
  )(heading);

const OPEN_AGE = /[+>≥]|over|older|more|above|plus|lter|mehr|m[aá]s|mais|oltre|ouder|_ge/i;

/** As in `20`, `20 years`, `Y20` or `20–21`. The last may be open, as in `110+`. A cell that is no one age is NaN. */
function agesIn(column: Column): number[] {
  return column.texts().map((text, row, all) => {
    if (isNumberText(text)) return parseNumber(text, text.includes(',') ? ',' : '.');
    if (/^(<|under|less than|moins d'?e?|unter|y_lt) ?1(?!\d)/i.test(text)) return 0;
    const [age, end, ...more] = (text.match(/\d+/g) ?? []).map(Number);
    const words = wordsOf(text)
      .replace(/\d+| (ages?|to|a|bis|unter)(?= )/g, '')
      .trim();
    const isOpen =
      /[+>≥]/.test(text) || (words !== '' && String(timeUnitsIn(words)) !== 'years') || words.includes(' ');
    const isOneYear = more.length === 0 && (end === undefined || (end === age + 1 && !/\d[.,]\d/.test(text)));
    return isOneYear && (!isOpen || (row === all.length - 1 && OPEN_AGE.test(text))) ? age : Number.NaN;
  });
}

const firstMisfit = (ages: readonly number[]): number =>
  ages.findIndex((age, row) => !(age === ages[0] + row && Number.isInteger(age) && age >= 0 && age <= OLDEST));

const AGE: AxisKind = {
  what: 'age',
  plural: 'ages',
  isNamed: (column) => namesAge(headingOf(column)) && column.texts().some((text) => /\d/.test(text)),
  fits: (column) => firstMisfit(agesIn(column)) < 0,
  // A count of the rows from 1, or a short one from 0, is what is left of a table that has lost its ages.
  trusts: (column) => agesIn(column)[0] > 1 || (agesIn(column)[0] === 0 && column.texts().length > 100),
};

/** The Human Mortality Database has one table after another, with a column of calendar years. */
function ofOneYear(table: Table, year?: number): Table {
  const isYears = (column: Column): boolean =>
    timeUnitsIn(column.name).includes('years') && column.texts().every((text) => /^(1[789]|2[01])\d\d$/.test(text));
  const column = table.columns.find(isYears);
  if (!column && year !== undefined)
    throw new InputError(`${table.source}: "year" is ${year}, but no column holds calendar years.`);
  if (!column) return table;
  const years = column.numbers();
  const rest = { ...table, columns: table.columns.filter((other) => other !== column) };
  // A cohort is a year older in each row.
  if (year === undefined && [1, table.rows].includes(new Set(years).size)) return rest;
  const rows = indicesWhere(table.rows, (row) => years[row] === year);
  if (rows.length > 0) return selectRows(rest, rows);
  throw new InputError(
    `${table.source}: it has a table for each year from ${years[0]} to ${years.at(-1)}. Set "year" to one of them.`,
  );
}

function readAges(table: Table, options: Options, values?: Column): { axis: Column; firstAge: number } {
  const all = options.age === undefined ? axisCandidates(table, AGE, values) : [requireColumn(table, options.age)];
  // A select table by issue age often repeats the attained age beside its last column.
  const byIssue = all.filter((column) => saysIssueAge(headingOf(column)));
  const [axis, ...others] = byIssue.length === 1 && !values ? byIssue : all;
  const ages = agesIn(axis);
  if (others.some((other) => agesIn(other)[0] !== ages[0])) throw unclearAxis(table, AGE);
  const bad = firstMisfit(ages);
  if (bad < 0) return { axis, firstAge: ages[0] };
  const text = axis.texts()[bad];
  const hint = /^table/i.test(text)
    ? ' A second table starts here: give each its own file.'
    : /\d\D+\d/.test(text)
      ? ' Bands of ages cannot be used.'
      : '';
  throw cellError(
    table,
    bad,
    axis.name,
    `${/^\d+$/.test(text) ? text : quote(text)} is not allowed. It must be a whole age, one above the age before.${hint}`,
  );
}

/** Columns named 0, 1, 2, ... or 1, 2, 3, ..., of which the last may be named `ultimate` or `5+`. */
function namedAsSelectYears(columns: readonly Column[]): 'clearly' | 'by numbers alone' | undefined {
  const written = columns.map(({ name }) => looseKey(name).replace(/\(.*\)|%|‰/g, ''));
  const names = written.map((name) =>
    name.replace(/^(dur(ation|[ée]e)?s?|(select|policy)?years?|dauer|anciennet[ée])/, ''),
  );
  const start = Number(names[0] || Number.NaN);
  const isOpen = /^(ult(imate|ime)?|\d+\+)$/.test(names[names.length - 1]);
  const inOrder = names.every((name, at) => name === String(start + at) || (at === names.length - 1 && isOpen));
  if (columns.length < 2 || (start !== 0 && start !== 1) || !inOrder) return undefined;
  return isOpen || names[0] !== written[0] ? 'clearly' : 'by numbers alone';
}

function rateColumns(table: Table, options: Options, axis: Column): Column[] {
  const all = valueColumns(table, [
    axis,
    ...table.columns.filter((column) => namesAge(headingOf(column)) && AGE.fits(column)),
  ]);
  // A select year that is empty must be refused, or the one before it would pass for the ultimate rate.
  const withEmpty = table.columns.filter((column) => all.includes(column) || !column.texts().some(Boolean));
  if (options.select !== false && namedAsSelectYears(withEmpty) === 'clearly') return withEmpty;
  if (options.select ?? namedAsSelectYears(all)) return all;
  // Of a whole life table, with its survivors, deaths and expectations, the death rates are the one to take.
  const functions = all.map(functionOf);
  const best = (['death rates', 'survivors'] as const).find((each) => functions.includes(each));
  const isWhole = best && !options.values && !functions.includes(undefined);
  return [onlyColumn(table, isWhole ? all.filter((_, at) => functions[at] === best) : all, 'set of death rates')];
}

/** Each select year's rates from its own first age on. */
type Strip = { firstAge: number; rates: number[] };

/** Nobody is in a late select year at the youngest ages, or in an early one at the oldest, so the nearest year stands in. */
function merged(strips: readonly Strip[]): Mortality {
  const firstAge = Math.min(...strips.map((strip) => strip.firstAge));
  const ages = range(Math.max(...strips.map((strip) => strip.firstAge + strip.rates.length)) - firstAge);
  const rates = strips.map((_, year) => {
    const nearest = [...strips.slice(year), ...strips.slice(0, year).reverse()];
    return ages.map(
      (at) =>
        nearest.map((strip) => strip.rates[firstAge + at - strip.firstAge]).find((rate) => rate !== undefined) ?? 1,
    );
  });
  return { firstAge, rates };
}

/** Selection wears off, so at one age the rates rise with the select year. Those of codes such as 1 and 2 need not. */
function risesWithYears({ rates }: Mortality): boolean {
  const steps = rates.slice(1).flatMap((later, year) => later.map((rate, at) => rate >= 0.98 * rates[year][at]));
  return steps.filter(Boolean).length >= 0.9 * steps.length;
}

/**
 * Whether each select rate is a fixed share of the ultimate rate in its row, though the rates grow unevenly with age. In a
 * table by issue age the two belong to different ages, so that their ratio would follow that growth.
 */
function isOfOneAgeInEachRow({ rates }: Mortality): boolean {
  const ultimate = rates[rates.length - 1];
  const rows = indicesWhere(ultimate.length - 1, (row) => rates.every((each) => each[row] > 0 && each[row + 1] < 0.5));
  const spreadOf = (ratioAt: (row: number) => number): number => {
    const [least, greatest] = extent(rows.map(ratioAt));
    return greatest / least - 1;
  };
  const unevenness = spreadOf((row) => ultimate[row + 1] / ultimate[row]);
  return (
    unevenness > LEAST_UNEVENNESS &&
    rates.every((select) => spreadOf((row) => select[row] / ultimate[row]) < unevenness / 10)
  );
}

function agesQuestion(table: Table, axis: Column, options: Options): Question {
  return {
    text: `"mortality.ages": in ${table.source}, column ${quote(axis.name)}, are these issue ages? Write issue if a row of this select table is for the age at which a policy began, or attained if it is for the age now.`,
    lines: { mortality: { ...options, ages: FILL_IN } },
  };
}

export function mortalityOfTable(
  whole: Table,
  options: Options,
): { mortality: Mortality; notes: string[]; reading: RatesAsRead; questions: Question[] } {
  const table = ofOneYear(whole, options.year);
  const account = new Account(table);
  const chosen =
    options.column === undefined
      ? undefined
      : (table.columns.find(({ name }) => name === options.column) ?? requireColumn(table, options.column));
  const { axis, firstAge } = readAges(table, options, chosen);
  const columns = chosen ? [chosen] : rateColumns(table, options, axis);
  const isSelect = columns.length > 1;
  const saysIssue = saysIssueAge(headingOf(axis)) || (isSelect && looseKey(axis.name) === 'row\\column');
  if (!options.ages && saysIssue && !isSelect) {
    const remedy = 'If its rates apply at those ages, set "ages" to "attained".';
    throw columnError(table, axis.name, `these are issue ages, which need a column for each select year. ${remedy}`);
  }
  const saysAttained = /attained|atteint|erreicht/i.test(headingOf(axis));
  const isTitled =
    isSelect &&
    !saysAttained &&
    account.fromAsides((text) =>
      /(issue|entry|eintritts) ?(ages?|alter)|age at (issue|entry|selection)/i.test(text),
    ) === true;
  const byIssue = isSelect && (options.ages ? options.ages === 'issue' : saysIssue || isTitled);
  const strips = columns.map((column, year) => {
    const rows = filledRows(table, column);
    // Select years often end at different ages, and the later ones start later.
    if (isSelect ? year === 0 && rows[0] > 0 : rows.length < table.rows)
      account.note(
        `${quote(column.name)} has values only for the ages ${firstAge + rows[0]} to ${firstAge + rows[0] + rows.length - 1}.`,
      );
    const own = firstAge + rows[0] + (byIssue ? year : 0);
    return {
      firstAge: own,
      ...deathRatesOf(selectRows({ ...table, columns: [] }, rows), column.select(rows), own, options, account),
    };
  });
  account.unknownWords(axis, (word) => namesAge(word) || saysIssueAge(word) || /^(attained|row|years?)$/.test(word));
  if (!chosen) for (const column of columns) account.unknownWords(column, isLifeWord);
  // The other functions of a whole life table say the same again.
  account.use(...table.columns.filter((column) => functionOf(column) || namesAge(headingOf(column))));
  const mortality = merged(strips);
  const names = quoteAll(
    columns.map(({ name }) => name),
    6,
  );
  const inDoubt =
    namedAsSelectYears(columns) === 'by numbers alone' &&
    ((columns.length === 2 && !saysIssue) || !risesWithYears(mortality));
  if (!options.select && inDoubt) {
    throw new InputError(
      `${table.source}: are the columns ${names} select years? If so, set "select" to true. If they are codes, as for male and female, choose one with "column".`,
    );
  }
  const lastAge = mortality.firstAge + mortality.rates[0].length - 1;
  const holds = isSelect ? `are ${count(columns.length, 'select year')}, the last of them ultimate, and hold` : 'holds';
  const shown = SHOWN_AGES.map((age) => Math.min(lastAge, Math.max(mortality.firstAge, age)));
  const lacksAges = isSelect && !byIssue && !options.ages && !saysAttained && !isOfOneAgeInEachRow(mortality);
  return {
    mortality,
    questions: lacksAges ? [agesQuestion(table, axis, options)] : [],
    notes: account.notes({ columns: !chosen }),
    reading: {
      role: 'mortality',
      source: table.source,
      how: `The ${byIssue ? 'issue' : 'attained'} ages are ${quote(axis.name)}. ${names} ${holds} ${strips[0].what}. The rates run from age ${mortality.firstAge} to ${lastAge}.`,
      rates: [...new Set(shown)].map((age) => ({ at: age, rate: deathRate(mortality, age, Infinity) })),
    },
  };
}

export async function readMortality(
  read: ReadInput,
  spec: z.infer<typeof mortalityFile>,
): Promise<ReturnType<typeof mortalityOfTable>> {
  return mortalityOfTable(await openTable(read, 'mortality', spec, true), optionsOf(spec));
}
