// What every Lambda function works with: its settings, the bucket, and structured logs and metrics.

import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { S3Client } from '@aws-sdk/client-s3';
import { messageOf, nameOf } from '../../errors.ts';
import type { RunEvent, StepTools } from '../../steps/state.ts';
import { RunFolder } from '../../storage/run-folder.ts';
import { StackBucket } from './bucket.ts';
import { CONNECTION_LIMITS, ENVIRONMENT, METRIC_NAMESPACE, METRICS } from './settings.ts';

export function setting(name: keyof typeof ENVIRONMENT): string {
  const value = process.env[ENVIRONMENT[name]];
  if (value === undefined) throw new Error(`The function's environment has no ${ENVIRONMENT[name]}.`);
  return value;
}

export const bucket: StackBucket = new StackBucket(
  new S3Client({ requestHandler: CONNECTION_LIMITS }),
  setting('bucket'),
);
export const logger: Logger = new Logger({ serviceName: setting('service') });
const metrics = new Metrics({ namespace: METRIC_NAMESPACE, serviceName: setting('service') });

function measure(event: RunEvent): Partial<Record<keyof typeof METRICS, number>> {
  switch (event.type) {
    case 'prepared':
      return { started: 1 };
    case 'shard':
      return event.reused ? {} : { valuations: event.valuations };
    case 'round':
      return event.quantile === null ? { rounds: 1 } : { rounds: 1, quantile: event.quantile };
    case 'published':
      return { finished: 1, saved: Math.max(0, event.scenarios - event.valuations) };
    case 'failed':
      return event.error === 'ValuesNeeded' ? { waiting: 1 } : { failed: 1 };
    default:
      return {};
  }
}

/** Runs one step of a run, with the run's id on all that it logs. */
export async function step<Output>(
  runId: string,
  act: (tools: StepTools) => Promise<Output>,
  rights = { mayList: true },
): Promise<Output> {
  const notify = (event: RunEvent): void => {
    const { type, ...details } = event;
    const measures = measure(event);
    logger[measures.failed ? 'error' : 'info'](measures.waiting ? 'waits for values' : type, { runId, details });
    const measured = Object.entries(measures) as [keyof typeof METRICS, number][];
    if (measured.length === 0) return;
    for (const [name, value] of measured)
      metrics.addMetric(METRICS[name], name === 'quantile' ? MetricUnit.NoUnit : MetricUnit.Count, value);
    metrics.addMetadata('runId', runId);
    metrics.publishStoredMetrics();
  };
  try {
    return await act({ folder: new RunFolder(bucket.store(runId, rights)), notify });
  } catch (error) {
    logger.warn('step ended with an error', { runId, details: { error: nameOf(error), message: messageOf(error) } });
    throw error;
  }
}
