// What a run and its workers leave for each other. It is all under the workers' name, which is all that they may touch.

import * as z from 'zod';
import { WORKER_NAME } from '../../models/adapters/worker.ts';
import { storedEconomySchema } from '../../models/paths/options.ts';
import { countSchema, storedFileSchema, versioned } from '../../record-schema.ts';
import { SHOCK_NAMES } from '../../regulation/charges.ts';
import { workerRecordSchema } from './records.ts';

/** A shard is asked for anew after each resumption, since the last answer may be the failure that ended the run. */
const orderSchema = z.object({
  worker: z.string().regex(WORKER_NAME),
  resumption: countSchema,
  round: countSchema,
  batch: countSchema,
  shard: countSchema,
});

export type Order = z.infer<typeof orderSchema>;

/** What the state machine puts on the queue. */
export const messageSchema = z.object({
  ...orderSchema.shape,
  runId: z.string().regex(/^[A-Za-z0-9][\w-]*$/),
  token: z.string(),
});

export type Message = z.infer<typeof messageSchema>;

const named = ({ resumption, round, batch, shard }: Order): string => [resumption, round, batch, shard].join('-');

export const WORKER_KEYS = {
  request: (order: Order) => `workers/${order.worker}/requests/${named(order)}.json`,
  reply: (order: Order) => `workers/${order.worker}/replies/${named(order)}.json`,
  claim: (order: Order, number: number) => `workers/${order.worker}/claims/${named(order)}-${number}.json`,
  economy: (worker: string) => `workers/${worker}/requests/economy.json`,
  version: (worker: string) => `workers/${worker}/version.json`,
};

export const requestSchema = z.object({
  ...versioned,
  columns: z.array(z.string()).readonly(),
  options: z.object({
    version: z.string().optional(),
    today: z.boolean().optional(),
    batchSize: z.number().optional(),
    carry: z.array(z.string()).optional(),
    shocks: z.boolean().optional(),
    retries: countSchema,
    timeoutSeconds: z.number(),
  }),
  /** The file from which the worker makes each job's paths, if the model has an economy. */
  economy: storedFileSchema.optional(),
  jobs: z.array(
    z.object({
      point: z.array(z.number()).readonly(),
      carried: z.record(z.string(), z.union([z.number(), z.string()])).optional(),
      id: z.string().optional(),
      today: z.boolean().optional(),
      shock: z.enum(SHOCK_NAMES).optional(),
      move: z.record(z.string(), z.number()).optional(),
      mayFail: z.boolean().optional(),
      paths: countSchema,
      seed: z.number(),
    }),
  ),
});

export type Request = z.infer<typeof requestSchema>;

export const economyFileSchema = z.object({ ...versioned, economy: storedEconomySchema });

/** The first worker to take a shard of the run writes it, and no other version may follow. */
export const versionSchema = z.object({ ...versioned, version: z.string() });

const outcomeSchema = z.union([
  z.object({ failure: z.string() }),
  z.object({
    value: z.number(),
    standardError: z.number().optional(),
    groupMeans: z.array(z.number()).optional(),
    figures: z.record(z.string(), z.number()).optional(),
    remarks: z.array(z.string()).optional(),
    warnings: z.array(z.string()).optional(),
  }),
]);

const progressSchema = z.object({
  seconds: z.number().min(0),
  /** Of the first jobs. */
  outcomes: z.array(outcomeSchema),
  failedCalls: z.array(z.object({ position: countSchema, rows: countSchema, at: z.string(), cause: z.string() })),
});

/** It ends early only with a failure that ends the run. */
export const replySchema = z.object({
  ...versioned,
  requestSha256: z.string(),
  by: workerRecordSchema,
  ...progressSchema.shape,
});

export type Reply = z.infer<typeof replySchema>;

/** One worker's hold on a shard, which it rewrites as long as it lives. The next claim goes on from its progress. */
export const claimSchema = z.object({
  ...versioned,
  host: z.string(),
  /** The worker's release of Tailbound. Rows that were saved without it are valued again. */
  release: z.string().optional(),
  /** After this time, the worker counts as dead. It is absent once the worker has let go. */
  until: z.string().optional(),
  /** How many jobs it gives the program at a time. */
  lot: z.int().min(1),
  /** How many workers have died on the next job alone. */
  deaths: countSchema,
  progress: progressSchema,
});

export type Claim = z.infer<typeof claimSchema>;
