// What a search says: why it values a round, what it remembers, and what it concludes.

import * as z from 'zod';
import { countSchema } from '../../record-schema.ts';
import { type Figures, statementShape } from '../method.ts';
import { unseenSchema } from '../proof/unseen.ts';
import { fitMemoSchema } from '../surrogate/surrogate.ts';

/** Why a run stopped trusting its errors. */
const doubtSchema = z.enum(['sudden loss', 'failed tests', 'too rough']);

export type Doubt = z.infer<typeof doubtSchema>;

/** What a round of the search is for. A `retest` follows errors that failed their tests, and `wide` rounds follow a doubt. */
export const searchMemoSchema = z.object({
  aim: z.enum(['doubtful', 'retest', 'wide']),
  doubt: doubtSchema.optional(),
});

export type SearchMemo = z.infer<typeof searchMemoSchema>;

/** The first round has neither. */
export const targetedMemoSchema = z.object({ search: searchMemoSchema.optional(), fit: fitMemoSchema.optional() });

export type TargetedMemo = z.infer<typeof targetedMemoSchema>;

export type SearchReason = { kind: SearchMemo['aim']; withAudit: boolean };

export type TargetedReason = { kind: 'outer scenarios'; screened: boolean } | SearchReason;

/** How the predictions fared. A miss is a value less its prediction, in units of the error that was stated for it. */
export const recordShape = {
  predictions: z.object({
    made: countSchema,
    scale: z.number().describe("What the surrogate's own errors are multiplied by, from the misses so far."),
    tested: countSchema.describe('The latest predictions, and those of the audit.'),
    spread: z.number().describe('The root mean square of their misses, in errors. About 1 is right.'),
    largest: z.number(),
    passed: z.boolean(),
  }),
  audit: z
    .object({ scenarios: countSchema, largest: z.number() })
    .describe('The scenarios that were drawn at random, and their largest miss in errors.'),
};

/** Only errors that have passed their tests can give these. */
export const chanceShape = {
  missProbability: z
    .number()
    .describe("The chance, by the surrogate's errors, that the exhaustive run would not bear out the claim."),
  scrInterval: z.tuple([z.number(), z.number()]).describe("Where the exhaustive run's capital is claimed to lie."),
};

const searchedSchema = z.object({
  ...statementShape,
  target: z.enum(['tail', 'quantile']),
  /** How many of the worst scenarios a claim on the tail is about. */
  depth: countSchema,
  unvalued: countSchema,
  ...recordShape,
  unseen: unseenSchema,
});

const probableSchema = z.object({ ...searchedSchema.shape, ...chanceShape });

export const TARGETED_CERTIFICATES = {
  probable: probableSchema,
  stable: z.object({ ...searchedSchema.shape, obstacle: z.string(), unchangedRounds: countSchema }),
  incomplete: searchedSchema,
};

export type SearchedFigures = Figures<typeof searchedSchema>;
export type RecordFigures = Pick<SearchedFigures, keyof typeof recordShape>;
export type ChanceFigures = Pick<Figures<typeof probableSchema>, keyof typeof chanceShape>;

export type TargetedClaim = { figures: SearchedFigures; screened: boolean } & (
  | { kind: 'settled'; chance: ChanceFigures }
  | { kind: 'unsettled'; doubt: Doubt; unchangedRounds: number }
  | { kind: 'unfinished'; budget: number }
);
