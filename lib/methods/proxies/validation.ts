import * as z from 'zod';
import { extent, mean } from '../../math/statistics.ts';

const checkSchema = z.object({
  id: z.string(),
  estimate: z.number(),
  value: z.number(),
  standardError: z.number().optional(),
});

export const validationSchema = z.object({
  /** Of the estimate less the value. */
  meanError: z.number(),
  rmsError: z.number(),
  largestError: z.number(),
  /** The root mean square of the values' own standard errors, or null if they have none. */
  noise: z.number().nullable(),
  /** What is left of `rmsError` once that noise is taken out: the proxy's own error. */
  proxyError: z.number(),
  /** Whether the errors are more than the noise could well explain. Null if the noise is not known. */
  beyondNoise: z.boolean().nullable(),
  points: z.array(checkSchema),
});

export type Validation = z.infer<typeof validationSchema>;

/** The 99% point of the standard normal law. */
const NORMAL_99 = 2.326;

export function validate(points: Validation['points']): Validation {
  const errors = points.map(({ estimate, value }) => estimate - value);
  const squares = mean(errors.map((error) => error * error));
  const known = points.every(({ standardError }) => standardError !== undefined);
  const variance = known ? mean(points.map(({ standardError = 0 }) => standardError * standardError)) : 0;
  // The 99% point of a chi-squared variable over its degrees of freedom, by Wilson and Hilferty (1931).
  const root = 1 - 2 / (9 * points.length) + NORMAL_99 * Math.sqrt(2 / (9 * points.length));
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
