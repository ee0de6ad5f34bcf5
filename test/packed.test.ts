// The manual's examples, as a user gets them: from the packed file, with the docs that it holds.

import { spawnSync } from 'node:child_process';
import { existsSync, globSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { codeBlocks, expectShown } from './support/markdown.ts';
import { folderWith, ROOT, readJson } from './support/study.ts';

const project = folderWith();
const installed = join(project, 'node_modules/tailbound');

/** Even when it is offline, npm looks for a newer version of itself unless it is told not to. */
const OFFLINE = {
  ...process.env,
  npm_config_offline: 'true',
  npm_config_audit: 'false',
  npm_config_update_notifier: 'false',
};

function succeed(program, args, cwd, env = OFFLINE) {
  const { status, stdout, stderr } = spawnSync(program, args, {
    cwd,
    env,
    encoding: 'utf8',
    timeout: 120_000,
    killSignal: 'SIGKILL',
  });
  expect(status, stderr || stdout).toBe(0);
  return stdout;
}

const blocks = (page, language) => codeBlocks(readFileSync(join(installed, 'docs', page), 'utf8'), language);

beforeAll(() => {
  // npm would build again under the other tests' feet, so it packs a copy that has no scripts.
  const { scripts: _, ...manifest } = readJson(ROOT, 'package.json');
  const copy = folderWith({ 'package.json': manifest });
  succeed('cp', ['-R', ...manifest.files, 'README.md', 'LICENSE', copy], ROOT);
  succeed('npm', ['pack', '--silent', '--offline'], copy);
  mkdirSync(installed, { recursive: true });
  succeed('tar', ['-xzf', join(copy, globSync('*.tgz', { cwd: copy })[0]), '--strip-components=1'], installed);
  for (const name of Object.keys(manifest.dependencies)) {
    mkdirSync(join(project, 'node_modules', name, '..'), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(project, 'node_modules', name));
  }
});

/** Follows one of the README's two ways to install, offline and in a home of its own, and returns a shell that has the command. */
function linked(way, prefix) {
  const steps = blocks('../README.md', 'sh').filter((block) => block.includes('npm link'))[way];
  const home = folderWith();
  const env = { ...OFFLINE, HOME: home, npm_config_prefix: join(home, 'npm') };
  env.PATH = `${home}/npm/bin:${env.PATH}`;
  const printed = succeed('sh', ['-ec', `${steps}echo "$PATH"`], installed, env);
  env.PATH = printed.trim().split('\n').at(-1);
  const shell = (line) => succeed('sh', ['-c', `${line} 2>&1`], project, env);
  expect(shell('command -v tailbound').trim()).toBe(join(home, prefix, 'bin/tailbound'));
  return shell;
}

test("the README's steps for a user who may not write to npm's folder give the command", () => {
  expect(linked(1, '.local')('tailbound --version').trim()).toBe(readJson(ROOT, 'package.json').version);
});

test('each step of the tutorial prints what it shows, and its report has the hash that verify prints', () => {
  const shell = linked(0, 'npm');
  const [study, later] = blocks('tutorial.md', 'yaml');
  writeFileSync(join(project, 'my_model.py'), blocks('tutorial.md', 'python')[0]);
  writeFileSync(join(project, 'my-run.yaml'), study);
  writeFileSync(join(project, 'january.yaml'), later);
  const steps = blocks('tutorial.md', 'console').flatMap((block) => block.split(/^\$ /m).slice(1));
  const printed = {};
  for (const [line, ...shown] of steps.map((step) => step.split('\n'))) {
    const output = shell(line);
    expectShown(shown.join('\n'), output);
    printed[line.split(' ')[1]] = output;
  }
  expect(Object.keys(printed)).toEqual(['init', 'inspect', 'run', 'verify', 'export', 'stress', 'bridge']);

  const result = readJson(project, 'runs/first/result.json');
  expect(result.filingBasis.sources).toMatchObject({ equity: 'valued', ratesDown: 'valued', lapseMass: 'given' });
  const filing = readFileSync(join(project, 'filing.csv'), 'utf8');
  expect(filing).toContain(`\ninternalModel.scr,${result.internalModel.scr},`);
  expect(filing).toContain(`\nscr,${result.filing.scr},`);
  const page = readFileSync(join(project, 'runs/first/report.html'), 'utf8');
  expect(page).toContain(/signature block, is\s(\w{64})/.exec(printed.verify)[1]);
  expect(page).toMatch(/Example Life.*2026-12-31.*EUR [\d.]+ million/s);
});

test("the library's example runs", () => {
  writeFileSync(join(project, 'example.mjs'), blocks('library.md', 'js')[0]);
  expect(succeed(process.execPath, ['example.mjs'], project)).toMatch(/verified [\d.]+ true\n$/);
});

test("the installed README's links lead to files", () => {
  const links = [...readFileSync(join(installed, 'README.md'), 'utf8').matchAll(/\]\((?!https?:)([^)#]+)/g)].map(
    ([, file]) => file,
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter((file) => !existsSync(join(installed, file)))).toEqual([]);
});
