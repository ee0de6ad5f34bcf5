// What every Lambda function works with: its settings, the bucket, and structured logs and metrics.

import { Logger } from '@aws-lambda-powertools/logger';
import { Metrics, MetricUnit } from '@aws-lambda-powertools/metrics';
import { S3Client } from '@aws-sdk/client-s3';
import { InputError, messageOf, nameOf } from '../../errors.ts';
import type { RunEvent, StepTools } from '../../run/steps/state.ts';
import { RunFolder } from '../../run/store/run-folder.ts';
import { StackBucket } from './bucket.ts';
import { CONNECTION_LIMITS, ENVIRONMENT, METRIC_NAMESPACE, METRICS } from './settings.ts';
import { harmlessDetails, withhold, withoutFigures } from './withheld.ts';

export function setting(name: keyof typeof ENVIRONMENT): string {
  const value = process.env[ENVIRONMENT[name]];
  if (value === undefined) throw new Error(`The function's environment has no ${ENVIRONMENT[name]}.`);
  return value;
}

export const showsFigures: boolean = ENVIRONMENT.showFigures in process.env;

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
      return event.quantile === null || !showsFigures ? { rounds: 1 } : { rounds: 1, quantile: event.quantile };
    case 'published':
      return { finished: 1, saved: Math.max(0, event.scenarios - event.valuations) };
    case 'failed':
      return event.error === 'ValuesNeeded' ? { waiting: 1 } : { failed: 1 };
    default:
      return {};
  }
}

/** An execution that calls a function without naming its version could change code halfway through a run. */
function refuseUnversionedCall(): void {
  if (process.env.AWS_LAMBDA_FUNCTION_VERSION !== '$LATEST') return;
  throw new InputError('A stack of Tailbound 0.1 began this execution. Go on with the run by `tailbound redrive`.');
}

/**
 * Runs one step of a run, with the run's id on all that it logs. All that the step logs, returns or throws passes through
 * here, where its figures are taken out. Each step after Prepare has a `resumption`.
 */
export async function step<Output>(
  { runId, resumption }: { runId: string; resumption?: number },
  act: (tools: StepTools) => Promise<Output>,
  rights = { mayList: true },
): Promise<Output> {
  const notify = (event: RunEvent): void => {
    const { type, ...all } = event;
    const details = showsFigures ? all : harmlessDetails(event);
    const measures = measure(event);
    logger[measures.failed ? 'error' : 'info'](measures.waiting ? 'waits for values' : type, { runId, details });
    const measured = Object.entries(measures) as [keyof typeof METRICS, number][];
    if (measured.length === 0) return;
    for (const [name, value] of measured)
      metrics.addMetric(METRICS[name], name === 'quantile' ? MetricUnit.NoUnit : MetricUnit.Count, value);
    metrics.addMetadata('runId', runId);
    metrics.publishStoredMetrics();
  };
  const folder = new RunFolder(bucket.store(runId, rights));
  try {
    if (resumption !== undefined) refuseUnversionedCall();
    const output = await act({ folder, notify });
    return showsFigures ? output : withoutFigures(output);
  } catch (thrown) {
    const error = showsFigures ? thrown : await withhold(folder, thrown);
    logger.warn('step ended with an error', { runId, details: { error: nameOf(error), message: messageOf(error) } });
    throw error;
  }
}
