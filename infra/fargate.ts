// Workers that the stack runs itself, from the user's image. There are none while their queue is empty.

import { existsSync } from 'node:fs';
import { Aspects, Aws, Duration, Validations } from 'aws-cdk-lib';
import {
  AdjustmentType,
  ScalableTarget,
  ServiceNamespace,
  StepScalingAction,
} from 'aws-cdk-lib/aws-applicationautoscaling';
import { ComparisonOperator, MathExpression, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { ApplicationScalingAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import type { IVpc, SelectedSubnets } from 'aws-cdk-lib/aws-ec2';
import { Repository } from 'aws-cdk-lib/aws-ecr';
import { Platform } from 'aws-cdk-lib/aws-ecr-assets';
import {
  type CfnCluster,
  CfnClusterCapacityProviderAssociations,
  Cluster,
  ContainerImage,
  ContainerInsights,
  FargateService,
  FargateTaskDefinition,
  LogDriver,
  PropagatedTagSource,
} from 'aws-cdk-lib/aws-ecs';
import { PolicyStatement, type Role } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { AwsCustomResource, AwsCustomResourcePolicy, PhysicalResourceId } from 'aws-cdk-lib/custom-resources';
import { Construct } from 'constructs';
import { InputError } from '../lib/errors.ts';
import { ENVIRONMENT, type Fleet, IDLE_MINUTES } from '../lib/hosts/aws/settings.ts';
import type { Workers } from './queues.ts';
import { grant, inAccount, keyUse, type Safeguards } from './safeguards.ts';

export interface FargateWorkers {
  /** An x64 image that runs `tailbound worker`: its URI, or the folder of its Dockerfile. */
  image: string | ContainerImage;
  /** The most tasks at once. Default: as many as fit in the 6 vCPUs that a new account may use. */
  maxTasks?: number;
  /** In 1,024ths of a core. Default: 1,024. */
  cpu?: number;
  /** In MB. Default: 4,096. */
  memory?: number;
  /** Use Spot capacity. A valuation that is interrupted begins again on another task. Default: false. */
  spot?: boolean;
}

interface Site {
  cluster: Cluster;
  logGroup: ILogGroup;
  key?: IKey;
  subnets: SelectedSubnets;
  /** Whether the network reaches no registry but ECR. */
  isClosed: boolean;
}

/** In 1,024ths of a core. */
const NEW_ACCOUNT_QUOTA = 6 * 1024;
/** Longer than the alarm for unserved work takes, so that someone can start workers of the right version first. */
const PATIENCE_SECONDS = 1800;
const period = Duration.minutes(1);
/** For each number of waiting shards from which it applies, how many tasks are added. */
const STEPS = [1, 2, 5, 10, 25, 50, 100, 250];

export function fleetOf({ cpu = 1024, memory = 4096, spot = false, maxTasks }: FargateWorkers): Fleet {
  return { cpu, memory, spot, maxTasks: maxTasks ?? Math.max(1, Math.floor(NEW_ACCOUNT_QUOTA / cpu)) };
}

function imageOf(scope: Construct, image: FargateWorkers['image'], isClosed: boolean): ContainerImage {
  if (typeof image !== 'string') return image;
  if (existsSync(image)) return ContainerImage.fromAsset(image, { platform: Platform.LINUX_AMD64 });
  const [, account, region, repositoryName, tag] =
    /^(\d{12})\.dkr\.ecr\.([\w-]+)\.[^/]+\/([^:@]+)(?:[:@](.+))?$/.exec(image) ?? [];
  if (!account && isClosed)
    throw new InputError(`With "regulated", workers have no way to the internet. Copy the image "${image}" to ECR.`);
  if (!account) return ContainerImage.fromRegistry(image);
  const repositoryArn = `arn:${Aws.PARTITION}:ecr:${region}:${account}:repository/${repositoryName}`;
  return ContainerImage.fromEcrRepository(
    Repository.fromRepositoryAttributes(scope, 'Image', { repositoryArn, repositoryName }),
    tag,
  );
}

function scaleByQueue(scope: Construct, service: FargateService, { queue }: Workers, maxCapacity: number): void {
  const scalingTarget = new ScalableTarget(scope, 'Tasks', {
    serviceNamespace: ServiceNamespace.ECS,
    scalableDimension: 'ecs:service:DesiredCount',
    resourceId: `service/${service.cluster.clusterName}/${service.serviceName}`,
    minCapacity: 0,
    maxCapacity,
  });
  const waiting = queue.metricApproximateNumberOfMessagesVisible({ period });
  const held = queue.metricApproximateNumberOfMessagesNotVisible({ period });

  const grow = new StepScalingAction(scope, 'Grow', {
    scalingTarget,
    adjustmentType: AdjustmentType.CHANGE_IN_CAPACITY,
    cooldown: Duration.minutes(3),
  });
  // The bounds count from the alarm's threshold of 1.
  STEPS.forEach((from, at) => {
    grow.addAdjustment({
      adjustment: from,
      lowerBound: from - 1,
      upperBound: at + 1 < STEPS.length ? STEPS[at + 1] - 1 : undefined,
    });
  });
  waiting
    .createAlarm(scope, 'ShardsWait', {
      threshold: 1,
      evaluationPeriods: 1,
      treatMissingData: TreatMissingData.NOT_BREACHING,
    })
    .addAlarmAction(new ApplicationScalingAction(grow));

  // A busy task protects itself, but that can fail. So the tasks go only when none has work.
  const stop = new StepScalingAction(scope, 'Stop', { scalingTarget, adjustmentType: AdjustmentType.EXACT_CAPACITY });
  stop.addAdjustment({ adjustment: 0, upperBound: 0 });
  new MathExpression({ expression: 'waiting + held', usingMetrics: { waiting, held }, period })
    .createAlarm(scope, 'QueueEmpty', {
      threshold: 0,
      comparisonOperator: ComparisonOperator.LESS_THAN_OR_EQUAL_TO_THRESHOLD,
      evaluationPeriods: IDLE_MINUTES,
    })
    .addAlarmAction(new ApplicationScalingAction(stop));
}

export function fargateWorkers(
  parent: Construct,
  workers: Workers,
  options: FargateWorkers,
  { cluster, logGroup, key, subnets, isClosed }: Site,
): void {
  const { cpu, memory, spot, maxTasks } = fleetOf(options);
  const scope = new Construct(parent, `Fargate-${workers.name}`);
  const taskDefinition = new FargateTaskDefinition(scope, 'Task', { cpu, memoryLimitMiB: memory });
  taskDefinition.taskRole.addManagedPolicy(workers.policy);
  taskDefinition.addContainer('Worker', {
    image: imageOf(scope, options.image, isClosed),
    environment: { TAILBOUND_STACK: Aws.STACK_NAME, [ENVIRONMENT.patience]: String(PATIENCE_SECONDS) },
    logging: LogDriver.awsLogs({ logGroup, streamPrefix: workers.name }),
  });
  const tasks = inAccount('ecs', `task/${cluster.clusterName}/*`);
  const protection = ['ecs:GetTaskProtection', 'ecs:UpdateTaskProtection'];
  grant(taskDefinition.taskRole, [new PolicyStatement({ actions: protection, resources: [tasks] })]);
  grant(taskDefinition.obtainExecutionRole(), keyUse(key, 'logs', 'write'));
  Validations.of(taskDefinition).acknowledge({
    id: 'AwsSolutions-ECS2',
    reason: "The variables are the stack's name and a time, which are no secrets.",
  });
  Validations.of(taskDefinition).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "The token for ECR's registry takes no resource, and a task is named as it starts.",
  });
  // It has no desired count, to which each deployment would reset it. So a new service starts with one task.
  const service = new FargateService(scope, 'Service', {
    cluster,
    taskDefinition,
    vpcSubnets: { subnets: subnets.subnets },
    propagateTags: PropagatedTagSource.SERVICE,
    minHealthyPercent: 0,
    circuitBreaker: { rollback: true },
    assignPublicIp: subnets.hasPublic,
    capacityProviderStrategies: [{ capacityProvider: spot ? 'FARGATE_SPOT' : 'FARGATE', weight: 1 }],
  });
  // The cluster must have its capacity providers before a service can use them.
  service.node.addDependency(cluster);
  scaleByQueue(scope, service, workers, maxTasks);
}

// The cluster of the stack's own workers. In an account that has never used ECS, the first cluster fails: ECS makes its
// service-linked role, and assumes it before IAM is ready. A template cannot declare that role, as it may exist already.

const ECS = 'ecs.amazonaws.com';

function serviceLinkedRole(scope: Construct): Construct {
  const creating = new PolicyStatement({
    actions: ['iam:CreateServiceLinkedRole'],
    resources: [`arn:${Aws.PARTITION}:iam::${Aws.ACCOUNT_ID}:role/aws-service-role/${ECS}/AWSServiceRoleForECS`],
  });
  const created = new AwsCustomResource(scope, 'EcsRole', {
    onCreate: {
      service: 'IAM',
      action: 'CreateServiceLinkedRole',
      parameters: { AWSServiceName: ECS },
      physicalResourceId: PhysicalResourceId.of(ECS),
      // It exists, or the account leaves such roles to its administrators.
      ignoreErrorCodesMatching: 'InvalidInput|AccessDenied',
    },
    policy: AwsCustomResourcePolicy.fromStatements([creating]),
    installLatestAwsSdk: false,
  });
  const handler = (created.grantPrincipal as Role).node.scope as Construct;
  Validations.of(handler).acknowledge(
    { id: 'AwsSolutions-L1', reason: 'CDK chooses the runtime of its own function.' },
    {
      id: 'AwsSolutions-IAM4',
      reason: "CDK's own function makes one call as the stack is deployed, and the managed policy lets it log that.",
    },
  );
  return created;
}

export function workerCluster(
  scope: Construct,
  vpc: IVpc,
  machine: StateMachine,
  { regulated, key }: Safeguards,
): Cluster {
  const cluster = new Cluster(scope, 'Cluster', {
    vpc,
    enableFargateCapacityProviders: true,
    containerInsightsV2: ContainerInsights.DISABLED,
  });
  Validations.of(cluster).acknowledge({
    id: 'AwsSolutions-ECS4',
    reason:
      "Container Insights makes a log group outside the stack's key and retention. The queues show the workers' load.",
  });
  // CDK's own property would give the key's id, where AWS's examples have its ARN. An id names no key of another account.
  if (key)
    (cluster.node.defaultChild as CfnCluster).configuration = {
      managedStorageConfiguration: { fargateEphemeralStorageKmsKeyId: key.keyArn },
    };
  if (regulated) {
    // No function may run outside the network, so the cluster itself has the role made. The capacity providers, which
    // need it, wait the minutes that the machine's functions take to join the network.
    Aspects.of(cluster).add({
      visit(node) {
        if (node instanceof CfnClusterCapacityProviderAssociations) node.node.addDependency(machine);
      },
    });
  } else {
    // The machine's role and its policy come between the two, which gives IAM time.
    machine.role.node.addDependency(serviceLinkedRole(scope));
    cluster.node.addDependency(machine);
  }
  return cluster;
}
