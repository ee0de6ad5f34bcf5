import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { decodeShard } from '../../lib/run/store/ledger.ts';
import { exampleRun } from '../support/example-runs.ts';
import { example, folderWith, moduleStudy, normalRows, readJson, scenarioCsv } from '../support/study.ts';
import { localResult } from './local-result.ts';
import {
  assembly,
  BUNDLED,
  CSV,
  calm,
  cli,
  cloud,
  FAN_OUT,
  FUNCTION,
  failureOf,
  fetched,
  finish,
  goOn,
  ONE_ROUND,
  put,
  runStudy,
  stored,
  storedJson,
  upload,
} from './stack-under-test.ts';

const localModule = await localResult(CSV, BUNDLED.alpha);
const localBytes = readFileSync(join((await exampleRun('savings/run.yaml')).folder, 'result.json'), 'utf8');

describe('an upload', () => {
  test('by `submit` is frozen at the start, and gives the local result bit for bit, with its lineage, logs and metrics', async () => {
    cloud.onTask = async (name, { round }, invoke) => {
      if (name === 'Rank' && round === 1)
        await upload('savings', { 'curve.csv': 'maturity,rate\n1,0.1\n', 'run.yaml': '{}' }, CSV, 'scenarios.arrow');
      return invoke();
    };
    const submitted = await cli('submit', example('savings/run.yaml'), '--watch', '--json');
    expect(submitted.stdout, submitted.stderr).toBe(localBytes);
    expect(submitted.stderr).toMatch(/Estimated cost: USD 0\.0\d+, at the on-demand list prices/);
    expect(submitted.stderr).toMatch(/Round 1: 5,0\d\d cheap valuations.*Round 2: \d+ valuations/s);
    const [[event], [{ name, status, output, executionArn, tasks }]] = [cloud.events, cloud.executions.values()];
    expect(status).toBe('SUCCEEDED');
    expect(await stored(name, 'result.json')).toBe(localBytes);
    const local = JSON.parse(localBytes);
    expect(JSON.parse(output)).toMatchObject({ runId: name, status: 'verified' });

    const { inputs, executions, rounds } = await storedJson(name, 'lineage.json');
    expect(executions).toEqual([executionArn]);
    const cheap = rounds[0].asked.screen + rounds[0].asked.cover;
    expect(rounds[0].batches.flatMap(({ shards }) => shards).length).toBeLessThanOrEqual(4);
    expect(inputs.map(({ role }) => role)).toEqual(['runFile', 'scenarios', 'curve', 'mortality', 'modelPoints']);
    expect(inputs[1]).toMatchObject({
      path: 'scenarios/scenarios.arrow',
      etag: event.detail.object.etag,
      versionId: event.detail.object['version-id'],
    });

    // The estimate is made from the lineage alone, and the emulator has counted the calls.
    const { items, total: cost } = await storedJson(name, 'cost.json');
    const calls = (action) => cloud.calls.filter((call) => call.action === action && call.step !== 'user').length;
    const counted = {
      'Lambda calls': tasks.length + 1,
      'S3 writes': calls('s3:PutObject'),
      'S3 reads': calls('s3:GetObject'),
    };
    for (const [item, count] of Object.entries(counted))
      expect(Math.abs(items.find((each) => each.name === item).count / count - 1), item).toBeLessThan(0.25);
    expect(JSON.parse(output).estimatedCost).toBe(cost);

    await vi.waitFor(() => expect(cloud.logs.join()).toContain('RunsFinished'));
    const lines = cloud.logs.map((line) => JSON.parse(line));
    expect(new Set(lines.map(({ runId }) => runId))).toEqual(new Set([name]));
    const total = (metric) => lines.reduce((sum, line) => sum + (line._aws ? (line[metric] ?? 0) : 0), 0);
    expect(['Valuations', 'ValuationsSaved', 'Rounds'].map(total)).toEqual([
      local.valuations + cheap,
      5000 - local.valuations,
      local.rounds,
    ]);
    const [{ DashboardBody }] = assembly.resources('AWS::CloudWatch::Dashboard');
    for (const { _aws, service } of lines.filter((line) => line._aws)) {
      const [{ Namespace, Metrics }] = _aws.CloudWatchMetrics;
      for (const { Name } of Metrics)
        expect(DashboardBody).toContain(`"${Namespace}","${Name}","service","${service}"`);
    }

    const out = folderWith();
    const [listed, shown] = await Promise.all([cli('runs', '--json'), cli('runs'), cli('fetch', name, '--out', out)]);
    expect(JSON.parse(listed.stdout)).toMatchObject([{ runId: name, status: 'verified', scr: local.scr }]);
    expect(shown.stdout).toMatch(/savings-scenarios-\w+ .* verified/);
    expect(await verify(out)).toMatchObject({ passed: true, status: 'verified' });
    expect(readJson(out, 'lineage.json').runId).toBe(name);
    expect(await cli('fetch', name, '--out', out)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('never overwritten'),
    });
  });

  test('runs a proxy method and the analyses as they run locally', async () => {
    const keys = { method: { name: 'lsmc', points: 64 }, refinePaths: 2000, analyses: ['standard-formula'] };
    const { name, status } = await runStudy('proxy', { 'run.json': { ...BUNDLED, scenarios: 'table.csv', ...keys } });
    expect(status).toBe('SUCCEEDED');
    const files = { 'scenarios.csv': CSV };
    const study = moduleStudy({ files, ...BUNDLED, model: readFileSync(example('module/model.mjs')), ...keys });
    const { scr, standardFormula } = (await run(study.runFile, { out: study.out, workers: 1 })).result;
    expect(await storedJson(name, 'result.json')).toMatchObject({
      scr,
      standardFormula: { capital: standardFormula.capital },
    });
    expect(await storedJson(name, 'proxy.json')).toEqual(readJson(study.out, 'proxy.json'));
  });

  test('gives the local result through throttling, S3 errors, duplicates and dying workers', async () => {
    const runFile = {
      scenarios: 'scenarios/table.csv',
      model: { builtin: 'savings', years: 5 },
      innerPaths: 100,
      alpha: 0.02,
    };
    const home = folderWith({ 'run.json': runFile, 'scenarios/table.csv': CSV });
    const local = await run(join(home, 'run.json'), { out: folderWith(), workers: 1 });
    const { uniform } = seededRandom(1);
    const met = new Set();
    const struck = new Set();
    // Each fault strikes a file or a task once, so that the retries are never used up by chance. None passes up its first chance.
    const strikes = (fault, target, chance) =>
      !struck.has(fault + target) &&
      (!met.has(fault) || uniform() < chance) &&
      struck.add(fault + target) &&
      met.add(fault) &&
      fault;
    cloud.onS3 = ({ step, action, key }) => {
      const writes = action === 's3:PutObject';
      return (
        (writes && step === 'Value' && /00[13]-001-00000/.test(key) && strikes('kill', key, 1)) ||
        (writes && strikes('lose reply', key, 0.15)) ||
        strikes('refuse', key, 0.04)
      );
    };
    cloud.onTask = async (name, event, invoke) => {
      const task = JSON.stringify([name, event.round, event.batch, event.shard]);
      // A function in a network must be woken after two weeks without a call.
      if (name === 'Prepare' && strikes('asleep', task, 1))
        return { error: { errorType: 'Lambda.ResourceNotReadyException' } };
      if (strikes('throttle', task, 0.3)) return { error: { errorType: 'Lambda.TooManyRequestsException' } };
      if (name === 'Value' && strikes('little time', task, 0.3)) return invoke(30_000);
      return strikes('duplicate', task, 0.3) ? (await Promise.all([invoke(), invoke()]))[0] : invoke();
    };
    const event = await upload('stormy', { 'run.json': runFile });
    const [{ name, status, cause }] = await Promise.all([finish(event), cloud.deliver(event)]);
    expect(status, cause).toBe('SUCCEEDED');
    expect(met.size).toBe(7);
    expect(await stored(name, 'result.json')).toBe(readFileSync(join(local.folder, 'result.json'), 'utf8'));
    const out = await fetched(name);
    expect((await verify(out)).checks.filter(({ passed }) => !passed)).toEqual([]);
  });

  test('starts one run however often its event comes, and another if it is uploaded again', async () => {
    const event = await upload('twice', { 'run.json': ONE_ROUND });
    const { name } = await finish(event);
    const runs = cloud.executions.size;
    expect(await cloud.deliver({ ...event, id: 'again', time: '2030-01-01T00:00:00Z' })).toEqual({
      outcome: 'duplicate',
      runId: name,
    });
    expect(cloud.executions.size).toBe(runs);
    expect(await runStudy('twice', {})).toMatchObject({ status: 'SUCCEEDED' });
    expect(cloud.executions.size).toBe(runs + 1);
    expect(await cloud.deliver(await upload('twice', {}, '', ''))).toEqual({ outcome: 'ignored' });
  });

  test('may have spaces, accents and plus signs in its key, encoded in the event or not', async () => {
    const event = await upload('Épargne vie', { 'run.json': ONE_ROUND }, CSV, 'fin d’année +50% "x".csv');
    const { name } = await finish(event);
    expect(name).toMatch(/^Epargne-vie-fin-d-annee-50-x-\w{12}$/);
    expect(await storedJson(name, 'result.json')).toMatchObject(localModule);
    event.detail.object.key = event.detail.object.key
      .split('/')
      .map((part) => encodeURIComponent(part).replaceAll('%20', '+'))
      .join('/');
    expect(await cloud.deliver(event)).toEqual({ outcome: 'duplicate', runId: name });
  });

  test('whose table is replaced before its run begins is never taken for the new one', async () => {
    const stale = await upload('replaced', { 'run.json': BUNDLED });
    await upload('replaced', {}, scenarioCsv(normalRows(300)));
    expect(await failureOf(finish(stale))).toContain('the version that started this run is gone');
  });

  test.each([
    [{ model: { module: './model.mjs' } }, 'an upload never runs as code'],
    [{ model: [{ builtin: 'savings' }, { command: ['true'] }] }, 'a "command" model is code'],
    [{ model: { table: '../savings/curve.csv' } }, "outside the study's folder"],
    [{ model: { lambda: FUNCTION.replace(/1$/, '2') } }, "not on this stack's allow-list"],
    [{ model: { bundled: 'constructor' } }, 'no bundled model "constructor". It has "example"'],
    [{ model: { builtin: 'savings', curve: '../savings/curve.csv' } }, "outside the study's folder"],
    [{ model: { builtin: 'savings', curve: 'a\\..\\..\\savings\\curve.csv' } }, "outside the study's folder"],
    [{ model: { builtin: 'savings', curve: '/inbox/savings/curve.csv' } }, "outside the study's folder"],
    [{ model: { builtin: 'savings', curve: 's3://other/curve.csv' } }, "outside the study's folder"],
    [{ ...BUNDLED, scenarios: '../savings/scenarios/year-end.arrow' }, "outside the study's folder"],
    [{ ...BUNDLED, alpah: 1 }, 'Did you mean "alpha"?'],
  ])('of the run file %j is refused once, with a record', async (runFile, message) => {
    const { name, status, tasks } = await runStudy('refused', { 'run.json': runFile, 'model.mjs': 'throw 1' });
    expect([status, tasks]).toEqual(['FAILED', ['Prepare', 'RecordFailure']]);
    expect(await storedJson(name, 'failure.json')).toMatchObject({
      error: 'InputError',
      message: expect.stringContaining(message),
    });
    expect((await cloud.bucket.list(`runs/${name}/`)).map((key) => key.split('/')[2])).toEqual([
      'errors',
      'failure.json',
    ]);
  });

  test('of many scenarios is valued exhaustively in a few batches, each worker reading only its own shard', async () => {
    const calls = cloud.calls.length;
    const table = scenarioCsv(normalRows(5000).map((row) => row.map((x) => x.toFixed(4))));
    const { name, tasks, largestPayload } = await runStudy(
      'large',
      { 'run.json': { ...ONE_ROUND, ...FAN_OUT } },
      table,
    );
    expect(await storedJson(name, 'result.json')).toMatchObject({ status: 'exhaustive', valuations: 5001 });
    // A pilot and the rest, which takes a further batch if the pilot's workers were slow to start.
    expect(tasks.filter((task) => task === 'Rank').length).toBeLessThan(6);
    expect(largestPayload).toBeLessThan(1000);
    const read = cloud.calls
      .slice(calls)
      .filter(({ step, key }) => step === 'Value' && key)
      .map(({ key }) =>
        key
          .split('/')
          .slice(2)
          .join('/')
          .replace(/[\d-]+/g, 'N'),
      );
    expect(new Set(read)).toEqual(
      new Set(['study.json', 'model.json', 'rounds/N/work/N.arrow', 'ledger/N.arrow', 'resumes/N/model.json']),
    );
  });
});

describe('a screen', () => {
  const keys = { ...BUNDLED, method: 'targeted' };

  test('is valued in a few large shards, and gives the local result', async () => {
    const { name, status } = await runStudy('screened', { 'run.json': { ...keys, ...FAN_OUT, screen: { paths: 10 } } });
    expect(status).toBe('SUCCEEDED');
    expect(await storedJson(name, 'result.json')).toMatchObject({ ...localModule, status: 'probable' });
    const [first] = (await storedJson(name, 'lineage.json')).rounds;
    for (const { shardSize } of first.batches) expect(shardSize).toBeGreaterThan(10);
  });

  test('gives a lambda model its paths, and may go on to a closer look if it shows nothing', async () => {
    const seen = new Set();
    const blind = ({ row, paths }) => (seen.add(paths) && paths === 10 ? row.rates : row.equity + 1 / paths);
    cloud.onModel = (rows) => [200, {}, JSON.stringify({ values: rows.map(blind) })];
    const runFile = { ...keys, model: { lambda: FUNCTION, batchSize: 200 } };
    const { name, status, cause } = await runStudy('closer', { 'run.json': runFile }, scenarioCsv(normalRows(400)));
    expect([status, seen], cause).toEqual(['SUCCEEDED', new Set([10, 100, 1000])]);
    expect((await cli('watch', name)).stderr).toContain('The screen will make 400 more valuations on 100 paths');
    expect((await verify(await fetched(name))).passed).toBe(true);
  });

  test('from a column is frozen at the start, and one that is uploaded code is refused', async () => {
    const table = scenarioCsv(
      normalRows(400).map(([a, b]) => [a, b, a + b]),
      ['equity', 'rates', 'proxy'],
    );
    const { name } = await runStudy('column', { 'run.json': { ...keys, screen: { column: 'proxy' } } }, table);
    expect(await storedJson(name, 'result.json')).toMatchObject({ status: 'probable', screen: { source: 'column' } });
    const code = await runStudy('code', { 'run.json': { ...keys, screen: { model: { module: './m.mjs' } } } });
    expect((await storedJson(code.name, 'failure.json')).message).toContain('an upload never runs as code');
  });
});

test('a table model stops for its values, and a redrive goes on with those that have been uploaded', async () => {
  const { default: ownFunds } = await import(example('module/model.mjs'));
  const execution = await runStudy('by hand', {
    'run.json': { ...BUNDLED, model: { table: 'values.csv' }, screen: false },
  });
  let values = 'id,value\n';
  for (let round = 1; execution.status === 'FAILED' && round < 10; round++) {
    if (round === 1) {
      expect((await cli('watch', execution.name)).stderr).toContain('Stopped: Round 1 needs the values');
      expect(execution.error).toBe('ValuesNeeded');
      expect((await cli('runs', '--limit', '1')).stdout).toContain('waits for values');
      const own = cloud.logs.filter((line) => line.includes(execution.name)).join();
      expect([own.includes('RunsWaitingForValues'), own.includes('RunsFailed')]).toEqual([true, false]);
    }
    for (const line of (await stored(execution.name, `to-value/round-00${round}.csv`)).trim().split('\n').slice(1)) {
      const [id, equity, rates] = line.split(',');
      values += `${id},${ownFunds({ equity: Number(equity), rates: Number(rates) })}\n`;
    }
    await put('inbox/by hand/values.csv', values);
    await goOn(execution.name);
    await execution.finished;
  }
  expect(await storedJson(execution.name, 'result.json')).toMatchObject(localModule);
});

describe('a lambda model', () => {
  const study = { 'run.json': { ...BUNDLED, model: { lambda: FUNCTION, batchSize: 8, retries: 0 }, screen: false } };
  const fannedOut = { 'run.json': { ...study['run.json'], ...FAN_OUT } };
  const throwing = (errorType, errorMessage) => [
    200,
    { 'x-amz-function-error': 'Unhandled' },
    JSON.stringify({ errorType, errorMessage }),
  ];

  test('gives the result of the same module, through throttling, time-outs and replies that are too large', async () => {
    let calls = 0;
    cloud.onModel = (rows) => {
      if (++calls % 9 === 0) return [429, { 'x-amzn-errortype': 'TooManyRequestsException' }, '{}'];
      if (rows.length > 4) return throwing('Sandbox.Timedout', 'Task timed out');
      return rows.length > 2 ? throwing('Function.ResponseSizeTooLarge', 'too large') : undefined;
    };
    const { name } = await runStudy('lambda', study);
    expect(await storedJson(name, 'result.json')).toMatchObject({ ...localModule, model: { version: '1' } });
  });

  test('is woken, gets whole batches from the first, and leaves a small account room for itself', async () => {
    const sizes = [];
    const asleep = [
      [409, 'CodeArtifactUserPendingException'],
      [400, 'SnapStartNotReadyException'],
    ];
    cloud.functionLimit = 3;
    cloud.onModel = (rows) => {
      const [status, type] = asleep.pop() ?? [];
      return status ? [status, { 'x-amzn-errortype': type }, '{}'] : void sizes.push(rows.length);
    };
    const { name, entered } = await runStudy('lambda', fannedOut);
    expect(await storedJson(name, 'result.json')).toMatchObject(localModule);
    expect(sizes[0]).toBe(8);
    expect(entered[1].capacity.concurrency).toBe(1);
  });

  test('runs from a local run too', async () => {
    const { runFile, out } = moduleStudy({
      files: { 'scenarios.csv': CSV, 'run.json': { scenarios: 'scenarios.csv', ...study['run.json'] } },
    });
    expect(JSON.parse((await cli('run', runFile, '--out', out, '--json')).stdout)).toMatchObject(localModule);
  });

  test.each([
    [() => [200, {}, '{"values": []}'], /replied with 0 values to \d rows/],
    [() => [200, {}, 'null'], /its reply is not \{"values": \[...\]\}/],
    [(rows) => [200, {}, JSON.stringify({ values: rows.map(() => null) })], /it returned null/],
    [
      (rows) => [200, {}, JSON.stringify({ values: rows.map(() => ({ error: 'no licence' })) })],
      /it reported: no licence/,
    ],
    [
      () => [404, { 'x-amzn-errortype': 'ResourceNotFoundException' }, '{"message": "Function not found"}'],
      /cannot be called. Function not found/,
    ],
  ])('that replies badly fails the run, with no retry (%#)', async (onModel, message) => {
    cloud.onModel = onModel;
    const { name, status, tasks } = await runStudy('lambda', fannedOut);
    expect(status).toBe('FAILED');
    expect(tasks.filter((task) => task === 'Value').length).toBeLessThanOrEqual(3);
    expect((await storedJson(name, 'failure.json')).message).toMatch(message);
  });

  test('that fails on one scenario names it, and a redrive keeps every finished valuation', async () => {
    const { id } = localModule.worst[7];
    cloud.onModel = (rows) => rows.some((row) => row.id === id) && throwing('KeyError', 'no curve');
    const execution = await runStudy('lambda', fannedOut);
    const watched = await cli('watch', execution.name);
    expect(watched.status).toBe(1);
    expect(watched.stderr).toMatch(new RegExp(`failed on scenario "${id}".*KeyError: no curve`));
    expect(execution.cause).not.toContain('no curve');

    const out = await fetched(execution.name);
    const kept = readdirSync(join(out, 'ledger')).flatMap((name) =>
      decodeShard(name, readFileSync(join(out, 'ledger', name))).entries.flatMap((entry) => entry.id || []),
    );
    const asked = [];
    cloud.onModel = (rows) => void asked.push(...rows.map((row) => row.id));
    await put('inbox/lambda/run.json', 'changed since');
    expect((await cli('redrive', execution.name)).status).toBe(0);
    await execution.finished;
    expect(execution.status, execution.cause).toBe('SUCCEEDED');
    expect(await storedJson(execution.name, 'result.json')).toMatchObject(localModule);
    expect(kept.length).toBeGreaterThan(10);
    const [{ recheck }] = (await storedJson(execution.name, 'lineage.json')).resumptions;
    const rechecked = recheck.points.flatMap((point) => point.id || []);
    expect(asked.filter((each) => kept.includes(each)).sort()).toEqual(rechecked.sort());
    expect(await storedJson(execution.name, 'failure.json')).toBeNull();
  });

  test('that gives other values after a redrive is stopped', async () => {
    cloud.onTask = (name, _, invoke) => (name === 'Converge' ? { error: { errorType: 'Error' } } : invoke());
    const execution = await runStudy('lambda', study);
    cloud.onTask = calm.onTask;
    cloud.onModel = (rows) => [200, {}, JSON.stringify({ values: rows.map(() => 1) })];
    await goOn(execution.name);
    await execution.finished;
    expect((await storedJson(execution.name, 'failure.json')).message).toContain('The model has changed');
  });
});

describe('a run that stood still', () => {
  const rows = normalRows(400);
  const study = (batchSize) => [
    'stood still',
    { 'run.json': { ...ONE_ROUND, ...FAN_OUT, model: { lambda: FUNCTION, batchSize } } },
    scenarioCsv(rows),
  ];
  const shiftedBy = (shift) => (asked) => [
    200,
    {},
    JSON.stringify({ values: asked.map(({ row }) => shift + row.equity) }),
  ];
  const begin = async (batchSize) =>
    cloud.executions.get((await cloud.deliver(await upload(...study(batchSize)))).runId);
  /** The shifts of the models whose values are in the ledger. */
  async function modelsIn({ name }) {
    const keys = await cloud.bucket.list(`runs/${name}/ledger/`);
    const shards = await Promise.all(keys.map(async (key) => decodeShard(key, (await cloud.bucket.get(key)).bytes)));
    return new Set(shards.flatMap(({ entries }) => entries.map(({ value, point }) => Math.round(value - point[0]))));
  }
  /** As the console does it. */
  const redrive = (execution) => cloud.states.RedriveExecution(execution) && execution.finished;

  test.each(['had begun', 'had not begun'])('values no shard that %s until the model is tested', async (shards) => {
    const stalled = Promise.withResolvers();
    cloud.onModel = shiftedBy(100);
    cloud.onTask = (name, { batch }, invoke) =>
      name === 'Value' && batch === 2 ? new Promise(stalled.resolve) : invoke();
    const execution = await begin(1);
    await stalled.promise;
    cloud.states.StopExecution(execution);
    if (shards === 'had not begun') for (const child of execution.children) child.entered = undefined;
    Object.assign(cloud, { onTask: calm.onTask, onModel: shiftedBy(200) });
    expect(await failureOf(redrive(execution))).toContain('The model has changed');
    expect(await modelsIn(execution)).toEqual(new Set([100]));
  });

  test('keeps the points of its test when a late shard arrives', async () => {
    const [stalled, released, written] = Array.from({ length: 3 }, () => Promise.withResolvers());
    cloud.onModel = shiftedBy(100);
    cloud.onS3 = ({ action, key }) => {
      if (action !== 's3:PutObject' || !key.includes('ledger/001-001-00000')) return undefined;
      stalled.resolve();
      return released.promise;
    };
    cloud.onTask = async (name, { round, shard }, invoke) => {
      if (name === 'Converge' && round === 0) {
        released.resolve();
        await written.promise;
      }
      const reply = await invoke();
      if (name === 'Value' && round === 1 && shard === 0) written.resolve();
      return reply;
    };
    const execution = await begin(200);
    await stalled.promise;
    await vi.waitFor(() => expect(execution.children.filter((child) => child.hasSucceeded)).toHaveLength(2), 30_000);
    cloud.states.StopExecution(execution);
    await goOn(execution.name, { concurrency: 3 });
    const { status, cause } = await cloud.executions.get(`${execution.name}--2`).finished;
    expect(status, cause).toBe('SUCCEEDED');
    expect((await storedJson(execution.name, 'resumes/001/recheck.json')).outcome).toBe('same');
  });

  test('takes no late shard of a model that it had nothing to test against', async () => {
    const [stalled, released] = Array.from({ length: 2 }, () => Promise.withResolvers());
    let straggler: Promise<unknown>;
    cloud.onModel = async (asked) => {
      stalled.resolve();
      await released.promise;
      return shiftedBy(100)(asked);
    };
    cloud.onTask = (_name, _event, invoke) => {
      straggler = invoke();
      return straggler;
    };
    const execution = await begin(500);
    await stalled.promise;
    cloud.states.StopExecution(execution);
    cloud.onModel = shiftedBy(200);
    cloud.onTask = async (name, { resumption }, invoke) => {
      if (name === 'Value' && resumption === 1) {
        released.resolve();
        await straggler;
      }
      return invoke();
    };
    await goOn(execution.name, { concurrency: 3 });
    expect((await cloud.executions.get(`${execution.name}--2`).finished).status).toBe('SUCCEEDED');
    expect(await modelsIn(execution)).toEqual(new Set([200]));
  });

  test('keeps its code through a deployment, and takes the new code when it is redriven', async () => {
    const versions = [];
    onTestFinished(() => cloud.deploy(assembly.definition));
    cloud.onTask = (name, _, invoke, arn) => {
      versions.push(arn.split(':')[7]);
      if (versions.length === 1) cloud.deploy(JSON.parse(JSON.stringify(assembly.definition).replaceAll(':1"', ':2"')));
      return name === 'Publish' && arn.endsWith(':1') ? { error: { errorType: 'Error' } } : invoke();
    };
    const { name } = await runStudy(...study(500));
    expect(new Set(versions.splice(0))).toEqual(new Set(['1']));
    await goOn(name);
    expect((await cloud.executions.get(`${name}--2`).finished).status).toBe('SUCCEEDED');
    expect(new Set(versions)).toEqual(new Set(['2']));
  });

  test('for want of memory names the setting', async () => {
    cloud.onTask = (name, _, invoke) => (name === 'Rank' ? { error: { errorType: 'Runtime.OutOfMemory' } } : invoke());
    expect(await failureOf(runStudy(...study(500)))).toContain('a larger "stepMemory"');
  });
});
