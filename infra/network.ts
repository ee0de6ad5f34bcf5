// Where functions and Fargate tasks run, and what they can reach from there.
import { Aws, Validations } from 'aws-cdk-lib';
import {
  FlowLogDestination,
  FlowLogTrafficType,
  GatewayVpcEndpointAwsService,
  InterfaceVpcEndpointAwsService,
  type ISecurityGroup,
  type IVpc,
  Peer,
  Port,
  SecurityGroup,
  type SelectedSubnets,
  type SubnetSelection,
  SubnetType,
  Vpc,
} from 'aws-cdk-lib/aws-ec2';
import { AnyPrincipal, Effect, type IGrantable, PolicyStatement, Role, ServicePrincipal } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { ILogGroup } from 'aws-cdk-lib/aws-logs';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import type { Construct } from 'constructs';
import { InputError } from '../lib/errors.ts';
import { grant, keyUse } from './safeguards.ts';

/** The network, in the form of a Lambda function's properties. */
export interface Placement {
  vpc: IVpc;
  vpcSubnets: SubnetSelection;
  securityGroups: ISecurityGroup[];
}

const { STEP_FUNCTIONS, LAMBDA, SQS, CLOUDFORMATION, CLOUDWATCH_LOGS, ECR, ECR_DOCKER, ECS } =
  InterfaceVpcEndpointAwsService;
const FOR_WORKERS = { SQS, CLOUDFORMATION, CLOUDWATCH_LOGS, ECR, ECR_DOCKER, ECS };

/** For workers alone. Public subnets need no NAT gateway, and nothing can connect to a task. */
export function openNetwork(scope: Construct, logGroup: ILogGroup, key?: IKey): IVpc {
  const destination = flowLog(scope, logGroup, key);
  return new Vpc(scope, 'Network', {
    maxAzs: 2,
    natGateways: 0,
    subnetConfiguration: [{ name: 'Workers', subnetType: SubnetType.PUBLIC }],
    flowLogs: { Rejected: { trafficType: FlowLogTrafficType.REJECT, destination } },
  });
}

function flowLog(scope: Construct, logGroup: ILogGroup, key?: IKey): FlowLogDestination {
  if (!key) return FlowLogDestination.toCloudWatchLogs(logGroup);
  const role = new Role(scope, 'FlowLogRole', { assumedBy: new ServicePrincipal('vpc-flow-logs.amazonaws.com') });
  grant(role, keyUse(key, 'logs', 'write'));
  Validations.of(role).acknowledge({
    id: 'AwsSolutions-IAM5',
    reason: "The wildcards are the variants of two actions on the stack's key, through CloudWatch Logs alone.",
  });
  return FlowLogDestination.toCloudWatchLogs(logGroup, role);
}

/** It has no gateway to the internet. Its endpoints serve the stack's bucket, and the callers of this account. */
export function closedNetwork(
  scope: Construct,
  { bucket, logGroup, key }: { bucket: IBucket; logGroup: ILogGroup; key?: IKey },
  needs: { lambdaModels: boolean; fargate: boolean },
): IVpc {
  const vpc = new Vpc(scope, 'ClosedNetwork', {
    maxAzs: 2,
    natGateways: 0,
    subnetConfiguration: [{ name: 'Closed', subnetType: SubnetType.PRIVATE_ISOLATED }],
    restrictDefaultSecurityGroup: false,
    flowLogs: { All: { destination: flowLog(scope, logGroup, key) } },
  });
  const principals = [new AnyPrincipal()];
  const conditions = { StringEquals: { 'aws:PrincipalAccount': Aws.ACCOUNT_ID } };
  const s3 = vpc.addGatewayEndpoint('S3', { service: GatewayVpcEndpointAwsService.S3 });
  const resources = [bucket.bucketArn, bucket.arnForObjects('*')];
  s3.addToPolicy(new PolicyStatement({ principals, actions: ['s3:*'], resources, conditions }));
  if (needs.fargate) {
    // ECR serves the layers of an image from a bucket of its own, and in its own name.
    const layers = `arn:${Aws.PARTITION}:s3:::prod-${Aws.REGION}-starport-layer-bucket/*`;
    s3.addToPolicy(new PolicyStatement({ principals, actions: ['s3:GetObject'], resources: [layers] }));
  }

  const group = new SecurityGroup(vpc, 'Endpoints', { vpc, allowAllOutbound: false });
  group.addIngressRule(Peer.ipv4(Vpc.DEFAULT_CIDR_RANGE), Port.HTTPS, 'From within the network');
  const services = { STEP_FUNCTIONS, ...(needs.lambdaModels && { LAMBDA }), ...(needs.fargate && FOR_WORKERS) };
  for (const [id, service] of Object.entries(services)) {
    const endpoint = vpc.addInterfaceEndpoint(id, { service, securityGroups: [group], open: false });
    endpoint.addToPolicy(new PolicyStatement({ principals, actions: ['*'], resources: ['*'], conditions }));
  }
  Validations.of(vpc).acknowledge({
    id: 'NIST.800.53.R5-VPCDefaultSecurityGroupClosed',
    reason: 'Nothing is in the default group. CloudFormation can close it only with a function outside the network.',
  });
  return vpc;
}

/**
 * The subnets that were chosen, or else the only kind that there is to choose. Of several kinds, nothing tells which one
 * reaches AWS's services: isolated subnets may have the endpoints, or be for databases and reach nothing.
 */
export function subnetsOf(vpc: IVpc, chosen?: SubnetSelection): SelectedSubnets {
  const selected = vpc.selectSubnets(chosen);
  // Until CDK has looked a network up, it gives a made-up network in its place.
  if (selected.isPendingLookup) return selected;
  const zones = [...vpc.privateSubnets, ...vpc.isolatedSubnets].map(({ availabilityZone }) => availabilityZone);
  if (!chosen && zones.length > new Set(selected.availabilityZones).size)
    throw new InputError(
      '"vpc" has more than one kind of private subnet. Give "vpcSubnets", with those that reach S3 and Step Functions.',
    );
  if (selected.subnets.length === 0) throw new InputError('"vpcSubnets" chooses no subnet of "vpc".');
  return selected;
}

export function placementIn(scope: Construct, vpc: IVpc, chosen?: SubnetSelection): Placement {
  const { subnets, hasPublic } = subnetsOf(vpc, chosen);
  if (hasPublic)
    throw new InputError('With "regulated", the functions run in "vpc", and need private or isolated subnets there.');
  const group = new SecurityGroup(scope, 'Functions', { vpc, allowAllOutbound: false });
  // The addresses of S3 are a list whose id differs from region to region, so the routes decide where this leads.
  group.addEgressRule(Peer.anyIpv4(), Port.HTTPS, 'To the endpoints of AWS');
  return { vpc, vpcSubnets: { subnets }, securityGroups: [group] };
}

/** Lambda joins a network with the function's role. The function's own code is denied those rights. */
export function grantJoining(role: IGrantable): void {
  const actions = [
    'ec2:CreateNetworkInterface',
    'ec2:DescribeNetworkInterfaces',
    'ec2:DescribeSubnets',
    'ec2:DeleteNetworkInterface',
    'ec2:AssignPrivateIpAddresses',
    'ec2:UnassignPrivateIpAddresses',
  ];
  const fromCode = { Null: { 'lambda:SourceFunctionArn': 'false' } };
  grant(role, [
    new PolicyStatement({ actions, resources: ['*'] }),
    new PolicyStatement({ effect: Effect.DENY, actions, resources: ['*'], conditions: fromCode }),
  ]);
}
