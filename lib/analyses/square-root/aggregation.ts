// The square-root formula, over one level or two, and the correlations that make it give a known answer.

import type { Rows } from '../../math/cholesky.ts';
import { sum, sumOfSquares } from '../../math/statistics.ts';
import { quote } from '../../wording.ts';

const squareOf = (capitals: readonly number[], correlations: Rows): number =>
  sum(correlations.map((row, i) => capitals[i] * sum(row.map((each, j) => each * capitals[j]))));

export function aggregate(capitals: readonly number[], correlations: Rows): number {
  return Math.sqrt(Math.max(0, squareOf(capitals, correlations)));
}

export interface Hierarchy {
  modules: { name: string; capitals: number[]; correlations?: Rows }[];
  correlations?: Rows;
}

export interface Aggregation {
  capital: number;
  /** The sum of all the risks' capitals, less `capital`. */
  diversification: number;
  modules: { name: string; undiversified: number; capital: number }[];
}

/** Within each module, then between them. A level with a single member needs no matrix. */
export function aggregateModules(hierarchy: Hierarchy): Aggregation {
  const modules = hierarchy.modules.map(({ name, capitals, correlations = [[1]] }) => ({
    name,
    undiversified: sum(capitals),
    capital: aggregate(capitals, correlations),
  }));
  const capital = aggregate(
    modules.map((each) => each.capital),
    hierarchy.correlations ?? [[1]],
  );
  return { capital, diversification: sum(modules.map((each) => each.undiversified)) - capital, modules };
}

/** Adjusted correlations can leave a negative number under the root. This names the module, or the level above them, if so. */
export function withoutRoot(hierarchy: Hierarchy): string | undefined {
  const isNegative = (capitals: number[], correlations: Rows = [[1]]): boolean =>
    squareOf(capitals, correlations) < -1e-6 * sumOfSquares(capitals);
  const module = hierarchy.modules.find(({ capitals, correlations }) => isNegative(capitals, correlations));
  if (module) return `within ${quote(module.name)}`;
  const capitals = aggregateModules(hierarchy).modules.map(({ capital }) => capital);
  return isNegative(capitals, hierarchy.correlations) ? 'between the modules' : undefined;
}

/**
 * The matrix of least norm, with a unit diagonal, that aggregates the capitals to the target. Each entry is proportional to
 * the product of its two capitals, and may exceed 1. With fewer than two capitals above zero there is nothing to adjust.
 */
export function adjustedCorrelations(capitals: readonly number[], target: number): number[][] {
  const products = capitals.map((a, i) => capitals.map((b, j) => (i === j ? 0 : a * b)));
  const norm = sumOfSquares(products.flat());
  const scale = norm > 0 ? (target * target - sumOfSquares(capitals)) / norm : 0;
  return products.map((row, i) => row.map((each, j) => (i === j ? 1 : scale * each)));
}
