// The runs of a stack. Step Functions knows those of the last 90 days, and the bucket all of them.

import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { KEYS } from '../../run/store/keys.ts';
import { failureSchema } from '../../run/store/records.ts';
import { inParallel, RunFolder } from '../../run/store/run-folder.ts';
import { costSchema } from './cost.ts';
import type { Deployment } from './deployment.ts';
import { isRunId, runIdIn } from './executions.ts';
import { AccessRefused } from './faults.ts';

export interface ListedRun {
  runId: string;
  startedAt?: string;
  /** The status of its latest execution, unless Step Functions has forgotten that. */
  execution?: string;
  waitsForValues?: true;
  /** That of its result. A forgotten run that has none is `failed` or `unfinished`, and any may be `damaged`. */
  status?: string;
  scr?: number;
  valuations?: number;
  /** In US dollars. */
  estimatedCost?: number;
}

const startSchema = z.object({ startedAt: z.string() });
const summarySchema = z.object({ status: z.string(), scr: z.number(), valuations: z.number() });

/** One damaged record must not hide the other runs. */
function asDamaged(error: unknown): { status: 'damaged' } {
  if (error instanceof InputError && !(error instanceof AccessRefused)) return { status: 'damaged' };
  throw error;
}

async function outcomeOf(folder: RunFolder): Promise<Partial<ListedRun>> {
  // The lineage is written last, and is the first to go when a run goes on with a larger budget.
  if (!(await folder.store.has(KEYS.lineage)))
    return { status: (await folder.store.has(KEYS.failure)) ? 'failed' : 'unfinished' };
  const { status, scr, valuations } = await folder.read(KEYS.result, summarySchema);
  return { status, scr, valuations, estimatedCost: (await folder.find(KEYS.cost, costSchema))?.total };
}

/** Nothing for a folder that no run has written. */
async function startOf(folder: RunFolder): Promise<Partial<ListedRun> | undefined> {
  const startedAt =
    (await folder.find(KEYS.study, startSchema))?.startedAt ??
    (await folder.find(KEYS.failure, failureSchema))?.failedAt;
  return startedAt === undefined ? undefined : { startedAt };
}

/** Newest first. */
export async function listRuns({ bucket, executions }: Deployment, most: number): Promise<ListedRun[]> {
  const folderOf = (runId: string): RunFolder => new RunFolder(bucket.store(runId));
  const recent = await inParallel(await executions.list(most), async ({ name = '', status, startDate }) => {
    const run: ListedRun = { runId: runIdIn(name), startedAt: startDate?.toISOString(), execution: status };
    if (status === 'SUCCEEDED') return { ...run, ...(await outcomeOf(folderOf(run.runId)).catch(asDamaged)) };
    const waits = status === 'FAILED' && (await executions.describe(name))?.error === 'ValuesNeeded';
    return { ...run, waitsForValues: waits || undefined };
  });
  if (recent.length >= most) return recent;

  const known = new Set(recent.map(({ runId }) => runId));
  const ids = (await bucket.folders('runs/')).filter((runId) => isRunId(runId) && !known.has(runId));
  const started = await inParallel(ids, async (runId): Promise<ListedRun[]> => {
    const start = await startOf(folderOf(runId)).catch(asDamaged);
    return start ? [{ runId, ...start }] : [];
  });
  const latest = started.flat().sort((a, b) => (b.startedAt ?? '').localeCompare(a.startedAt ?? ''));
  const forgotten = await inParallel(latest.slice(0, most - recent.length), async (run) =>
    run.status ? run : { ...run, ...(await outcomeOf(folderOf(run.runId)).catch(asDamaged)) },
  );
  return [...recent, ...forgotten];
}
