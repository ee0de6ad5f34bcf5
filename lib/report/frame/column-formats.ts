// A column's values have the same decimals wherever the page shows them.

import { modelColumns, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { extent } from '../../math/statistics.ts';
import { fixed } from '../../wording.ts';

type Format = (value: number) => string;

/** Its range has four digits, so that an index near 100 shows its moves. */
export function formatOf(column: Float64Array): Format {
  const [least, greatest] = extent(column);
  return (value) => fixed(value, [(greatest - least) / 2]);
}

/** By the names of the columns that the model gets. */
export function columnFormats(scenarios: Scenarios): Map<string, Format> {
  const { names, values } = modelColumns(scenarios);
  return new Map(names.map((name, j) => [name, formatOf(values[j])]));
}
