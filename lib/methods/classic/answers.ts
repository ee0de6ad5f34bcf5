// What the classic method is given, and what it says: why it values a round, what it remembers, and what it concludes.

import * as z from 'zod';
import { JOINT_LAW_CHECK, jointLawShape } from '../../inputs/scenarios/generators/joint-law.ts';
import { countSchema, statisticSchema } from '../../record-schema.ts';
import { nameSchema } from '../../settings.ts';
import type { Undetermined } from '../context.ts';
import { type Figures, statementShape } from '../method.ts';
import { proofFiguresShape } from '../proof/proof.ts';

export const RANKINGS = ['mahalanobis', 'density', 'geometric', 'halfspace', 'parabolic', 'sensitivity'] as const;

export const classicSchema = z.strictObject({
  name: z.literal('classic'),
  ranking: z.enum(RANKINGS).default('mahalanobis'),
  law: z
    .strictObject(jointLawShape)
    .refine(...JOINT_LAW_CHECK)
    .optional()
    .describe("For the density ranking: the factors' law, if it is known."),
  roundSize: z.int().min(1).optional().describe('Scenarios a round. Default: four times the tail.'),
  nonExecution: z
    .boolean()
    .default(false)
    .describe('Pass over the scenarios that the values so far put far from the tail.'),
  verification: z.boolean().default(false).describe('End with the test of concavity of Chauvigny et al. (2011).'),
  partialConcavity: z
    .strictObject({
      factor: nameSchema,
      concave: z.enum(['above', 'below']),
      at: z.number(),
      elsewhere: z
        .record(nameSchema, z.enum(['rising', 'falling']))
        .describe('How own funds move with each factor on the other side.'),
    })
    .optional()
    .describe(
      'For the verification: own funds are concave on one side of a value of one factor, and monotone on the other.',
    ),
});

export type ClassicOptions = z.infer<typeof classicSchema>;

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
