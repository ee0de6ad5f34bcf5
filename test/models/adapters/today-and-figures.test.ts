import { writeFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { verify } from '../../../lib/index.ts';
import { persistentProgram, program, resultOf, withModel } from '../../support/own-model.ts';
import { LINEAR, linear, normalRows, readJson, tailbound } from '../../support/study.ts';

const QUANTILE = normalRows(1000)
  .map(linear)
  .sort((a, b) => a - b)[4];
const TODAY = 'export default (r, { today }) => (today ? 970 : 1000) + 100 * r.equity + 150 * r.rates';

describe("today's balance sheet", () => {
  test.each([
    ['module', () => withModel({ module: 'model.mjs', today: true }, { 'model.mjs': TODAY })],
    [
      'command',
      () => program('console.log(rows.map((row) => value(row) - 30 * row[5]).join("\\n"))', { today: true }, {}),
    ],
    ['persistent command', () => persistentProgram('reply({ value: value - 30 * request.today })', { today: true })],
  ])('is asked of a %s, with no shock', async (_, studyOf) => {
    const study = studyOf();
    const result = await resultOf(study);
    expect(result).toMatchObject({
      ownFunds0: 970,
      scr: 970 - QUANTILE,
      basis: { ownFunds0: 'model' },
      status: 'verified',
    });
    expect(result.notes).toEqual([expect.stringContaining('had no screen')]);
    expect((await verify(study.out)).passed).toBe(true);
  });

  test("of a list is the sum, with the built-in model's discount, and every part must value it", async () => {
    const listOf = (...more) =>
      withModel(
        [{ module: 'model.mjs', today: true, name: 'Own' }, ...more],
        { 'model.mjs': TODAY },
        { innerPaths: 20, method: 'exhaustive' },
      );
    const { ownFunds0, portfolios, basis } = await resultOf(listOf({ builtin: 'savings', years: 5 }));
    expect(basis).toEqual({ ownFunds0: 'model', discount: 'model' });
    expect([portfolios[0].base, ownFunds0]).toEqual([970, 970 + portfolios[1].base]);
    await expect(resultOf(listOf({ module: 'model.mjs', name: 'Other' }))).rejects.toThrow(
      '"Other" does not value today',
    );
  });

  test('cannot be switched on in the middle of a run', async () => {
    const study = withModel({ module: 'model.mjs', retries: 0 }, { 'model.mjs': 'export default () => NaN' });
    await expect(resultOf(study)).rejects.toThrow('NaN');
    writeFileSync(
      study.runFile,
      JSON.stringify({ scenarios: 'scenarios.csv', model: { module: 'model.mjs', today: true } }),
    );
    await expect(resultOf(study, { resume: true })).rejects.toThrow('in "model.today"');
  });
});

describe("a model's further figures", () => {
  const module = `export default ({ equity, rates }) =>
    ({ value: 1000 + 100 * equity + 150 * rates, bestEstimate: 9000 - 40 * rates, label: 'x', figures: { '=lapses': 3 } })`;
  const values = `id,equity,value,Best estimate,=lapses,label\n${normalRows(1000)
    .map((row, at) => `S${at + 1},${row[0]},${linear(row)},${9000 - 40 * row[1]},3,x`)
    .join('\n')}`;

  test.each([
    ['module', () => withModel({ module: 'model.mjs' }, { 'model.mjs': module })],
    [
      'command',
      () =>
        program(
          'console.log("rates,value,best_estimate,=lapses,label\\n" + rows.map((row) => [row[2], value(row), 9000 - 40 * row[2], 3, "x"]).join("\\n"))',
        ),
    ],
    [
      'persistent command',
      () => persistentProgram('reply({ value, bestEstimate: 9000 - 40 * request.row.rates, "=lapses": 3 })'),
    ],
    ['table', () => withModel({ table: 'values.csv' }, { 'values.csv': values })],
  ])('from a %s reach the worst scenarios', async (_, studyOf) => {
    const { worst } = await resultOf(studyOf());
    for (const { factors, figures } of worst)
      expect(figures).toEqual({ bestEstimate: 9000 - 40 * factors.rates, '=lapses': 3 });
  });

  test('keep their portfolio in a list, unless they add up', async () => {
    const list = [
      { module: 'model.mjs', name: 'A' },
      { module: 'b.mjs', name: 'B' },
    ];
    const [{ figures, factors }] = (await resultOf(withModel(list, { 'model.mjs': module, 'b.mjs': LINEAR }))).worst;
    expect(figures).toMatchObject({ 'A: bestEstimate': 9000 - 40 * factors.rates, 'A: =lapses': 3 });
    expect(figures.bestEstimate).toBeUndefined();
  });

  test('are exported, and a proxy is fitted to one from the run or from its ledger', async () => {
    const study = withModel({ module: 'model.mjs' }, { 'model.mjs': module });
    await resultOf(study);
    const cli = (...args) => tailbound(args, { cwd: study.folder });
    expect((await cli('export', 'out', 'worst')).stdout).toMatch(/^.*figure:=lapses,figure:bestEstimate\n/);
    await cli('export', 'out', 'ledger', '--out', 'ledger.csv');
    await cli('proxy', 'fit', 'out', '--value', 'bestEstimate', '--out', 'a.json');
    await cli('proxy', 'fit', 'ledger.csv', '--value', 'figure:bestEstimate', '--out', 'b.json');
    expect(readJson(study.folder, 'a.json')).toEqual(readJson(study.folder, 'b.json'));
    const predicted = (await cli('proxy', 'predict', 'a.json', 'scenarios.csv')).stdout.split('\n')[1].split(',')[1];
    expect(Number(predicted)).toBeCloseTo(9000 - 40 * study.rows[0][1], 6);
    expect((await cli('proxy', 'fit', 'out', '--value', 'bestEstimat', '--out', 'c.json')).stderr).toContain(
      'Did you mean "bestEstimate"?',
    );
  });
});
