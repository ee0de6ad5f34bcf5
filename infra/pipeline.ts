import { Aws, CfnOutput, Fn, Names, Stack, Tags, Validations } from 'aws-cdk-lib';
import type { IVpc } from 'aws-cdk-lib/aws-ec2';
import { type IManagedPolicy, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { Function as LambdaFunction } from 'aws-cdk-lib/aws-lambda';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { ITopic } from 'aws-cdk-lib/aws-sns';
import { EmailSubscription } from 'aws-cdk-lib/aws-sns-subscriptions';
import type { IStateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { Construct } from 'constructs';
import {
  bundledFile,
  ENVIRONMENT,
  MODULE_PROCESS_FILE,
  OUTPUTS,
  type Sizes,
  type StackSettings,
} from '../lib/hosts/aws/settings.ts';
import type { DeployedCode } from '../lib/models/host.ts';
import { sha256 } from '../lib/sha256.ts';
import { SOURCE_SHA256, VERSION } from '../lib/version.generated.ts';
import type { StepName } from './access.ts';
import { bundleModel, bundleOwn } from './bundle.ts';
import { fargateWorkers, fleetOf, workerCluster } from './fargate.ts';
import { stateMachine } from './machine.ts';
import { dashboardAndAlarms, noticeTopic } from './monitoring.ts';
import { closedNetwork, openNetwork, placementIn, subnetsOf } from './network.ts';
import { auditorPolicy, userPolicy } from './policies.ts';
import { checkProps, RETENTION_YEARS, type TailboundPipelineProps } from './props.ts';
import { uploadTrigger, workerQueue } from './queues.ts';
import { admitServices, keptLogs, ownKey, type Safeguards } from './safeguards.ts';
import { OWN_POLICIES, PINNED_RUNTIME, type StepProps, stepFunction } from './step-function.ts';
import { announceUploads, runBucket } from './storage.ts';

export type { TailboundPipelineProps };

/** The most that a new account allows. */
const STEP_MEMORY = 3008;
/** For the two functions that read no table. */
const SMALL_MEMORY = 512;
/** CloudFormation has taken tags for these only lately, and a firm's linter may still refuse them. */
const UNTAGGED = ['AWS::CloudWatch::Dashboard', 'AWS::ApplicationAutoScaling::ScalableTarget'];

/** The whole pipeline: an upload to its bucket's inbox starts a run. */
export class TailboundPipeline extends Construct {
  readonly bucket: IBucket;
  readonly stateMachine: IStateMachine;
  /** Alarms, and a notice for each run that ends. */
  readonly topic: ITopic;
  /** All that the commands on AWS need, and a run's pages in the console. */
  readonly userPolicy: IManagedPolicy;
  /** It reads every run and its logs, and changes nothing. */
  readonly auditorPolicy: IManagedPolicy;
  /** All that `tailbound worker` needs, by the workers' name. */
  readonly workerPolicies: Record<string, IManagedPolicy>;
  /** The key and the network of the functions, if they have them, for a `lambda` model of your own. */
  readonly encryptionKey?: IKey;
  readonly vpc?: IVpc;

  constructor(scope: Construct, id: string, props: TailboundPipelineProps = {}) {
    super(scope, id);
    checkProps(props);
    const { concurrency = 200, bundledModels = {}, lambdaModels = [], workerModels = [], regulated = false } = props;
    const {
      showFigures = false,
      valueMemory = 2048,
      stepMemory = STEP_MEMORY,
      retentionYears = regulated ? RETENTION_YEARS : undefined,
    } = props;
    const fleets = Object.entries(props.fargateWorkers ?? {});
    const models = Object.entries(bundledModels).map(([name, path]) => ({ name, code: bundleModel(path) }));
    const service = Names.uniqueResourceName(this, { maxLength: 64 });
    Tags.of(this).add('tailbound:pipeline', service, { excludeResourceTypes: UNTAGGED });
    Validations.of(this).acknowledge(PINNED_RUNTIME, OWN_POLICIES);

    const key = props.encryptionKey ?? (regulated ? ownKey(this) : undefined);
    const needs = { lambdaModels: lambdaModels.length > 0, fargate: fleets.length > 0 };
    if (key) admitServices(this, key, needs.fargate);
    const safeguards: Safeguards = { regulated, showFigures, key, retentionYears };
    const { bucket, accessLog } = props.bucket ? { bucket: props.bucket } : runBucket(this, safeguards);
    announceUploads(this, bucket);
    const store = { bucket, key: bucket.encryptionKey ?? key };
    // One group for all the functions, so that one query follows a run through them.
    const logGroup = keptLogs(this, 'Logs', safeguards);
    const placement = regulated
      ? placementIn(this, props.vpc ?? closedNetwork(this, { bucket, logGroup, key }, needs), props.vpcSubnets)
      : undefined;

    const workers = workerModels.map((name) => workerQueue(this, name, store, key));
    const queues = workers.map(({ queue }) => queue);
    const allowed: DeployedCode = {
      lambdas: lambdaModels,
      bundled: Object.fromEntries(models.map(({ name, code }) => [name, sha256(code)])),
      queues: Object.fromEntries(workers.map(({ name, queue }) => [name, queue.queueUrl])),
    };
    const sizes: Sizes = {
      stepMemory,
      valueMemory,
      fargate: Object.fromEntries(fleets.map(([name, options]) => [name, fleetOf(options)])),
    };
    const stack = Stack.of(this);
    const step = (name: StepName, more: Partial<StepProps> = {}): LambdaFunction =>
      stepFunction(this, name, { store, logGroup, safeguards, placement, service, memorySize: stepMemory, ...more });
    const small = props.stepMemory ?? SMALL_MEMORY;
    const steps = {
      Prepare: step('Prepare', {
        environment: {
          [ENVIRONMENT.concurrency]: String(concurrency),
          [ENVIRONMENT.allowed]: stack.toJsonString(allowed),
          [ENVIRONMENT.sizes]: stack.toJsonString(sizes),
        },
      }),
      Rank: step('Rank'),
      Value: step('Value', {
        memorySize: valueMemory,
        files: {
          [MODULE_PROCESS_FILE]: bundleOwn('lib/hosts/processes/module-process'),
          ...Object.fromEntries(models.map(({ name, code }) => [bundledFile(name), code])),
        },
      }),
      Converge: step('Converge'),
      Publish: step('Publish', { environment: { [ENVIRONMENT.sizes]: stack.toJsonString(sizes) } }),
      RecordFailure: step('RecordFailure', { memorySize: small, seconds: 120 }),
    };
    if (needs.lambdaModels) {
      steps.Value.addToRolePolicy(new PolicyStatement({ actions: ['lambda:InvokeFunction'], resources: lambdaModels }));
      steps.Prepare.addToRolePolicy(new PolicyStatement({ actions: ['lambda:GetAccountSettings'], resources: ['*'] }));
    }

    // Step Functions logs through a resource policy of limited size, which names under this prefix share. A group
    // that outlives its stack must not take the name that the next stack needs.
    const suffix = retentionYears ? `-${Fn.select(2, Fn.split('/', Aws.STACK_ID))}` : '';
    const machineLogs = keptLogs(this, 'MachineLogs', safeguards, `/aws/vendedlogs/states/${service}${suffix}`);
    const machine = stateMachine(this, { steps, queues, logGroup: machineLogs, key });
    if (needs.fargate) {
      const vpc = placement?.vpc ?? props.vpc ?? openNetwork(this, logGroup, key);
      const cluster = workerCluster(this, vpc, machine, safeguards);
      const site = {
        cluster,
        logGroup,
        key,
        subnets: subnetsOf(vpc, props.vpcSubnets),
        isClosed: regulated && !props.vpc,
      };
      for (const [name, options] of fleets) fargateWorkers(this, workers[workerModels.indexOf(name)], options, site);
    }
    const start = step('Start', {
      memorySize: small,
      seconds: 60,
      environment: { [ENVIRONMENT.stateMachine]: machine.stateMachineArn },
    });
    machine.grantStartExecution(start);
    const { trigger, deadLetters } = uploadTrigger(this, bucket, start, key);
    const topic = noticeTopic(this, machine, key);
    if (props.email) topic.addSubscription(new EmailSubscription(props.email));
    const watched = { service, machine, value: steps.Value, deadLetters, logGroup, workers, showFigures };
    const dashboard = dashboardAndAlarms(this, topic, watched);
    const logGroups = [logGroup, machineLogs];
    const shown = { store, accessLog, key, machine, queues: [...queues, deadLetters], trigger, logGroups, dashboard };
    this.userPolicy = userPolicy(this, shown);
    this.auditorPolicy = auditorPolicy(this, shown);

    const settings: StackSettings = {
      ...sizes,
      concurrency,
      regulated,
      showFigures,
      retentionYears,
      source: SOURCE_SHA256,
    };
    const outputs = {
      BucketName: [OUTPUTS.bucket, bucket.bucketName],
      StateMachineArn: [OUTPUTS.stateMachine, machine.stateMachineArn],
      DashboardName: ['Tailbound dashboard', dashboard.dashboardName],
      TopicArn: ['Tailbound notices', topic.topicArn],
      UserPolicyArn: [OUTPUTS.userPolicy, this.userPolicy.managedPolicyArn],
      AuditorPolicyArn: [OUTPUTS.auditorPolicy, this.auditorPolicy.managedPolicyArn],
      TriggerName: [OUTPUTS.trigger, trigger.ruleName],
      DeadLettersUrl: [OUTPUTS.deadLetters, deadLetters.queueUrl],
      Version: [OUTPUTS.version, VERSION],
      Settings: [OUTPUTS.settings, stack.toJsonString(settings)],
    };
    for (const [name, [description, value]] of Object.entries(outputs))
      new CfnOutput(this, name, { description, value });
    this.workerPolicies = Object.fromEntries(workers.map(({ name, policy }) => [name, policy]));
    this.bucket = bucket;
    this.stateMachine = machine;
    this.topic = topic;
    this.encryptionKey = key;
    this.vpc = placement?.vpc;
  }
}
