import { LeastSquares } from './least-squares.ts';
import { lowestIndices } from './order.ts';
import { dot } from './points.ts';
import { standardDeviation } from './statistics.ts';

export type Direction = 'forward' | 'backward' | 'stepwise' | 'none';

/** Terms are told apart by their text. */
export interface Search<Term> {
  values: Float64Array;
  direction: Direction;
  maxTerms: number;
  /** The first is the constant, which always stays. */
  candidates: Term[];
  columnOf(term: Term): Float64Array;
  /** What the term adds to `n log(sum of squares)`: 2 for Akaike's criterion, log n for Schwarz's. */
  penaltyOf(term: Term): number;
  /** Further candidates, which a chosen term makes worth trying. */
  successorsOf?(term: Term): Term[];
}

/** Candidates are only screened, so single precision halves their memory at no cost. */
interface Candidate<Term> {
  term: Term;
  column: Float32Array;
  squares: number;
  /** In the fit's basis. */
  coordinates: number[];
  /** With the fit's residuals. */
  product: number;
}

const MOST_SCREENED_CELLS = 60e6;

/** A vector's product with each of the others. Nearly all the time goes here, and four sums at once overlap in the processor. */
function products(vector: Float32Array, others: readonly Float32Array[]): number[] {
  const totals: number[] = [];
  for (let at = 0; at < others.length; at += 4) totals.push(...fourProducts(vector, ...others.slice(at, at + 4)));
  return totals.slice(0, others.length);
}

function fourProducts(vector: Float32Array, a = vector, b = a, c = a, d = a): number[] {
  let withA = 0;
  let withB = 0;
  let withC = 0;
  let withD = 0;
  for (let row = 0; row < vector.length; row++) {
    const x = vector[row];
    withA += x * a[row];
    withB += x * b[row];
    withC += x * c[row];
    withD += x * d[row];
  }
  return [withA, withB, withC, withD];
}

/** Chooses the terms of a regression by an information criterion. The fit's columns are in the order of `terms`. */
export function selectTerms<Term>(search: Search<Term>): { terms: Term[]; fit: LeastSquares } {
  const { values, direction, columnOf, penaltyOf } = search;
  const size = values.length;
  // Some points are always left over, or the residuals would show no noise.
  const maxTerms = Math.min(search.maxTerms, Math.max(1, Math.floor(size * (direction === 'none' ? 0.8 : 0.5))));
  const fit = new LeastSquares(values);
  const terms: Term[] = [];
  // Below this, a change in the sum of squares is rounding.
  const floor =
    size * (1e-7 * standardDeviation(values)) * (1e-7 * standardDeviation(values)) + 1e-26 * dot(values, values) ||
    1e-300;
  const gainOf = (before: number, after: number, term: Term): number =>
    size * Math.log((before + floor) / (Math.max(0, after) + floor)) - penaltyOf(term);

  let pool: Candidate<Term>[] = [];
  let axes: Float32Array[] = [];
  const poolProducts = (vector: Float32Array): number[] =>
    products(
      vector,
      pool.map(({ column }) => column),
    );
  const known = new Set<string>();
  const offer = (term: Term): void => {
    if (known.has(String(term)) || (pool.length + 1) * size > MOST_SCREENED_CELLS) return;
    known.add(String(term));
    const exact = columnOf(term);
    const column = new Float32Array(exact);
    pool.push({
      term,
      column,
      squares: dot(exact, exact),
      coordinates: products(column, axes),
      product: dot(exact, fit.residuals),
    });
  };
  const removeWeakest = (): boolean => {
    const { squares } = fit;
    const gains = Float64Array.from(fit.removalCosts(), (cost, j) =>
      j === 0 ? Infinity : gainOf(squares + cost, squares, terms[j]),
    );
    const [weakest] = lowestIndices(gains, 1);
    if (!(gains[weakest] < 0)) return false;
    fit.remove(
      weakest,
      pool.map(({ coordinates }) => coordinates),
    );
    for (const [at, product] of poolProducts(new Float32Array(fit.residuals)).entries()) {
      pool[at].coordinates.pop();
      pool[at].product = product;
    }
    if (direction === 'stepwise') axes = fit.basis.map((axis) => new Float32Array(axis));
    const [term] = terms.splice(weakest, 1);
    known.delete(String(term));
    if (direction === 'stepwise') offer(term);
    return true;
  };

  const wholesale = direction === 'backward' || direction === 'none';
  for (const term of search.candidates.slice(0, wholesale ? undefined : 1))
    if (terms.length < maxTerms && fit.add(columnOf(term))) terms.push(term);
  while (direction === 'backward' && removeWeakest());
  if (wholesale) return { terms, fit };

  known.add(String(terms[0]));
  axes = [new Float32Array(fit.basis[0])];
  search.candidates.forEach(offer);
  for (let step = 0; step < 4 * maxTerms && terms.length < maxTerms; step++) {
    const { squares } = fit;
    const losses = Float64Array.from(pool, (each) => {
      const free = each.coordinates.reduce((rest, x) => rest - x * x, each.squares);
      return free > 1e-9 * each.squares
        ? -gainOf(squares, squares - (each.product * each.product) / free, each.term)
        : Infinity;
    });
    const [best] = lowestIndices(losses, 1);
    if (!(losses[best] < 0)) break;
    const { term } = pool[best];
    pool = pool.toSpliced(best, 1);
    const before = fit.residuals.slice();
    if (!fit.add(columnOf(term))) continue;
    terms.push(term);
    const axis = fit.basis[fit.basis.length - 1];
    const explained = dot(axis, before);
    axes.push(new Float32Array(axis));
    for (const [at, along] of poolProducts(axes[axes.length - 1]).entries()) {
      pool[at].coordinates.push(along);
      pool[at].product -= along * explained;
    }
    while (direction === 'stepwise' && removeWeakest());
    search.successorsOf?.(term).forEach(offer);
  }
  return { terms, fit };
}
