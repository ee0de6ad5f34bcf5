// What a run has cost, estimated from the times and counts in its lineage.

import * as z from 'zod';
import { allParts } from '../../inputs/study/run-file.ts';
import { sum } from '../../math/statistics.ts';
import { FORMAT_VERSION, versioned } from '../../record-schema.ts';
import type { Lineage } from '../../run/store/lineage.ts';
import type { Receipt } from '../../run/store/records.ts';
import { batchesOf } from '../../run/store/rounds.ts';
import { quote } from '../../wording.ts';
import { IDLE_MINUTES, type Sizes } from './settings.ts';

/** In US dollars. */
const PRICES = {
  'Lambda GB-seconds': 0.0000133334,
  'Lambda calls': 0.0000002,
  'State transitions': 0.000025,
  'S3 writes': 0.000005,
  'S3 reads': 0.0000004,
  'Fargate vCPU-hours': 0.04048,
  'Fargate GB-hours': 0.004445,
};
/** The time that a Value function takes to start, read its work and write its shard. */
const SHARD_OVERHEAD_SECONDS = 1;

export const costSchema = z.object({
  ...versioned,
  currency: z.string(),
  total: z.number(),
  pricesAssumed: z.string(),
  items: z.array(z.object({ name: z.string(), count: z.number(), price: z.number(), cost: z.number() })),
  leftOut: z.array(z.string()),
});

export type Cost = z.infer<typeof costSchema>;

/** The seconds of valuing and of planning. A span in which the run stood still until it was redriven counts as none. */
function clockOf({ startedAt, finishedAt, rounds, resumptions = [] }: Lineage): { valuing: number; planning: number } {
  const marks = [startedAt, ...batchesOf(rounds).flatMap((batch) => [batch.startedAt, batch.finishedAt]), finishedAt];
  const spans = marks.slice(1).map((end, at) => {
    const stoodStill = resumptions.some((resumption) => resumption.startedAt > marks[at] && resumption.startedAt < end);
    return stoodStill ? 0 : Math.max(0, Date.parse(end) - Date.parse(marks[at])) / 1000;
  });
  const [planning, valuing] = [0, 1].map((parity) => sum(spans.filter((_, at) => at % 2 === parity)));
  return { valuing, planning };
}

/** A task stays up through the planning and for a while after the run, whether it has work or not. */
function taskHours(name: string, maxTasks: number, batches: readonly Receipt[], clockSeconds: number): number {
  const own = batches.map(({ shards }) => shards.filter(({ workers }) => workers?.some((by) => by.name === name)));
  const tasks = Math.min(maxTasks, Math.max(...own.map((shards) => shards.length)));
  const busy = sum(own.flat().map(({ seconds }) => seconds));
  return Math.max(busy, tasks * (clockSeconds + 60 * IDLE_MINUTES)) / 3600;
}

export function estimateCost(lineage: Lineage, { stepMemory, valueMemory, fargate }: Sizes): Cost {
  const { rounds, inputs, runFile } = lineage;
  const batches = batchesOf(rounds);
  const shards = batches.flatMap((batch) => batch.shards);
  const asked = sum(shards.map(({ workers = [] }) => workers.length));
  const { valuing, planning } = clockOf(lineage);
  const valueSeconds = sum(shards.map(({ seconds, workers }) => (workers ? 0 : seconds) + SHARD_OVERHEAD_SECONDS));
  // Each round reads the whole ledger twice: to plan, and to judge.
  const reread = sum(
    rounds.map((_, at) => 2 * batchesOf(rounds.slice(0, at + 1)).flatMap((each) => each.shards).length),
  );
  const parts = allParts(runFile);
  const shardStates = parts.some(({ kind }) => kind.runsCode) ? 7 : 5;
  const fleets = Object.entries(fargate).map(([name, { cpu, memory, maxTasks }]) => {
    const hours = taskHours(name, maxTasks, batches, valuing + planning);
    return { cores: (hours * cpu) / 1024, gigabytes: (hours * memory) / 1024 };
  });
  const counts: Record<keyof typeof PRICES, number> = {
    'Lambda GB-seconds': (valueSeconds * valueMemory + planning * stepMemory) / 1024,
    'Lambda calls': shards.length + 2 * batches.length + 3,
    'State transitions': shardStates * shards.length + 2 * asked + 5 * batches.length + 4,
    'S3 writes': 2 * (shards.length + batches.length + rounds.length + inputs.length) + 3 * asked + 8,
    'S3 reads': 6 * shards.length + 8 * asked + 20 * batches.length + reread,
    'Fargate vCPU-hours': sum(fleets.map(({ cores }) => cores)),
    'Fargate GB-hours': sum(fleets.map(({ gigabytes }) => gigabytes)),
  };
  const items = Object.entries(PRICES).flatMap(([name, price]) => {
    const count = counts[name as keyof typeof PRICES];
    return count > 0 ? { name, count, price, cost: count * price } : [];
  });
  const others = parts.flatMap(({ kind, spec }) => {
    const name = kind.workerOrder?.(spec).worker;
    if (name !== undefined) return Object.hasOwn(fargate, name) ? [] : `your workers of ${quote(name)}`;
    return kind.callsFunctions ? "your model's own function" : [];
  });
  return {
    formatVersion: FORMAT_VERSION,
    currency: 'USD',
    total: sum(items.map(({ cost }) => cost)),
    pricesAssumed: 'on-demand list prices for us-east-1',
    items,
    leftOut: [...new Set(others), 'failed attempts', 'storage', 'logs', "the stack's monthly charges"],
  };
}
