import { cloudCapacity } from '../lib/runners/aws/capacity.ts';
import { bucket, setting, step } from '../lib/runners/aws/function-tools.ts';
import { inboxSource, type RunInput } from '../lib/runners/aws/inbox.ts';
import { prepare } from '../lib/steps/prepare.ts';
import type { Execution, RunState } from '../lib/steps/state.ts';
import { KEYS } from '../lib/storage/keys.ts';
import { studySchema } from '../lib/storage/records.ts';

export function handler({ execution }: { execution: Execution<RunInput> }): Promise<RunState> {
  const { runId, upload } = execution.Input;
  return step(runId, async (tools) => {
    const begun = await tools.folder.find(KEYS.study, studySchema);
    const source = await inboxSource(bucket, upload, JSON.parse(setting('allowed')), begun?.inputs[0].path);
    return prepare(execution, { source, resume: false, ...cloudCapacity(Number(setting('concurrency'))) }, tools);
  });
}
