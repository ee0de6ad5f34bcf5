// A program that synthesizes each app that the tests read, into a folder of its name. They share one process, as loading CDK
// and bundling the handlers take longer than all else. NAME.outcome is written last, and is empty unless synthesis failed.
import { readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Bucket } from 'aws-cdk-lib/aws-s3';
import { firmApp } from './firm-app.ts';

const { app: command, context: defaults } = JSON.parse(readFileSync('cdk.json', 'utf8'));
const image = '123456789012.dkr.ecr.eu-west-1.amazonaws.com/alm:2026-q4';
const bundledModels = { example: 'examples/module/model.mjs', talkative: 'test/cloud/talkative-model.mjs' };
const common = { bundledModels, exampleLambda: true, concurrency: 3, workerModels: 'alm,grid' };

/** The repository's own app, which is built as it is loaded. */
const ownStack = async (name) => (await import(`../../${command.split(' ')[1]}?${name}`)).stack;

// Settings that are text are as they come from the command line. The apps that have the longest tests come first.
const APPS = {
  plain: [common],
  regulated: [
    {
      ...common,
      bundledModels: { example: bundledModels.talkative },
      regulated: 'true',
      stepMemory: '512',
      fargateWorkers: JSON.stringify({ alm: { image } }),
    },
  ],
  fargate: [
    {
      bundledModels,
      concurrency: 3,
      showFigures: 'true',
      lambdaModels: 'arn:aws:lambda:eu-west-1:123456789012:function:model:1',
      workerModels: 'alm',
      fargateWorkers: JSON.stringify({ alm: { image, maxTasks: 50, spot: true } }),
    },
  ],
  firm: [{}, firmApp],
  careless: [{ regulated: true }, async (name) => new Bucket(await ownStack(name), 'Careless')],
};

process.umask(0o077);
for (const [name, [context, build = ownStack]] of Object.entries(APPS)) {
  const folder = join(process.argv[2], name);
  Object.assign(process.env, { CDK_OUTDIR: folder, CDK_CONTEXT_JSON: JSON.stringify({ ...defaults, ...context }) });
  let [findings, outcome] = ['', ''];
  console.error = (text) => (findings += text);
  try {
    (await build(name)).node.root.synth();
    if (process.exitCode) throw new Error('Validation failed.');
  } catch (error) {
    outcome = `${error}\n${findings}`;
    process.exitCode = 0;
  }
  writeFileSync(`${folder}.written`, outcome);
  renameSync(`${folder}.written`, `${folder}.outcome`);
}
// Node can deadlock as it shuts down (nodejs/node#54918).
process.kill(process.pid, 'SIGKILL');
