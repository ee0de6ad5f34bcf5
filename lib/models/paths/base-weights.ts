// A model averages its paths equally. So a weighted path is repeated in proportion to its weight, or the set is refused.

import { InputError } from '../../errors.ts';
import { requireAll } from '../../inputs/scenarios/joins.ts';
import { numbersOf, tableOfPaths, type Variable } from '../../inputs/scenarios/series.ts';
import { readWeights, signOfWeights } from '../../inputs/scenarios/weights.ts';
import { question, setting } from '../../inputs/tables/account.ts';
import { nameKey } from '../../inputs/tables/names.ts';
import { type Column, type Table, tryNumbers } from '../../inputs/tables/table.ts';
import { lowestIndices, range } from '../../math/order.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { extent, sum } from '../../math/statistics.ts';
import { quote, quoteAll } from '../../wording.ts';

/** The set may grow by this factor. */
const MOST_GROWTH = 20;
/** How far a weight may be from a whole number of copies, as a share of it, since weights are written rounded. */
const ROUNDING = 1e-3;

const lastTime = ({ times }: Variable): number => Math.max(0, times.labels.length - 1);

const byPath = (variable: Variable, values: Float64Array): Table =>
  tableOfPaths(variable.table, variable.ids, { [variable.name]: values });

/** Weights that are passed over give a wrong capital with no sign of trouble. */
export function refuseUnclaimedWeights(unused: readonly Variable[]): void {
  for (const variable of unused) {
    const { table, name, ids } = variable;
    const time = lastTime(variable);
    const atTime = (at: number): Column =>
      variable.columnAt(at, 0).select(ids.map((_, path) => Math.max(0, variable.rowAt(at, path))));
    const column = { ...atTime(time), name };
    const values = tryNumbers(column);
    if (values?.every((value) => value === values[0])) continue;
    // A series starts at one value in all paths, and a weight is a path's own from the start.
    const staysWithPath = (): boolean =>
      values?.every((value) => value >= 0) === true &&
      !values.every(Number.isInteger) &&
      String(tryNumbers(atTime(0))) === String(values);
    const sign = signOfWeights(column) ?? (staysWithPath() && 'it has one number for each path, as weights do');
    if (!sign) continue;
    throw question(table, { column }, `${sign}, and a model averages its paths equally.`, [
      { means: 'the paths have these weights', remedy: setting('weights', name) },
      { means: 'they are equally likely', remedy: setting('weights', false) },
    ]);
  }
}

export function findWeights(source: string, variables: readonly Variable[], name: string): Variable {
  const found = variables.find((variable) => nameKey(variable.name) === nameKey(name));
  if (found) return found;
  throw new InputError(
    `${source}: there is no column ${quote(name)} of weights. It has ${quoteAll(variables.map((each) => each.name))}.`,
  );
}

/** For each of `ids`, the fewest copies that give the paths their weights. Nothing if the weights are equal. */
export function copiesOf(variable: Variable, ids: readonly string[]): number[] | undefined {
  const { table, name } = variable;
  const numbersAt = numbersOf(variable);
  const last = numbersAt(lastTime(variable));
  const paths = byPath(variable, last);
  const all = readWeights(paths, paths.columns[1]);
  const refuse = (cause: string): InputError =>
    new InputError(
      `${table.source}: the weights in ${quote(name)} ${cause}, so repeating the paths cannot stand for them. ` +
        'A model averages its paths equally: export a set of equally likely paths.',
    );
  if (
    range(lastTime(variable)).some((time) => numbersAt(time).some((weight, path) => Math.abs(weight - last[path]) > 0))
  )
    throw refuse('change along a path');
  if (!all) return undefined;
  const weights = requireAll(table.source, ids, variable.ids, 'weight').map((row) => all[row]);
  const [least] = extent(weights.filter((weight) => weight > 0));
  for (let fewest = 1; (fewest * sum(weights)) / least <= MOST_GROWTH * ids.length; fewest++) {
    const copies = weights.map((weight) => (fewest * weight) / least);
    if (copies.every((each) => Math.abs(each - Math.round(each)) <= ROUNDING * each)) return copies.map(Math.round);
  }
  throw refuse('are not in the ratios of small whole numbers');
}

/** Each path as often as it has copies. The order is mixed, so that the first few, which a screen takes, are a fair sample. */
export function repeated(paths: readonly number[], copies: readonly number[]): number[] {
  const all = paths.flatMap((path, at) => new Array<number>(copies[at]).fill(path));
  const { uniform } = seededRandom(0, STREAM.innerPaths);
  return lowestIndices(new Float64Array(all.length).map(uniform), all.length).map((at) => all[at]);
}
