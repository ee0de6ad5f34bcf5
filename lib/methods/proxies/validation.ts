import { extent, mean } from '../../math/statistics.ts';
import { amount, count } from '../../wording.ts';

export interface Check {
  id: string;
  estimate: number;
  value: number;
  standardError?: number;
}

export interface Validation {
  /** Of the estimate less the value. */
  meanError: number;
  rmsError: number;
  largestError: number;
  /** The root mean square of the values' own standard errors, or null if they have none. */
  noise: number | null;
  /** What is left of `rmsError` once that noise is taken out: the proxy's own error. */
  proxyError: number;
  /** Whether the errors are more than the noise could well explain. Null if the noise is not known. */
  beyondNoise: boolean | null;
  points: Check[];
}

export function validate(points: Check[]): Validation {
  const errors = points.map(({ estimate, value }) => estimate - value);
  const squares = mean(errors.map((error) => error * error));
  const known = points.every(({ standardError }) => standardError !== undefined);
  const variance = known ? mean(points.map(({ standardError = 0 }) => standardError * standardError)) : 0;
  // The 99% point of a chi-squared variable over its degrees of freedom, by Wilson and Hilferty (1931).
  const root = 1 - 2 / (9 * points.length) + 2.326 * Math.sqrt(2 / (9 * points.length));
  return {
    meanError: mean(errors),
    rmsError: Math.sqrt(squares),
    largestError: extent(errors.map(Math.abs))[1],
    noise: known ? Math.sqrt(variance) : null,
    proxyError: Math.sqrt(Math.max(0, squares - variance)),
    beyondNoise: known ? squares > root * root * root * variance : null,
    points,
  };
}

export function validationSentence({
  points,
  rmsError,
  meanError,
  noise,
  proxyError,
  beyondNoise,
}: Validation): string {
  const errors = `On ${count(points.length, 'validation point')}, it misses by ${amount(rmsError)} (root mean square), and by ${amount(meanError)} on average.`;
  if (noise === null) return `${errors} That includes the points' own Monte Carlo error, which is not known.`;
  const verdict = beyondNoise
    ? `so the proxy has an error of its own, of about ${amount(proxyError)}`
    : 'which could explain all of that';
  return `${errors} The points' own Monte Carlo error is ${amount(noise)}, ${verdict}.`;
}
