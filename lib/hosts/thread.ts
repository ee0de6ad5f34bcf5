// A thread of a local run, which values lots of a built-in model.

import { deserialize } from 'node:v8';
import type { ModelHost } from '../models/host.ts';
import { kindOfPrepared, type PreparedPart } from '../models/kinds.ts';
import type { Job, Model, Outcome } from '../models/model.ts';

export interface ThreadTask {
  /** A thread may serve one run after another, and keeps only the models of the latest. */
  run: number;
  /** Tells the models of a run apart. */
  number: number;
  /** The prepared model and its columns, in shared memory, so that no task copies them. */
  packed: Uint8Array;
  jobs: readonly Job[];
}

const models = new Map<number, Model>();
let latestRun: number | undefined;

export default async function work({ run, number, packed, jobs }: ThreadTask): Promise<Outcome[]> {
  if (run !== latestRun) models.clear();
  latestRun = run;
  if (!models.has(number)) {
    const [model, columns] = deserialize(packed.slice()) as [PreparedPart, string[]];
    // A built-in model needs nothing of a host.
    models.set(number, await kindOfPrepared(model).load(model, columns, {} as ModelHost));
  }
  const outcomes: Outcome[] = [];
  for await (const some of (models.get(number) as Model)(jobs)) outcomes.push(...some);
  return outcomes;
}
