// The cluster of the stack's own workers. In an account that has never used ECS, the first cluster fails: ECS makes its
// service-linked role, and assumes it before IAM is ready. A template cannot declare that role, as it may exist already.
import { Aspects, Aws, Validations } from 'aws-cdk-lib';
import type { IVpc } from 'aws-cdk-lib/aws-ec2';
import {
  type CfnCluster,
  CfnClusterCapacityProviderAssociations,
  Cluster,
  ContainerInsights,
} from 'aws-cdk-lib/aws-ecs';
import { PolicyStatement, type Role } from 'aws-cdk-lib/aws-iam';
import type { StateMachine } from 'aws-cdk-lib/aws-stepfunctions';
import { AwsCustomResource, AwsCustomResourcePolicy, PhysicalResourceId } from 'aws-cdk-lib/custom-resources';
import type { Construct } from 'constructs';
import type { Safeguards } from './safeguards.ts';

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
