// The record of a round. It needs every method's schemas, so it stands apart from the records that a worker reads.

import * as z from 'zod';
import type { Result } from '../../analyses/registry.ts';
import { purposeCountsSchema, roundIntervalSchema } from '../../capital/result.ts';
import { verdictSchema } from '../../capital/verdict.ts';
import { range } from '../../math/order.ts';
import { countSchema, type StoredFile, storedFileSchema, versioned } from '../../record-schema.ts';
import { KEYS } from './keys.ts';
import { requestsHeaderSchema } from './ledger.ts';
import { type Receipt, receiptSchema } from './records.ts';
import { inParallel, type RunFolder } from './run-folder.ts';

/** `files` are its proof, or its estimates. */
const conclusionSchema = z.intersection(verdictSchema, z.object({ files: z.array(storedFileSchema) }));

export const roundSchema = z.object({
  ...versioned,
  round: z.int().min(1),
  ...requestsHeaderSchema.pick({ reason: true, memo: true }).shape,
  requests: storedFileSchema,
  asked: purposeCountsSchema,
  batches: z.array(receiptSchema),
  /** In a round of the screen: all its values so far. */
  screen: storedFileSchema.optional(),
  /** Totals at the end of the round, without the screen. */
  valuations: countSchema,
  quantile: z.number().nullable(),
  /** The capital at that quantile. */
  scr: z.number().optional(),
  scrInterval: roundIntervalSchema,
  /** In the method's last round. Any after it are those of analyses. */
  conclusion: conclusionSchema.optional(),
});

export type Round = z.infer<typeof roundSchema>;

/** The first `count` rounds. */
export function readRounds(folder: RunFolder, count: number): Promise<Round[]> {
  return inParallel(range(count), (index) => folder.read(KEYS.round(index + 1), roundSchema));
}

export function concludingRound(rounds: readonly Round[]): Required<Round> | undefined {
  return rounds.find((round) => round.conclusion) as Required<Round> | undefined;
}

/** A file of the method's conclusion, if it has that one. */
export function conclusionFile(rounds: readonly Round[], key: string): StoredFile | undefined {
  return concludingRound(rounds)?.conclusion.files.find((file) => file.key === key);
}

/** What a result repeats of each round. */
export const convergenceOf = (rounds: readonly Round[]): Result['convergence'] =>
  rounds.map(({ round, reason, valuations, quantile, scrInterval }) => ({
    round,
    reason,
    valuations,
    quantile,
    scrInterval,
  }));

export const batchesOf = (rounds: readonly Round[]): Receipt[] => rounds.flatMap(({ batches }) => batches);

/** Those of full valuations: all but the screen's. */
export const fullRounds = (rounds: readonly Round[]): Round[] => rounds.filter(({ screen }) => !screen);

/** The file of the screen's cheap valuations after these rounds, if there are any. */
export const latestScreen = (rounds: readonly Pick<Round, 'screen'>[]): StoredFile | undefined =>
  rounds.findLast(({ screen }) => screen)?.screen;
