// What the classic method says: why it values a round, what it remembers, and what it concludes.

import * as z from 'zod';
import { countSchema, statisticSchema } from '../../record-schema.ts';
import type { Undetermined } from '../context.ts';
import { type Figures, statementShape } from '../method.ts';
import { proofFiguresShape } from '../proof/proof.ts';
import { type ClassicOptions, RANKINGS } from './options.ts';

export type ClassicReason =
  | { kind: 'sensitivity shocks' | 'enclosing polytope' }
  | { kind: 'outermost'; ranking: ClassicOptions['ranking'] }
  | { kind: 'regular polygon'; inner: number; outer: number };

/** Only the round that values the vertices of a polytope has one. */
export const classicMemoSchema = z.object({ polytope: z.enum(['regular', 'enclosing']).optional() });

export type ClassicMemo = z.infer<typeof classicMemoSchema>;

const stopSchema = z.object({
  ...statementShape,
  ranking: z.enum(RANKINGS),
  /** Null if the run stopped for having valued the whole execution region. */
  falseStopProbability: z.number().nullable(),
  /** The same, for a quantile that has at least this rank in the whole table. */
  falseStopByMiss: z.array(z.object({ rank: countSchema, probability: z.number() })).optional(),
  sensitivities: z.array(statisticSchema).optional(),
  contour: z.array(z.array(statisticSchema)).optional(),
});

const polytopeSchema = z.object({
  ...proofFiguresShape,
  vertices: countSchema,
  monotone: countSchema
    .optional()
    .describe('With partial concavity: the scenarios that are bounded where own funds are monotone.'),
});

export const CLASSIC_CERTIFICATES = {
  verified: z.object({ ...stopSchema.shape, ...polytopeSchema.shape }),
  stable: z.object({ ...stopSchema.shape, obstacle: z.string().optional() }),
};

export type StopFigures = Figures<typeof stopSchema>;
export type PolytopeFigures = z.infer<typeof polytopeSchema>;

/** Why the paper's verification fails. */
export type PolytopeObstacle =
  | { kind: 'undetermined'; why: Undetermined }
  | { kind: 'not concave'; curvature: number }
  | { kind: 'not monotone' }
  | { kind: 'low vertices'; low: number; vertices: number }
  /** In these two, the scenario `id` is left outside the polytope. */
  | { kind: 'failed vertex'; id: string }
  | { kind: 'too many vertices'; id: string; most: number }
  | { kind: 'within rounding' | 'unbounded'; id: string };

export type ClassicClaim =
  | { kind: 'enclosed'; depth: number; figures: PolytopeFigures & StopFigures }
  | { kind: 'stopped'; depth: number; unvalued: number; figures: StopFigures; obstacle?: PolytopeObstacle };
