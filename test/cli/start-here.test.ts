import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { folderWith, hasShared, normalRows, ROOT, SHARED, scenarioCsv, tailbound } from '../support/study.ts';

test.each(['savings', 'generator-export'])(
  'init writes a study of %s that runs, and never overwrites it',
  async (example) => {
    const cwd = folderWith();
    const { stdout } = await tailbound(['init', '--example', example], { cwd });
    const command = stdout.trim().split('tailbound ')[1].split(' ');
    expect(JSON.parse((await tailbound([...command, '--json'], { cwd })).stdout).status).toBe('verified');
    expect(await tailbound(['init', '--example', example], { cwd })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('never overwritten'),
    });
  },
);

test('init writes an internal model whose one file runs, here on fewer scenarios and paths', async () => {
  const cwd = folderWith();
  await tailbound(['init', '.', '--example', 'internal-model'], { cwd });
  const written = readFileSync(join(cwd, 'run.yaml'), 'utf8');
  const smaller = written.replace('size: 100000', 'size: 1000').replace('innerPaths: 1000', 'innerPaths: 40');
  writeFileSync(join(cwd, 'run.yaml'), smaller);
  const result = JSON.parse((await tailbound(['run', 'run.yaml', '--json'], { cwd })).stdout);
  expect([result.scenarios, result.factors.length, result.status]).toEqual([1000, 12, 'probable']);
});

test("inspect suggests a run file for a generator's export, which runs as it is", async () => {
  const cwd = folderWith({
    'my export.csv': readFileSync(join(ROOT, 'examples/generator-export/export.csv')),
    'model.mjs': 'export default (row) => row.equity_index - 300 * row.zc_20 + 200 * row.zc_5',
  });
  const { stdout } = await tailbound(['inspect', 'my export.csv'], { cwd });
  expect(stdout).toMatch(/2,000 rows and 13 columns[\s\S]*equity_index +numbers/);
  writeFileSync(join(cwd, 'run.yaml'), stdout.slice(stdout.indexOf('scenarios: ')));
  const result = JSON.parse((await tailbound(['run', 'run.yaml', '--json'], { cwd })).stdout);
  expect(result).toMatchObject({
    status: 'verified',
    scenarios: 1000,
    extractions: [{ extract: 'lognormal' }, { extract: 'zero-coupon' }],
  });
});

test('inspect shows a table with a bad cell, and then says where that is', async () => {
  const cwd = folderWith({ 't.csv': 'id;x\na;1,5\nb;oops\n' });
  const { status, stdout, stderr } = await tailbound(['inspect', 't.csv'], { cwd });
  expect([status, stdout, stderr]).toEqual([
    2,
    expect.stringContaining('numbers, with a bad cell'),
    expect.stringContaining('line 3, column "x"'),
  ]);
});

test.skipIf(!hasShared).each([
  [['scenarios/polars.parquet'], '1,000 rows'],
  [['scenarios/polars-zstd.arrow'], '1,000 rows'],
  [['eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx', '--sheet', 'RFR_spot_no_VA'], '150 rows'],
])('the built command finds its reader for %j', async (args, size) => {
  expect((await tailbound(['inspect', ...args], { cwd: SHARED })).stdout).toContain(size);
});

test('with many factors, inspect suggests a run file that leaves the method and the screen to the default', async () => {
  const names = Array.from({ length: 11 }, (_, j) => `risk${j}`);
  const cwd = folderWith({
    'table.csv': scenarioCsv(normalRows(600, 11), names),
    'model.mjs': 'export default (row, { paths }) => row.risk0 - row.risk1 ** 2 + row.risk2 / paths',
  });
  const { stdout } = await tailbound(['inspect', 'table.csv'], { cwd });
  writeFileSync(join(cwd, 'run.yaml'), stdout.slice(stdout.indexOf('scenarios: ')));
  expect(stdout).not.toMatch(/method:|screen:/);
  expect(JSON.parse((await tailbound(['run', 'run.yaml', '--json'], { cwd })).stdout)).toMatchObject({
    status: 'probable',
    screen: { source: 'paths', pathsEach: 10, scenarios: 600 },
    notes: [],
  });
});

test.each([
  ['maturity,rate\n1,\n2,0.02\n3,0.02\n', /line 2, column "rate": the value is missing/],
  ['maturity,rate\n0,\n1,0.02\n2,0.02\n', /2% at 1 year/],
])('a gap at the short end of a curve is refused, unless it is at 0 (%#)', async (text, shown) => {
  const { stdout } = await tailbound(['inspect', 'curve.csv', '--as', 'curve'], {
    cwd: folderWith({ 'curve.csv': text }),
  });
  expect(stdout.replaceAll('\n', ' ')).toMatch(shown);
});

test("init's hint is a command that a shell reads as one path", async () => {
  const cwd = folderWith();
  const { stdout } = await tailbound(['init', "year's end $HOME", '--example', 'module'], { cwd });
  const word = stdout.trim().split('tailbound run ')[1];
  expect(execFileSync('sh', ['-c', `printf '[%s]' ${word}`], { encoding: 'utf8' })).toBe("[year's end $HOME/run.json]");
});
