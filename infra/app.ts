// The CDK app of this repository. Its settings are the context in cdk.json, which `-c key=value` overrides.
import { App, Stack, Validations } from 'aws-cdk-lib';
import { AwsSolutionsChecks } from 'cdk-nag';
import { exampleLambdaModel } from './example-model.ts';
import { TailboundPipeline } from './pipeline.ts';

const app = new App();

/** A value from the command line is text, whatever it stands for. */
function setting<Value>(key: string): Value | undefined {
  const value: unknown = app.node.tryGetContext(key);
  return (typeof value === 'string' && /^([[{\d]|true$|false$)/.test(value) ? JSON.parse(value) : value) as
    | Value
    | undefined;
}

/** On the command line it may also be one item, or several with commas between them. */
function listSetting(key: string): string[] {
  const value: string | string[] = app.node.tryGetContext(key) ?? [];
  if (typeof value !== 'string') return value;
  return value.startsWith('[') ? JSON.parse(value) : value.split(',').flatMap((item) => item.trim() || []);
}

export const stack: Stack = new Stack(app, app.node.tryGetContext('stackName') ?? 'Tailbound', {
  description: 'Tailbound: Solvency II capital by nested simulation',
});
new TailboundPipeline(stack, 'Pipeline', {
  concurrency: setting('concurrency'),
  valueMemory: setting('valueMemory'),
  email: app.node.tryGetContext('email'),
  bundledModels: setting('bundledModels'),
  workerModels: listSetting('workerModels'),
  fargateWorkers: setting('fargateWorkers'),
  lambdaModels: [...listSetting('lambdaModels'), ...(setting('exampleLambda') ? [exampleLambdaModel(stack)] : [])],
});
Validations.of(app).addPlugins(new AwsSolutionsChecks(app));
