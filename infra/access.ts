// What each function, user and worker may do in the bucket. The end-to-end tests refuse any call that is not granted here.
import { AnyPrincipal, Effect, PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { allow, keyUse } from './safeguards.ts';

export type StepName = 'Start' | 'Prepare' | 'Rank' | 'Value' | 'Converge' | 'Publish' | 'RecordFailure';

/** The bucket, and the key that its objects are encrypted with. */
export interface RunStore {
  bucket: IBucket;
  key?: IKey;
}

/** Each list holds patterns of keys. */
interface Access {
  read: string[];
  readVersions?: string[];
  /** Only where there is no object yet. */
  create?: string[];
  overwrite?: string[];
  remove?: string[];
  /** Without the right to list the bucket, S3 answers 403 and not 404 for a key that does not exist yet. */
  mayList?: false;
}

const inRun = (...keys: string[]): string[] => keys.map((key) => `runs/*/${key}`);
const FROZEN = inRun('study.json', 'model.json', 'scenarios.arrow', 'screen.arrow');
const STATE = [...FROZEN, ...inRun('rounds/*', 'ledger/*', 'certificate/*', 'resumes/*')];
const OUTPUTS = inRun('result.json', 'report.html', 'lineage.json', 'cost.json');
const FAILURE = inRun('failure.json');
/** The messages that are kept out of the logs. */
const ERRORS = inRun('errors/*');
/** A run that goes on with a larger budget moves these into the folder of its resumption. */
const CONCLUSION = [...OUTPUTS, ...inRun('rounds/*/round.json', 'certificate/*', 'proxy.json')];

const STEPS: Record<StepName, Access> = {
  Start: { read: ['inbox/*/scenarios/*'], readVersions: ['inbox/*/scenarios/*'] },
  Prepare: {
    read: ['inbox/*', ...FROZEN, ...CONCLUSION, ...inRun('inputs/*', 'resumes/*')],
    readVersions: ['inbox/*/scenarios/*'],
    create: [
      ...FROZEN,
      ...inRun('inputs/*', 'resumes/*/resume.json', 'resumes/*/correction.json', 'resumes/*/replaced/*'),
    ],
    remove: CONCLUSION,
  },
  Rank: {
    read: [...STATE, ...inRun('inputs/*')],
    create: inRun('rounds/*', 'to-value/*', 'resumes/*/work/*', 'workers/*/requests/*'),
  },
  // It may run a user's code, so it gets its work and the ledger, and neither the inputs nor a result.
  Value: {
    read: inRun(
      'study.json',
      'model.json',
      'rounds/*/work/*',
      'ledger/*',
      'resumes/*/resume.json',
      'resumes/*/work/*',
      'resumes/*/values/*',
      'workers/*',
    ),
    create: inRun('ledger/*', 'resumes/*/values/*'),
    mayList: false,
  },
  Converge: {
    read: [...STATE, ...inRun('proxy.json')],
    create: inRun('rounds/*', 'screen.arrow', 'certificate/*', 'proxy.json', 'resumes/*/recheck.json'),
  },
  Publish: { read: [...STATE, ...OUTPUTS, ...FAILURE], create: OUTPUTS, remove: FAILURE },
  RecordFailure: { read: [...inRun('study.json'), ...FAILURE], overwrite: FAILURE },
};

/** `submit` looks for a study's run file before it writes one. */
export const USER_ACCESS: Access = { read: ['inbox/*', 'runs/*'], overwrite: ['inbox/*'] };

export const AUDITOR_ACCESS: Access = { read: ['inbox/*', 'runs/*'], readVersions: ['inbox/*', 'runs/*'] };

export const workerAccess = (name: string): Access => ({
  read: inRun(`workers/${name}/*`),
  create: inRun(`workers/${name}/replies/*`, `workers/${name}/version.json`),
  overwrite: inRun(`workers/${name}/claims/*`),
  mayList: false,
});

export function stepAccess(step: StepName): Access {
  const access = STEPS[step];
  if (step === 'Start') return access;
  const { read, create = [] } = access;
  return { ...access, read: step === 'RecordFailure' ? [...read, ...ERRORS] : read, create: [...create, ...ERRORS] };
}

/**
 * Object Lock keeps each version, and would still let anyone put a newer one or a delete marker on top of it. The
 * bucket's own policy allows that only where a run needs it, and binds administrators too.
 */
export function recordGuards(bucket: IBucket): PolicyStatement[] {
  const deny = (action: string, allBut: string[], conditions?: Record<string, unknown>): PolicyStatement =>
    new PolicyStatement({
      effect: Effect.DENY,
      principals: [new AnyPrincipal()],
      actions: [action],
      notResources: ['inbox/*', ...FAILURE, ...allBut].map((key) => bucket.arnForObjects(key)),
      conditions,
    });
  const overwriting = { Null: { 's3:if-none-match': 'true' }, Bool: { 's3:ObjectCreationOperation': 'true' } };
  return [deny('s3:PutObject', inRun('workers/*/claims/*'), overwriting), deny('s3:DeleteObject', CONCLUSION)];
}

export function bucketStatements(access: Access, { bucket, key }: RunStore): PolicyStatement[] {
  const { read, readVersions = [], create = [], overwrite = [], remove = [], mayList = true } = access;
  const objects = (keys: string[]): string[] => keys.map((each) => bucket.arnForObjects(each));
  return [
    ...allow(mayList ? [bucket.bucketArn] : [], ['s3:ListBucket']),
    ...allow(objects(read), ['s3:GetObject']),
    ...allow(objects(readVersions), ['s3:GetObjectVersion']),
    ...allow(objects(create), ['s3:PutObject'], { Null: { 's3:if-none-match': 'false' } }),
    // The parts of a large upload take no such header. Only its last call, which does, makes an object.
    ...allow(objects(create), ['s3:PutObject'], { Bool: { 's3:ObjectCreationOperation': 'false' } }),
    ...allow(objects(overwrite), ['s3:PutObject']),
    ...allow(objects([...create, ...overwrite]), ['s3:AbortMultipartUpload']),
    ...allow(objects(remove), ['s3:DeleteObject']),
    ...keyUse(key, 's3', create.length + overwrite.length > 0 ? 'write' : 'read'),
  ];
}
