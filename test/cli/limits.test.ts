import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { planRun } from '../../lib/hosts/plan/plan.ts';
import { resultOf } from '../support/own-model.ts';
import { folderWith, moduleStudy, ROOT, tailbound } from '../support/study.ts';

afterEach(() => vi.unstubAllEnvs());

const RUN = 'scenarios: scenarios.csv\nmodel: {module: model.mjs}\n';
const SUPPLIED = 'scenarios: scenarios.csv\nmodel: {module: model.mjs, economy: {}}\n';
const WIDE = `{kind: stable, size: 5000000, factors: [${Array.from({ length: 500 }, (_, at) => `f${at}`)}]}`;
const BOMB = Array.from({ length: 12 }, (_, at) => `a${at + 1}: &a${at + 1} [${Array(9).fill(`*a${at}`)}]`);
const GENERATE = ['generate', 'in.yaml', '--out', 'new.arrow'];

async function refusal(args, files) {
  const { status, stderr } = await tailbound(args, { cwd: moduleStudy({ files }).folder });
  expect(status, stderr).toBe(2);
  return stderr;
}

test.each([[['run', 'in.yaml']], [['plan', 'in.yaml']], [['aggregate', 'in.yaml']], [GENERATE]])(
  '%j refuses an alias of itself, and aliases that multiply',
  async (args) => {
    expect(await refusal(args, { 'in.yaml': 'a: 1\nb: &b {c: [*b]}' })).toContain(
      'in.yaml, line 2: the alias "*b" is inside the very value that it stands for.',
    );
    expect(await refusal(args, { 'in.yaml': ['a0: &a0 []', ...BOMB].join('\n') })).toMatch(/line 7: .* 100,000 values/);
  },
);

test('an ordinary alias is read', async () => {
  const text = 'scenarios: scenarios.csv\nmodel: [&m {module: model.mjs}, *m]\nmethod: exhaustive\ndiscount: 1';
  const { folder, out } = moduleStudy({ files: { 'in.yaml': `${text}\nownFunds0: 2000` } });
  expect((await resultOf({ runFile: join(folder, 'in.yaml'), out }, { workers: 1 })).portfolios).toHaveLength(2);
});

test.each([
  [GENERATE, WIDE, /line 1: "size" .* 250 million cells, which is 500,000 scenarios of these 500 factors/],
  [['generate', 'in.yaml', '--size', '400000', '--out', 'new.csv'], WIDE, /written only as .arrow/],
  [['run', 'in.yaml'], `scenarios: {generate: ${WIDE}}\nmodel: {module: model.mjs}`, /"scenarios.generate.size"/],
  [['run', 'in.yaml'], `${SUPPLIED}innerPaths: 100000000`, /cannot supply 100,000,000 paths .* 1,219,512 paths/],
  [['run', 'in.yaml'], `${SUPPLIED}refinePaths: 100000000`, /"refinePaths" is 100000000, and "economy" can supply/],
])('%j refuses what no memory holds (%#)', async (args, text, message) => {
  expect(await refusal(args, { 'in.yaml': text })).toMatch(message);
});

test.each([' ', '\n', '\r\n', '\t\t\n', ',,\n', '"";""\n', '\ufeff \n'])('a table of %j is refused', async (blank) => {
  for (const times of [1, 100_000]) {
    const files = { 'in.yaml': RUN, 'scenarios.csv': blank.repeat(times) };
    expect(await refusal(['run', 'in.yaml'], files)).toContain('scenarios.csv: it is empty');
  }
});

test('a table is read under a hundred blank lines', async () => {
  const cwd = folderWith({ 't.csv': `${'\n'.repeat(100)}id,x\na,1\nb,2\nc,4\n` });
  expect((await tailbound(['inspect', 't.csv'], { cwd })).status).toBe(0);
});

/** The system's limit on the size of a file cuts a write short, as a disk does that fills up. */
const withLittleRoom = (cwd, line) =>
  spawnSync('sh', ['-c', `ulimit -f 1; exec "$0" "$1" ${line}`, process.execPath, join(ROOT, 'dist/lib/cli/main.js')], {
    cwd,
    encoding: 'utf8',
  });

test('a disk without room leaves no part of an export or an example, and a cut in standard output is told', async () => {
  const study = moduleStudy({ method: 'exhaustive' });
  await resultOf(study, { workers: 1 });
  const cwd = folderWith();
  for (const line of [`export ${study.out} ledger --out ledger.csv`, 'init .']) {
    const { status, stderr } = withLittleRoom(cwd, line);
    expect([status, readdirSync(cwd)], stderr).toEqual([1, []]);
    expect(stderr).toContain('it cannot be written, as the file would be larger');
  }
  const { status, stderr } = withLittleRoom(cwd, `export ${study.out} ledger > ledger.csv`);
  expect([status, stderr]).toEqual([1, expect.stringContaining('Standard output: it cannot be written')]);
});

test('a plan writes nothing to the temporary folder, so it can leave nothing there', async () => {
  const { runFile, folder } = moduleStudy();
  vi.stubEnv('TMPDIR', join(folder, 'absent'));
  expect((await planRun(runFile, { workers: 1 })).plan.calls).toBeGreaterThan(0);
});
