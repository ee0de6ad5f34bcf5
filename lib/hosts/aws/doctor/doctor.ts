import type { Deployment } from '../deployment.ts';
import { OUTPUTS } from '../settings.ts';
import { type Check, check, type Finding } from './check.ts';
import { checkFargate, checkFunctions } from './quotas.ts';
import { checkRights } from './rights.ts';
import { checkBucket, checkStatus, checkTrigger, checkVersion } from './stack.ts';
import { runTrial, verifyTrial } from './trial.ts';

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
