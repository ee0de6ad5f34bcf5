// The construct's properties, which are also the settings of the stack.
import type { IVpc, SubnetSelection } from 'aws-cdk-lib/aws-ec2';
import type { CfnKey, IKey } from 'aws-cdk-lib/aws-kms';
import type { IBucket } from 'aws-cdk-lib/aws-s3';
import { InputError } from '../lib/errors.ts';
import { MOST_MEMORY } from '../lib/hosts/aws/settings.ts';
import { grouped } from '../lib/wording.ts';
import type { FargateWorkers } from './fargate.ts';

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
  /** Where to send alarms and notices. */
  email?: string;
  /** Of the Value function, in MB. A model has one thread, and a whole core from 1,769 MB. Default: 2,048. */
  valueMemory?: number;
  /** Of the other functions, in MB. A study that cannot fit in it is refused. Default: 3,008. */
  stepMemory?: number;
  /**
   * Puts the capital, error messages and what a model prints into logs, metrics and the history of executions. Default:
   * false, which keeps them in the bucket.
   */
  showFigures?: boolean;
  /**
   * A rotating key, a network with no way to the internet, and Object Lock, which nobody can lift for `retentionYears`.
   * Default: false.
   */
  regulated?: boolean;
  /** How long logs are kept, and with `regulated` how long records are locked. Default: 10 with `regulated`. */
  retentionYears?: number;
  /** Your own key, for all that the stack stores. Default: a new one with `regulated`, and otherwise none. */
  encryptionKey?: IKey;
  /** Your own bucket, whose `inbox/` and `runs/` the stack uses. Its encryption, versions and lock are yours to set. */
  bucket?: IBucket;
  /** Your own network, for Fargate workers and with `regulated` for the functions. Its endpoints are yours to add. */
  vpc?: IVpc;
  /** The subnets of `vpc` to run in. It is needed if the network has more than one kind of private subnet. */
  vpcSubnets?: SubnetSelection;
}

export const RETENTION_YEARS = 10;

const RANGES = {
  concurrency: [1, 5000],
  valueMemory: [128, MOST_MEMORY],
  stepMemory: [512, MOST_MEMORY],
  retentionYears: [1, 99],
};

/** AWS would turn these keys down only in the middle of a deployment, or as the first task starts. */
function checkKey(key: IKey, hasFargate: boolean): void {
  if ('aliasName' in key || key.keyArn.includes(':alias/'))
    throw new InputError(
      '"encryptionKey" is an alias, and the stack needs the key itself. Import it by its own ARN, with Key.fromKeyArn.',
    );
  const isMultiRegion = key.keyId.startsWith('mrk-') || (key.node.defaultChild as CfnKey | undefined)?.multiRegion;
  if (hasFargate && isMultiRegion)
    throw new InputError(
      '"encryptionKey" is a multi-Region key, which cannot encrypt the disks of "fargateWorkers". Give a key of one Region.',
    );
}

export function checkProps(props: TailboundPipelineProps): void {
  const { regulated = false, showFigures = false } = props;
  const { lambdaModels = [], workerModels = [], bundledModels = {}, fargateWorkers = {} } = props;
  for (const [key, list] of Object.entries({ lambdaModels, workerModels }))
    if (!Array.isArray(list)) throw new InputError(`"${key}" must be a list.`);
  for (const [key, [least, most]] of Object.entries(RANGES)) {
    const value = props[key as keyof typeof RANGES] ?? least;
    if (Number.isInteger(value) && value >= least && value <= most) continue;
    const range = `from ${least} to ${grouped(most)}`;
    throw new InputError(`"${key}" must be a whole number ${range}, but it is ${JSON.stringify(value)}.`);
  }
  for (const [key, value] of Object.entries({ regulated, showFigures }))
    if (typeof value !== 'boolean')
      throw new InputError(`"${key}" must be true or false, but it is ${JSON.stringify(value)}.`);
  if (regulated && showFigures)
    throw new InputError('A "regulated" stack keeps every figure in its bucket, so it cannot have "showFigures".');
  if (props.encryptionKey) checkKey(props.encryptionKey, Object.keys(fargateWorkers).length > 0);
  if (props.vpcSubnets && !props.vpc)
    throw new InputError('"vpcSubnets" chooses subnets of "vpc", which is not given.');
  for (const name of Object.keys(bundledModels))
    if (!/^\w[\w-]*$/.test(name))
      throw new InputError(`The bundled model "${name}" must be named with letters, digits and hyphens.`);
  for (const name of Object.keys(fargateWorkers))
    if (!workerModels.includes(name))
      throw new InputError(`"fargateWorkers" has "${name}", which is not among "workerModels".`);
}
