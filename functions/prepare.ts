import { bucket, setting, step } from '../lib/hosts/aws/function-tools.ts';
import { inboxSource, type RunInput, uploadOf } from '../lib/hosts/aws/inbox.ts';
import { functionPairs } from '../lib/hosts/aws/invoke.ts';
import { refuseTooLarge } from '../lib/hosts/aws/memory.ts';
import { cloudCapacity } from '../lib/hosts/aws/settings.ts';
import type { DeployedCode } from '../lib/models/host.ts';
import { prepare } from '../lib/run/steps/prepare.ts';
import type { Execution, RunState } from '../lib/run/steps/state.ts';
import { KEYS } from '../lib/run/store/keys.ts';
import { studySchema } from '../lib/run/store/records.ts';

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
