import type { LeastSquares } from './least-squares.ts';
import { range } from './order.ts';
import { addMultiple } from './points.ts';
import { type Direction, selectTerms } from './selection.ts';
import { extent, mean, standardDeviation, sum } from './statistics.ts';

export const BASES = ['power', 'hermite', 'legendre', 'chebyshev', 'laguerre'] as const;
export const CRITERIA = ['aic', 'bic', 'ebic'] as const;

export type Basis = (typeof BASES)[number];
export type Criterion = (typeof CRITERIA)[number];

/** P(k + 1) at x, from P(k) and P(k - 1). Hermite's are the probabilists'. */
const RECURRENCES: Record<Basis, (k: number, x: number, last: number, before: number) => number> = {
  power: (_, x, last) => x * last,
  hermite: (k, x, last, before) => x * last - k * before,
  legendre: (k, x, last, before) => ((2 * k + 1) * x * last - k * before) / (k + 1),
  chebyshev: (k, x, last, before) => (k === 0 ? x : 2 * x * last - before),
  laguerre: (k, x, last, before) => ((2 * k + 1 - x) * last - k * before) / (k + 1),
};

/** A variable enters as `(x - centre) / scale`. `min` and `max` are those of the fitting points. */
export interface Axis {
  centre: number;
  scale: number;
  min: number;
  max: number;
}

export interface Polynomial {
  basis: Basis;
  axes: Axis[];
  /** Each is a product of one polynomial of the basis for each variable, of the degree given. */
  terms: { degrees: number[]; coefficient: number }[];
}

/** Puts the points where the basis is well conditioned. Powers keep their origin if it is among the points. */
function axisOf(basis: Basis, column: Float64Array): Axis {
  const [min, max] = extent(column);
  const [centre, scale] =
    basis === 'hermite'
      ? [mean(column), standardDeviation(column)]
      : basis === 'laguerre'
        ? [min, (max - min) / 8]
        : basis === 'power' && min <= 0 && max >= 0
          ? [0, Math.max(-min, max)]
          : [(min + max) / 2, (max - min) / 2];
  return { centre, scale: scale || 1, min, max };
}

/** Returns the function that gives a term's values at the points. */
export function termColumns(
  { basis, axes }: Omit<Polynomial, 'terms'>,
  columns: readonly Float64Array[],
): (degrees: readonly number[]) => Float64Array {
  const ones = new Float64Array(columns[0].length).fill(1);
  const powers: Float64Array[][] = columns.map(() => [ones]);
  const single = (j: number, degree: number): Float64Array => {
    for (let k = powers[j].length - 1; k < degree; k++) {
      const [last, before = ones] = [powers[j][k], powers[j][k - 1]];
      powers[j].push(
        columns[j].map((x, row) => RECURRENCES[basis](k, (x - axes[j].centre) / axes[j].scale, last[row], before[row])),
      );
    }
    return powers[j][degree];
  };
  return (degrees) => {
    const product = ones.slice();
    degrees.forEach((degree, j) => {
      if (degree === 0) return;
      const factor = single(j, degree);
      for (let row = 0; row < product.length; row++) product[row] *= factor[row];
    });
    return product;
  };
}

const BLOCK = 8192;

export function evaluate(polynomial: Polynomial, columns: readonly Float64Array[]): Float64Array {
  const values = new Float64Array(columns[0].length);
  for (let start = 0; start < values.length; start += BLOCK) {
    const columnOf = termColumns(
      polynomial,
      columns.map((column) => column.subarray(start, start + BLOCK)),
    );
    const block = values.subarray(start, start + BLOCK);
    for (const { degrees, coefficient } of polynomial.terms) addMultiple(block, coefficient, columnOf(degrees));
  }
  return values;
}

/** A fit holds a little way beyond its outermost points: this share of their range. */
const MARGIN = 0.02;

export function isExtrapolated(
  { axes }: { axes: Pick<Axis, 'min' | 'max'>[] },
  columns: readonly Float64Array[],
  row: number,
): boolean {
  return axes.some(({ min, max }, j) => Math.abs(columns[j][row] - (min + max) / 2) > (0.5 + MARGIN) * (max - min));
}

/** How many terms of a total degree there are. */
function termsOfDegree(dimension: number, degree: number): number {
  return Math.round(range(degree).reduce((ways, k) => (ways * (dimension + k)) / (k + 1), 1));
}

/** The extended criterion (Chen and Chen 2008) also charges a term for the number of its kind among which it was found. */
export function penalty(criterion: Criterion, points: number, rivals: number): number {
  return criterion === 'aic' ? 2 : Math.log(points) + (criterion === 'ebic' ? 2 * Math.log(rivals) : 0);
}

export interface FitOptions {
  basis: Basis;
  degree: number;
  selection: Direction;
  criterion: Criterion;
  maxTerms: number;
}

/** Every term is a candidate up to the degree that keeps them under this many. Beyond it, only those next to a chosen one. */
const MOST_FIRST_CANDIDATES = 600;

export function fitPolynomial(
  columns: readonly Float64Array[],
  values: Float64Array,
  options: FitOptions,
): { polynomial: Polynomial; fit: LeastSquares } {
  const dimension = columns.length;
  const shape = { basis: options.basis, axes: columns.map((column) => axisOf(options.basis, column)) };
  const successorsOf = (term: number[]): number[][] =>
    sum(term) < options.degree ? term.map((each, j) => term.with(j, each + 1)) : [];
  const candidates = [columns.map(() => 0)];
  for (let degree = 1; degree <= options.degree; degree++) {
    if (degree > 1 && candidates.length + termsOfDegree(dimension, degree) > MOST_FIRST_CANDIDATES) break;
    const next = candidates.filter((term) => sum(term) === degree - 1).flatMap(successorsOf);
    candidates.push(...new Map(next.map((term) => [String(term), term])).values());
  }
  const { terms, fit } = selectTerms<number[]>({
    values,
    direction: options.selection,
    maxTerms: options.maxTerms,
    candidates,
    successorsOf,
    columnOf: termColumns(shape, columns),
    penaltyOf: (term) =>
      penalty(options.criterion, values.length, sum(term) > 1 ? termsOfDegree(dimension, sum(term)) : 1),
  });
  const coefficients = fit.coefficients();
  return {
    polynomial: { ...shape, terms: terms.map((degrees, j) => ({ degrees, coefficient: coefficients[j] })) },
    fit,
  };
}
