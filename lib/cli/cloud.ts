import { join } from 'node:path';
import { InputError } from '../errors.ts';
import { type Cost, costSchema } from '../hosts/aws/cost.ts';
import { Deployment, type StackOptions } from '../hosts/aws/deployment.ts';
import { checkedRunId } from '../hosts/aws/executions.ts';
import { AccessRefused } from '../hosts/aws/faults.ts';
import { fetchRun } from '../hosts/aws/fetch.ts';
import { listRuns } from '../hosts/aws/run-list.ts';
import { OUTPUTS } from '../hosts/aws/settings.ts';
import { gatherStudy, submit } from '../hosts/aws/submit.ts';
import { watch } from '../hosts/aws/watch.ts';
import { moneyAround } from '../report/plain.ts';
import { columns, wrap } from '../report/terminal.ts';
import { KEYS } from '../run/store/keys.ts';
import { RunFolder } from '../run/store/run-folder.ts';
import { count, joinedWithAnd, rounded } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';
import { follow } from './run.ts';

type Options = StackOptions & OutputOptions;

function costInWords({ currency, total, pricesAssumed, leftOut }: Cost): string {
  const rest = joinedWithAnd(leftOut);
  return wrap(
    `Estimated cost: ${currency} ${rounded(total, 2)}, at the ${pricesAssumed} that are assumed in ${KEYS.cost}. It leaves out ${rest}.`,
  );
}

function watchRun(deployment: Deployment, runId: string, options: Options): Promise<void> {
  return follow(async (listener) => {
    const result = await watch(deployment, runId, listener);
    const cost = await new RunFolder(deployment.bucket.store(runId)).find(KEYS.cost, costSchema);
    const next = `\`tailbound fetch ${runId}\` downloads the result, report and lineage.`;
    return { result, closing: cost ? `${costInWords(cost)}\n${next}` : next };
  }, options);
}

/** A refusal of access says which of the stack's policies would lift it. */
export async function onStack(
  options: StackOptions,
  act: (deployment: Deployment) => Promise<void>,
  policy: string = OUTPUTS.userPolicy,
): Promise<void> {
  let deployment: Deployment | undefined;
  try {
    deployment = await Deployment.find(options, policy);
    await act(deployment);
  } catch (error) {
    if (!(error instanceof AccessRefused)) throw error;
    const named = deployment?.output(policy) ?? `the stack's "${policy}"`;
    throw new InputError(`${error.message} Have ${named} attached to your role.`);
  }
}

/** A mistyped id is refused before AWS is asked anything. */
function onRun<Flags>(act: (deployment: Deployment, runId: string, options: Options & Flags) => Promise<void>) {
  return (typed: string, options: Options & Flags): Promise<void> => {
    const runId = checkedRunId(typed);
    return onStack(options, (deployment) => act(deployment, runId, options));
  };
}

export async function submitCommand(
  runFile: string,
  options: Options & { study?: string; watch?: boolean },
): Promise<void> {
  const submission = await gatherStudy(runFile, options.study);
  await onStack(options, async (deployment) => {
    const runId = await submit(deployment, submission, { tell: (line) => console.error(wrap(line)) });
    const url = deployment.executions.consoleUrl(runId);
    console.error(`The run ${runId} has started. Follow it with \`tailbound watch ${runId}\`, or at\n${url}`);
    if (options.watch) await watchRun(deployment, runId, options);
    else console.log(options.json ? JSON.stringify({ runId }) : runId);
  });
}

export function runsCommand(options: Options & { limit: number }): Promise<void> {
  return onStack(options, async (deployment) => {
    const runs = await listRuns(deployment, options.limit);
    const rows = runs.map(({ runId, startedAt = '', execution = '', waitsForValues, status, scr, valuations }) => [
      runId,
      startedAt.slice(0, 19).replace('T', ' '),
      status ?? (waitsForValues ? 'waits for values' : execution.toLowerCase()),
      scr === undefined ? '' : moneyAround(scr)(scr),
      String(valuations ?? ''),
    ]);
    show(options, runs, columns([['Run', 'Started (UTC)', 'Status', 'Capital', 'Valuations'], ...rows], 'lll'));
  });
}

export const watchCommand = onRun(watchRun);

export const fetchCommand = onRun<{ out?: string }>(async (deployment, runId, { out = join('runs', runId) }) => {
  const keys = await fetchRun(deployment, runId, out);
  const next = keys.includes(KEYS.lineage) ? '`tailbound verify` rechecks them.' : 'The run has not finished.';
  console.log(`${count(keys.length, 'file')} are in ${out}. ${next}`);
});

export const cancelCommand = onRun(async ({ executions }, runId) => {
  await executions.cancel(runId);
  console.log(`The run is cancelled, and keeps what it has valued. \`tailbound redrive ${runId}\` goes on with it.`);
});

export const redriveCommand = onRun<{ budget?: number; concurrency?: number }>(async ({ executions }, runId, flags) => {
  await executions.goOn(runId, { budget: flags.budget, concurrency: flags.concurrency });
  console.log(`The run goes on. Follow it with \`tailbound watch ${runId}\`.`);
});
