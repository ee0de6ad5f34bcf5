import { extent, mean, standardDeviation } from '../../math/statistics.ts';
import { looseKey } from '../tables/names.ts';
import { type Column, columnNames, type Table } from '../tables/table.ts';
import { fitExtraction, isConstant, lossOf } from './extraction/fit.ts';
import type { ExtractionSpec } from './extraction/spec.ts';
import { refuseHistory } from './history.ts';
import { couldBeFactor } from './ids.ts';
import { isLossy } from './scenarios.ts';
import { signOfWeights } from './weights.ts';

type Named = { name: string; values: Float64Array };
type Suggestion = string | Partial<ExtractionSpec>;

const LEAST_CURVE_POINTS = 4;
const MOST_COMPONENTS = 3;

/** The fewest factors that carry a curve; or nothing, for columns that only have like names. */
function curveFactor(stem: string, group: Named[], everyName: string[]): Suggestion | undefined {
  const values = group.map((column) => column.values);
  const logarithm = values.every((column) => extent(column)[0] > 0 && mean(column) > 0.15);
  const alone = everyName.filter((name) => name.startsWith(stem)).length === group.length && stem !== '';
  const common = { name: looseKey(stem) || 'curve', columns: alone ? `${stem}*` : group.map(({ name }) => name) };
  const specs: ExtractionSpec[] = [1, 2, MOST_COMPONENTS].map((count) => ({
    extract: 'principal-components',
    ...common,
    count,
    logarithm,
  }));
  if (logarithm) specs.unshift({ extract: 'zero-coupon', ...common });
  const losses = specs.map((spec) => lossOf(fitExtraction(spec, values).mapping, values));
  return (
    specs.find((_, index) => !isLossy(losses[index])) ??
    (losses[specs.length - 1].varianceLost < 0.01 ? specs.at(-1) : undefined)
  );
}

function singleFactor({ name, values }: Named): Suggestion {
  const isIndex =
    extent(values)[0] > 0 && /index|indice|equity|stock|action|property|immo|price|level/.test(looseKey(name));
  return isIndex && standardDeviation(values) < mean(values) ? { extract: 'lognormal', column: name } : name;
}

/** Factors for a table with one row for each scenario. Columns named alike but for a number are tried as a curve. */
export function suggestFactors(table: Table, id: Column | undefined): Suggestion[] {
  const usable = table.columns.filter((column) => column !== id && couldBeFactor(column) && !signOfWeights(column));
  const values = usable.map((column) => column.numbers());
  refuseHistory(table, { names: usable.map(({ name }) => name), values });
  const groups = new Map<string, Named[]>();
  for (const [at, column] of usable.entries()) {
    const stem = column.name.replace(/\d+(\.\d+)?\D*$/, '');
    groups.set(stem, [...(groups.get(stem) ?? []), { name: column.name, values: values[at] }]);
  }
  return [...groups].flatMap(([stem, group]) => {
    const moving = group.filter(({ values }) => !isConstant(values));
    const curve = moving.length >= LEAST_CURVE_POINTS && curveFactor(stem, group, columnNames(table));
    return curve ? [curve] : moving.map(singleFactor);
  });
}
