// Test functions that others wrote to judge surrogates and reliability methods. Each takes standard normal factors.
import { normalCdf } from '../lib/math/normal.ts';
import { sum } from '../lib/math/statistics.ts';
import { drawCloud, type Row, type TestFunction } from './families.ts';
import type { Study } from './studies.ts';

/** Each factor as a uniform variable over its range. */
const uniformOver = (row: Row, ranges: readonly (readonly [number, number])[]): number[] =>
  ranges.map(([least, most], j) => least + (most - least) * normalCdf(row[j]));

/** Where the source's risk is a high value, the sign is turned, so that the tail is the low one. */
export const LITERATURE: Record<string, [factors: number, ownFunds: TestFunction]> = {
  'Four branches (Waarts 2000)': [
    2,
    ([a, b]) => Math.min(3 + (a - b) ** 2 / 10 - Math.abs(a + b) / Math.SQRT2, 7 / Math.SQRT2 - Math.abs(a - b)),
  ],
  'Ishigami and Homma (1990)': [
    3,
    (row) => {
      const [a, b, c] = row.map((x) => Math.PI * (2 * normalCdf(x) - 1));
      return Math.sin(a) + 7 * Math.sin(b) ** 2 + 0.1 * c ** 4 * Math.sin(a);
    },
  ],
  'Oscillator (Echard et al. 2013)': [
    6,
    (row) => {
      const [mass, first, second] = [1 + 0.05 * row[0], 1 + 0.1 * row[1], 0.1 + 0.01 * row[2]];
      const [limit, force, time] = [0.5 + 0.05 * row[3], 1 + 0.2 * row[4], 1 + 0.2 * row[5]];
      const frequency = Math.sqrt((first + second) / mass);
      return 3 * limit - Math.abs(((2 * force) / (first + second)) * Math.sin((frequency * time) / 2));
    },
  ],
  'Borehole (Harper and Gupta 1983)': [
    8,
    (row) => {
      const [radius, influence] = [0.1 + 0.0161812 * row[0], Math.exp(7.71 + 1.0056 * row[1])];
      const [upper, upperHead, lower, lowerHead, length, conductivity] = uniformOver(row.slice(2), [
        [63_070, 115_600],
        [990, 1110],
        [63.1, 116],
        [700, 820],
        [1120, 1680],
        [9855, 12_045],
      ]);
      const logRatio = Math.log(influence / radius);
      const resistance = 1 + (2 * length * upper) / (logRatio * radius * radius * conductivity) + upper / lower;
      return (-2 * Math.PI * upper * (upperHead - lowerHead)) / (logRatio * resistance);
    },
  ],
  'Friedman (1991)': [
    10,
    (row) => {
      const [a, b, c, d, e] = row.map(normalCdf);
      return 10 * Math.sin(Math.PI * a * b) + 20 * (c - 0.5) ** 2 + 10 * d + 5 * e;
    },
  ],
  'Sum of lognormals (Rackwitz 2001)': [
    20,
    (row) => {
      const deviation = Math.sqrt(Math.log(1 + 0.2 ** 2));
      return row.length + 0.6 * Math.sqrt(row.length) - sum(row.map((x) => Math.exp(deviation * (x - deviation / 2))));
    },
  ],
};

export function literatureStudy(name: string, seed: number): Study {
  const [factors, model] = LITERATURE[name];
  const { rows, scenarios } = drawCloud('gaussian', 5000, factors, seed);
  const truth = Float64Array.from(rows, model);
  return { scenarios, model, truth };
}
