// The caller's rights, from calls that do no harm. A simulation of the policy would need rights in IAM, and would miss what
// the policies of the bucket, the key and the endpoints deny.

import {
  DescribeExecutionCommand,
  DescribeStateMachineCommand,
  GetExecutionHistoryCommand,
  RedriveExecutionCommand,
  StartExecutionCommand,
  StopExecutionCommand,
} from '@aws-sdk/client-sfn';
import type { Deployment } from '../deployment.ts';
import { AccessRefused } from '../faults.ts';
import { studyPrefix } from '../inbox.ts';
import { queueCounts } from '../queue.ts';
import { asking, attaching, type Finding } from './check.ts';
import { TRIAL_STUDY } from './trial.ts';

/** A name that no execution can have, since two hyphens in one are always followed by a number. */
const NO_RUN = 'doctor--probe';
const EXPECTED = ['ExecutionDoesNotExist', 'InvalidExecutionInput'];

export async function checkRights(deployment: Deployment, policy: string): Promise<Finding> {
  const { bucket, executions, sfn, sqs } = deployment;
  const { machine: stateMachineArn } = executions;
  const executionArn = executions.arnOf(NO_RUN);
  const onMachine = (action: string, call: Promise<unknown>): Promise<unknown> =>
    asking(stateMachineArn, `states:${action}`, call, ...EXPECTED);
  // It is written and read again, which tries the key as well.
  const probe = `${studyPrefix(TRIAL_STUDY)}probe.txt`;
  const calls = [
    bucket.list(probe),
    bucket.put(probe, Buffer.from('tailbound doctor\n')).then(() => bucket.get(probe)),
    executions.list(1),
    onMachine('StartExecution', sfn.send(new StartExecutionCommand({ stateMachineArn, input: 'not JSON' }))),
    onMachine('DescribeExecution', sfn.send(new DescribeExecutionCommand({ executionArn }))),
    onMachine('StopExecution', sfn.send(new StopExecutionCommand({ executionArn }))),
    onMachine('RedriveExecution', sfn.send(new RedriveExecutionCommand({ executionArn }))),
    ...deployment.workers.map((name) => queueCounts(sqs, deployment.queueUrl(name))),
    onMachine('DescribeStateMachine', sfn.send(new DescribeStateMachineCommand({ stateMachineArn }))),
    onMachine('GetExecutionHistory', sfn.send(new GetExecutionHistoryCommand({ executionArn }))),
  ];
  const faults = (await Promise.allSettled(calls)).flatMap((each) => (each.status === 'rejected' ? [each.reason] : []));
  const refused = new Set(faults.flatMap((fault) => (fault instanceof AccessRefused ? fault.action : [])));
  if (refused.size > 0)
    return {
      detail: `You are denied ${[...refused].join(', ')}.`,
      remedy: `${attaching(policy)} If it is attached, ask an administrator which other policy denies that.`,
    };
  if (faults.length > 0) throw faults[0];
  return { detail: 'You may submit, list, follow, fetch, cancel and redrive runs.' };
}
