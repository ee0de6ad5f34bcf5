// Which of a generator's variables is which series of a set of paths.

import { InputError } from '../../errors.ts';
import type { Variable } from '../../inputs/scenarios/series.ts';
import { mentions, TIME_UNITS, timeUnitsIn, wordsOf } from '../../inputs/tables/header-words.ts';
import { looseKey } from '../../inputs/tables/names.ts';
import { quote, quoteAll, suggestion } from '../../wording.ts';
import type { BaseSpec, SeriesOption } from './options.ts';
import { bondName, INDICES, LONGEST, termOf } from './path-set.ts';

export interface Source extends SeriesOption {
  /** `cash` stands in for the deflator, which is 1 over it. */
  series: string;
  variable: Variable;
}

const SAYS: Record<string, (name: string) => boolean> = {
  deflator: mentions('df|sdf|def|disc|discount', 'deflac?t|discountfactor|diskont|actualisation'),
  cash: mentions('cash|numeraire|bank account|money market', 'geldmarkt|monetaire'),
  equity: mentions('eq|equity|equities|stocks?|actions?|aandelen|azioni|acciones|renta variable', 'aktie'),
  property: mentions('property|real estate', 'immobil|vastgoed'),
};
const saysBond = mentions('zc|zcb|zcbp|zero coupon');
/** A name with one of these words is of something else than a nominal total return, or the price of a risk-free bond. */
const saysOther = mentions(
  'real(?! estate)|rates?|taux|vol|div|rent(al)?|income|capital|excess|spot|credit|corp|a{1,3}|b{1,3}',
  'volatil|varian|yield(?! curve)|dividend|spread|inflat|flow|shock|weight',
);
const saysNoTotalReturn = mentions('prices?|prix|months?|m', 'kurs');

/** A term such as `zc0.5` must not pass for `zc5`. */
const keyOf = (name: string): string => (/\d[.,]\d/.test(name) ? name : looseKey(name).replace(/^zc0+/, 'zc'));

/** The series that a name speaks of, if it is just one. */
function seriesSaidBy(name: string): string | undefined {
  if (saysOther(name)) return undefined;
  if (saysBond(name)) {
    // In `ZCBP(Govt, 10, 3)`, the number after the issuer is the term.
    const numbers = wordsOf(name.replace(/(\(\p{L}+, *\d+), *\d+\)/u, '$1')).match(/\d+/g) ?? [];
    const [unit = 'years'] = timeUnitsIn(name);
    return numbers.length === 1 ? bondName(Number(numbers[0]) / TIME_UNITS[unit]) : undefined;
  }
  const said = Object.keys(SAYS).filter((series) => SAYS[series](name));
  return said.length === 1 && !saysNoTotalReturn(name) ? said[0] : undefined;
}

/** The deflator or cash comes first. A series is the variable that `columns` gives, or has its name, or alone speaks of it. */
export function sourcesOf(
  source: string,
  variables: readonly Variable[],
  columns: Exclude<BaseSpec, string>['columns'] = {},
  terms?: readonly number[],
): Source[] {
  const names = variables.map(({ name }) => name);
  const refuse = (cause: string, series: string): InputError =>
    new InputError(
      `${source}: ${cause} Name the one that holds ${quote(series)} for this file, as in "columns": {${quote(series)}: NAME}.` +
        (termOf(series) ? ' If it holds rates, write {"column": NAME, "values": "spot rates"} for NAME.' : ''),
    );
  const optionOf = (series: string): SeriesOption =>
    typeof columns[series] === 'string' ? { column: columns[series] } : columns[series] || {};
  const claimed = Object.keys(columns).map((series) => keyOf(optionOf(series).column ?? ''));

  const find = (series: string, isNeeded = columns[series] !== undefined): Source[] => {
    if (columns[series] === false && series !== 'deflator') return [];
    const option = optionOf(series);
    const wanted = option.column ?? series;
    const free = variables.filter(({ name }) => option.column !== undefined || !claimed.includes(keyOf(name)));
    const named = free.filter(({ name }) => keyOf(name) === keyOf(wanted));
    const found =
      named.length > 0 || option.column !== undefined
        ? named
        : free.filter(({ name }) => seriesSaidBy(name) === series);
    if (found.length > 1)
      throw refuse(`${quoteAll(found.map(({ name }) => name))} could each be ${quote(series)}.`, series);
    if (found.length === 0 && isNeeded)
      throw refuse(
        `there is no column ${quote(wanted)}.${suggestion(wanted, names)} It has ${quoteAll(names)}.`,
        series,
      );
    return found.map((variable) => ({ ...option, series, variable }));
  };

  const discount = columns.cash && !columns.deflator ? find('cash') : find('deflator');
  if (discount.length === 0) discount.push(...find('cash'));
  if (discount.length === 0) find('deflator', true);
  const offered = [...names.flatMap((name) => [keyOf(name), seriesSaidBy(name) ?? '']), ...Object.keys(columns)];
  const bonds = terms ?? [...new Set(offered.flatMap((name) => termOf(name) ?? []))].filter((term) => term <= LONGEST);
  return [
    ...discount,
    ...INDICES.flatMap((series) => find(series)),
    ...bonds.flatMap((term) => find(bondName(term), terms && true)),
  ];
}
