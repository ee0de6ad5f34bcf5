// A firm's own app, with its key, bucket and network in a stack apart.
import { App, Stack } from 'aws-cdk-lib';
import { SubnetType, Vpc } from 'aws-cdk-lib/aws-ec2';
import { Key } from 'aws-cdk-lib/aws-kms';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { TailboundPipeline } from 'tailbound/cdk';

export function firmApp() {
  const app = new App();
  const firm = new Stack(app, 'Firm');
  return new TailboundPipeline(new Stack(app, 'Tailbound'), 'Pipeline', {
    regulated: true,
    retentionYears: 4,
    encryptionKey: new Key(firm, 'FirmKey'),
    bucket: new Bucket(firm, 'FirmBucket', { versioned: true, encryptionKey: new Key(firm, 'BucketKey') }),
    vpc: new Vpc(firm, 'FirmNetwork', {
      subnetConfiguration: [
        { name: 'Open', subnetType: SubnetType.PUBLIC },
        { name: 'Data', subnetType: SubnetType.PRIVATE_ISOLATED },
        { name: 'Inner', subnetType: SubnetType.PRIVATE_WITH_EGRESS },
      ],
    }),
    vpcSubnets: { subnetGroupName: 'Inner' },
    workerModels: ['alm'],
    fargateWorkers: { alm: { image: 'registry.example.com/alm' } },
  });
}
