// Workers that the stack runs itself, from the user's image. There are none while their queue is empty.
import { existsSync } from 'node:fs';
import { Aws, Duration, Validations } from 'aws-cdk-lib';
import {
  AdjustmentType,
  ScalableTarget,
  ServiceNamespace,
  StepScalingAction,
} from 'aws-cdk-lib/aws-applicationautoscaling';
import { ComparisonOperator, MathExpression, TreatMissingData } from 'aws-cdk-lib/aws-cloudwatch';
import { ApplicationScalingAction } from 'aws-cdk-lib/aws-cloudwatch-actions';
import { FlowLogDestination, FlowLogTrafficType, type IVpc, SubnetType, Vpc } from 'aws-cdk-lib/aws-ec2';
import { Repository } from 'aws-cdk-lib/aws-ecr';
import { Platform } from 'aws-cdk-lib/aws-ecr-assets';
import {
  Cluster,
  ContainerImage,
  ContainerInsights,
  FargateService,
  FargateTaskDefinition,
  LogDriver,
} from 'aws-cdk-lib/aws-ecs';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import { Construct } from 'constructs';
import type { Workers } from './workers.ts';

export interface FargateWorkers {
  /** An x64 image that runs `tailbound worker`: its URI, or the folder of its Dockerfile. */
  image: string | ContainerImage;
  /** The most tasks at once. Default: 20. */
  maxTasks?: number;
  /** In 1,024ths of a core. Default: 1,024. */
  cpu?: number;
  /** In MB. Default: 4,096. */
  memory?: number;
  /** Use Spot capacity. A valuation that is interrupted begins again on another task. Default: false. */
  spot?: boolean;
}

const period = Duration.minutes(1);
/** For each number of waiting shards from which it applies, how many tasks are added. */
const STEPS = [1, 2, 5, 10, 25, 50, 100, 250];
/** Longer than the planning between two rounds, so that the tasks stay for the next. */
const EMPTY_MINUTES = 10;

function imageOf(scope: Construct, image: FargateWorkers['image']): ContainerImage {
  if (typeof image !== 'string') return image;
  if (existsSync(image)) return ContainerImage.fromAsset(image, { platform: Platform.LINUX_AMD64 });
  const [, account, region, repositoryName, tag] =
    /^(\d{12})\.dkr\.ecr\.([\w-]+)\.[^/]+\/([^:@]+)(?:[:@](.+))?$/.exec(image) ?? [];
  if (!account) return ContainerImage.fromRegistry(image);
  const repositoryArn = `arn:${Aws.PARTITION}:ecr:${region}:${account}:repository/${repositoryName}`;
  return ContainerImage.fromEcrRepository(
    Repository.fromRepositoryAttributes(scope, 'Image', { repositoryArn, repositoryName }),
    tag,
  );
}

/** Without a network of the user's, one of public subnets, which needs no NAT gateway. Nothing can connect to a task. */
export function workerCluster(scope: Construct, logGroup: ILogGroup, vpc?: IVpc): Cluster {
  const network =
    vpc ??
    new Vpc(scope, 'Network', {
      maxAzs: 2,
      natGateways: 0,
      subnetConfiguration: [{ name: 'Workers', subnetType: SubnetType.PUBLIC }],
      flowLogs: {
        Rejected: {
          trafficType: FlowLogTrafficType.REJECT,
          destination: FlowLogDestination.toCloudWatchLogs(logGroup),
        },
      },
    });
  return new Cluster(scope, 'Cluster', {
    vpc: network,
    enableFargateCapacityProviders: true,
    containerInsightsV2: ContainerInsights.ENABLED,
  });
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

  // ECS would stop a busy task as readily as an idle one, so the tasks go only when none has work.
  const stop = new StepScalingAction(scope, 'Stop', { scalingTarget, adjustmentType: AdjustmentType.EXACT_CAPACITY });
  stop.addAdjustment({ adjustment: 0, upperBound: 0 });
  new MathExpression({ expression: 'waiting + held', usingMetrics: { waiting, held }, period })
    .createAlarm(scope, 'QueueEmpty', {
      threshold: 0,
      comparisonOperator: ComparisonOperator.LESS_THAN_OR_EQUAL_TO_THRESHOLD,
      evaluationPeriods: EMPTY_MINUTES,
    })
    .addAlarmAction(new ApplicationScalingAction(stop));
}

export function fargateWorkers(
  parent: Construct,
  workers: Workers,
  { image, maxTasks = 20, cpu = 1024, memory = 4096, spot = false }: FargateWorkers,
  { cluster, logGroup }: { cluster: Cluster; logGroup: ILogGroup },
): void {
  const scope = new Construct(parent, `Fargate-${workers.name}`);
  const taskDefinition = new FargateTaskDefinition(scope, 'Task', { cpu, memoryLimitMiB: memory });
  taskDefinition.taskRole.addManagedPolicy(workers.policy);
  taskDefinition.addContainer('Worker', {
    image: imageOf(scope, image),
    environment: { TAILBOUND_STACK: Aws.STACK_NAME },
    logging: LogDriver.awsLogs({ logGroup, streamPrefix: workers.name }),
  });
  Validations.of(taskDefinition).acknowledge({
    id: 'AwsSolutions-ECS2',
    reason: "The one variable is the stack's name, which is no secret.",
  });
  Validations.of(taskDefinition).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "The token for ECR's registry takes no resource.",
  });
  const service = new FargateService(scope, 'Service', {
    cluster,
    taskDefinition,
    desiredCount: 0,
    minHealthyPercent: 0,
    circuitBreaker: { rollback: true },
    assignPublicIp: cluster.vpc.privateSubnets.length + cluster.vpc.isolatedSubnets.length === 0,
    capacityProviderStrategies: [{ capacityProvider: spot ? 'FARGATE_SPOT' : 'FARGATE', weight: 1 }],
  });
  // The cluster must have its capacity providers before a service can use them.
  service.node.addDependency(cluster);
  scaleByQueue(scope, service, workers, maxTasks);
}
