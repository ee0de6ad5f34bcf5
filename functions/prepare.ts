import type { DeployedCode } from '../lib/models/host.ts';
import { cloudCapacity } from '../lib/runners/aws/capacity.ts';
import { bucket, setting, step } from '../lib/runners/aws/function-tools.ts';
import { inboxSource, type RunInput, uploadOf } from '../lib/runners/aws/inbox.ts';
import { functionPairs } from '../lib/runners/aws/invoke.ts';
import { refuseTooLarge } from '../lib/runners/aws/memory.ts';
import { prepare } from '../lib/steps/prepare.ts';
import type { Execution, RunState } from '../lib/steps/state.ts';
import { KEYS } from '../lib/storage/keys.ts';
import { studySchema } from '../lib/storage/records.ts';

export function handler({ execution }: { execution: Execution<RunInput> }): Promise<RunState> {
  const { runId, resume } = execution.Input;
  const deployed: DeployedCode = JSON.parse(setting('allowed'));
  return step({ runId }, async (tools) => {
    const begun = await tools.folder.find(KEYS.study, studySchema);
    const upload = execution.Input.upload ?? uploadOf(runId, begun);
    return prepare(
      execution,
      {
        source: await inboxSource(bucket, upload, deployed, begun?.inputs[0].path),
        inbox: upload.study,
        resume: resume !== undefined,
        budget: resume?.budget,
        concurrency: resume?.concurrency,
        queues: deployed.queues,
        functionPairs,
        admitSize: (study, prepared) =>
          refuseTooLarge(study.inputs[0].path, { ...study, prepared }, JSON.parse(setting('sizes'))),
        ...cloudCapacity(Number(setting('concurrency'))),
      },
      tools,
    );
  });
}
