// The CDK app of this repository. Its settings are the context in cdk.json, which `-c key=value` overrides.
import { App, Lazy, Stack, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks, NIST80053R5Checks } from 'cdk-nag';
import { InputError } from '../lib/errors.ts';
import { exampleLambdaModel } from './example-model.ts';
import { TailboundPipeline } from './pipeline.ts';
import { RETENTION_YEARS } from './props.ts';

const app = new App();

/** A value from the command line is text, whatever it stands for. */
function setting<Value>(key: string): Value | undefined {
  const value: unknown = app.node.tryGetContext(key);
  if (typeof value !== 'string' || !/^([[{]|[\d.]+$|true$|false$)/.test(value)) return value as Value | undefined;
  try {
    return JSON.parse(value);
  } catch {
    throw new InputError(`The setting "${key}" is not valid JSON: ${value}`);
  }
}

/** On the command line it may also be one item, or several with commas between them. */
function listSetting(key: string): string[] {
  const value: string | string[] = app.node.tryGetContext(key) ?? [];
  if (typeof value !== 'string') return value;
  return value.startsWith('[') ? (setting(key) ?? []) : value.split(',').flatMap((item) => item.trim() || []);
}

function build(): void {
  const regulated = setting<boolean>('regulated');
  const retentionYears = setting<number>('retentionYears') ?? (regulated ? RETENTION_YEARS : undefined);
  const withExample = setting('exampleLambda');
  // The example takes the pipeline's key and network, and the pipeline its ARN.
  let example: string | undefined;
  const pipeline = new TailboundPipeline(stack, 'Pipeline', {
    concurrency: setting('concurrency'),
    valueMemory: setting('valueMemory'),
    stepMemory: setting('stepMemory'),
    regulated,
    showFigures: setting('showFigures'),
    retentionYears,
    email: app.node.tryGetContext('email'),
    bundledModels: setting('bundledModels'),
    workerModels: listSetting('workerModels'),
    fargateWorkers: setting('fargateWorkers'),
    lambdaModels: [...listSetting('lambdaModels'), ...(withExample ? [Lazy.string({ produce: () => example })] : [])],
  });
  if (withExample) example = exampleLambdaModel(stack, pipeline, retentionYears);
  Validations.of(app).addPlugins(new AwsSolutionsChecks(app), ...(regulated ? [new NIST80053R5Checks(app)] : []));
}

export const stack: Stack = new Stack(app, app.node.tryGetContext('stackName') ?? 'Tailbound', {
  description: 'Tailbound: Solvency II capital by nested simulation',
});
try {
  build();
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(`Error: ${error.message}`);
  process.exit(2);
}
