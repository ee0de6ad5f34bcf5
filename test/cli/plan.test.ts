import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { forecastOf } from '../../lib/hosts/plan/forecast.ts';
import { planRun } from '../../lib/hosts/plan/plan.ts';
import { run } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import { linesOf, program, withModel } from '../support/own-model.ts';
import { folderWith, normalRows, scenarioCsv, tailbound } from '../support/study.ts';

/** `body` sees `paths`, `seed` and `calls`, and gives what is added to own funds. */
const counted = (body, keys = {}, files = {}) =>
  withModel(
    { module: 'm.mjs', cwd: '.' },
    {
      'm.mjs': `import fs from 'node:fs';
        const wait = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds) && 0;
        export default ({ equity, rates }, { paths, seed }) => {
          fs.appendFileSync('calls', 'x\\n');
          const calls = fs.statSync('calls').size / 2;
          return 1000 + 100 * equity + 150 * rates + (${body});
        }`,
      ...files,
    },
    keys,
  );

describe('a plan', () => {
  test.each([
    ['0', { repeatable: true, usesSeed: false, usesPaths: false }],
    ['seed', { repeatable: true, usesSeed: true, usesPaths: false }],
    ['1 / paths', { repeatable: true, usesSeed: false, usesPaths: true }],
    ['calls', { repeatable: false }],
    ['[1, 5].includes(calls) ? NaN : seed', { repeatable: true, usesSeed: true, failedCalls: 2 }],
    ['paths < 100 ? NaN : 0', { usesPaths: true, seconds: { screen: null } }],
  ])('tells from at most 15 calls how a model with %s behaves', async (body, found) => {
    const study = counted(body);
    const { plan } = await planRun(study.runFile, { workers: 4 });
    expect(plan).toMatchObject(found);
    expect(linesOf(study, 'calls').length).toBeLessThanOrEqual(15);
    expect(plan.settings.screen).toBeUndefined();
  });

  test('gives up within 15 rows on a program that fails on every batch', async () => {
    const study = program(
      `fs.appendFileSync('calls', 'x\\n'.repeat(rows.length));
      if (rows.length > 1) throw new Error('no licence');
      console.log(value(rows[0]));`,
      { retries: 5 },
    );
    await expect(planRun(study.runFile)).rejects.toThrow(/a batch of 4 rows.*no licence/s);
    expect(linesOf(study, 'calls').length).toBeLessThanOrEqual(15);
  });

  test('counts the default screen in place of none, and writes a run file that runs from another folder', async () => {
    const study = counted(`1 / paths + (fs.existsSync('quick') ? 0 : wait(paths / 2))`, {
      screen: false,
      ownFunds0: 1000,
    });
    const advised = join(study.folder, 'plans', 'advised.yaml');
    const plan = () => tailbound(['plan', study.runFile, '--workers', '2', '--out', advised, '--json']);
    const { settings, expected, screen } = JSON.parse((await plan()).stdout);
    expect(settings).toEqual({ method: 'certified' });
    const [written, calls] = [readFileSync(advised, 'utf8'), linesOf(study, 'calls').length];
    expect(await plan()).toMatchObject({ status: 2, stderr: expect.stringContaining('never overwritten') });
    expect([readFileSync(advised, 'utf8'), linesOf(study, 'calls').length]).toEqual([written, calls]);

    writeFileSync(join(study.folder, 'quick'), '');
    const { result } = await run(advised, { out: study.out });
    expect([result.status, result.screen.source, screen.inFull]).toEqual(['verified', 'paths', undefined]);
    const { rounds } = JSON.parse(readFileSync(join(study.out, 'lineage.json'), 'utf8'));
    expect(expected.screened).toBe(rounds[1].asked.screen + rounds[1].asked.cover);
    expect(result.valuations).toBeGreaterThanOrEqual(expected.range.valuations[0]);
    expect(result.valuations).toBeLessThanOrEqual(expected.range.valuations[1]);
  });

  test.each([
    ['0', 'ignores paths'],
    ['paths < 100 ? NaN : 0', 'fails'],
  ])('counts the sample in full of a model with %s, whatever paths the run file names', async (body, inFull) => {
    const study = counted(`wait(100) + (${body})`, { screen: { paths: 10, sample: 300 }, method: 'targeted' });
    const { plan } = await planRun(study.runFile, { workers: 1 });
    expect(plan).toMatchObject({
      settings: { screen: { sample: 300 } },
      screen: { inFull },
      expected: { screened: 0 },
    });
    expect(plan.settings.screen.paths).toBeUndefined();
    expect(plan.expected.range.valuations[0]).toBeGreaterThan(300);
  });

  test('says so if the budget cannot pay for the screen, and never how to do without one', async () => {
    const study = counted('0', { screen: { sample: 300 }, method: { name: 'certified', budget: 100 } });
    const said = (await tailbound(['plan', study.runFile])).stdout.replace(/\s+/g, ' ');
    expect(said).toMatch(/sample in full.*To make it cheaper.*budget of 100 valuations cannot pay for the screen/);
    expect(said).not.toContain('false');
  });

  test("keeps the user's own column or cheaper model, and counts no call for a column", async () => {
    const table = scenarioCsv(
      normalRows(1000).map(([a, b]) => [a, b, 2 * a + 3 * b]),
      ['equity', 'rates', 'proxy'],
    );
    const column = counted('0', { screen: { column: 'proxy' } }, { 'scenarios.csv': table });
    const { plan } = await planRun(column.runFile);
    expect(plan).toMatchObject({ settings: { screen: { column: 'proxy' } }, screen: { calls: 0 } });
    expect(plan.expected.valuations).toBeLessThan(100);

    const model = { command: [process.execPath, 'cheap.mjs'] };
    const study = counted('0', { screen: { model } }, { 'cheap.mjs': '' });
    const out = join(study.folder, 'plans', 'advised.json');
    const { stdout } = await tailbound(['plan', study.runFile, '--json', '--out', out]);
    expect(JSON.parse(stdout)).toMatchObject({ settings: { screen: { model } }, expected: { screened: 1000 } });
    expect(JSON.parse(readFileSync(out, 'utf8')).screen).toEqual({ model: { ...model, cwd: '..' } });
  });

  test('counts no trial of a built-in model', async () => {
    const study = withModel({ builtin: 'savings' }, {}, { screen: { sample: 1000 } });
    const { plan } = await planRun(study.runFile, { workers: 1 });
    expect(plan.screen.calls).toBe(plan.expected.screened);
    expect(plan.screen.calls).toBeGreaterThanOrEqual(1000);
  });

  test.each([
    [9, 'certified'],
    [11, 'targeted'],
  ])('with %d factors advises %s, by the limit that a run applies to its proof', async (factors, method) => {
    const table = scenarioCsv(normalRows(300, factors), ['equity', 'rates', ...'abcdefghi'].slice(0, factors));
    const study = counted('1 / paths', { screen: { sample: 300 } }, { 'scenarios.csv': table });
    expect((await planRun(study.runFile, { workers: 1 })).plan.settings.method).toBe(method);
  });

  test('aims at the capital alone if the tail is deep, and keeps the budget', async () => {
    const study = counted('1 / paths + wait(paths / 2)', { alpha: 0.2, method: { name: 'certified', budget: 400 } });
    const { plan } = await planRun(study.runFile, { workers: 2 });
    expect(plan.settings).toEqual({ method: { name: 'targeted', target: 'quantile', precision: 0.001, budget: 400 } });
    expect(plan.shortBudget).toBeUndefined();
  });

  test('adds up the time of each round, start and worker, and spreads only that of the search', () => {
    const given = (model, slowdown = 1) => ({
      workers: 2,
      study: { model, runFile: { innerPaths: 1000 }, scenarios: { ids: Array(5000) } },
      trials: {
        usesPaths: true,
        screenPaths: 10,
        timingError: 0,
        seconds: { start: 30, valuation: 100, screen: 1 },
        atOnce: { valuations: 2, slowdown },
      },
    });
    const search = { paths: Array(5).fill(1000), seconds: 4 };
    const rounds = [{ isCheap: true, isFixed: true, paths: Array(200).fill(10), seconds: 3 }, search];
    const secondsOf = (...model) => forecastOf(rounds, given(...model)).seconds;
    expect(secondsOf({})).toBe(7 + 30 + 100 + 300);
    expect(secondsOf({}, 2)).toBe(7 + 2 * 430);
    expect(secondsOf({ batchSize: 50 })).toBe(7 + (2 * 30 + 100) + (30 + 300));
    const sample = { isFixed: true, paths: Array(2000).fill(1000), seconds: 3 };
    expect(forecastOf([sample, search], given({})).range.valuations).toEqual([2002, 2018]);
  });

  test.each([{ worker: 'alm' }, { table: 'values.csv' }])('is refused for %j', async (model) => {
    await expect(planRun(withModel(model).runFile)).rejects.toThrow(/run.json: a plan/);
  });
});

test('the cash-flow example leads through a plan to the exhaustive capital', async () => {
  const cwd = folderWith();
  expect((await tailbound(['init', '.', '--example', 'cash-flow'], { cwd })).status).toBe(0);
  // Fewer paths and scenarios keep the exhaustive run short.
  writeFileSync(
    join(cwd, 'run.yaml'),
    readFileSync(join(cwd, 'run.yaml'), 'utf8').replace('innerPaths: 200', 'innerPaths: 12'),
  );
  const table = join(cwd, 'scenarios.csv');
  writeFileSync(table, readFileSync(table, 'utf8').split('\n', 401).join('\n'));
  const { stdout } = await tailbound(['plan', 'run.yaml', '--out', 'advised.json'], { cwd });
  expect(stdout.replace(/\s+/g, ' ')).toMatch(/It repeats itself. It uses its seed.*expect about [\d,]+ valuations/);
  expect(existsSync(join(cwd, 'advised.json'))).toBe(true);
  const [usual, all] = await Promise.all(
    [undefined, 'exhaustive'].map((method) => run(join(cwd, 'run.yaml'), { out: folderWith(), method, workers: 1 })),
  );
  expect([usual.result.status, usual.result.scr]).toEqual(['verified', all.result.scr]);
  expect(await failedChecks(usual.folder)).toEqual([]);
});
