// A model's `env` may hold a password, and may set its assumptions.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { run, verify } from '../../lib/index.ts';
import { sha256 } from '../../lib/sha256.ts';
import { filesOf } from '../support/forge.ts';
import { folderWith, normalRows, ROOT, readJson, scenarioCsv, tailbound } from '../support/study.ts';

const SECRET = 'tr0ub4dor "&" h0rse';
const SPELT = JSON.stringify(SECRET);
const SIGNS = /tr0ub4dor|h0rse/;

/** It blabs in every way that it can, and fails on the last scenario while a file `broken` exists. */
const VALUE = `import { existsSync } from 'node:fs';
  const { PASSWORD, SCALE = 1 } = process.env;
  if (PASSWORD?.length !== ${SECRET.length}) throw new Error('no password');
  console.log('connecting with', PASSWORD);
  export default function value({ equity }, { id }) {
    if (id === 'S200' && existsSync('broken')) throw new Error(\`db://me:\${encodeURIComponent(PASSWORD)} refused \${JSON.stringify(PASSWORD)}\`);
    return { value: 1000 + 100 * SCALE * equity, warnings: [\`logged in with \${PASSWORD}\`] };
  }`;
const FILES = {
  's.csv': scenarioCsv(normalRows(200)),
  'value.mjs': VALUE,
  'kept.mjs': `import { createInterface } from 'node:readline';
    import value from './value.mjs';
    for await (const line of createInterface({ input: process.stdin })) {
      const { call, row, id } = JSON.parse(line);
      console.log(JSON.stringify({ call, ...value(row, { id }) }));
    }`,
};
const MODULE = '  module: value.mjs\n';
const COMMAND = `  command: [${JSON.stringify(process.execPath)}, kept.mjs]\n  persistent: true\n`;
const runFileOf = (model, env = `{ PASSWORD: ${SPELT} }`, retries = 0) =>
  `scenarios: s.csv # mine\nmethod: exhaustive\nmodel:\n${model}  cwd: .\n  env: ${env}\n  retries: ${retries}\n`;
const textOf = (folder) =>
  filesOf(folder)
    .map((name) => readFileSync(join(folder, name), 'latin1'))
    .join('\n');

test.each([
  ['module', MODULE],
  ['command', COMMAND],
])("no value of a %s's env is stored or printed, after a failure and a resume too", async (_, model) => {
  const cwd = folderWith({ ...FILES, broken: '', 'run.yaml': runFileOf(model) });
  const out = join(cwd, 'out');
  const go = () =>
    tailbound(['run', 'run.yaml', '--out', 'out', '--resume', '--workers', '1'], { cwd, env: process.env });
  const failed = await go();
  expect([failed.status, failed.stderr]).toEqual([1, expect.stringContaining('db://me:$PASSWORD refused')]);
  expect(textOf(out) + failed.stderr).not.toMatch(SIGNS);

  const changed = runFileOf(model, `{ PASSWORD: ${SPELT}, SCALE: 2 }`);
  writeFileSync(join(cwd, 'run.yaml'), changed);
  await expect(run(join(cwd, 'run.yaml'), { out, resume: true })).rejects.toThrow(
    /changed since the run began, in "model.env.SCALE"/,
  );

  const mended = runFileOf(model, undefined, 1);
  writeFileSync(join(cwd, 'run.yaml'), mended);
  rmSync(join(cwd, 'broken'));
  const { status, stdout, stderr } = await go();
  expect([status, stdout]).toEqual([0, expect.stringMatching(/logged in with\s\$PASSWORD/)]);
  expect(textOf(out) + stdout + stderr).not.toMatch(SIGNS);
  for (const text of [runFileOf(model), mended])
    expect(textOf(out)).not.toContain(sha256(Buffer.from(text)).slice(0, 12));
  expect((await verify(out)).passed).toBe(true);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toMatch(
    /was resumed 1 time, after changes to .*model.retries: from <code>0<.*5 valuations were the same/s,
  );

  const frozen = join(out, readJson(out, 'lineage.json').inputs[0].key);
  expect(readFileSync(frozen, 'utf8')).toBe(
    runFileOf(model, `{ PASSWORD: "${readJson(out, 'study.json').runFile.model.env.PASSWORD}" }`),
  );
  writeFileSync(join(cwd, 'copy.yaml'), readFileSync(frozen));
  await expect(run(join(cwd, 'copy.yaml'), { out: folderWith() })).rejects.toThrow(/"PASSWORD" of "env" has the hash/);
});

test('block texts and aliases are hidden too, and compare tells only which values differ', async () => {
  const runs = [];
  for (const scale of [1, 2]) {
    const first = `  - module: value.mjs\n    env: &shared\n      PASSWORD: >-\n        ${SECRET}\n      SCALE: &scale ${scale}\n      UNIT: &unit kEUR\n`;
    const others = '  - { module: value.mjs, name: *unit, env: *shared }\n';
    const home = folderWith({
      ...FILES,
      'run.yaml': `scenarios: s.csv\nmethod: exhaustive\nmodel:\n${first}${others}`,
    });
    const { folder } = await run(join(home, 'run.yaml'), { out: join(home, 'out'), workers: 1 });
    expect(textOf(folder)).not.toMatch(SIGNS);
    expect(parse(readFileSync(join(folder, readJson(folder, 'study.json').inputs[0].key), 'utf8')).model[1].name).toBe(
      'kEUR',
    );
    expect((await verify(folder)).passed).toBe(true);
    runs.push(folder);
  }
  const { settings } = JSON.parse((await tailbound(['compare', ...runs, '--json'])).stdout);
  expect(settings.map(({ name }) => name)).toEqual(['model.0.env.SCALE', 'model.1.env.SCALE']);
  const former = await tailbound(['compare', runs[0], join(ROOT, 'test/fixtures/format-1-2990dfd/today')]);
  expect([former.stdout.includes('model.env.BASIS'), former.stdout.includes('year-end')]).toEqual([true, false]);
});

test.each([`PASSWORD=${SECRET.split(' ')[0]}`, `[${SPELT}]`, `{ PASSWORD: [${SPELT}] }`])(
  'a mistyped env is not quoted (%#)',
  async (env) => {
    const cwd = folderWith({ ...FILES, 'run.yaml': runFileOf(MODULE, env) });
    const { status, stderr } = await tailbound(['run', 'run.yaml'], { cwd });
    expect([status, /"model.env/.test(stderr), SIGNS.test(stderr)]).toEqual([2, true, false]);
  },
);

test('nor is a value that YAML takes for an alias', async () => {
  const cwd = folderWith({ ...FILES, 'run.yaml': runFileOf(MODULE, '{ PASSWORD: *tr0ub4dor }') });
  expect((await tailbound(['run', 'run.yaml'], { cwd })).stderr).toMatch(/starts with \*, .* quotation marks.\n$/);
});

test("a resume refuses a command's changed arguments", async () => {
  const home = folderWith({ ...FILES, broken: '', 'run.yaml': runFileOf(COMMAND.replace('kept.mjs', 'kept.mjs, Q3')) });
  const go = () => run(join(home, 'run.yaml'), { out: join(home, 'out'), workers: 1, resume: true });
  await expect(go()).rejects.toThrow(/S200/);
  writeFileSync(join(home, 'run.yaml'), runFileOf(COMMAND.replace('kept.mjs', 'kept.mjs, Q4')));
  await expect(go()).rejects.toThrow(/changed since the run began, in "model.command"/);
});

test('a resume values each finished shock again', async () => {
  const modelWith = (rates, spread) =>
    `export default ({ equity }, { shock }) => ({ ratesUp: 90, equity: ${rates}, property: 70, spread: ${spread} })[shock] ?? 100 + equity;`;
  const company = {
    premiums: 0,
    previousPremiums: 0,
    minimumCapitalFloor: 0,
    otherProvisions: 0,
    riskMarginDeducted: true,
  };
  const analysis = {
    name: 'regulation',
    rules: 'solvency2',
    shocks: ['ratesUp', 'equity', 'property', 'spread'],
    symmetricAdjustment: 0,
    charges: { others: 0 },
    company,
  };
  const runFile = {
    scenarios: 's.csv',
    method: 'exhaustive',
    discount: 1,
    model: { module: 'm.mjs', today: true, retries: 0 },
    analyses: [analysis],
  };
  const home = folderWith({ ...FILES, 'run.json': runFile, 'm.mjs': modelWith(80, Number.NaN) });
  const go = () => run(join(home, 'run.json'), { out: join(home, 'out'), workers: 1, resume: true });
  await expect(go()).rejects.toThrow(/the shock "spread"/);
  writeFileSync(join(home, 'm.mjs'), modelWith(60, 50));
  await expect(go()).rejects.toThrow(/It gave 80 for the shock "equity", and now gives 60/);
});
