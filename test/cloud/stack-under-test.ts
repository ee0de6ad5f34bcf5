import { afterAll, afterEach, expect } from 'vitest';
import { Deployment } from '../../lib/hosts/aws/deployment.ts';
import { fetchRun } from '../../lib/hosts/aws/fetch.ts';
import { folderWith, tailbound } from '../support/study.ts';
import { emulate } from './emulator.ts';
import { firstScenarios } from './local-result.ts';
import { synthesized } from './synthesized.ts';

// Each file of tests that imports this gets an emulated stack of its own: the regulated one if its name says so.
const isRegulated = expect.getState().testPath.endsWith('regulated.test.ts');
export const assembly = await synthesized(isRegulated ? 'regulated' : 'plain');
export const cloud = await emulate(assembly);
const { onS3, onTask, onModel, copies, functionLimit, withheld, describeStack } = cloud;
export const calm = { onS3, onTask, onModel, copies, functionLimit, withheld, describeStack };
export const CSV = firstScenarios(400);
export const FUNCTION = assembly.outputs.find(({ Description }) => Description.includes('examples/lambda')).Value;
/** One shard at a time, which keeps tests of other things quick. `FAN_OUT` gives a run file the stack's own three. */
export const BUNDLED = {
  model: { bundled: 'example' },
  alpha: 0.02,
  ownFunds0: 1040,
  discount: 0.9747,
  concurrency: 1,
};
export const FAN_OUT = { concurrency: undefined };
export const ONE_ROUND = { ...BUNDLED, method: 'exhaustive' };

afterEach(() => {
  Object.assign(cloud, calm);
  expect(cloud.denied).toEqual([]);
});
afterAll(() => cloud.close());

export const put = (key, content) =>
  cloud.bucket.put(key, Buffer.from(content.constructor === Object ? JSON.stringify(content) : content));
export const stored = async (runId, key) =>
  Buffer.from((await cloud.bucket.get(`runs/${runId}/${key}`))?.bytes ?? 'null').toString();
export const storedJson = async (runId, key) => JSON.parse(await stored(runId, key));
export const failureOf = async (execution) => (await storedJson((await execution).name, 'failure.json')).message;

// All that follows has the user's rights, and the emulators' addresses.
Object.assign(process.env, cloud.environment);
export const cli = (...args) => tailbound(args, { cwd: folderWith() });
const deployment = await Deployment.find({ stack: 'Tailbound' });
export const goOn = (runId, changes = {}) => deployment.executions.goOn(runId, changes);
export const cancel = (runId) => deployment.executions.cancel(runId);
export async function fetched(runId) {
  const out = folderWith();
  await fetchRun(deployment, runId, out);
  return out;
}

/** Uploads a study, and returns the event of its table, undelivered. */
export async function upload(study, files, table = CSV, name = 'table.csv') {
  cloud.holdEvents = true;
  for (const [path, content] of Object.entries(files)) await put(`inbox/${study}/${path}`, content);
  await put(`inbox/${study}/scenarios/${name}`, table);
  cloud.holdEvents = false;
  return cloud.events.at(-1);
}

export async function finish(event) {
  const execution = cloud.executions.get((await cloud.deliver(event)).runId);
  await execution.finished;
  return execution;
}

export const runStudy = async (...study) => finish(await upload(...study));
