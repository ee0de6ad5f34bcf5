import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { keysIn } from '../../lib/inputs/study/extends.ts';
import { failedChecks } from '../support/checks.ts';
import { filesOf } from '../support/forge.ts';
import { folderWith, LINEAR, normalRows, readJson, scenarioCsv, tailbound } from '../support/study.ts';

const TABLE = scenarioCsv(normalRows(400));

test('every path is moved, and no other text', () => {
  const keys = {
    scenarios: { variables: { equity: 'e.csv', rates: { file: 'r.xlsx', sheet: 'e.csv' } } },
    model: [
      { builtin: 'savings', curve: 'c.csv', modelPoints: '/data/p.csv', columns: { rates: { curve: ['zc*'] } } },
      { command: ['python3', 'value.py'], files: ['lib', '!*.log'], economy: { base: { file: 'b.csv' } } },
      { module: 'm.mjs', name: 'm.mjs' },
      { table: 'v.csv' },
      { proxy: 'p.json' },
    ],
    method: { name: 'certified', proxy: 'p.json' },
    screen: { run: 'runs\\last' },
    analyses: [{ name: 'regulation', curve: 'c.csv' }],
  };
  expect(keysIn('../q4', keys)).toEqual({
    scenarios: { variables: { equity: '../q4/e.csv', rates: { file: '../q4/r.xlsx', sheet: 'e.csv' } } },
    model: [
      { ...keys.model[0], curve: '../q4/c.csv' },
      {
        command: ['python3', 'value.py'],
        cwd: '../q4',
        files: ['../q4/./lib', '!../q4/./*.log'],
        economy: { base: { file: '../q4/b.csv' } },
      },
      { module: '../q4/m.mjs', name: 'm.mjs' },
      { table: '../q4/v.csv' },
      { proxy: '../q4/p.json' },
    ],
    method: { name: 'certified', proxy: '../q4/p.json' },
    screen: { run: '../q4/runs/last' },
    analyses: [{ name: 'regulation', curve: '../q4/c.csv' }],
  });
});

test('a chain of files in three folders gives the run of one file, with all in the lineage and no password', async () => {
  const script = `import fs from 'node:fs';
    const slope = Number(fs.readFileSync('slope.txt', 'utf8')) * process.env.PASSWORD.length;
    for (const line of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1)) console.log(1000 + slope * line.split(',')[1]);`;
  const model = {
    command: [process.execPath, 'value.mjs'],
    cwd: 'model',
    files: ['slope.txt', 'notes.txt'],
    env: { PASSWORD: 'opensesame' },
  };
  const whole = { scenarios: 'table.csv', model, method: 'exhaustive', ownFunds0: 1000, discount: 1, alpha: 0.01 };
  const folder = folderWith({
    'year end/table.csv': TABLE,
    'year end/notes.txt': 'signed',
    'year end/model/value.mjs': script,
    'year end/model/slope.txt': '10',
    'year end/run.json': whole,
    'year end/same.json': { ...whole, discount: 0.9, alpha: 0.05 },
    'q1/run.yaml': 'extends: ../year end/run.json\nalpha: 0.05\ndiscount: 0.8\n',
    'q1/what if/run.yaml': 'extends: ..\\run.yaml\ndiscount: 0.9\n',
  });
  const [out, runFile] = [join(folder, 'out'), join(folder, 'q1/what if/run.yaml')];
  const { result } = await run(runFile, { out });
  expect(result.scr).toBe((await run(join(folder, 'year end/same.json'), { out: folderWith() })).result.scr);
  const { inputs, model: stored } = readJson(out, 'lineage.json');
  expect(inputs.slice(0, 3).map(({ path }) => path)).toEqual(['run.yaml', '../run.yaml', '../../year end/run.json']);
  expect(stored.files.map(({ path }) => path)).toEqual(['../../year end/model/slope.txt', '../../year end/notes.txt']);
  expect(filesOf(out).filter((name) => readFileSync(join(out, name), 'latin1').includes('opensesame'))).toEqual([]);
  expect(await failedChecks(out)).toEqual([]);

  expect((await run(runFile, { out, resume: true })).result).toEqual(result);
  writeFileSync(join(folder, 'q1/run.yaml'), 'extends: ../year end/run.json\nalpha: 0.1\n');
  await expect(run(runFile, { out, resume: true })).rejects.toThrow('has changed since the run began, in "alpha"');
});

test.each([
  ['extends: run.yaml', {}, 'run.yaml: "extends" names "run.yaml", so the file extends itself.'],
  ['extends: a/b.yaml', { 'a/b.yaml': 'extends: ../run.yaml' }, 'a/b.yaml: "extends" names "../run.yaml", so run.yaml'],
  ['extends: gone.yaml', {}, 'gone.yaml: there is no such file'],
  ['extends: b.yaml', { 'b.yaml': 'seed: 1\nalpah: 0.1' }, 'b.yaml, line 2: "alpah" is not a known key'],
  [
    'extends: b.yaml\ndiscount: 0.9709\nmove: {rates: 40bp}',
    { 'b.yaml': 'scenarios: t.csv\nmodel: {module: m.mjs}\ndiscount: 0.9747', 't.csv': TABLE, 'm.mjs': LINEAR },
    'run.yaml: "discount" has gone from 0.9747 to 0.9709, which seems to hold the move of "rates" already.',
  ],
  ['extends: [a.yaml, b.yaml]', {}, 'run.yaml, line 1: "extends" must be text'],
])('%s is refused, and its file is named', async (text, files, message) => {
  const folder = folderWith({ 'run.yaml': text, ...files });
  expect(await tailbound(['run', 'run.yaml'], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
});

test("a plan's advised file says all that the extended one does", async () => {
  const folder = folderWith({
    'a/table.csv': TABLE,
    'a/model.mjs': LINEAR,
    'a/run.json': { scenarios: 'table.csv', model: { module: 'model.mjs' } },
    'b/run.yaml': 'extends: ../a/run.json\nalpha: 0.01\n',
  });
  await tailbound(['plan', 'b/run.yaml', '--workers', '1', '--out', 'advised.json'], { cwd: folder });
  expect(readJson(folder, 'advised.json')).toMatchObject({
    scenarios: 'a/table.csv',
    model: { module: 'a/model.mjs' },
    alpha: 0.01,
  });
});
