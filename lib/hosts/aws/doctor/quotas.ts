// What the stack may ask of the account, against what the account allows.

import { GetAccountSettingsCommand, LambdaClient } from '@aws-sdk/client-lambda';
import {
  GetAWSDefaultServiceQuotaCommand,
  GetServiceQuotaCommand,
  ServiceQuotasClient,
} from '@aws-sdk/client-service-quotas';
import { nameOf } from '../../../errors.ts';
import { sum } from '../../../math/statistics.ts';
import { count, grouped } from '../../../wording.ts';
import type { Deployment } from '../deployment.ts';
import { awsFault } from '../faults.ts';
import type { Fleet, StackSettings } from '../settings.ts';
import type { Finding } from './check.ts';

const FARGATE_QUOTAS = {
  onDemand: { code: 'L-3032A538', name: 'Fargate On-Demand vCPU resource count' },
  spot: { code: 'L-36FBB829', name: 'Fargate Spot vCPU resource count' },
};

export async function checkFunctions({ config }: Deployment, { concurrency }: StackSettings): Promise<Finding> {
  const { AccountLimit } = await new LambdaClient(config)
    .send(new GetAccountSettingsCommand())
    .catch((error: unknown) => {
      throw awsFault('Lambda', error, 'lambda:GetAccountSettings');
    });
  const free = AccountLimit?.UnreservedConcurrentExecutions ?? 0;
  const detail = `The account may run ${count(free, 'function')} at once, and a run takes up to ${grouped(concurrency)}.`;
  if (free >= concurrency) return { detail };
  const raise = `Ask Service Quotas to raise Lambda's "Concurrent executions"`;
  return { detail, remedy: `${raise}, or deploy with a "concurrency" of at most ${Math.max(1, free)}.` };
}

async function fargateQuota(client: ServiceQuotasClient, QuotaCode: string): Promise<number> {
  const input = { ServiceCode: 'fargate', QuotaCode };
  const { Quota } = await client
    .send(new GetServiceQuotaCommand(input))
    // An account that has never had the quota changed may have only the default.
    .catch((error: unknown) =>
      nameOf(error) === 'NoSuchResourceException'
        ? client.send(new GetAWSDefaultServiceQuotaCommand(input))
        : Promise.reject(error),
    )
    .catch((error: unknown) => {
      throw awsFault('Service Quotas', error, 'servicequotas:GetServiceQuota');
    });
  return Quota?.Value ?? 0;
}

/** `fleets` are all on Spot capacity, or all on demand. Each kind has a quota of its own. */
export async function checkFargate({ config }: Deployment, fleets: readonly Fleet[]): Promise<Finding> {
  const { code, name } = FARGATE_QUOTAS[fleets[0].spot ? 'spot' : 'onDemand'];
  const needed = sum(fleets.map(({ cpu, maxTasks }) => (cpu * maxTasks) / 1024));
  const allowed = await fargateQuota(new ServiceQuotasClient(config), code);
  const detail = `The account may run ${count(allowed, 'vCPU')} on Fargate, and the workers take up to ${grouped(needed)}.`;
  if (allowed >= needed) return { detail };
  return { detail, remedy: `Ask Service Quotas to raise "${name}" (${code}), or deploy with a lower "maxTasks".` };
}
