import { readFileSync } from 'node:fs';
import { S3Client } from '@aws-sdk/client-s3';
import { expect, onTestFinished, test, vi } from 'vitest';
import { StackBucket } from '../../lib/hosts/aws/bucket.ts';
import { verify } from '../../lib/index.ts';
import { example, folderWith, normalRows, scenarioCsv, start } from '../support/study.ts';
import { BUCKET, REGION } from './assembly.ts';
import {
  BUNDLED,
  calm,
  cli,
  cloud,
  FUNCTION,
  failureOf,
  goOn,
  runStudy,
  stored,
  storedJson,
} from './stack-under-test.ts';

const TABLE = scenarioCsv(normalRows(400));
const PATIENCE = { timeout: 90_000 };

/** What the functions have logged or published of a run, and all that its executions have carried. */
const toldOf = ({ name, history }) => [...cloud.logs.filter((line) => line.includes(name)), ...history].join('\n');
/** The files that anyone has written without the condition that they are new, or deleted. */
const changedIn = (runId, action) =>
  new Set(
    cloud.calls
      .filter((call) => call.action === action && !call.isOnce && call.key.startsWith(`runs/${runId}/`))
      .map(({ key }) => key.slice(`runs/${runId}/`.length).replace(/\d[\d-]*/g, 'N')),
  );

test('a study runs with its figures in the bucket alone, changes no record, and is read by an auditor', async () => {
  const execution = await runStudy('secret', { 'run.json': { ...BUNDLED, method: 'exhaustive' } }, TABLE);
  const { name, status, cause } = execution;
  expect(status, cause).toBe('SUCCEEDED');
  const { scr, quantile } = await storedJson(name, 'result.json');
  await vi.waitFor(() => expect(toldOf(execution)).toContain('RunsFinished'), PATIENCE);
  for (const figure of [scr, quantile]) expect(toldOf(execution)).not.toContain(String(figure).slice(0, 8));
  expect(cloud.logs.join()).not.toMatch(/RunningQuantile|own funds are/);
  expect([...changedIn(name, 's3:PutObject'), ...changedIn(name, 's3:DeleteObject')]).toEqual([]);

  onTestFinished(() => void Object.assign(process.env, cloud.environment));
  Object.assign(process.env, cloud.auditorEnvironment);
  const [out, calls] = [folderWith(), cloud.calls.length];
  const [listed] = await Promise.all([cli('runs', '--json'), cli('fetch', name, '--out', out)]);
  expect(new Set(cloud.calls.slice(calls).map(({ step }) => step))).toEqual(new Set(['auditor']));
  expect(JSON.parse(listed.stdout)).toMatchObject([{ runId: name, scr }]);
  expect((await verify(out)).passed).toBe(true);
});

test("a model's error reaches its user and no log, and only the note of the failure is ever replaced", async () => {
  const model = { lambda: FUNCTION, batchSize: 200, retries: 1 };
  cloud.onModel = (rows) => [200, {}, JSON.stringify({ values: rows.map(() => ({ error: 'funds of 987.654321' })) })];
  const execution = await runStudy('failing', { 'run.json': { ...BUNDLED, model, method: 'exhaustive' } }, TABLE);
  expect((await cli('watch', execution.name)).stderr).toContain('funds of 987.654321');
  cloud.onModel = calm.onModel;
  cloud.states.RedriveExecution(execution);
  await execution.finished;
  expect(execution.status, execution.cause).toBe('SUCCEEDED');
  expect(toldOf(execution)).toContain('ModelError');
  expect(toldOf(execution)).not.toContain('987.654321');
  for (const action of ['s3:PutObject', 's3:DeleteObject'])
    expect(changedIn(execution.name, action)).toEqual(new Set(['failure.json']));
});

test('a run that waits for values says which, and a larger budget hides only files that it has copied', async () => {
  const waiting = await runStudy('by hand', { 'run.json': { ...BUNDLED, model: { table: 'values.csv' } } }, TABLE);
  expect((await cli('watch', waiting.name)).stderr).toContain('Stopped: Round 1 needs the values');

  const method = { name: 'certified', budget: 20 };
  const { name } = await runStudy('budget', { 'run.json': { ...BUNDLED, method, screen: false } });
  const incomplete = await stored(name, 'result.json');
  const { total } = await storedJson(name, 'cost.json');
  await goOn(name, { budget: 500 });
  const { status, cause, history } = await cloud.executions.get(`${name}--2`).finished;
  expect(status, cause).toBe('SUCCEEDED');
  // A search has a quantile and an interval to tell of in every round.
  expect(toldOf({ name, history })).not.toMatch(/"(quantile|scr\w*)":/);
  const { files } = await storedJson(name, 'resumes/001/correction.json');
  expect(changedIn(name, 's3:DeleteObject')).toEqual(new Set(files.map(({ from }) => from.replace(/\d+/g, 'N'))));
  expect(await stored(name, 'resumes/001/replaced/result.json')).toBe(incomplete);
  expect(changedIn(name, 's3:PutObject')).toEqual(new Set());
  expect((await storedJson(name, 'cost.json')).total).toBeGreaterThan(total);
});

test('a worker serves it through the endpoints, logs nothing that its program says, and is in the cost', async () => {
  const cwd = folderWith({
    'model.mjs': `import fs from 'node:fs';
      if (!fs.existsSync('failed')) { fs.writeFileSync('failed', ''); throw new Error('funds of 987.654321'); }
      for (const _ of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1)) console.log(900);`,
  });
  const worker = start(['worker', 'alm', '--lease-seconds', '1', '--', process.execPath, 'model.mjs'], {
    cwd,
    env: cloud.workerEnvironment('alm'),
  });
  const runFile = { ...BUNDLED, model: { worker: 'alm', batchSize: 500 }, method: 'exhaustive' };
  const { name, status, cause } = await runStudy('workers', { 'run.json': runFile }, TABLE).finally(() =>
    worker.child.kill(),
  );
  expect(status, cause).toBe('SUCCEEDED');
  const { stderr } = await worker.finished;
  expect([stderr.includes('will be made again'), stderr.includes('987.654321')]).toEqual([true, false]);
  expect([...changedIn(name, 's3:PutObject')].filter((key) => key !== 'workers/alm/claims/N.json')).toEqual([]);
  // One task of one core, for the run and the ten minutes that it then stays up.
  const { items } = await storedJson(name, 'cost.json');
  const hours = (kind) => items.find((item) => item.name === `Fargate ${kind}-hours`).count;
  expect(hours('vCPU')).toBeGreaterThan(10 / 60);
  expect(hours('vCPU')).toBeLessThan(15 / 60);
  expect(hours('GB')).toBeCloseTo(4 * hours('vCPU'), 12);
});

test("an upload has the checksum that Object Lock demands, even if the SDK's own is turned off", async () => {
  const client = new S3Client({
    endpoint: cloud.environment.AWS_ENDPOINT_URL,
    region: REGION,
    credentials: { accessKeyId: 'user', secretAccessKey: 'dummy' },
    requestChecksumCalculation: 'WHEN_REQUIRED',
  });
  const bucket = new StackBucket(client, BUCKET);
  for (const size of [10, 9 << 20]) {
    await bucket.put('inbox/checksums/file', new Uint8Array(size));
    expect((await bucket.get('inbox/checksums/file')).bytes).toHaveLength(size);
  }
});

test('a study that cannot fit in "stepMemory" is refused before anything is frozen or uploaded', async () => {
  const marginals = { equity: { law: 'normal' } };
  const scenarios = { generate: { kind: 'copula', size: 330_000, marginals } };
  const files = { 'run.json': { ...BUNDLED, scenarios, method: 'exhaustive' } };
  const message = `330,000 scenarios of 1 factor need about 519 MB, and the stack's "stepMemory" is 512`;
  const [{ name }, submitted] = await Promise.all([
    runStudy('large', files, '', 'run.start'),
    cli('submit', `${folderWith(files)}/run.json`, '--study', 'never uploaded'),
  ]);
  expect((await storedJson(name, 'failure.json')).message).toContain(message);
  expect(await cloud.bucket.has(`runs/${name}/study.json`)).toBe(false);
  expect(submitted).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expect(await cloud.bucket.list('inbox/never uploaded/')).toEqual([]);
});

test('supplied paths that cannot fit in "valueMemory" are refused at the start', async () => {
  const model = { bundled: 'example', economy: { curve: 'curve.csv' } };
  const files = {
    'run.json': { ...BUNDLED, model, innerPaths: 500_000 },
    'curve.csv': readFileSync(example('savings/curve.csv')),
  };
  expect(await failureOf(runStudy('many paths', files, TABLE))).toMatch(
    /supplied paths need about .* "valueMemory" is 2,048/,
  );
});

test('doctor passes with the policy for users', async () => {
  const { status, stdout } = await cli('doctor');
  expect(status, stdout).toBe(0);
  expect(stdout).toMatch(/ok +Fargate quota.*3,653.*ok +verify.*is ready/s);
});

test.each([
  ['study', 'there is no room', () => ({ error: { errorType: 'Error', errorMessage: 'there is no room' } })],
  [
    'verify',
    'report.html',
    async (runId, invoke) => {
      const reply = await invoke();
      await cloud.bucket.put(`runs/${runId}/report.html`, Buffer.from('another'));
      return reply;
    },
  ],
])('doctor names a fault in the %s', async (name, detail, inPublish) => {
  cloud.onTask = (task, { runId }, invoke) => (task === 'Publish' ? inPublish(runId, invoke) : invoke());
  const { status, stdout } = await cli('doctor', '--json');
  expect(status).toBe(1);
  expect(JSON.parse(stdout).checks.filter(({ passed }) => !passed)).toEqual([
    { name, passed: false, detail: expect.stringContaining(detail), remedy: expect.any(String) },
  ]);
});
