import { range } from '../../math/order.ts';
import { extent, sum } from '../../math/statistics.ts';
import { headingOf, scaleIn, wordsOf } from '../tables/header-words.ts';
import { looseKey } from '../tables/names.ts';
import { type Column, checkedNumbers, columnError, type Table, tryNumbers } from '../tables/table.ts';

const WEIGHT_WORD =
  'weights?|weighting|wgt|wght|wt|probs?|proba|probabilit(y|ies|e|a)|probabilidade?|poids|ponderation|gewicht(ung|en)?|wahrscheinlichkeit|likelihoodratio|kans|peso|vikt|vekt|vægt|waga|paino';
const OF_SCENARIOS =
  'scenario|szenario|scen|sim|sample|sampling|importance|is|path|norm(ali[sz]ed)?|rel(ative)?|in|en|du|de|pct|percent|%';
const NAMED = new RegExp(`^(${OF_SCENARIOS})*((${WEIGHT_WORD})(${OF_SCENARIOS})*)+$`);
const MENTIONED = new RegExp(` (${WEIGHT_WORD}|w|p|lr) `);

/** How far the sum of some numbers may be from the exact one, if they were rounded as they are written. */
function roundingOfSum(values: Float64Array, distinct: number): number {
  const unit = 10 ** -range(12).findIndex((digits) => values.every((value) => Number(value.toFixed(digits)) === value));
  // Equal numbers are all rounded the same way.
  return 1e-6 * sum(values) + (unit > 1 ? 0 : unit * Math.min(values.length / 2, values.length / Math.sqrt(distinct)));
}

/** Why a column seems to weight the scenarios, if it does: by its name, or in any language by adding up to a whole. */
export function signOfWeights(column: Column): string | undefined {
  const words = wordsOf(column.name);
  if (NAMED.test(looseKey(words))) return 'it is named like weights';
  const values = column.isNumeric() ? tryNumbers(column) : undefined;
  if (!values || values.length < 20 || extent(values)[0] < 0) return undefined;
  const total = sum(values);
  const isNear = (whole: number): boolean => Math.abs(total - whole) <= 0.05 * whole;
  if (
    MENTIONED.test(words) &&
    [1, 100, values.length].some(isNear) &&
    / \p{L}{2}/u.test(MENTIONED.exec(words)?.[0] ?? '')
  )
    return 'it is named like weights';
  if (!isNear(1) && !isNear(100)) return undefined;
  const distinct = new Set(values).size;
  const addsUpTo = (whole: number): boolean =>
    Math.abs(total - whole) <= Math.min(0.02 * whole, roundingOfSum(values, distinct));
  // A rate of 2% in 5,000 scenarios adds up to 100 too, and so may a flag.
  const mayBePercent =
    scaleIn(headingOf(column)) === 'percent' ||
    MENTIONED.test(words) ||
    (!values.every(Number.isInteger) && (distinct < values.length / 10 || values.length < 1000));
  if (addsUpTo(1) && !values.every(Number.isInteger)) return 'it adds up to 1, as weights do';
  return addsUpTo(100) && mayBePercent ? 'it adds up to 100%, as weights do' : undefined;
}

/** Scaled to a sum of 1. Equal weights are no weights at all. */
export function readWeights(table: Table, column: Column): Float64Array | undefined {
  const given = checkedNumbers(table, column, (weight) => weight >= 0, 'a weight of 0 or more');
  const [least, greatest] = extent(given);
  if (greatest === 0) throw columnError(table, column.name, 'every weight is 0.');
  if (least === greatest) return undefined;
  const total = sum(given.map((weight) => weight / greatest));
  return given.map((weight) => weight / greatest / total);
}

export const needsEqualWeights = (what: string): string =>
  `${what} needs equally likely scenarios, so it cannot be used with "weights".`;
