import { errorNamed } from '../lib/errors.ts';
import { showsFigures, step } from '../lib/hosts/aws/function-tools.ts';
import { WRITING_SECONDS } from '../lib/hosts/aws/settings.ts';
import { bundledHost, fencedStore } from '../lib/hosts/aws/value-tools.ts';
import { loadModel } from '../lib/models/load.ts';
import type { Model } from '../lib/models/model.ts';
import type { Execution } from '../lib/run/steps/state.ts';
import { type ShardEvent, value } from '../lib/run/steps/value.ts';
import { RunFolder } from '../lib/run/store/run-folder.ts';

/** A warm function keeps its run's model, and with it the inner paths. */
let warm: { runId: string; resumption: number; model: Model } | undefined;
let host: ReturnType<typeof bundledHost> | undefined;

export async function handler(
  event: ShardEvent & { shardExecution?: Execution },
  context: { getRemainingTimeInMillis(): number },
): Promise<number> {
  const { runId, resumption, shardExecution } = event;
  if (shardExecution?.RedriveCount) throw errorNamed('Redriven', 'The run must test its model before it values more.');
  return step(
    event,
    ({ folder: { store }, notify }) => {
      const folder = new RunFolder(fencedStore(store, resumption));
      return value(event, {
        folder,
        notify,
        isCutOff: true,
        secondsLeft: () => context.getRemainingTimeInMillis() / 1000 - WRITING_SECONDS,
        async model() {
          if (warm?.runId !== runId || warm.resumption !== resumption) {
            const { columns } = (await folder.study()).scenarios;
            warm = undefined;
            await host?.close();
            host = bundledHost(import.meta.url, !showsFigures);
            warm = { runId, resumption, model: await loadModel(await folder.model(resumption), columns, host) };
          }
          return warm.model;
        },
      });
    },
    { mayList: false },
  );
}
