import { CfnOutput, Names, RemovalPolicy, Stack, Validations } from 'aws-cdk-lib';
import type { IVpc } from 'aws-cdk-lib/aws-ec2';
import { type IManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import { LogGroup, RetentionDays } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import type { DeployedCode } from '../lib/models/host.ts';
import { bundledFile, ENVIRONMENT, MODULE_PROCESS_FILE, OUTPUTS } from '../lib/runners/aws/settings.ts';
import { sha256 } from '../lib/sha256.ts';
import type { StepName } from './access.ts';
import { bundleModel, bundleOwn } from './bundle.ts';
import { type FargateWorkers, fargateWorkers, workerCluster } from './fargate.ts';
import { stateMachine } from './machine.ts';
import { dashboardAndAlarms, noticeTopic } from './monitoring.ts';
import { userPolicy } from './policies.ts';
import { PINNED_RUNTIME, type StepProps, stepFunction } from './step-function.ts';
import { runBucket } from './storage.ts';
import { uploadTrigger } from './trigger.ts';
import { workerQueue } from './workers.ts';

export interface TailboundPipelineProps {
  /** The most shards that a run may value at once. Default: 200. */
  concurrency?: number;
  /** Modules to bundle, by the name that a run file gives as `{"bundled": NAME}`. */
  bundledModels?: Record<string, string>;
  /** The ARNs that a run file may give as `{"lambda": ARN}`, to the letter. */
  lambdaModels?: string[];
  /** The names that a run file may give as `{"worker": NAME}`. Each gets a queue, and a policy for its workers. */
  workerModels?: string[];
  /** For any of those names: workers that the stack runs itself. */
  fargateWorkers?: Record<string, FargateWorkers>;
  /** For those workers, as where they can reach a licence server. Default: a new one, with public subnets. */
  vpc?: IVpc;
  /** Where to send alarms and notices. */
  email?: string;
  /** Of the Value function, in MB. A model has one thread, and a whole core from 1,769 MB. Default: 2,048. */
  valueMemory?: number;
}

/** The most that a new account allows. An exhaustive run of a million scenarios takes about half of it. */
const PLANNING_MEMORY = 3008;

/** The whole pipeline: an upload to its bucket's inbox starts a run. */
export class TailboundPipeline extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  /** Alarms, and a notice for each run that ends. */
  readonly topic: ITopic;
  /** All that the commands on AWS need. */
  readonly userPolicy: IManagedPolicy;
  /** All that `tailbound worker` needs, by the workers' name. */
  readonly workerPolicies: Record<string, IManagedPolicy>;

  constructor(scope: Construct, id: string, props: TailboundPipelineProps = {}) {
    super(scope, id);
    const { concurrency = 200, bundledModels = {}, lambdaModels = [], workerModels = [], valueMemory = 2048 } = props;
    for (const [key, list] of Object.entries({ lambdaModels, workerModels }))
      if (!Array.isArray(list)) throw new Error(`"${key}" must be a list.`);
    if (!Number.isInteger(concurrency) || concurrency < 1 || concurrency > 5000) {
      throw new Error(`"concurrency" must be a whole number from 1 to 5,000, but it is ${concurrency}.`);
    }
    const models = Object.entries(bundledModels).map(([name, path]) => {
      if (!/^\w[\w-]*$/.test(name))
        throw new Error(`The bundled model "${name}" must be named with letters, digits and hyphens.`);
      return { name, code: bundleModel(path) };
    });
    const bucket = runBucket(this);
    const workers = workerModels.map((name) => workerQueue(this, name, bucket));
    const allowed: DeployedCode = {
      lambdas: lambdaModels,
      bundled: Object.fromEntries(models.map(({ name, code }) => [name, sha256(code)])),
      queues: Object.fromEntries(workers.map(({ name, queue }) => [name, queue.queueUrl])),
    };

    Validations.of(this).acknowledge(PINNED_RUNTIME);
    const logs = { retention: RetentionDays.THIRTEEN_MONTHS, removalPolicy: RemovalPolicy.DESTROY };
    // One group for all the functions, so that one query follows a run through them.
    const logGroup = new LogGroup(this, 'Logs', logs);
    const service = Names.uniqueResourceName(this, { maxLength: 64 });
    const step = (name: StepName, more: Partial<StepProps> = {}): LambdaFunction =>
      stepFunction(this, name, { bucket, logGroup, service, memorySize: PLANNING_MEMORY, ...more });
    const steps = {
      Prepare: step('Prepare', {
        environment: {
          [ENVIRONMENT.concurrency]: String(concurrency),
          [ENVIRONMENT.allowed]: Stack.of(this).toJsonString(allowed),
        },
      }),
      Rank: step('Rank'),
      Value: step('Value', {
        memorySize: valueMemory,
        files: {
          [MODULE_PROCESS_FILE]: bundleOwn('lib/runners/processes/module-process'),
          ...Object.fromEntries(models.map(({ name, code }) => [bundledFile(name), code])),
        },
      }),
      Converge: step('Converge'),
      Publish: step('Publish'),
      RecordFailure: step('RecordFailure', { memorySize: 512, seconds: 120 }),
    };
    if (lambdaModels.length > 0) {
      steps.Value.addToRolePolicy(new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: lambdaModels }));
      steps.Prepare.addToRolePolicy(new PolicyStatement({ actions: ['lambda:GetAccountSettings'], resources: ['*'] }));
    }

    // Step Functions logs through a resource policy of limited size, which names under this prefix share.
    const machineLogs = new LogGroup(this, 'MachineLogs', {
      ...logs,
      logGroupName: `/aws/vendedlogs/states/${service}`,
    });
    const machine = stateMachine(this, steps, machineLogs);
    const queues = workers.map(({ queue }) => queue);
    if (queues.length > 0)
      machine.addToRolePolicy(
        new PolicyStatement({ actions: ['sqs:SendMessage'], resources: queues.map(({ queueArn }) => queueArn) }),
      );
    const own = Object.entries(props.fargateWorkers ?? {});
    const cluster = own.length > 0 && workerCluster(this, logGroup, props.vpc);
    for (const [name, options] of own) {
      const named = workers.find((each) => each.name === name);
      if (!named || !cluster) throw new Error(`"fargateWorkers" has "${name}", which is not among "workerModels".`);
      fargateWorkers(this, named, options, { cluster, logGroup });
    }
    const start = step('Start', {
      memorySize: 512,
      seconds: 60,
      environment: { [ENVIRONMENT.stateMachine]: machine.stateMachineArn },
    });
    machine.grantStartExecution(start);
    const deadLetters = uploadTrigger(this, bucket, start);
    const topic = noticeTopic(this, machine);
    if (props.email) topic.addSubscription(new EmailSubscription(props.email));
    const dashboard = dashboardAndAlarms(this, topic, {
      service,
      machine,
      value: steps.Value,
      deadLetters,
      logGroup,
      workers,
    });
    const forUsers = userPolicy(this, bucket, machine, queues);

    new CfnOutput(this, 'BucketName', { description: OUTPUTS.bucket, value: bucket.bucketName });
    new CfnOutput(this, 'StateMachineArn', { description: OUTPUTS.stateMachine, value: machine.stateMachineArn });
    new CfnOutput(this, 'DashboardName', { description: 'Tailbound dashboard', value: dashboard.dashboardName });
    new CfnOutput(this, 'TopicArn', { description: 'Tailbound notices', value: topic.topicArn });
    new CfnOutput(this, 'UserPolicyArn', { description: OUTPUTS.userPolicy, value: forUsers.managedPolicyArn });
    this.userPolicy = forUsers;
    this.workerPolicies = Object.fromEntries(workers.map(({ name, policy }) => [name, policy]));
    this.bucket = bucket;
    this.stateMachine = machine;
    this.topic = topic;
  }
}
