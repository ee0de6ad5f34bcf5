import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { ChangeMessageVisibilityCommand, ReceiveMessageCommand } from '@aws-sdk/client-sqs';
import { afterEach, expect, onTestFinished, test, vi } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { pathFile } from '../../lib/models/paths/path-file.ts';
import { isRunning, linesOf } from '../support/own-model.ts';
import { economyOf, flatCurve } from '../support/paths.ts';
import { REGULATION } from '../support/regulation.ts';
import { folderWith, normalRows, start } from '../support/study.ts';
import {
  assembly,
  BUNDLED,
  CSV,
  cancel,
  cli,
  cloud,
  failureOf,
  fetched,
  goOn,
  put,
  runStudy,
  storedJson,
  upload,
} from './stack-under-test.ts';

const PATIENCE = { timeout: 90_000 };
const KEYS = { alpha: 0.02, discount: 0.9747, screen: false, model: { worker: 'alm', today: true } };
const ONE_BY_ONE = { concurrency: 1 };

/** `before` sees each row's `id` before it is valued. */
const programOf = (before = '') => `import fs from 'node:fs';
  import { createInterface } from 'node:readline';
  for await (const line of createInterface({ input: process.stdin })) {
    const { call, id, row: { equity, rates }, today, move } = JSON.parse(line);
    ${before};
    fs.appendFileSync('valued', id + '\\n');
    if (move) { console.log(JSON.stringify({ call, value: 1000 * move.equity + 100 * equity })); continue; }
    const value = today ? 1040 : 600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 18 * rates * rates;
    console.log(JSON.stringify({ call, value, bestEstimate: -rates }));
  }`;
/** The first to get this far waits for good, and leaves its process id and its worker's. */
const stallOnce = (name) =>
  `if (id && fs.existsSync('valued') && !fs.existsSync('${name}')) {
    try { fs.writeFileSync('${name}', process.ppid + '\\n' + process.pid, { flag: 'wx' }); await new Promise(() => setInterval(() => {}, 1000)); } catch {}
  }`;

const command = { command: [process.execPath, 'model.mjs'], persistent: true, today: true };
const localFolder = folderWith({
  'model.mjs': programOf(),
  's.csv': CSV,
  'run.json': { ...KEYS, scenarios: 's.csv', model: command },
});
const { result } = await run(join(localFolder, 'run.json'), { out: folderWith(), workers: 1 });
const { model: _, ...local } = JSON.parse(JSON.stringify(result));

const workers = [];
/** What the stack and ECS add to the environment of a task. */
let onFargate = {};
function worker(cwd, flags = [], name = 'alm', program = ['--persistent', '--', process.execPath, 'model.mjs']) {
  const started = start(['worker', name, '--lease-seconds', '4', ...flags, ...program], {
    cwd,
    env: { ...cloud.workerEnvironment(name), ...onFargate },
  });
  started.log = '';
  started.child.stderr.on('data', (text) => (started.log += text));
  return workers[workers.push(started) - 1];
}
afterEach(() => {
  onFargate = {};
  return Promise.all(workers.splice(0).map(({ child, finished }) => child.kill() && finished));
});

const begin = async (name, runFile) =>
  cloud.executions.get((await cloud.deliver(await upload(name, { 'run.json': runFile }))).runId);
const shardsOf = async (name) =>
  (await storedJson(name, 'lineage.json')).rounds.flatMap(({ batches }) => batches.flatMap(({ shards }) => shards));

// It comes first, while the queues have nothing left over from another test.
test('a queue that nobody serves is shown, a worker of another version leaves it alone, and a list asks each kind', async () => {
  const folder = folderWith({ 'model.mjs': programOf() });
  const model = [
    { worker: 'alm', version: '2026 Q4', today: true },
    { worker: 'grid', today: true },
  ];
  const execution = await begin('versions', { ...KEYS, model, method: 'exhaustive' });
  // Every shard is out of sight, as it is while a fleet of another version hands them round.
  const QueueUrl = assembly.outputs.find(({ Description }) => Description.endsWith('queue of alm')).Value;
  const hidden = [];
  await vi.waitFor(async () => {
    hidden.push(
      ...((await cloud.sqs.send(new ReceiveMessageCommand({ QueueUrl, VisibilityTimeout: 600 }))).Messages ?? []),
    );
    expect(hidden).toHaveLength(3);
  }, PATIENCE);
  const watching = start(['watch', execution.name], { env: cloud.environment });
  let shown = '';
  watching.child.stderr.on('data', (text) => (shown += text));
  await vi.waitFor(
    () => expect(shown).toMatch(/shards wait for the workers of "alm", and none is at work.*needs version "2026 Q4"/),
    PATIENCE,
  );
  for (const { ReceiptHandle } of hidden)
    await cloud.sqs.send(new ChangeMessageVisibilityCommand({ QueueUrl, ReceiptHandle, VisibilityTimeout: 0 }));
  const old = worker(folder, ['--model-version', '2026 Q3']);
  await vi.waitFor(() => expect(old.log).toContain('needs version "2026 Q4", and this is "2026 Q3"'), PATIENCE);
  expect(existsSync(join(folder, 'valued'))).toBe(false);

  worker(folder, ['--model-version', '2026 Q4', '--workers', '2']);
  worker(folder, ['--model-version', 'flat'], 'grid', ['--', 'awk', 'NR > 1 { print 100 }']);
  expect((await watching.finished).status).toBe(0);
  const {
    quantile,
    ownFunds0,
    model: { version },
  } = await storedJson(execution.name, 'result.json');
  expect([quantile, ownFunds0, version]).toEqual([local.quantile + 100, 1140, '2026 Q4 + flat']);
  expect(old.log).not.toContain('valuing');
});

test('two workers give the local result, though one is killed in mid-shard, one is interrupted and messages come twice', async () => {
  const folder = folderWith({
    'model.mjs': programOf(`${stallOnce('killed')}; if (fs.existsSync('second')) { ${stallOnce('spot')} }`),
  });
  cloud.copies = () => 2;
  const execution = await begin('two workers', KEYS);
  worker(folder);
  worker(folder);
  await vi.waitFor(() => expect(linesOf({ folder }, 'killed')).toHaveLength(2), PATIENCE);
  process.kill(Number(linesOf({ folder }, 'killed')[0]), 'SIGKILL');
  worker(folder);
  writeFileSync(join(folder, 'second'), '');
  await vi.waitFor(() => expect(linesOf({ folder }, 'spot')).toHaveLength(2), PATIENCE);
  const interrupted = workers.find(({ child }) => child.pid === Number(linesOf({ folder }, 'spot')[0]));
  interrupted.child.kill('SIGTERM');
  expect(await interrupted.finished).toMatchObject({ status: 0, stderr: expect.stringContaining('handed back') });
  await execution.finished;

  const { model, ...inCloud } = (await storedJson(execution.name, 'result.json')) ?? {};
  expect(inCloud, execution.cause).toEqual(local);
  expect(model.version).toMatch(/^sha256:\w{64}$/);
  const shards = await shardsOf(execution.name);
  expect(shards.flatMap(({ failedCalls = [] }) => failedCalls)).toContainEqual(
    expect.objectContaining({ cause: expect.stringContaining('stopped answering') }),
  );
  expect(shards.every(({ workers: [by] }) => by.version === model.version)).toBe(true);
  // Only what the killed worker had not yet saved is valued twice.
  expect(linesOf({ folder }, 'valued').length).toBeLessThan(1.3 * local.valuations);
  expect(['killed', 'spot'].map((name) => linesOf({ folder }, name)[1]).filter(isRunning)).toEqual([]);
  const out = await fetched(execution.name);
  expect((await verify(out)).passed).toBe(true);
});

test('a shard that kills every worker fails the run by its scenario, and a redrive goes on', async () => {
  const { id } = local.worst[7];
  const folder = folderWith({
    'model.mjs': programOf(
      `if (id === '${id}' && !fs.existsSync('mended')) { process.kill(process.ppid, 'SIGKILL'); process.exit(); }`,
    ),
  });
  const execution = await begin('lethal', { ...KEYS, model: { ...KEYS.model, retries: 0 } });
  for (let started = 0; execution.status === 'RUNNING' && started < 8; started++) {
    await Promise.race([worker(folder, ['--lease-seconds', '2']).finished, execution.finished]);
  }
  expect((await storedJson(execution.name, 'failure.json')).message).toMatch(
    new RegExp(`failed on scenario "${id}".*died while valuing it`),
  );
  writeFileSync(join(folder, 'mended'), '');
  await goOn(execution.name);
  await execution.finished;
  expect(await storedJson(execution.name, 'result.json'), execution.cause).toMatchObject(local);
});

test("a busy task is protected, a cancelled run's work is dropped, and its redrive values nothing untested", async () => {
  const protections = [];
  const agent = createServer(async (request, response) => {
    protections.push([request.method, request.url, (await json(request)).ProtectionEnabled]);
    response.end('{"protection": {}}');
  });
  await new Promise((done) => agent.listen(0, '127.0.0.1', done));
  onTestFinished(() => void agent.close());
  onFargate = { ECS_AGENT_URI: `http://127.0.0.1:${agent.address().port}/api` };
  const changed = `if (fs.existsSync('changed')) { console.log(JSON.stringify({ call, value: 1 })); continue; }`;
  const folder = folderWith({ 'model.mjs': programOf(`${stallOnce('stalled')}; ${changed}`) });
  const execution = await begin('cancelled', KEYS);
  const only = worker(folder);
  await vi.waitFor(() => expect(linesOf({ folder }, 'stalled')).toHaveLength(2), PATIENCE);
  expect(protections.at(-1)).toEqual(['PUT', '/api/task-protection/v1/state', true]);
  // The queue keeps no order, so the shard that stalls may be the first of the second batch.
  const ledger = () => cloud.bucket.list(`runs/${execution.name}/ledger/`);
  await vi.waitFor(async () => expect(await ledger()).not.toEqual([]), PATIENCE);
  await cancel(execution.name);
  await vi.waitFor(
    () =>
      expect(
        only.log.split('\n').filter((line) => line.includes(execution.name) && line.includes('dropped')).length,
      ).toBeGreaterThan(0),
    PATIENCE,
  );
  await vi.waitFor(() => expect(isRunning(linesOf({ folder }, 'stalled')[1])).toBe(false), PATIENCE);
  expect(await cloud.bucket.has(`runs/${execution.name}/rounds/001/round.json`)).toBe(false);
  expect(isRunning(only.child.pid)).toBe(true);
  expect(protections.at(-1)[2]).toBe(false);

  // An assumption changes, which the worker's version does not show. Then the change is undone.
  writeFileSync(join(folder, 'changed'), '');
  cloud.states.RedriveExecution(execution);
  expect(await failureOf(execution.finished)).toContain('The model has changed');
  rmSync(join(folder, 'changed'));
  cloud.states.RedriveExecution(execution);
  await execution.finished;
  expect(await storedJson(execution.name, 'result.json'), execution.cause).toMatchObject(local);
});

test("the stack's own task waits for the stack's outputs, and ends a run that no worker can serve", async () => {
  const { describeStack } = cloud;
  cloud.describeStack = () => {
    cloud.describeStack = describeStack;
    return { status: 'CREATE_IN_PROGRESS', outputs: [] };
  };
  onFargate = { TAILBOUND_PATIENCE_SECONDS: '0' };
  const task = worker(folderWith({ 'model.mjs': programOf() }), ['--model-version', 'Q3']);
  const execution = await begin('in vain', { ...KEYS, ...ONE_BY_ONE, model: { ...KEYS.model, version: 'Q4' } });
  await Promise.race([execution.finished, task.finished]);
  expect((await storedJson(execution.name, 'failure.json'))?.message, task.log).toContain(
    `it is of version "Q3", and the run's is "Q4". Start workers of that version`,
  );
});

test('a reply is checked before it enters the ledger', async () => {
  worker(folderWith({ 'model.mjs': programOf() }), ['--lease-seconds', '1']);
  for (const [change, message] of [
    [(reply) => ({ ...reply, outcomes: [...reply.outcomes, { value: 1 }] }), 'it has 2 values for 1 row'],
    [(reply) => ({ ...reply, by: { ...reply.by, version: 'other' } }), 'it is of version "other"'],
    [(reply) => ({ ...reply, by: { ...reply.by, release: undefined } }), 'which is too old'],
    [(reply) => ({ ...reply, requestSha256: 'other' }), 'it answers another request'],
    [(reply) => ({ ...reply, outcomes: [{ value: '1' }] }), 'this record is damaged'],
    [(reply) => ({ ...reply, outcomes: [{ value: 1, standardError: -1 }] }), 'returned -1 as its standardError'],
  ]) {
    cloud.onTask = async (name, { runId, shard }, invoke) => {
      const key = 'workers/alm/replies/0-1-1-0.json';
      if (name === 'Value' && shard === 0) await put(`runs/${runId}/${key}`, change(await storedJson(runId, key)));
      return invoke();
    };
    const { name } = await runStudy('bad reply', { 'run.json': { ...KEYS, ...ONE_BY_ONE, method: 'exhaustive' } });
    expect((await storedJson(name, 'failure.json')).message).toContain(message);
    expect(await cloud.bucket.has(`runs/${name}/ledger/001-001-00000.arrow`)).toBe(false);
  }
});

test("workers get the default screen's paths, and give the local result", async () => {
  const program = programOf().replace('move } =', 'move, paths } =').replace('600 +', '600 + 10 / paths +');
  const { screen: _screen, ...keys } = { ...KEYS, ...ONE_BY_ONE };
  const folder = folderWith({
    'model.mjs': program,
    's.csv': CSV,
    'run.json': { ...keys, scenarios: 's.csv', model: command },
  });
  const { model: _model, ...here } = (await run(join(folder, 'run.json'), { out: folderWith(), workers: 1 })).result;
  worker(folder);
  const { name, cause } = await runStudy('screened', { 'run.json': keys });
  expect(await storedJson(name, 'result.json'), cause).toMatchObject(JSON.parse(JSON.stringify(here)));
  const { rounds } = await storedJson(name, 'lineage.json');
  expect([rounds[0].asked.trial, rounds[1].asked.screen]).toEqual([3, here.scenarios]);
});

test('unknown workers are refused in a run file, by the command and in a local run', async () => {
  const { name } = await runStudy('unknown', { 'run.json': { model: { worker: 'other' } } });
  expect((await storedJson(name, 'failure.json')).message).toContain(
    'has no workers "other". Its "workerModels" are "alm", "grid"',
  );
  expect((await cli('worker', 'other', '--model-version', '1', '--', 'true')).stderr).toContain(
    'has no workers "other"',
  );
  expect((await cli('worker', 'alm', '--', 'true')).stderr).toContain('or --model-version');
  writeFileSync(join(localFolder, 'cloud.json'), JSON.stringify({ ...KEYS, scenarios: 's.csv' }));
  await expect(run(join(localFolder, 'cloud.json'), { out: folderWith() })).rejects.toThrow('runs only in the cloud');
});

const { paths } = await economyOf({ curve: 'curve.csv', years: 4 });
const INPUTS = { 'curve.csv': flatCurve(0.03), 'base.csv': pathFile(paths({ today: true, paths: 20 }), 'csv') };
const economy = { curve: 'curve.csv', base: 'base.csv' };
const TABLE = `id,equity,rates,band\n${normalRows(200)
  .map((row, at) => `S${at},${row},b${at % 3}`)
  .join('\n')}\n`;

test('a bundled module gets its paths in Lambda', async () => {
  const runFile = {
    model: { ...BUNDLED.model, economy },
    ownFunds0: 1040,
    innerPaths: 20,
    method: 'exhaustive',
    ...ONE_BY_ONE,
  };
  const { name, cause } = await runStudy('bundled paths', { ...INPUTS, 'run.json': runFile }, TABLE);
  expect((await storedJson(name, 'result.json'))?.discount, cause).toBeCloseTo(1 / 1.03, 12);
});

test('workers get rescaled paths and carried columns, give the local result, and report their files', async () => {
  const options = { today: true, carry: ['band'], economy };
  const keys = { innerPaths: 20, method: 'targeted', ...ONE_BY_ONE };
  const argv = [process.execPath, 'value.mjs'];
  const folder = folderWith({
    ...INPUTS,
    's.csv': TABLE,
    'fund/tables/share.txt': '0.5',
    'fund/value.mjs': `import fs from 'node:fs';
      import { createInterface } from 'node:readline';
      for await (const line of createInterface({ input: process.stdin })) {
        const { call, row, economy } = JSON.parse(line);
        const [, , deflator, equity] = fs.readFileSync(economy, 'utf8').trim().split('\\n').at(-1).split(',');
        const value = process.env.SIZE * (equity - deflator * fs.readFileSync('tables/share.txt')) + row.band.length;
        console.log(JSON.stringify({ call, value, warnings: row.band === 'b1' ? ['Band one'] : [] }));
      }`,
    'run.json': {
      ...keys,
      scenarios: 's.csv',
      model: { command: argv, persistent: true, cwd: 'fund', env: { SIZE: 900 }, ...options },
    },
  });
  const { result: here } = await run(join(folder, 'run.json'), { out: folderWith(), workers: 1 });

  const flags = ['--files', 'fund/tables', '--cwd', 'fund', '--env', 'SIZE=900', '--persistent'];
  const started = start(['worker', 'alm', ...flags, '--', ...argv], {
    cwd: folder,
    env: cloud.workerEnvironment('alm'),
  });
  try {
    const files = { ...INPUTS, 'run.json': { ...keys, model: { worker: 'alm', ...options } } };
    const { name, cause } = await runStudy('supplied', files, TABLE);
    const inCloud = await storedJson(name, 'result.json');
    expect([inCloud?.scr, inCloud?.notes], cause).toEqual([here.scr, here.notes]);
    expect(JSON.stringify(await storedJson(name, 'lineage.json'))).toContain('fund/tables/share.txt');
    const out = await fetched(name);
    expect((await verify(out)).passed).toBe(true);

    writeFileSync(join(folder, 'fund/tables/share.txt'), '0.6');
    void runStudy('changed', files, TABLE).catch(() => {});
    expect((await started.finished).stderr).toContain("share.txt, one of the model's files, has changed");
    await cancel([...cloud.executions.keys()].at(-1));
  } finally {
    started.child.kill();
  }
});

test("workers value the regulation's shocks", async () => {
  const program = `import fs from 'node:fs';
    const [head, ...rows] = fs.readFileSync(0, 'utf8').trim().split('\\n').map((line) => line.split(','));
    console.log('value,futureDiscretionaryBenefits');
    for (const row of rows) {
      const [net, absorbed] = { '': [0, 0], equity: [30, 20], lapseMass: [8, 1] }[row[head.indexOf('shock')]];
      console.log([1000 + 100 * row[1] - net, 400 - absorbed].join());
    }`;
  const runFile = {
    method: 'exhaustive',
    model: { worker: 'grid', today: true, batchSize: 10_000 },
    discount: 1,
    ...ONE_BY_ONE,
    analyses: [{ ...REGULATION, shocks: ['equity', 'lapseMass'] }],
  };
  worker(folderWith({ 'model.mjs': program }), [], 'grid', ['--', process.execPath, 'model.mjs']);
  const { name } = await runStudy('shocks', { 'run.json': runFile });
  const { filing } = await storedJson(name, 'result.json');
  expect(filing.charges).toMatchObject({ equity: { gross: 50, net: 30 }, lapseMass: { gross: 9, net: 8 } });
});

test('a worker tells its program the move', async () => {
  worker(folderWith({ 'model.mjs': programOf() }));
  const execution = await begin('moved', { ...KEYS, ...ONE_BY_ONE, method: 'exhaustive', move: { equity: '-12%' } });
  await execution.finished;
  expect(await storedJson(execution.name, 'result.json')).toMatchObject({ ownFunds0: -120, move: { change: -120 } });
});
