// What each function may do in the bucket. The end-to-end test refuses any call that is not granted here.
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IBucket } from 'aws-cdk-lib/aws-s3';

export type StepName = 'Start' | 'Prepare' | 'Rank' | 'Value' | 'Converge' | 'Publish' | 'RecordFailure';

const inRun = (...keys: string[]): string[] => keys.map((key) => `runs/*/${key}`);
const STATE = inRun(
  'study.json',
  'model.json',
  'scenarios.arrow',
  'screen.arrow',
  'rounds/*',
  'ledger/*',
  'certificate/*',
  'resumes/*',
);
const OUTPUTS = inRun('result.json', 'report.html', 'lineage.json');
const FAILURE = inRun('failure.json');

const ACCESS: Record<StepName, { read: string[]; write?: string[]; remove?: string[]; readVersions?: string[] }> = {
  Start: { read: ['inbox/*/scenarios/*'], readVersions: ['inbox/*/scenarios/*'] },
  Prepare: {
    read: ['inbox/*', ...inRun('study.json', 'model.json', 'scenarios.arrow', 'lineage.json', 'inputs/*', 'resumes/*')],
    readVersions: ['inbox/*/scenarios/*'],
    write: inRun(
      'study.json',
      'model.json',
      'scenarios.arrow',
      'screen.arrow',
      'inputs/*',
      'resumes/*/resume.json',
      'resumes/*/model.json',
    ),
  },
  Rank: { read: [...STATE, ...inRun('inputs/*')], write: inRun('rounds/*', 'to-value/*', 'resumes/*/work/*') },
  // It may run a user's code, so it gets its work and the ledger, and neither the inputs nor a result.
  Value: {
    read: inRun('study.json', 'model.json', 'rounds/*/work/*', 'ledger/*', 'resumes/*'),
    write: inRun('ledger/*', 'resumes/*/values/*'),
  },
  Converge: {
    read: [...STATE, ...inRun('proxy.json')],
    write: inRun('rounds/*', 'screen.arrow', 'certificate/*', 'proxy.json', 'resumes/*/recheck.json'),
  },
  Publish: { read: [...STATE, ...OUTPUTS, ...FAILURE], write: OUTPUTS, remove: FAILURE },
  RecordFailure: { read: [...inRun('study.json'), ...FAILURE], write: FAILURE },
};

export function bucketStatements(step: StepName, bucket: IBucket): PolicyStatement[] {
  const { read, readVersions, write, remove } = ACCESS[step];
  const allow = (keys: string[] | undefined, ...actions: string[]): PolicyStatement[] =>
    keys ? [new PolicyStatement({ actions, resources: keys.map((key) => bucket.arnForObjects(key)) })] : [];
  return [
    // Without this, S3 answers 403 and not 404 for a key that does not exist yet.
    new PolicyStatement({ actions: ['s3:ListBucket'], resources: [bucket.bucketArn] }),
    ...allow(read, 's3:GetObject'),
    ...allow(readVersions, 's3:GetObjectVersion'),
    ...allow(write, 's3:PutObject', 's3:AbortMultipartUpload'),
    ...allow(remove, 's3:DeleteObject'),
  ];
}
