import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { example, folderWith, normalRows } from '../support/study.ts';
import { firstScenarios, localResult } from './local-result.ts';
import { BUNDLED, CSV, calm, cli, cloud, FUNCTION, ONE_ROUND, put, runStudy, storedJson } from './stack-under-test.ts';

const localModule = await localResult(CSV, BUNDLED.alpha);
/** The examples' run files have the default `alpha`, which takes 200 scenarios. */
const EXAMPLE_TABLE = firstScenarios(200);
const localExample = await localResult(EXAMPLE_TABLE);

test('submit the example of a bundled model, which ignores its paths, and the log and `watch` tell the cost of its sample', async () => {
  const folder = folderWith({
    'run-in-cloud.json': readFileSync(example('module/run-in-cloud.json')),
    'scenarios.csv': EXAMPLE_TABLE,
  });
  const { stdout, stderr } = await cli(
    'submit',
    join(folder, 'run-in-cloud.json'),
    '--study',
    'one study',
    '--watch',
    '--json',
  );
  expect(JSON.parse(stdout || '{}'), stderr).toMatchObject({ ...localExample, status: 'verified' });
  const name = [...cloud.executions.keys()].at(-1);
  const notice = /The screen will make [\d,]+ full valuations, as the model gives the same values on few paths/;
  for (const told of [stderr, (await cli('watch', name)).stderr])
    expect(told.split('\n').filter((line) => notice.test(line))).toHaveLength(1);
  expect(cloud.logs.filter((line) => line.includes(name)).join()).toMatch(notice);
});

test('submit the example of a lambda model to the same study, though its table is outside its folder', async () => {
  const runFile = readFileSync(example('lambda/run.yaml'), 'utf8').replace(/arn:\S+/, FUNCTION);
  const folder = folderWith({
    'lambda example/run.yaml': `${runFile}method: exhaustive\nconcurrency: 1\n`,
    'module/scenarios.csv': EXAMPLE_TABLE,
  });
  const path = join(folder, 'lambda example/run.yaml');
  const { stdout, stderr } = await cli('submit', path, '--study', 'one study', '--watch', '--json');
  expect(JSON.parse(stdout || '{}'), stderr).toMatchObject(localExample);
});

test('submit starts its run though no event comes, and a late event starts no other', async () => {
  cloud.holdEvents = true;
  onTestFinished(() => void Object.assign(cloud, { holdEvents: false }));
  const folder = folderWith({ 'run.json': { ...ONE_ROUND, scenarios: 'table.csv' }, 'table.csv': CSV });
  const runId = (await cli('submit', join(folder, 'run.json'))).stdout.trim();
  expect((await cloud.executions.get(runId).finished).status).toBe('SUCCEEDED');
  expect(await cloud.deliver(cloud.events.at(-1))).toEqual({ outcome: 'duplicate', runId });
});

test('submit generated scenarios, and one file for each variable', async () => {
  const marginals = { equity: { law: 'normal' }, rates: { law: 'normal' } };
  const rows = normalRows(400);
  const years = (j) => `scenario,0,1\n${rows.map((row, at) => `S${at},0,${row[j]}`).join('\n')}`;
  const files = {
    'equity.csv': years(0),
    'rates.csv': years(1),
    'model.mjs': readFileSync(example('module/model.mjs')),
  };
  for (const scenarios of [
    { generate: { kind: 'copula', size: 400, marginals } },
    { variables: { equity: 'equity.csv', rates: 'rates.csv' } },
  ]) {
    const local = { ...ONE_ROUND, scenarios, model: { module: 'model.mjs' } };
    const folder = folderWith({ ...files, 'run.json': { ...ONE_ROUND, scenarios }, 'local.json': local });
    const { stdout, stderr } = await cli('submit', join(folder, 'run.json'), '--watch', '--json');
    const { scr } = (await run(join(folder, 'local.json'), { out: folderWith(), workers: 1 })).result;
    expect(JSON.parse(stdout || '{}').scr, stderr).toBe(scr);
  }
});

test('a study with `extends` and `move` gives the local figures, whether it is submitted or uploaded', async () => {
  const yearEnd = {
    scenarios: 'table.csv',
    model: { builtin: 'savings', years: 5 },
    innerPaths: 8,
    concurrency: 1,
    method: 'exhaustive',
  };
  const moved = (name) => `extends: ${name}\nmove: {equity: -12%, rates: +40bp}\n`;
  const folder = folderWith({ 'run.json': yearEnd, 'today.yaml': moved('run.json'), 'table.csv': CSV });
  const { scr, move } = (await run(join(folder, 'today.yaml'), { out: folderWith(), workers: 1 })).result;
  const { stdout, stderr } = await cli('submit', join(folder, 'today.yaml'), '--watch', '--json');
  expect(JSON.parse(stdout || '{}'), stderr).toMatchObject({ scr, move });

  const { name } = await runStudy('moved', { 'run.yaml': moved('2026/year-end.json'), '2026/year-end.json': yearEnd });
  expect(await storedJson(name, 'result.json')).toMatchObject({ scr, move });
  const out = folderWith();
  await cli('fetch', name, '--out', out);
  expect((await verify(out)).passed).toBe(true);
});

test('go on with an incomplete run on a larger budget, even when Step Functions has forgotten it', async () => {
  const { name } = await runStudy('budget', {
    'run.json': { ...BUNDLED, concurrency: 2, screen: false, method: { name: 'certified', budget: 20 } },
  });
  expect(cloud.executions.get(name).entered[1].capacity.concurrency).toBe(2);
  expect(await storedJson(name, 'result.json')).toMatchObject({ status: 'incomplete' });
  expect((await cli('redrive', name)).stderr).toContain('Give a larger one with --budget');
  cloud.executions.delete(name);
  await cli('redrive', name, '--budget', '500', '--concurrency', '1');
  await cloud.executions.get(`${name}--2`).finished;
  const { stdout, stderr } = await cli('watch', name, '--json');
  expect(JSON.parse(stdout || '{}'), stderr).toMatchObject({ ...localModule, status: 'verified' });
  expect(cloud.executions.get(`${name}--2`).entered[1].capacity.concurrency).toBe(1);
  const out = folderWith();
  await cli('fetch', `${name}--2`, '--out', out);
  expect((await verify(out)).passed).toBe(true);
  expect((await cli('redrive', name, '--budget', '900')).stderr).toContain('it has finished');
});

test('go on with a run that is too old to redrive, in a new execution', async () => {
  cloud.onTask = (name, _, invoke) => (name === 'Converge' ? { error: { errorType: 'Error' } } : invoke());
  const execution = await runStudy('old', { 'run.json': ONE_ROUND });
  Object.assign(execution, { tooOld: true });
  cloud.onTask = calm.onTask;
  await cli('redrive', execution.name);
  await cloud.executions.get(`${execution.name}--2`).finished;
  expect(JSON.parse((await cli('watch', execution.name, '--json')).stdout)).toMatchObject(localModule);
  expect((await storedJson(execution.name, 'lineage.json')).executions).toEqual([
    execution.executionArn,
    `${execution.executionArn}--2`,
  ]);
  const listed = JSON.parse((await cli('runs', '--json')).stdout).filter(({ runId }) => runId.startsWith('old-'));
  expect(listed).toMatchObject([{ runId: execution.name, status: 'exhaustive' }]);
});

test('list the runs that Step Functions has forgotten, newest first, over several pages', async () => {
  const list = async (limit) => JSON.parse((await cli('runs', '--limit', limit, '--json')).stdout);
  const finished = await runStudy('forgotten', { 'run.json': ONE_ROUND });
  const refused = await runStudy('forgotten', { 'run.json': {} });
  const { name: recent } = await runStudy('forgotten', {});
  const newestFirst = new Set([...cloud.executions.keys()].reverse().map((name) => name.replace(/--\d+$/, '')));
  expect((await list('1000')).map(({ runId }) => runId)).toEqual([...newestFirst]);
  await put('runs/damaged/study.json', '{');
  const known = new Map(cloud.executions);
  onTestFinished(() => known.forEach((execution, name) => void cloud.executions.set(name, execution)));
  for (const name of known.keys()) if (name !== recent) cloud.executions.delete(name);
  const [latest, all] = await Promise.all([list('3'), list('1000')]);
  expect(latest).toMatchObject([
    { runId: recent, execution: 'FAILED' },
    { runId: refused.name, status: 'failed' },
    { runId: finished.name, status: 'exhaustive', scr: localModule.scr },
  ]);
  expect(new Set(all.map(({ runId }) => runId))).toEqual(new Set([...newestFirst, 'damaged']));
});

test.each(['s3:GetObject', 'states:ListExecutions'])('explain a refusal of %s', async (action) => {
  cloud.withheld = (each) => each === action;
  const { stderr } = await cli('submit', example('module/run-in-cloud.json'));
  expect(stderr).toMatch(
    new RegExp(`access is denied. This needs the permission ${action}. Have \\w*UserPolicy\\w* attached`),
  );
});

test('cancel a run, and redrive it', async () => {
  cloud.onTask = (name, { batch }, invoke) => (name === 'Rank' && batch === 2 ? new Promise(() => {}) : invoke());
  const folder = folderWith({ 'run.json': { ...ONE_ROUND, scenarios: 'table.csv' }, 'table.csv': CSV });
  const runId = (await cli('submit', join(folder, 'run.json'))).stdout.trim();
  await vi.waitFor(() => expect(cloud.executions.get(runId).entered[1].batch).toBe(2), 30_000);
  expect((await cli('cancel', runId)).status).toBe(0);
  expect(await cli('watch', runId)).toMatchObject({ status: 1, stderr: expect.stringContaining('was cancelled') });
  cloud.onTask = calm.onTask;
  await cli('redrive', runId);
  await cloud.executions.get(runId).finished;
  expect(JSON.parse((await cli('watch', runId, '--json')).stdout)).toMatchObject(localModule);
  expect((await storedJson(runId, 'lineage.json')).resumptions).toMatchObject([{ recheck: { outcome: 'same' } }]);
  expect((await cli('cancel', runId)).stderr).toContain('its status is SUCCEEDED');
});

test.each([
  [['submit', example('module/run.json')], 'an upload never runs as code'],
  [['submit', example('lambda/run.yaml'), '--study', 'off the list'], 'was refused. run.yaml: the function'],
  [['runs', '--stack', 'Other'], 'The stack "Other" cannot be read'],
  [['watch', 'nothing'], 'There is no run "nothing"'],
  [['fetch', '../inbox'], 'is not the id of a run'],
])('%j is bad input', async (args, message) => {
  expect(await cli(...args)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
});
