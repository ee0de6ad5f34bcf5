import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ValuesNeeded, verify } from '../../../lib/index.ts';
import { mean } from '../../../lib/math/statistics.ts';
import { exampleRun } from '../../support/example-runs.ts';
import { resultOf, withModel } from '../../support/own-model.ts';
import { example, folderWith, linear, normalRows, scenarioCsv, tailbound } from '../../support/study.ts';

/** An example's run file with other keys. */
const variantOf = (runFile, keys) => ({
  runFile: join(folderWith({ 'run.json': { extends: example(runFile), ...keys } }), 'run.json'),
  out: folderWith(),
});

/** Values what a stopped run asks for, as a person would, until it ends. */
async function fillIn(study, valueAt, path = 'values.csv') {
  writeFileSync(join(study.folder, path), 'id,equity,rates,paths,seed,value\n');
  for (let round = 1; round < 12; round++) {
    const result = await resultOf(study, { resume: true }).catch((error) =>
      error instanceof ValuesNeeded ? undefined : Promise.reject(error),
    );
    if (result) return result;
    expect(existsSync(join(study.out, 'failure.json'))).toBe(false);
    const lines = readFileSync(join(study.out, `to-value/round-00${round}.csv`), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    appendFileSync(
      join(study.folder, path),
      lines.map((line) => `${line}${valueAt(line.split(',').slice(1, 3).map(Number))}\n`).join(''),
    );
  }
}

test('one function as a module, as a Python command and as a table filled in round by round has one tail', async () => {
  const { default: ownFunds } = await import(example('module/model.mjs'));
  const { result: asModule } = await exampleRun('module/run.json', 'exhaustive');
  const asCommand = await resultOf(variantOf('command/run.yaml', { screen: false }));
  const study = withModel({ table: 'values.csv' }, { 'scenarios.csv': readFileSync(example('module/scenarios.csv')) });
  const asTable = await fillIn(study, ([equity, rates]) => ownFunds({ equity, rates }));
  for (const result of [asCommand, asTable]) {
    expect(result.status).toBe('verified');
    expect(result.worst.map(({ id }) => id)).toEqual(asModule.worst.map(({ id }) => id));
    expect(result.quantile).toBeCloseTo(asModule.quantile, 10);
  }
  expect(asTable.valuationsByPurpose.probe).toBeUndefined();
  expect((await verify(study.out)).passed).toBe(true);
});

describe('a table of values', () => {
  test('that is complete runs at once, joined by id in any order', async () => {
    const rows = normalRows(1000);
    const values = `Scenario;NAV\n${rows
      .map((row, index) => `S${index + 1};${linear(row)}`)
      .reverse()
      .join('\n')}`;
    const result = await resultOf(withModel({ table: 'values.csv' }, { 'values.csv': values }));
    expect(result).toMatchObject({ status: 'verified', quantile: rows.map(linear).sort((a, b) => a - b)[4] });
  });

  test('that does not exist yet stops the command with what to do, and ids that look like formulas stay text', async () => {
    const study = withModel(
      { table: 'values.csv' },
      { 'scenarios.csv': scenarioCsv(normalRows(300)).replaceAll('\nS', '\n=') },
    );
    const { status, stderr } = await tailbound(['run', study.runFile, '--out', study.out]);
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /Stopped: Round 1 needs the values of \d+ scenarios.*round-001.csv. Add the values to values.csv.*--resume/,
    );
    expect(readFileSync(join(study.out, 'to-value/round-001.csv'), 'utf8')).toMatch(
      /^id,equity,rates,paths,seed,value\n'=\d+,/,
    );
    expect((await fillIn(study, linear)).status).toBe('verified');
  });

  test('may have its rows rounded, but may not be of other scenarios with the same ids', async () => {
    const filledIn = (rows) =>
      `id,equity,rates,paths,seed,value\n${rows.map((row, at) => `S${at + 1},${row.map((x) => x.toFixed(1))},1000,1,${linear(row)}`).join('\n')}`;
    const resultWith = (seed) =>
      resultOf(withModel({ table: 'values.csv' }, { 'values.csv': filledIn(normalRows(1000, 2, seed)) }));
    expect((await resultWith(1)).status).toBe('verified');
    await expect(resultWith(2)).rejects.toThrow('These values are of other scenarios');
  });

  test('may not change a value that the run has used, nor give two', async () => {
    const study = withModel({ table: 'values.csv' }, {}, { method: 'classic' });
    await expect(resultOf(study)).rejects.toThrow(ValuesNeeded);
    const ids = readFileSync(join(study.out, 'to-value/round-001.csv'), 'utf8').match(/^S\d+/gm);
    const supply = (value, more = '') =>
      writeFileSync(
        join(study.folder, 'values.csv'),
        `id,value\n${ids.map((id) => `${id},${value}\n`).join('')}${more}`,
      );
    supply(5);
    await expect(resultOf(study, { resume: true })).rejects.toThrow('Round 2 needs');
    supply(6);
    await expect(resultOf(study, { resume: true })).rejects.toThrow('is 6, but the run has used 5');
    supply(5, `${ids[0]},7\n`);
    await expect(resultOf(study, { resume: true })).rejects.toThrow('has another value, 5');
  });
});

describe('a list of models', () => {
  test('adds its values up, and gives each portfolio its share of the mean loss in the tail', async () => {
    const files = {
      'a.mjs': 'export default (r) => 400 + 100 * r.equity',
      'b.mjs': 'export default (r) => ({ value: 600 + 150 * r.rates, standardError: 2 })',
    };
    const study = withModel([{ module: 'a.mjs', name: 'Life' }, { module: 'b.mjs' }], files, {
      alpha: 0.02,
      ownFunds0: 990,
    });
    const { quantile, portfolios, ownFunds0 } = await resultOf(study);
    const tail = study.rows.toSorted((a, b) => linear(a) - linear(b)).slice(0, 20);
    const losses = [100, 150].map(
      (slope, j) => slope * (mean(study.rows.map((row) => row[j])) - mean(tail.map((row) => row[j]))),
    );
    expect(quantile).toBeCloseTo(linear(tail[19]), 10);
    expect([ownFunds0, ...portfolios.map(({ name }) => name)]).toEqual([990, 'Life', 'b.mjs']);
    for (const [j, { share }] of portfolios.entries())
      expect(share).toBeCloseTo(losses[j] / (losses[0] + losses[1]), 10);
  });

  test('may mix a module with a table', async () => {
    const study = withModel([{ module: 'model.mjs' }, { table: 'values.csv' }]);
    const { quantile } = await fillIn(study, ([equity]) => -50 * equity);
    expect(quantile).toBe(study.rows.map((row) => linear(row) - 50 * row[0]).sort((a, b) => a - b)[4]);
    expect((await verify(study.out)).passed).toBe(true);
  });

  test('of built-in models values today for each, and names the part that fails', async () => {
    const { ownFunds0, portfolios, status } = await resultOf(
      variantOf('annuities/run.yaml', { innerPaths: 100, screen: false }),
    );
    expect([status, ownFunds0]).toEqual(['verified', portfolios[0].base + portfolios[1].base]);
    const failing = withModel([{ module: 'model.mjs' }, { module: 'bad.mjs', name: 'Pensions' }], {
      'bad.mjs': 'export default () => NaN',
    });
    await expect(resultOf(failing)).rejects.toThrow('in Pensions, it returned NaN');
  });
});
