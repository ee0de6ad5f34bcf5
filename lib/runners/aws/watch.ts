import { setTimeout as sleep } from 'node:timers/promises';
import { type Result, resultSchema } from '../../capital/result.ts';
import { errorNamed } from '../../errors.ts';
import { sum } from '../../math/statistics.ts';
import { messageIn } from '../../steps/record-failure.ts';
import { preparedEvent, type RunEvent } from '../../steps/state.ts';
import { KEYS } from '../../storage/keys.ts';
import { failureSchema, studySchema } from '../../storage/records.ts';
import { roundSchema } from '../../storage/rounds.ts';
import { inParallel, RunFolder } from '../../storage/run-folder.ts';
import { runPrefix } from './bucket.ts';
import { type Deployment, noSuchRun } from './deployment.ts';

const POLL_MILLISECONDS = 2000;

/** Tells a run's progress from its files in the bucket, as the same events that a local run gives. */
function progressReader({ bucket }: Deployment, runId: string, notify: (event: RunEvent) => void): () => Promise<void> {
  const folder = new RunFolder(bucket.store(runId));
  const counted = new Set<string>();
  let [round, announced] = [0, 0];
  return async () => {
    if (round === 0) {
      const study = await folder.find(KEYS.study, studySchema);
      if (!study) return;
      notify(preparedEvent(study, folder.store.location));
      round = 1;
    }
    for (
      let closed = await folder.find(KEYS.round(round), roundSchema);
      closed;
      closed = await folder.find(KEYS.round(++round), roundSchema)
    ) {
      const requests = sum(Object.values(closed.asked));
      notify({ type: 'batch', round, reason: closed.reason, requests, open: 0 });
      notify({ type: 'round', round, valuations: closed.valuations, quantile: closed.quantile });
    }
    if (!(await folder.store.has(KEYS.requests(round)))) return;
    // What was done before the watch began says nothing of the pace.
    const reused = announced < round;
    if (reused) {
      const { header, work } = await folder.requests(round);
      notify({ type: 'batch', round, reason: header.reason, requests: work.length, open: work.length });
      announced = round;
    }
    const prefix = runPrefix(runId);
    const keys = (await bucket.list(prefix + KEYS.shardsOf(round))).filter((key) => !counted.has(key));
    await inParallel(keys, async (key) => {
      const { entries, seconds } = await new RunFolder(folder.store).shard(key.slice(prefix.length));
      counted.add(key);
      notify({ type: 'shard', valuations: entries.length, seconds, reused });
    });
  };
}

/** Follows a run to its end, and returns its result or throws its failure. */
export async function watch(deployment: Deployment, runId: string, notify: (event: RunEvent) => void): Promise<Result> {
  const folder = new RunFolder(deployment.bucket.store(runId));
  const readProgress = progressReader(deployment, runId, notify);
  for (; ; await sleep(POLL_MILLISECONDS)) {
    const execution = await deployment.describe(runId);
    await readProgress();
    if (execution?.status === 'RUNNING' || execution?.status === 'PENDING_REDRIVE') continue;
    if (await folder.store.has(KEYS.lineage)) return folder.read(KEYS.result, resultSchema);
    if (execution?.status === 'ABORTED')
      throw new Error(`The run was cancelled. \`tailbound redrive ${runId}\` goes on with it.`);
    const failure = await folder.find(KEYS.failure, failureSchema);
    if (failure) throw errorNamed(failure.error, failure.message);
    throw execution
      ? new Error(`The run ended as ${execution.status}: ${execution.error}. ${messageIn(execution.cause ?? '')}`)
      : noSuchRun(runId);
  }
}
