// What the proxy methods say: why they value a round, and what they conclude.

import * as z from 'zod';
import { countSchema, statisticSchema } from '../../record-schema.ts';
import { type Figures, statementShape } from '../method.ts';
import { validationSchema } from './validation.ts';

export interface ProxyReason {
  kind: 'spread fitting points' | 'focused fitting points' | 'validation' | 'exact tail';
}

/** `size` counts its terms, or its instruments. */
export interface ProxyForm {
  kind: 'polynomial' | 'replicating portfolio';
  size: number;
}

/** The two parts of the quantile's error: from the noise of the fitting points, and from the proxy's shape. */
const quantileErrorsSchema = z.object({ noise: statisticSchema, shape: statisticSchema });

export type QuantileErrors = z.infer<typeof quantileErrorsSchema>;

export const estimatedSchema = z.object({
  ...statementShape,
  fittingPoints: countSchema,
  failedPoints: countSchema,
  /** The root mean square error of the quantile. */
  quantileStandardError: statisticSchema,
  /** Results of release 0.1 lack it. */
  quantileErrors: quantileErrorsSchema.optional(),
  /** Scenarios beyond the range of the fitting points: in all, and among the worst. */
  extrapolated: z.object({ scenarios: countSchema, inTail: countSchema }),
  validation: validationSchema.optional(),
  /** With that option: how many scenarios were valued, and how far above them the proxy puts every other, at least. */
  exactTail: z.object({ scenarios: countSchema, margin: statisticSchema }).optional(),
  /** A replicating portfolio's. */
  holdings: z.array(z.object({ instrument: z.string(), units: z.number() })).optional(),
});

export interface ProxyClaim {
  kind: 'fitted';
  form: ProxyForm;
  /** Whether the factors that it sees leave out a part of their columns. */
  lossy: boolean;
  figures: Figures<typeof estimatedSchema> & { quantileErrors: QuantileErrors };
}
