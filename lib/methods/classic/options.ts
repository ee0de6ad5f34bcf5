import * as z from 'zod';
import { JOINT_LAW_CHECK, jointLawShape } from '../../inputs/scenarios/generators/joint-law.ts';
import { nameSchema } from '../../settings.ts';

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
