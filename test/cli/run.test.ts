import { spawnSync } from 'node:child_process';
import { openSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import {
  folderWith,
  LINEAR,
  moduleStudy,
  normalRows,
  ON_PATHS,
  ROOT,
  readJson,
  scenarioCsv,
  tailbound,
} from '../support/study.ts';

test('with no arguments it runs the example into a new folder, to the same bytes on the Node that runs npm', async () => {
  const cwd = folderWith();
  const { status, stdout, stderr } = await tailbound(['run'], { cwd });
  expect(status).toBe(0);
  expect(stdout).toMatch(/Capital for the modelled risks \(99.5%, one year\): \d\d\.\d million\n/);
  expect(stderr).toMatch(/keeps what it values in runs.\d+-.*\nRound 1/);
  const other = await tailbound(['run'], { cwd, node: process.env.npm_node_execpath });
  expect(other.stderr).not.toMatch(/warning/i);
  const [first, second] = readdirSync(join(cwd, 'runs')).map((run) =>
    readFileSync(join(cwd, 'runs', run, 'result.json'), 'utf8'),
  );
  expect(second).toBe(first);
});

test('--json prints the result alone, whatever the model prints', async () => {
  const { runFile, out } = moduleStudy({ model: `console.log('loading'); ${LINEAR}` });
  const { stdout, stderr } = await tailbound(['run', runFile, '--out', out, '--json']);
  expect(JSON.parse(stdout)).toEqual(readJson(out, 'result.json'));
  expect(stderr).toContain('loading');
});

test.each([
  [['run', 'none.json'], 2, 'none.json: there is no such file'],
  [['run', '--workers', '0'], 2, 'whole number from 1'],
  [['run', '--method', 'clasic'], 2, 'Did you mean "classic"?'],
  [['run', '--resume'], 2, '--resume needs --out'],
  [['rnu'], 2, 'Did you mean run?'],
])('%j exits with %i, prints no stack and leaves nothing behind', async (args, code, message) => {
  const cwd = folderWith();
  const { status, stdout, stderr } = await tailbound(args, { cwd });
  expect([status, stdout, readdirSync(cwd)]).toEqual([code, '', []]);
  expect(stderr).toContain(message);
  expect(stderr).not.toMatch(/^\s+at /m);
});

test('an incomplete run gives a least capital, and neither bounds nor an error', async () => {
  const { runFile, out } = moduleStudy({ method: { name: 'certified', budget: 12 } });
  const { stdout } = await tailbound(['run', runFile, '--out', out]);
  expect(stdout).toContain('one year): at least ');
  expect(stdout).not.toMatch(/the capital would be|standard error/);
  expect(readJson(out, 'result.json')).toMatchObject({ confidence: { lower: null }, errors: { scenarios: null } });
});

test('a model that fails exits with 1', async () => {
  const { runFile, out } = moduleStudy({ model: 'export default () => { throw new Error("broken") }' });
  const { status, stderr } = await tailbound(['run', runFile, '--out', out]);
  expect(status).toBe(1);
  expect(stderr).toMatch(/Error: .\/model.mjs failed on .*broken/);
});

test.each([60, 80])('the summary fits a screen of %d columns', async (width) => {
  const { runFile, out } = moduleStudy({
    model: ON_PATHS,
    screen: undefined,
    ownFunds0: 1000,
    analyses: ['attribution'],
  });
  const { stdout } = await tailbound(['run', runFile, '--out', out], {
    env: { ...process.env, COLUMNS: String(width) },
  });
  const lines = stdout.split('\n').filter((line) => !line.includes(out));
  expect(lines.filter((line) => line.length > width)).toEqual([]);
  expect(lines.length).toBeLessThanOrEqual((24 * 80) / width);
  const checks = await tailbound(['verify', out], { env: { ...process.env, COLUMNS: String(width) } });
  // Only a hash or a path, which cannot be broken, may be longer.
  expect(checks.stdout.split('\n').filter((line) => line.length > width && /\S \S/.test(line))).toEqual([]);
});

test("users' ids stay text in the page and on the terminal", async () => {
  const files = { 'scenarios.csv': scenarioCsv(normalRows(200)).replaceAll('\nS', '\n<img src=x>\x1b[2J') };
  const { runFile, out } = moduleStudy({ files });
  expect((await tailbound(['run', runFile, '--out', out])).stdout).toContain('<img src=x>\\u001b[2J');
  const page = readFileSync(join(out, 'report.html'), 'utf8');
  expect(page).toContain('&#60;img src=x&#62;');
  expect(page).not.toContain('<img');
});

test('a line appears even while the main thread is busy', () => {
  const code = `import { withHeartbeat } from ${JSON.stringify(pathToFileURL(join(ROOT, 'lib/cli/progress.ts')))};
    import { fstatSync } from 'node:fs';
    const terminal = withHeartbeat(0.1);
    for (const started = Date.now(); fstatSync(2).size === 0 && Date.now() - started < 60000; );
    terminal.stop();`;
  const log = join(folderWith(), 'log');
  spawnSync(process.execPath, ['--input-type=module', '-e', code], {
    stdio: ['ignore', 'ignore', openSync(log, 'w')],
    timeout: 90_000,
    killSignal: 'SIGKILL',
  });
  expect(readFileSync(log, 'utf8')).toMatch(/^Still working, \d+ s so far\n/);
});
