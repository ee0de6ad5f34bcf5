// All that a stack logs, measures and passes as state is searched for the figures of its runs.

import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { verify } from '../../lib/index.ts';
import { folderWith, normalRows, readJson, scenarioCsv, tailbound } from '../support/study.ts';
import { emulate } from './emulator.ts';
import { synthesized } from './synthesized.ts';

const PATIENCE = { timeout: 90_000 };
const STUDY = { scenarios: 'table.csv', ownFunds0: 1040.4321, discount: 0.9747, screen: false, concurrency: 1 };

describe.each([
  ['by default', 'plain', false],
  ['with "showFigures"', 'fargate', true],
])('%s', async (_, app, isShown) => {
  const assembly = await synthesized(app);
  const cloud = await emulate(assembly);
  afterAll(() => cloud.close());
  beforeAll(() => void Object.assign(process.env, cloud.environment));
  const cli = (...args) => tailbound(args);

  /** `told` is all that the run has left outside the bucket, once the log has its `last` metric. */
  async function submitted(model, last) {
    const folder = folderWith({ 'run.json': { ...STUDY, model }, 'table.csv': scenarioCsv(normalRows(400)) });
    const { stdout, stderr } = await cli('submit', `${folder}/run.json`, '--watch', '--json');
    const execution = [...cloud.executions.values()].at(-1);
    await vi.waitFor(() => expect(cloud.logs.join(), stderr).toContain(last), PATIENCE);
    const { name, input, output, error, cause, history } = execution;
    const out = folderWith();
    await cli('fetch', name, '--out', out);
    expect(cloud.denied).toEqual([]);
    return { stdout, stderr, out, told: [input, output, error, cause, ...history, ...cloud.logs].join('\n') };
  }

  test(`a run's figures ${isShown ? 'are' : 'are not'} outside the bucket, and its progress is`, async () => {
    const { stdout, out, told } = await submitted({ bundled: 'talkative' }, 'RunsFinished');
    const { scr, quantile, status } = readJson(out, 'result.json');
    expect(JSON.parse(stdout)).toMatchObject({ scr, quantile });
    expect((await verify(out)).passed).toBe(true);

    const { rounds } = readJson(out, 'lineage.json');
    const numbers = [scr, quantile, ...rounds.flatMap((round) => [round.quantile, round.scr, round.scrInterval])];
    const curvatures = rounds.flatMap(({ reason }) => /curvature of [\d.]+/.exec(reason) ?? []);
    expect(curvatures).not.toEqual([]);
    const figures = [
      ...numbers.flat().flatMap((number) => (number ? String(number).slice(0, 8) : [])),
      ...curvatures,
      'RunningQuantile',
      'own funds are',
    ];
    expect(figures.filter((figure) => told.includes(figure))).toEqual(isShown ? figures : []);
    expect(told).not.toContain(String(STUDY.ownFunds0));
    expect(/quantile/i.test(assembly.resources('AWS::CloudWatch::Dashboard')[0].DashboardBody)).toBe(isShown);
    const settings = assembly.outputs.find(({ Description }) => Description === 'Tailbound settings');
    expect(JSON.parse(settings.Value).showFigures).toBe(isShown);

    for (const progress of [`"round":${rounds.length}`, 'still in doubt', `"status":"${status}"`, '"Valuations"'])
      expect(told).toContain(progress);
  });

  test(`a model's error reaches its user and failure.json, and ${isShown ? 'the' : 'no'} log or history`, async () => {
    const said = 'funds of 987.654321';
    cloud.onModel = (rows) => [200, {}, JSON.stringify({ values: rows.map(() => ({ error: said })) })];
    const prepare = assembly.functions.find(({ step }) => step === 'Prepare');
    const [lambda] = JSON.parse(prepare.Environment.Variables.TAILBOUND_ALLOWED).lambdas;
    const { stderr, out, told } = await submitted({ lambda, batchSize: 200, retries: 1 }, 'RunsFailed');
    expect(stderr).toContain(said);
    expect(readJson(out, 'failure.json').message).toContain(said);
    expect(told).toContain('ModelError');
    expect(told.includes('987.654321')).toBe(isShown);
  });
});
