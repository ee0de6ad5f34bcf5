import { Duration, Stack } from 'aws-cdk-lib';
import {
  AlarmStatusWidget,
  Dashboard,
  GraphWidget,
  type IMetric,
  LogQueryWidget,
  MathExpression,
  Metric,
  TreatMissingData,
} from 'aws-cdk-lib/aws-cloudwatch';
import { SnsAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { EventField, Match, Rule, RuleTargetInput } from 'aws-cdk-lib/aws-events';
import { SnsTopic } from 'aws-cdk-lib/aws-events-targets';
import { PolicyStatement, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IFunction } from 'aws-cdk-lib/aws-lambda';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { Topic } from 'aws-cdk-lib/aws-sns';
import type { IQueue } from 'aws-cdk-lib/aws-sqs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import type { Construct } from 'constructs';
import { FUNCTION_SECONDS, METRIC_NAMESPACE, METRICS } from '../lib/hosts/aws/settings.ts';
import { executionArn } from './machine.ts';
import type { Workers } from './queues.ts';

export interface Watched {
  service: string;
  machine: StateMachine;
  value: IFunction;
  deadLetters: IQueue;
  logGroup: ILogGroup;
  workers: Workers[];
  showFigures: boolean;
}

const period = Duration.minutes(1);
/** Long enough for Fargate to start its first task, even if the queue's metrics were asleep. */
const UNSERVED_MINUTES = 20;

/** A notice for each run that ends. It holds no figure: a capital does not belong in an e-mail. */
export function noticeTopic(scope: Construct, machine: StateMachine, masterKey?: IKey): Topic {
  const topic = new Topic(scope, 'Notices', { enforceSSL: true, masterKey });
  // A topic with a policy of its own loses the default one, which lets alarms publish.
  topic.addToResourcePolicy(
    new PolicyStatement({
      principals: [new ServicePrincipal('cloudwatch.amazonaws.com')],
      actions: ['sns:Publish'],
      resources: [topic.topicArn],
      conditions: { StringEquals: { 'aws:SourceAccount': Stack.of(scope).account } },
    }),
  );
  const [runId, status] = ['name', 'status'].map((field) => EventField.fromPath(`$.detail.${field}`));
  const notice = (id: string, description: string, detail: object, text: string): Rule =>
    new Rule(scope, id, {
      description: `Tailbound: ${description}`,
      eventPattern: {
        source: ['aws.states'],
        detailType: ['Step Functions Execution Status Change'],
        detail: { executionArn: Match.prefix(executionArn(machine, ':')), ...detail },
      },
      targets: [
        new SnsTopic(topic, {
          message: RuleTargetInput.fromText(`Tailbound run ${runId} ${text}: tailbound watch ${runId}`),
        }),
      ],
    });
  const ended = `ended: ${status}. For its result or its failure`;
  const ends = ['SUCCEEDED', 'TIMED_OUT', 'ABORTED', ...(masterKey ? ['FAILED'] : [])];
  notice('RunEnded', 'a run ended', { status: ends }, ended);
  // The events of an encrypted machine have no error, by which to tell a run that waits from one that failed.
  if (masterKey) return topic;
  notice('RunEndedFailing', 'a run failed', { status: ['FAILED'], error: Match.anythingBut('ValuesNeeded') }, ended);
  notice(
    'RunWaits',
    'a run waits',
    { status: ['FAILED'], error: ['ValuesNeeded'] },
    'waits for values. For the rows to value',
  );
  return topic;
}

export function dashboardAndAlarms(
  scope: Construct,
  topic: Topic,
  { service, machine, value, deadLetters, logGroup, workers, showFigures }: Watched,
): Dashboard {
  const own = (name: keyof typeof METRICS, statistic = 'Sum'): Metric =>
    new Metric({
      namespace: METRIC_NAMESPACE,
      metricName: METRICS[name],
      dimensionsMap: { service },
      statistic,
      period,
    });
  const slowest = value.metricDuration({ statistic: 'Maximum', period });
  // The alarm counts messages as they arrive. A count of those that wait would keep it on for 14 days, and hide the
  // next failure.
  const unstarted = deadLetters.metricNumberOfMessagesSent({ period });
  const queues = workers.map(({ name, queue }) => ({
    name,
    waiting: queue.metricApproximateNumberOfMessagesVisible({ period, label: 'Waiting' }),
    held: queue.metricApproximateNumberOfMessagesNotVisible({ period, label: 'With a worker' }),
    taken: queue.metricNumberOfMessagesReceived({ period }),
    done: queue.metricNumberOfMessagesDeleted({ period }),
    age: queue.metricApproximateAgeOfOldestMessage({ period, label: 'Seconds of the oldest' }),
  }));

  const alarm = (
    id: string,
    alarmDescription: string,
    metric: Metric | MathExpression,
    threshold: number,
    evaluationPeriods = 1,
  ) => {
    const options = {
      alarmDescription,
      threshold,
      evaluationPeriods,
      // A lone worker of another version may look busy for a minute, which must not clear its queue's alarm.
      datapointsToAlarm: Math.ceil(0.85 * evaluationPeriods),
      treatMissingData: TreatMissingData.NOT_BREACHING,
    };
    const created = metric.createAlarm(scope, id, options);
    created.addAlarmAction(new SnsAction(topic));
    return created;
  };
  const alarms = [
    // The machine's own count of failures includes the runs that wait for values.
    alarm('RunFailed', 'A run failed. Its failure.json says why.', own('failed'), 1),
    alarm('RunNotStarted', 'An upload did not start its run. Its event is in the dead-letter queue.', unstarted, 1),
    alarm(
      'Throttled',
      'Value has been throttled for five minutes. Lower the concurrency.',
      value.metricThrottles({ period }),
      1,
      5,
    ),
    alarm('NearTimeout', "A shard took four fifths of a function's time.", slowest, 800 * FUNCTION_SECONDS),
    ...queues.map(({ name, waiting, held, taken, done }) => {
      // Workers of another version hold shards too. But they take them again and again, and finish none.
      const unserved = new MathExpression({
        expression: 'IF(done > 0 OR (held > 0 AND taken == 0), 0, waiting + held)',
        usingMetrics: { waiting, held, taken, done },
        period,
      });
      return alarm(
        `Unserved-${name}`,
        `Shards wait for the workers of ${name}, and none is at work, or some have another version of the model.`,
        unserved,
        1,
        UNSERVED_MINUTES,
      );
    }),
  ];

  const graph = (title: string, left: IMetric[], right?: IMetric[]): GraphWidget =>
    new GraphWidget({ title, left, right, width: 8 });
  return new Dashboard(scope, 'Dashboard', {
    widgets: [
      [new AlarmStatusWidget({ title: 'Alarms', alarms, width: 24, height: 2 })],
      [
        graph('Runs', [own('started'), own('finished'), own('waiting')]),
        graph('Rounds', [own('rounds')]),
        graph('Valuations, and valuations saved', [own('valuations')], [own('saved')]),
      ],
      [
        ...(showFigures ? [graph('Running quantile', [own('quantile', 'Minimum')])] : []),
        graph('Failures', [own('failed'), value.metricErrors({ period }), unstarted]),
        graph(
          'Throttles, and the slowest shard',
          [value.metricThrottles({ period }), machine.metricThrottled({ period })],
          [slowest],
        ),
      ],
      ...(queues.length > 0
        ? [queues.map(({ name, waiting, held, age }) => graph(`Shards of ${name}`, [waiting, held], [age]))]
        : []),
      [
        new LogQueryWidget({
          title: 'Rounds by run',
          logGroupNames: [logGroup.logGroupName],
          queryLines: [
            `fields runId, details.round, details.valuations${showFigures ? ', details.quantile' : ''}`,
            'filter message = "round"',
            'sort @timestamp desc',
            'limit 100',
          ],
          width: 24,
        }),
      ],
    ],
  });
}
