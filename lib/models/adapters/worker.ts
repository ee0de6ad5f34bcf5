// A model that workers value, wherever they run. They choose the program, so a run file that names them is still data.

import * as z from 'zod';
import { quote, quoteAll } from '../../wording.ts';
import { defineKind } from '../kind.ts';
import type { Outcome } from '../model.ts';
import { storedEconomySchema } from '../paths/options.ts';
import { ownCodeOptions, prepareSupply, supplyOptions } from './own-code.ts';
import { refuseOwnColumns } from './program-model.ts';

/** It goes into keys, policies and commands. */
export const WORKER_NAME = /^[A-Za-z0-9][\w-]{0,39}$/;

const workerSchema = z.strictObject({
  worker: z
    .string()
    .refine((name) => WORKER_NAME.test(name), { error: 'it must be up to 40 letters, digits, hyphens and underscores' })
    .describe("In the cloud: the name of the workers that value it, one of the stack's `workerModels`."),
  version: z
    .string()
    .min(1)
    .optional()
    .describe("The workers' version of the model. Default: that of the first to take a shard."),
  batchSize: z.int().min(1).optional().describe('Rows in one call, for a program that is slow to start.'),
  ...ownCodeOptions,
  ...supplyOptions,
});

/** Stands for the model's version in its traits, until a worker has said what that is. */
export const versionToCome = (worker: string): string => `(as the workers of ${worker} report it)`;

export const workerKind = defineKind({
  name: 'worker',
  schema: workerSchema,
  stored: z.object({ kind: z.literal('worker'), worker: z.string(), economy: storedEconomySchema.optional() }),
  runsCode: true,
  async prepare(spec, preparation) {
    const { worker, version = versionToCome(worker), batchSize } = spec;
    refuseOwnColumns(preparation.columns, { ...spec, shocks: preparation.regulation !== undefined });
    const { economy, traits, ...supply } = await prepareSupply(spec, preparation);
    return {
      ...supply,
      model: { kind: 'worker' as const, worker, economy },
      traits: { name: worker, version, batchSize, signedSeeds: true, ...traits },
    };
  },
  load:
    ({ worker }) =>
    (jobs) => [jobs.map(({ replies }) => replies?.get(worker) as Outcome)],
  checkDeployed({ worker }, { queues }) {
    if (Object.hasOwn(queues, worker)) return undefined;
    return `this stack has no workers ${quote(worker)}. Its "workerModels" are ${quoteAll(Object.keys(queues)) || 'none'}.`;
  },
  workerOrder: ({ name: _, economy: _economy, ...order }) => order,
});
