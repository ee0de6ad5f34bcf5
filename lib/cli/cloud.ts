import { join } from 'node:path';
import { columns } from '../report/summary.ts';
import { KEYS } from '../run/records.ts';
import { inParallel } from '../run/run-folder.ts';
import type { Published } from '../run/steps/publish.ts';
import { checkedRunId, Deployment, type StackOptions } from '../runners/aws/deployment.ts';
import { fetchRun } from '../runners/aws/fetch.ts';
import { gatherStudy, submit } from '../runners/aws/submit.ts';
import { watch } from '../runners/aws/watch.ts';
import { amount, count } from '../wording.ts';
import { follow } from './run.ts';

type Options = StackOptions & { study?: string; watch?: boolean; json?: boolean; limit: number; out?: string };

function watchRun(deployment: Deployment, runId: string, { json }: Options): Promise<number> {
  const closing = `\`tailbound fetch ${runId}\` downloads the result, report and lineage.`;
  return follow(async (listener) => ({ result: await watch(deployment, runId, listener), closing }), json);
}

async function submitRun(runFile: string, options: Options): Promise<number> {
  const submission = await gatherStudy(runFile, options.study);
  const deployment = await Deployment.find(options);
  const runId = await submit(deployment, submission);
  console.error(
    `The run ${runId} has started. Follow it with \`tailbound watch ${runId}\`, or at\n${deployment.consoleUrl(runId)}`,
  );
  if (options.watch) return watchRun(deployment, runId, options);
  console.log(options.json ? JSON.stringify({ runId }) : runId);
  return 0;
}

async function listRuns(deployment: Deployment, { limit, json }: Options): Promise<void> {
  const latest = [];
  for await (const execution of deployment.runs()) if (latest.push(execution) === limit) break;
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
  console.log(
    json
      ? JSON.stringify(runs, null, 2)
      : columns([['Run', 'Started (UTC)', 'Status', 'SCR', 'Valuations'], ...rows], 'lll'),
  );
}

export async function cloudCommand(name: string, [argument]: string[], options: Options): Promise<number> {
  if (name === 'submit') return submitRun(argument, options);
  const runId = name === 'runs' ? '' : checkedRunId(argument);
  const deployment = await Deployment.find(options);
  if (name === 'watch') return watchRun(deployment, runId, options);
  if (name === 'runs') {
    await listRuns(deployment, options);
  } else if (name === 'fetch') {
    const out = options.out ?? join('runs', runId);
    const keys = await fetchRun(deployment, runId, out);
    const next = keys.includes(KEYS.lineage) ? '`tailbound verify` rechecks them.' : 'The run has not finished.';
    console.log(`${count(keys.length, 'file')} are in ${out}. ${next}`);
  } else if (name === 'cancel') {
    await deployment.cancel(runId);
    console.log(`The run is cancelled, and keeps what it has valued. \`tailbound redrive ${runId}\` goes on with it.`);
  } else {
    await deployment.redrive(runId);
    console.log(`The run goes on. Follow it with \`tailbound watch ${runId}\`.`);
  }
  return 0;
}
