// One column of a life table as yearly death rates, whichever function of the table it holds.

import { type Account, question, setting } from '../../../inputs/tables/account.ts';
import { headingOf, mentions, type Scale, scaleIn } from '../../../inputs/tables/header-words.ts';
import { type Column, cellError, checkedNumbers, columnError, type Table } from '../../../inputs/tables/table.ts';
import { fractionsOf, measuredBy, refuseShorterPeriods, scaleOf } from '../../../inputs/tables/units.ts';
import { quote, rounded } from '../../../wording.ts';
import { sampleMortality } from '../mortality.ts';

export const LIFE_VALUES = [
  'rates',
  'percent',
  'per mille',
  'survivors',
  'survival',
  'central rates',
  'monthly rates',
] as const;

type LifeValues = (typeof LIFE_VALUES)[number];
type LifeFunction = 'death rates' | 'survivors' | 'survival' | 'central rates' | 'monthly rates' | 'force' | 'other';

/** In the order in which they are tried. `Lx` and `Tx` are years lived, and differ from `lx` only in their case. */
const SAYS_FUNCTION: [LifeFunction, (heading: string) => boolean][] = [
  ['other', (heading) => /^(Lx|Tx|[ade]_?x|Dx|Nx|Cx|Mx|Sx|Rx)$/.test(heading)],
  ['other', mentions('deaths|number dying|exposures?|gestorbene|expect(anc|ation)\\w*|esperances?', 'lebenserwartung')],
  ['survival', mentions('p ?x|survivals?|survies?|probabilit(y|ies) of surviving', 'uberlebenswahr')],
  ['survivors', mentions('l ?x|survivors?|surviving|lives|survivants?|vivants?', 'lebende')],
  ['central rates', mentions('m ?x|centra(l|ux)')],
  ['force', mentions('mu ?x?|μ ?x?|forces?|intensit(es?|y|ies)', 'intensitat')],
  ['death rates', mentions('q ?x?|q y|death|dying|mortalit(y|ies|es?)|deces', 'sterb')],
  ['other', mentions('years?|annees?|jahre?|[de] ?x')],
];

const functionIn = (text: string): LifeFunction | undefined => SAYS_FUNCTION.find(([, says]) => says(text))?.[0];

export const functionOf = (column: Column): LifeFunction | undefined => functionIn(headingOf(column));

export const isLifeWord = (word: string): unknown =>
  functionIn(word) ??
  scaleIn(word) ??
  /^(rates?|taux|per|mille|cent|dur(ations?)?|select|ult(imate)?|policy|tables?|(fe)?males?|unisex|probabilit(y|ies)|ages?|between|annual)$/.test(
    word,
  );

/** Against a usual table, over the ages where tables agree best. A wrong unit makes it a hundred or a thousand. */
const MOST_RATIO = 20;
/** A small study can have no deaths at an age, but not after a rate as high as this. */
const LEAST_BEFORE_GAP = 0.005;
const ADULT_AGES = [25, 95];

const falls = (values: Float64Array): boolean => values.every((value, row) => row === 0 || value <= values[row - 1]);

function periodRemedy(period: string): string {
  if (period === 'per year') return 'set "values" to "rates", "percent" or "per mille"';
  return period === 'per month' ? setting('values', 'monthly rates') : 'convert them to yearly rates';
}

function meaningOf(account: Account, column: Column, given?: LifeValues): { holds: LifeFunction; scale: Scale } {
  if (given === 'percent' || given === 'per mille') return { holds: 'death rates', scale: given };
  if (given === 'rates') return { holds: 'death rates', scale: 'fractions' };
  if (!given)
    refuseShorterPeriods({ account, column, remedy: periodRemedy }, (text) => /rates?|q ?x|taux|probab/i.test(text));
  const numbers = column.numbers();
  const isCohort =
    numbers.length > 1 && numbers[0] >= 1000 && Number.isInteger(Math.log10(numbers[0])) && falls(numbers);
  const named = functionOf(column);
  if (!given && (named === 'central rates' || named === 'force') && mentions('q ?x')(headingOf(column)))
    throw question(account.table, { column }, 'its header names two kinds of death rate.', [
      { means: 'they are qx', remedy: periodRemedy('per year') },
      { means: 'they are mx', remedy: setting('values', 'central rates') },
    ]);
  // The Human Mortality Database's files of this title hold central rates.
  const titled = account.fromAsides((text, { column: cells }) =>
    /Death rates \((period|cohort) 1x1\)/.test(text)
      ? 'central rates'
      : cells && text.length <= 3 && functionIn(text) !== 'other' && functionIn(text),
  );
  const holds = given ?? (named === 'other' ? undefined : named) ?? titled ?? (isCohort ? 'survivors' : 'death rates');
  // Their size is judged later, against a usual table.
  return { holds, scale: holds === 'survivors' ? 'fractions' : scaleOf(measuredBy('values', account, column), 0) };
}

function fromSurvivors(table: Table, column: Column, lives: Float64Array): number[] {
  const isValid = (value: number, row: number): boolean => value >= 0 && (row === 0 || value <= lives[row - 1]);
  checkedNumbers(table, column, isValid, 'a number of survivors, and no more than at the age before');
  const living = lives.filter((value) => value > 0);
  if (living.length < 2) throw columnError(table, column.name, 'it has survivors at fewer than two ages.');
  // The first age with no survivors gives the rate of 1 that closes the table.
  return [...lives.slice(1, living.length + 1)].map((value, row) => 1 - value / living[row]);
}

const AS_DEATH_RATE: Partial<Record<LifeFunction, (value: number) => number>> = {
  survival: (value) => 1 - value,
  'central rates': (value) => Math.min(1, value / (1 + value / 2)),
  'monthly rates': (value) => (value < 0 || value > 1 ? value : 1 - (1 - value) ** 12),
  force: (value) => -Math.expm1(-value),
};

function refuseImplausible(table: Table, column: Column, rates: readonly number[], firstAge: number): void {
  const [usual] = sampleMortality().rates;
  const logRatios = rates.flatMap((rate, row) => {
    const age = firstAge + row;
    return age >= ADULT_AGES[0] && age <= ADULT_AGES[1] && rate > 0 && rate < 1 ? Math.log(rate / usual[age]) : [];
  });
  const ratio = Math.exp(logRatios.reduce((total, each) => total + each / logRatios.length, 0));
  if (ratio <= MOST_RATIO && ratio >= 1 / MOST_RATIO) return;
  const size = ratio > 1 ? `${rounded(ratio, 1)} times` : `1/${rounded(1 / ratio, 1)} of`;
  throw columnError(
    table,
    column.name,
    `as read, its death rates are about ${size} those of a usual table. ` +
      'Set "values" to "rates", "percent" or "per mille" for this file. If they are right, set "check" to false.',
  );
}

/** A table that is padded with zeros would let nobody die. After its last rate that can only mean its end. */
function withoutPadding(table: Table, column: Column, rates: number[], firstAge: number, account: Account): number[] {
  const end = rates.findLastIndex((rate) => rate > 0) + 1;
  const gap = rates.findIndex(
    (rate, row) => rate === 0 && row < end && rates[row - 1] > LEAST_BEFORE_GAP && rates[row - 1] < 1,
  );
  if (gap >= 0) {
    throw question(
      table,
      { row: gap, column },
      `the death rate falls to zero at age ${firstAge + gap}, and rises again later.`,
      [
        { means: 'the rate is missing', remedy: 'fill it in' },
        { means: 'nobody dies at that age', remedy: setting('check', false) },
      ],
    );
  }
  if (end === 0 || end === rates.length || rates[end - 1] === 1) return rates;
  account.note(
    `the rates of ${quote(column.name)} are zero after age ${firstAge + end - 1}, so they were taken to end there.`,
  );
  return rates.slice(0, end);
}

/** `table` has the column's filled rows alone, the first of which is for `firstAge`. `what` is for people. */
export function deathRatesOf(
  table: Table,
  column: Column,
  firstAge: number,
  options: { values?: LifeValues; check?: boolean },
  account: Account,
): { rates: number[]; what: string } {
  const { holds, scale } = meaningOf(account, column, options.values);
  const { fractions, marked } = fractionsOf(column, scale);
  const rates =
    holds === 'survivors'
      ? fromSurvivors(table, column, fractions)
      : Array.from(fractions, AS_DEATH_RATE[holds] ?? Number);
  const expected =
    'a yearly death rate from 0 to 1. If the column holds "percent", "per mille" or "survivors", set "values" to that';
  checkedNumbers(table, column, (_, row) => row >= rates.length || (rates[row] >= 0 && rates[row] <= 1), expected);
  if (rates[0] > 0.5 && rates[0] > rates[rates.length - 1]) {
    const cause = `${fractions[0]} falls with age, as a chance of surviving does. It must be a death rate, unless "values" is "survival" or "survivors".`;
    throw cellError(table, 0, column.name, cause);
  }
  if (options.check !== false) refuseImplausible(table, column, rates, firstAge);
  const name = {
    survival: 'chances of surviving a year',
    force: 'forces of mortality',
    'central rates': 'central death rates',
  }[holds as string];
  return {
    rates: options.check === false ? rates : withoutPadding(table, column, rates, firstAge, account),
    what: `${name ?? holds}${marked > 0 ? ', with their unit in each cell' : scale !== 'fractions' ? `, in ${scale}` : ''}`,
  };
}
