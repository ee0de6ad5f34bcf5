import { loadModel } from '../lib/models/load.ts';
import type { Model } from '../lib/models/model.ts';
import { bundledHost } from '../lib/runners/aws/bundled-host.ts';
import { WRITING_SECONDS } from '../lib/runners/aws/capacity.ts';
import { step } from '../lib/runners/aws/function-tools.ts';
import { type ShardEvent, value } from '../lib/steps/value.ts';

/** A warm function keeps its run's model, and with it the inner paths. */
let warm: { runId: string; resumption: number; model: Model } | undefined;
let host: ReturnType<typeof bundledHost> | undefined;

export function handler(event: ShardEvent, context: { getRemainingTimeInMillis(): number }): Promise<number> {
  const { runId, resumption } = event;
  return step(
    runId,
    (tools) =>
      value(event, {
        ...tools,
        isCutOff: true,
        secondsLeft: () => context.getRemainingTimeInMillis() / 1000 - WRITING_SECONDS,
        async model() {
          if (warm?.runId !== runId || warm.resumption !== resumption) {
            const { columns } = (await tools.folder.study()).scenarios;
            warm = undefined;
            await host?.close();
            host = bundledHost(import.meta.url);
            warm = { runId, resumption, model: await loadModel(await tools.folder.model(resumption), columns, host) };
          }
          return warm.model;
        },
      }),
    { mayList: false },
  );
}
