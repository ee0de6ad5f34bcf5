// `tailbound doctor`: the checks, and then a trial run.

import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { messageOf } from '../../../errors.ts';
import { range } from '../../../math/order.ts';
import { seededRandom } from '../../../math/random.ts';
import { jsonBytes } from '../../../run/store/store.ts';
import { verifyFolder } from '../../../verify/verify.ts';
import { count } from '../../../wording.ts';
import type { Deployment } from '../deployment.ts';
import { AccessRefused } from '../faults.ts';
import { fetchRun } from '../fetch.ts';
import { OUTPUTS } from '../settings.ts';
import { type Submission, submit } from '../submit.ts';
import { watch } from '../watch.ts';
import {
  type Check,
  check,
  checkBucket,
  checkFargate,
  checkFunctions,
  checkRights,
  checkStatus,
  checkTrigger,
  checkVersion,
  type Finding,
  TRIAL_STUDY,
} from './checks.ts';

// A small study of a built-in model, from its upload to its verification.

const SCENARIOS = 400;
/** Functions in a network take minutes to wake after two weeks without a call. */
const PATIENCE_MINUTES = 30;

function trialStudy(): Submission {
  const { normal } = seededRandom(1);
  const rows = range(SCENARIOS).map((row) => `S${row + 1},${normal()},${normal()}\n`);
  const runFile = { model: { builtin: 'savings' }, method: 'exhaustive', innerPaths: 100, concurrency: 2 };
  return {
    upload: { study: TRIAL_STUDY, table: 'trial.csv' },
    table: Buffer.from(`scenario,equity,rates\n${rows.join('')}`),
    files: [['run.json', jsonBytes(runFile)]],
  };
}

/** Returns the run's id if it has finished. */
async function runTrial(deployment: Deployment): Promise<Finding & { finished?: string }> {
  let runId: string | undefined;
  const limit = AbortSignal.timeout(60_000 * PATIENCE_MINUTES);
  try {
    runId = await submit(deployment, trialStudy(), { isTrial: true, signal: limit });
    const { valuations } = await watch(deployment, runId, () => {}, limit);
    return { detail: `The run ${runId} made ${count(valuations, 'valuation')}.`, finished: runId };
  } catch (error) {
    if (error instanceof AccessRefused) throw error;
    const detail = limit.aborted ? `It has not ended in ${PATIENCE_MINUTES} minutes.` : messageOf(error);
    const page = runId ? `, and the run at ${deployment.executions.consoleUrl(runId)}` : '';
    return { detail, remedy: `Look at the dashboard and the functions' log${page}. Mend the cause, and try again.` };
  }
}

async function verifyTrial(deployment: Deployment, runId: string): Promise<Finding> {
  const folder = await mkdtemp(join(tmpdir(), 'tailbound-doctor-'));
  try {
    await fetchRun(deployment, runId, join(folder, 'run'));
    const { passed, checks } = await verifyFolder(join(folder, 'run'));
    if (passed) return { detail: `Its folder passed the ${checks.length} checks of \`tailbound verify\`.` };
    return {
      detail: checks[checks.length - 1].detail.replaceAll(join(folder, 'run'), runId),
      remedy: `Rely on no run of this stack until the cause is known. \`tailbound fetch ${runId}\` downloads this one.`,
    };
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** All that can be told without a run. */
export function examine(deployment: Deployment): Promise<Check[]> {
  const policy = deployment.policyName(OUTPUTS.userPolicy);
  const { settings } = deployment;
  const looks: Record<string, () => Finding | Promise<Finding>> = {
    stack: () => checkStatus(deployment),
    version: () => checkVersion(deployment),
    rights: () => checkRights(deployment, policy),
    'Lambda quota': () => checkFunctions(deployment, settings),
  };
  for (const spot of [false, true]) {
    const fleets = Object.values(settings.fargate).filter((fleet) => fleet.spot === spot);
    if (fleets.length > 0) looks[`Fargate ${spot ? 'Spot ' : ''}quota`] = () => checkFargate(deployment, fleets);
  }
  looks.bucket = () => checkBucket(deployment, settings);
  looks.trigger = () => checkTrigger(deployment);
  return Promise.all(Object.entries(looks).map(([name, look]) => check(name, policy, look)));
}

/** Runs a small study and verifies it, unless the checks so far show that it could not start. */
export async function tryStudy(deployment: Deployment, earlier: readonly Check[]): Promise<Check[]> {
  const obstacle = earlier.find(({ name, passed }) => !passed && (name === 'rights' || name === 'trigger'));
  if (obstacle)
    return [{ name: 'study', passed: false, detail: 'It was not tried.', remedy: `Mend the ${obstacle.name} first.` }];
  const policy = deployment.policyName(OUTPUTS.userPolicy);
  let finished: string | undefined;
  const study = await check('study', policy, async () => {
    const trial = await runTrial(deployment);
    finished = trial.finished;
    return trial;
  });
  const runId = finished;
  return runId ? [study, await check('verify', policy, () => verifyTrial(deployment, runId))] : [study];
}
