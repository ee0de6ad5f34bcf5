// Hours of the real definition, with its real waits, and the real steps over a store in memory.
import { syncBuiltinESMExports } from 'node:module';
import timers from 'node:timers/promises';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { invocationFault } from '../../lib/hosts/aws/faults.ts';
import { cloudCapacity, WRITING_SECONDS } from '../../lib/hosts/aws/settings.ts';
import { execute } from '../../lib/hosts/interpreter.ts';
import { serve } from '../../lib/hosts/worker-loop/serve.ts';
import { loadModel } from '../../lib/models/load.ts';
import { converge } from '../../lib/run/steps/converge.ts';
import { prepare } from '../../lib/run/steps/prepare.ts';
import { publish } from '../../lib/run/steps/publish.ts';
import { rank } from '../../lib/run/steps/rank.ts';
import { recordFailure } from '../../lib/run/steps/record-failure.ts';
import { value } from '../../lib/run/steps/value.ts';
import { RunFolder } from '../../lib/run/store/run-folder.ts';
import { memoryStore } from '../../lib/run/store/store.ts';
import { linear, normalRows, ROOT, readJson, scenarioCsv } from '../support/study.ts';

const HOUR = 3600;
const ARN = 'arn:aws:lambda:eu-west-1:123456789012:function:model:1';
const ROWS = normalRows(200);
const WORST = Math.min(...ROWS.map(linear));
const definition = readJson(ROOT, 'statemachines/tailbound.asl.json');
const wait = (seconds) => new Promise((done) => setTimeout(done, 1000 * seconds));

beforeEach(() => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'setInterval', 'clearInterval', 'Date', 'performance'] });
  vi.spyOn(timers, 'setTimeout').mockImplementation((milliseconds) => wait(milliseconds / 1000));
  syncBuiltinESMExports();
});
afterEach(() => {
  vi.restoreAllMocks();
  vi.useRealTimers();
  syncBuiltinESMExports();
});

const jsonIn = async (store, key) => JSON.parse(Buffer.from((await store.get(key)) ?? 'null'));

/** Returns how many hours the run took. A Value function that outlives its 900 s is counted in `outlived`. */
async function runInCloud(store, runFile, { invokeLambda, AskWorker = () => {}, table = ROWS, notify = () => {} }) {
  const tools = { folder: new RunFolder(store), notify };
  const files = {
    'run.json': JSON.stringify({ scenarios: 's.csv', ownFunds0: 1000, discount: 1, ...runFile }),
    's.csv': scenarioCsv(table),
  };
  const source = { runFile: 'run.json', overrides: {}, fetch: async (path) => ({ bytes: Buffer.from(files[path]) }) };
  const input = { runId: 'r' };
  const context = { Execution: { Id: 'e', Input: input }, Task: { Token: 't' } };
  const state = await prepare(context.Execution, { source, resume: false, ...cloudCapacity(200) }, tools);
  const model = await loadModel(await tools.folder.model(), ['equity', 'rates'], { invokeLambda });
  const [started, report] = [Date.now(), { outlived: 0 }];
  const handlers = {
    Prepare: async () => state,
    Rank: (each) => rank(each, tools),
    DescribeRun: async () => ({ Status: 'RUNNING' }),
    AskWorker,
    Value(address) {
      const end = Date.now() + 900_000;
      const secondsLeft = () => (end - Date.now()) / 1000 - WRITING_SECONDS;
      return value(address, { ...tools, isCutOff: true, secondsLeft, model: async () => model }).finally(() => {
        report.outlived += Number(Date.now() > end);
      });
    },
    Converge: (each) => converge(each, tools),
    Publish: (each) => publish(each, tools),
    RecordFailure: (event) => recordFailure(event, tools),
    RecordShardFailure: (event) => recordFailure(event, tools),
  };
  const end = () => Object.assign(report, { hours: (Date.now() - started) / 1000 / HOUR });
  execute(definition, handlers, input, { context }).then(end, end);
  while (report.hours === undefined && Date.now() - started < 1000 * 400 * HOUR)
    await vi.advanceTimersByTimeAsync(60_000);
  return report;
}

/** A function that takes `secondsFor(rows)`, up to its own time limit, and of which only so many run at once. */
function lambdaOf(secondsFor, { atOnce = Infinity, limit = 900, usesPaths = false } = {}) {
  let running = 0;
  return async (arn, payload, allowed) => {
    if (running >= atOnce)
      throw invocationFault(arn, Object.assign(new Error('Rate exceeded'), { name: 'TooManyRequestsException' }));
    const { rows } = JSON.parse(payload);
    const seconds = secondsFor(rows);
    running++;
    await wait(Math.min(seconds, limit, allowed));
    running--;
    if (allowed < Math.min(seconds, limit)) return { failed: true, timedOut: true, payload: '' };
    if (seconds > limit)
      return { failed: true, payload: '{"errorType": "Sandbox.Timedout", "errorMessage": "Task timed out"}' };
    return {
      failed: false,
      payload: JSON.stringify({
        values: rows.map(({ row, paths }) => linear([row.equity, row.rates]) + (usesPaths ? 1 / paths : 0)),
      }),
    };
  };
}

test.each([undefined, 2])(
  'a ten-minute function that is limited to 2 at once completes, with the concurrency %s',
  async (concurrency) => {
    const store = memoryStore('memory');
    const runFile = { model: { lambda: ARN }, method: 'exhaustive', alpha: 0.025, concurrency };
    const table = ROWS.slice(0, 40);
    const { hours } = await runInCloud(store, runFile, { invokeLambda: lambdaOf(() => 600, { atOnce: 2 }), table });
    expect(await jsonIn(store, 'failure.json')).toBeNull();
    expect((await jsonIn(store, 'result.json')).quantile).toBe(Math.min(...table.map(linear)));
    expect(hours).toBeGreaterThanOrEqual(41 / 2 / 6);
    expect(hours).toBeLessThan(concurrency ? 3.7 : 6);
  },
);

test('batches that time out after 300 s are halved across Value functions, down to a scenario that is named', async () => {
  const runFile = { model: { lambda: ARN, batchSize: 16 }, method: 'exhaustive', concurrency: 4 };
  const [slow, hanging] = [memoryStore('memory'), memoryStore('memory')];
  const first = await runInCloud(slow, runFile, {
    invokeLambda: lambdaOf((rows) => 200 * rows.length, { limit: 300 }),
  });
  expect((await jsonIn(slow, 'result.json')).quantile).toBe(WORST);
  const hangsOn77 = (rows) => (rows.some(({ id }) => id === 'S77') ? Infinity : 1);
  const second = await runInCloud(hanging, runFile, { invokeLambda: lambdaOf(hangsOn77, { limit: 300 }) });
  expect((await jsonIn(hanging, 'failure.json')).message).toMatch(
    /failed on scenario "S77".*Task timed out. It was tried 3 times/,
  );
  expect([first.outlived, second.outlived]).toEqual([0, 0]);
});

/** The shards of each of a default run's rounds, and its notices with the rows that had been asked for by then. */
async function screenedInCloud(table, secondsOf, usesPaths) {
  const [store, notices, paths] = [memoryStore('memory'), [], []];
  const secondsFor = (rows) => rows.reduce((total, row) => paths.push(row.paths) && total + secondsOf(row.paths), 0);
  const notify = ({ notice }) => notice && notices.push([notice, paths.length]);
  const invokeLambda = lambdaOf(secondsFor, { usesPaths });
  const { outlived } = await runInCloud(store, { model: { lambda: ARN } }, { invokeLambda, table, notify });
  expect([await jsonIn(store, 'failure.json'), outlived]).toEqual([null, 0]);
  const shards = (await jsonIn(store, 'lineage.json')).rounds.map(({ batches }) =>
    batches.flatMap((batch) => batch.shards),
  );
  return { shards, notices, paths, result: await jsonIn(store, 'result.json') };
}

test("a quick model's screen of 5,000 takes one Value function, and so does each later round", async () => {
  const { shards, notices, paths, result } = await screenedInCloud(normalRows(5000), () => 0.001, true);
  expect(shards.slice(1).map(({ length }) => length)).toEqual(Array(result.rounds - 1).fill(1));
  expect(paths.filter((some) => some === 10)).toHaveLength(5003);
  expect([result.status, notices]).toEqual(['verified', []]);
});

test("a slow model's screen is spread out, and a fixed cost of each call is told once, after a pilot", async () => {
  const table = normalRows(600);
  const byPaths = await screenedInCloud(table, (paths) => 0.6 * paths, true);
  expect(byPaths.shards[1].length).toBeGreaterThanOrEqual(30);
  expect(Math.max(...byPaths.shards[1].map(({ seconds }) => seconds))).toBeLessThan(121);
  expect(byPaths.notices).toEqual([]);

  const fixed = await screenedInCloud(table, (paths) => 30 + 0.03 * paths, true);
  const told =
    /^The screen will make 6\d\d more valuations on 10 paths, and each takes 5\d% .* about 5 h \d+ min of .* cheaper/;
  expect(fixed.notices).toEqual([[expect.stringMatching(told), 7 + 2]]);
  expect(fixed.result).toEqual(byPaths.result);
});

test('a model that ignores its paths is told the cost of the sample before any of it is valued', async () => {
  const { notices, shards } = await screenedInCloud(ROWS, () => 60, false);
  const told =
    /^The screen will make 186 full valuations, as the model gives the same .* 3 h 6 min of .* To make it cheaper/;
  expect(notices).toEqual([[expect.stringMatching(told), 7]]);
  expect(shards[1]).toHaveLength(186);
});

/** SQS as far as it matters here: a message comes back when it is no longer hidden, which is after twelve hours at most. */
function queueOf(store, pollSeconds = 20) {
  const [messages, awaited] = [new Set(), new Map()];
  return {
    AskWorker: ({ MessageBody }) =>
      new Promise((resolve) => {
        const token = JSON.stringify(MessageBody);
        awaited.set(token, resolve);
        messages.add({ body: JSON.stringify({ ...MessageBody, token }), hiddenUntil: 0 });
      }),
    async receive(seconds) {
      const message = [...messages].find(({ hiddenUntil }) => hiddenUntil <= Date.now());
      if (!message) return void (await wait(pollSeconds));
      const receivedAt = Date.now();
      message.receivedAt = receivedAt;
      const hide = async (more) => {
        const until = Date.now() + 1000 * more;
        if (message.receivedAt === receivedAt && until <= receivedAt + 1000 * 12 * HOUR) message.hiddenUntil = until;
      };
      await hide(seconds);
      return {
        body: message.body,
        hide,
        remove: async () => message.receivedAt === receivedAt && messages.delete(message),
      };
    },
    store: () => store,
    isAwaited: async (token) => awaited.has(token),
    async report(token) {
      awaited.get(token)?.({});
      awaited.delete(token);
    },
  };
}

test.each([3, 14])('valuations of %d hours complete on workers, and none is made twice', async (each) => {
  const store = memoryStore('memory');
  const queue = queueOf(store, 600);
  const stopping = new AbortController();
  let calls = 0;
  const model = async function* (jobs) {
    for (const { point } of jobs) {
      calls++;
      await wait(each * HOUR);
      yield [{ value: linear(point) }];
    }
  };
  const program = { modelFor: () => model, stop: async () => {} };
  const identity = { name: 'alm', version: '1', code: '', host: 'grid', release: '0.3.0' };
  for (let worker = 0; worker < 20; worker++)
    serve({ queue, program, identity, leaseSeconds: 900, signal: stopping.signal, log() {} });
  const { hours } = await runInCloud(store, { model: { worker: 'alm' }, screen: false }, queue);
  stopping.abort();
  const { quantile, valuations, rounds, status } = await jsonIn(store, 'result.json');
  expect([status, quantile, calls]).toEqual(['verified', WORST, valuations]);
  expect(hours).toBeGreaterThanOrEqual(each * rounds);
});

test("a row that fails in the middle of a worker's batch is named, and a redrive keeps the rows before it", async () => {
  const store = memoryStore('memory');
  const queue = queueOf(store);
  const stopping = new AbortController();
  const valued = [];
  let isMended = false;
  const outcomeOf = ({ id, point }) =>
    id === 'S6' && !isMended ? { failure: 'no curve' } : valued.push(id) && { value: linear(point) };
  const program = { modelFor: () => (jobs) => [jobs.slice(0, 8).map(outcomeOf)], stop: async () => {} };
  const identity = { name: 'alm', version: '1', code: '', host: 'grid', release: '0.3.0' };
  serve({ queue, program, identity, leaseSeconds: 900, signal: stopping.signal, log() {} });
  await runInCloud(store, { model: { worker: 'alm', batchSize: 300 }, method: 'exhaustive' }, queue);
  expect((await jsonIn(store, 'failure.json')).message).toMatch(/failed on scenario "S6".*no curve/);

  // As if the run had been stopped before that reply reached the ledger.
  const order = { runId: 'r', worker: 'alm', resumption: 1, round: 1, batch: 1, shard: 0 };
  await store.create('workers/alm/requests/1-1-1-0.json', await store.get('workers/alm/requests/0-1-1-0.json'));
  [isMended, valued.length] = [true, 0];
  queue.AskWorker({ MessageBody: order });
  await vi.advanceTimersByTimeAsync(60_000);
  stopping.abort();
  expect([valued[0], (await jsonIn(store, 'workers/alm/replies/1-1-1-0.json')).outcomes.length]).toEqual(['S6', 201]);
});
