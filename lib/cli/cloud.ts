import { join } from 'node:path';
import { columns } from '../report/terminal.ts';
import { checkedRunId, Deployment, type StackOptions } from '../runners/aws/deployment.ts';
import { fetchRun } from '../runners/aws/fetch.ts';
import { gatherStudy, submit } from '../runners/aws/submit.ts';
import { watch } from '../runners/aws/watch.ts';
import type { Published } from '../steps/publish.ts';
import { KEYS } from '../storage/keys.ts';
import { inParallel } from '../storage/run-folder.ts';
import { amount, count } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';
import { follow } from './run.ts';

type Options = StackOptions & OutputOptions;

function watchRun(deployment: Deployment, runId: string, options: Options): Promise<void> {
  const closing = `\`tailbound fetch ${runId}\` downloads the result, report and lineage.`;
  return follow(async (listener) => ({ result: await watch(deployment, runId, listener), closing }), options);
}

/** A mistyped id is refused before AWS is asked anything. */
function deploymentOf(runId: string, options: Options): Promise<Deployment> {
  checkedRunId(runId);
  return Deployment.find(options);
}

export async function submitCommand(
  runFile: string,
  options: Options & { study?: string; watch?: boolean },
): Promise<void> {
  const submission = await gatherStudy(runFile, options.study);
  const deployment = await Deployment.find(options);
  const runId = await submit(deployment, submission);
  console.error(
    `The run ${runId} has started. Follow it with \`tailbound watch ${runId}\`, or at\n${deployment.consoleUrl(runId)}`,
  );
  if (options.watch) await watchRun(deployment, runId, options);
  else console.log(options.json ? JSON.stringify({ runId }) : runId);
}

export async function runsCommand(options: Options & { limit: number }): Promise<void> {
  const deployment = await Deployment.find(options);
  const latest = await deployment.runs(options.limit);
  const runs = await inParallel(latest, async ({ name = '', status, startDate }) => {
    const output = status === 'SUCCEEDED' ? (await deployment.describe(name))?.output : undefined;
    const { status: result, scr, valuations } = JSON.parse(output ?? '{}') as Partial<Published>;
    return { runId: name, startedAt: startDate?.toISOString(), execution: status, status: result, scr, valuations };
  });
  const rows = runs.map(({ runId, startedAt = '', execution = '', status, scr, valuations }) => [
    runId,
    startedAt.slice(0, 19).replace('T', ' '),
    status ?? execution.toLowerCase(),
    scr === undefined ? '' : amount(scr),
    String(valuations ?? ''),
  ]);
  show(options, runs, columns([['Run', 'Started (UTC)', 'Status', 'SCR', 'Valuations'], ...rows], 'lll'));
}

export async function watchCommand(runId: string, options: Options): Promise<void> {
  await watchRun(await deploymentOf(runId, options), runId, options);
}

export async function fetchCommand(runId: string, options: Options & { out?: string }): Promise<void> {
  const out = options.out ?? join('runs', runId);
  const keys = await fetchRun(await deploymentOf(runId, options), runId, out);
  const next = keys.includes(KEYS.lineage) ? '`tailbound verify` rechecks them.' : 'The run has not finished.';
  console.log(`${count(keys.length, 'file')} are in ${out}. ${next}`);
}

export async function cancelCommand(runId: string, options: Options): Promise<void> {
  await (await deploymentOf(runId, options)).cancel(runId);
  console.log(`The run is cancelled, and keeps what it has valued. \`tailbound redrive ${runId}\` goes on with it.`);
}

export async function redriveCommand(runId: string, options: Options): Promise<void> {
  await (await deploymentOf(runId, options)).redrive(runId);
  console.log(`The run goes on. Follow it with \`tailbound watch ${runId}\`.`);
}
