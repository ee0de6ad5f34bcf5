// What a search is after, and what it says: why it values a round, what it remembers, and what it concludes.

import * as z from 'zod';
import { waysSchema } from '../../inputs/scenarios/ways-out.ts';
import { countSchema } from '../../record-schema.ts';
import type { ExhaustiveClaim } from '../exhaustive.ts';
import { type Figures, statementShape } from '../method.ts';
import { proofFiguresShape } from '../proof/proof.ts';
import { type Obstacle, obstacleSchema, type ProofOptions } from '../proof/stage.ts';
import { unseenSchema } from '../proof/unseen.ts';
import { estimatedSchema } from '../proxies/answers.ts';
import { fitMemoSchema } from '../surrogate/surrogate.ts';

export interface Goal {
  target: 'tail' | 'quantile';
  precision: number;
  /** The chance of being wrong that the user accepts. */
  missProbability: number;
  /** The scenarios of an audit. */
  audit: number;
  budget?: number;
  roundSize?: number;
  /** The largest stress of two factors, and range of one, that may stay unvalued. As shares of the table. */
  unseenShare?: number;
  bandShare?: number;
  /** If the search is to close with a proof. */
  proof?: ProofOptions;
}

/** Why a search gave up its claim. */
const failingSchema = z.enum(['sudden loss', 'too rough']);

export type Failing = z.infer<typeof failingSchema>;

/** Each round passes all of it on to the next. */
export const memoSchema = z.object({
  fit: fitMemoSchema.optional(),
  /** Set once the random sample is valued in full. */
  inFull: z.literal(true).optional(),
  /** The paths of the screen that the rest was learned with. */
  screenPaths: countSchema.optional(),
  /** Why the claim was given up, and the rounds since. */
  gaveUp: z.object({ failing: failingSchema, rounds: countSchema }).optional(),
  /** The valuations before the proof began, and its rounds so far. */
  proving: z.object({ from: countSchema, rounds: countSchema }).optional(),
  noProof: obstacleSchema.optional(),
  /** The standard deviation of the noise that was found, and the share of the residuals' variance that is real. */
  noise: z.object({ deviation: z.number(), realShare: z.number() }).optional(),
});

export type Memo = z.infer<typeof memoSchema>;

/** Why a screen is valued in full. */
export type NoCheapScreen = 'ignores paths' | 'fails' | 'none' | 'blind';

export type SearchReason =
  | { kind: 'trial' | 'closer look' | 'wide' | 'audit' | 'all the rest' | 'reseed' | 'smoothing' | 'reach' }
  | { kind: 'screen'; whole: boolean }
  | { kind: 'sample in full'; why: NoCheapScreen }
  | { kind: 'first'; screened: boolean; withCover: boolean }
  | { kind: 'doubtful'; withAudit: boolean }
  | { kind: 'bounds'; open: number; curvature: number; withAudit: boolean };

const numbers = <Name extends string>(...names: Name[]): z.ZodObject<Record<Name, z.ZodNumber>> =>
  z.object(Object.fromEntries(names.map((name) => [name, z.number()])) as Record<Name, z.ZodNumber>);

/** tuning.ts explains each. */
const rulesSchema = z.object({
  ways: waysSchema,
  coveredShare: z.number(),
  workingRange: numbers('first', 'deviations', 'beyondQuantile'),
  errors: numbers('scaledOn', 'testedOn', 'mostSpread', 'leastChance'),
  chance: numbers('accepted', 'least'),
  screenResiduals: z.number(),
  laterLoss: numbers('errors', 'ofDepth'),
});

/** What every certificate of a search has. */
const commonShape = {
  ...statementShape,
  /** How many of the worst scenarios a claim on the tail is about. */
  depth: countSchema,
  unseen: unseenSchema,
  rules: rulesSchema
    .optional()
    .describe('The numbers in the rules of its claim. Results before release 0.3 lack them.'),
};

/** What those of `certified` add. */
const progressShape = {
  boundsHold: z.boolean(),
  unchangedRounds: countSchema,
  probes: z.object({ valued: countSchema, failed: countSchema }),
};

/** How the predictions fared. A residual is a value less its prediction, here in units of the error stated for it. */
const searchedShape = {
  target: z.enum(['tail', 'quantile']),
  unvalued: countSchema,
  predictions: z.object({
    made: countSchema,
    scale: z.number().describe("What the surrogate's own errors are multiplied by, from the residuals so far."),
    tested: countSchema.describe('The latest predictions, and those of the audit.'),
    spread: z.number().describe('The root mean square of their residuals, in errors. About 1 is right.'),
    largest: z.number(),
    passed: z.boolean(),
  }),
  audit: z
    .object({ scenarios: countSchema, largest: z.number() })
    .describe('The scenarios that were drawn at random, and their largest residual in errors.'),
};

/** Only errors that have passed their tests can give these. */
const chanceShape = {
  missProbability: z
    .number()
    .describe("The chance, by the surrogate's errors, that the exhaustive run would not bear out the claim."),
  scrInterval: z.tuple([z.number(), z.number()]).describe("Where the exhaustive run's capital is claimed to lie."),
  cover: z
    .object({
      ways: countSchema.describe('The ways out of the cloud that were drawn.'),
      covered: countSchema.describe('Those with a scenario of the cover in their far end.'),
      endShare: z.number().describe('The share of the table in the far end of each.'),
      paths: countSchema.optional().describe('The paths of the cover, if it was not valued in full.'),
    })
    .optional()
    .describe('Results of release 0.1 lack it.'),
};

const verifiedSchema = z.object({
  ...commonShape,
  ...progressShape,
  ...proofFiguresShape,
  audit: z.object({ scenarios: countSchema, belowBound: countSchema, latest: countSchema }),
});

const smoothedSchema = estimatedSchema
  .pick({ statement: true, fittingPoints: true, quantileStandardError: true })
  .extend({
    noise: z.object({
      deviation: z.number().describe("The standard deviation of a valuation's own noise."),
      realShare: z
        .number()
        .describe("The share of the residuals' variance that another seed repeats, and that was kept."),
      base: z.number().optional().describe('The valuation from which the capital is measured, without its noise.'),
      scrWithNoise: z.number().describe('The capital that the valuations give as they are.'),
    }),
  });

const common = z.object(commonShape);
const searched = common.extend(searchedShape);
const progress = common.extend(progressShape);
const obstacle = z.string();

export const TARGETED_CERTIFICATES = {
  probable: searched.extend(chanceShape),
  stable: searched.extend({ obstacle, unchangedRounds: countSchema }),
  estimated: smoothedSchema,
  incomplete: searched,
};

export const CERTIFIED_CERTIFICATES = {
  verified: verifiedSchema,
  probable: progress.extend({ obstacle, ...searchedShape, ...chanceShape }),
  /** Only release 0.1 gave it a chance. */
  stable: progress.extend({ obstacle, ...z.object({ ...searchedShape, ...chanceShape }).partial().shape }),
  estimated: smoothedSchema,
  incomplete: progress,
};

export type SearchedFigures = Figures<typeof searched>;
export type ProgressFigures = z.infer<z.ZodObject<typeof progressShape>>;
export type ChanceFigures = Required<z.infer<z.ZodObject<typeof chanceShape>>>;
export type VerifiedFigures = Figures<typeof verifiedSchema>;

/** What the claim rests on, against a loss among ordinary scenarios. */
export type Screened = 'no' | 'cheaply' | 'in full';

/** `unproved` is of `certified`, which has an obstacle unless its budget ran out first. */
export interface Searched {
  figures: SearchedFigures;
  screened: Screened;
  unproved?: { figures: ProgressFigures; obstacle?: Obstacle };
}

export type SearchClaim =
  | ExhaustiveClaim
  | { kind: 'bounded'; figures: VerifiedFigures; screened: Screened }
  | { kind: 'smoothed'; figures: Figures<typeof smoothedSchema> }
  | (Searched & { kind: 'settled'; chance: ChanceFigures })
  | (Searched & { kind: 'unsettled'; failing: Failing; unchangedRounds: number })
  /** `screenCost` is in valuations, if the budget could not pay for the screen. */
  | (Searched & { kind: 'unfinished'; budget: number; screenCost?: number });
