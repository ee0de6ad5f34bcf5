import { execFileSync } from 'node:child_process';
import { globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from './support/study.ts';

const read = (path) => readFileSync(join(ROOT, path), 'utf8');

const files = globSync('{lib,functions,infra}/**/*.ts', { cwd: ROOT }).filter(
  (file) => !file.endsWith('.generated.ts'),
);
const imports = files.flatMap((file) =>
  [...read(file).matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) => [file, join(dirname(file), target)]),
);

test('imports follow the layers of the page for contributors', () => {
  const rows = read('CONTRIBUTING.md')
    .split('## Layers')[1]
    .split('\n#')[0]
    .split('\n')
    .filter((line) => line.startsWith('- `'));
  const layers = rows.map((row) => [...row.split(': ')[0].matchAll(/`(.+?)`/g)].map(([, path]) => path));
  const layerOf = (file) =>
    layers.findIndex((paths) => paths.some((path) => file === path || file.startsWith(`${path}/`)));
  expect(files.filter((file) => layerOf(file) < 0)).toEqual([]);
  expect(imports.length).toBeGreaterThan(files.length);
  expect(imports.filter(([file, target]) => layerOf(target) > layerOf(file))).toEqual([]);
});

test('no files import each other in a circle, types included', () => {
  const cleared = new Set();
  const circles = [];
  const visit = (file, trail) => {
    if (trail.includes(file)) circles.push([...trail.slice(trail.indexOf(file)), file].join(' > '));
    if (trail.includes(file) || cleared.has(file)) return;
    for (const [, target] of imports.filter(([from]) => from === file)) visit(target, [...trail, file]);
    cleared.add(file);
  };
  for (const file of files) visit(file, []);
  expect(circles).toEqual([]);
});

test.each([
  [
    'the proof imports no method',
    /^lib\/methods\/proof\//,
    /^lib\/methods\/(?!proof\/|context|valued|tail|tuning|off-table|surrogate\/surrogate\.ts)/,
  ],
  [
    "the proof's bounds see no surrogate, which only tells its stage what to value",
    /^lib\/methods\/proof\/(?!stage\.ts)/,
    /^lib\/methods\/surrogate\//,
  ],
  ['a method sees no kind of model', /^lib\/methods\//, /^lib\/models\/(?!model\.ts|adapters\/proxy\.ts)/],
  ['only the table of kinds imports a built-in kind', /^(?!lib\/models\/kinds\.ts)/, /builtin\/\w+\/kind\.ts/],
])('%s', (_, from, barred) => {
  const own = imports.filter(([file]) => from.test(file));
  expect(own.length).toBeGreaterThan(0);
  expect(own.filter(([, target]) => barred.test(target))).toEqual([]);
});

// A record's schema imports every method and every kind of model, so imports cannot tell this. The calls can, however indirect.
test('verify runs no search, fit or model, and shares with a run what its page of the docs says', () => {
  const runs = globSync('test/fixtures/format-*/*/lineage.json', { cwd: ROOT }).map(dirname);
  const called = JSON.parse(execFileSync(process.execPath, ['test/support/code-called.ts', ...runs], { cwd: ROOT }));
  const calledIn = (pattern) => [...new Set(called.map(({ file }) => file).filter((file) => pattern.test(file)))];
  expect(calledIn(/^lib\/verify\//)).toEqual(
    expect.arrayContaining(files.filter((file) => /^lib\/verify\/(?!resumptions)/.test(file))),
  );

  const solvers =
    /^lib\/math\/(envelope|inverse|least-squares|minimise|gaussian-process|radial-fit|polynomial|selection)/;
  const searches = /^lib\/methods\/(proof|surrogate|search\/(?!methods))/;
  for (const barred of [solvers, searches, /^lib\/models\/load|valuation\.ts|kernel/, /^lib\/report\//])
    expect(calledIn(barred)).toEqual([]);
  const acts = ({ file, name }) =>
    /^lib\/(methods|models)\//.test(file) && /^(rank|converge|valuer|load\w*)$/.test(name);
  expect(called.filter(acts)).toEqual([]);

  const section = read('docs/search.md').split('### What it shares with a run')[1].split('\n#')[0];
  const named = [...section.matchAll(/\]\(\.\.\/(lib\/[^)]+)\)/g)].map(([, path]) => path);
  const shared = calledIn(/^lib\/(analyses|capital|methods|models|regulation|inputs\/(scenarios|study)|run\/steps)\//);
  const folders = [...new Set(shared.map((file) => /^lib\/((inputs|run)\/\w+|\w+)/.exec(file)[0]))];
  expect(named.toSorted()).toEqual(folders.toSorted());
});

test("the process that holds a user's module starts without any schema, as each worker must wait for it", () => {
  const loaded = new Set(['lib/hosts/processes/module-process.ts']);
  for (const file of loaded)
    for (const [, target] of read(file).matchAll(/^import (?!type)[^']*'(\.[^']+)'/gm))
      loaded.add(join(dirname(file), target));
  expect(loaded).toContain('lib/models/adapters/protocol.ts');
  expect([...loaded].filter((file) => read(file).includes("from 'zod'"))).toEqual([]);
});

test('one file knows the releases by their numbers', () => {
  const testsVersion = /'0\.\d+\.\d*'|\^0\\\./;
  expect(files.filter((file) => file.startsWith('lib/') && testsVersion.test(read(file)))).toEqual(['lib/releases.ts']);
});

test('one file reaches into apache-arrow, whose version is exact', () => {
  expect(files.filter((file) => read(file).includes("'apache-arrow/"))).toEqual([
    'lib/inputs/tables/arrow-internals.ts',
  ]);
  expect(JSON.parse(read('package.json')).dependencies['apache-arrow']).toMatch(/^\d+\.\d+\.\d+$/);
});

test('nothing is exported that nobody imports, or that only a test uses', () => {
  const sources = globSync('{lib,functions,infra,scripts,bench}/**/*.ts', { cwd: ROOT }).map((file) => ({
    file,
    text: read(file),
    words: read(file).match(/\w+/g),
    known: new Set(read(file).match(/\w+/g)),
  }));
  const tests = new Set(globSync('test/**/*.ts', { cwd: ROOT }).flatMap((file) => read(file).match(/\w+/g)));
  const unused = sources
    .filter(({ file }) => /^(lib|infra)/.test(file) && !file.endsWith('.as.ts'))
    .flatMap(({ file, text, words }) =>
      [...text.matchAll(/^export (?:async )?(\w+)\*? (\w+)/gm)]
        .filter(([, kind, name]) => {
          if (kind === 'default' || sources.some((other) => other.file !== file && other.known.has(name))) return false;
          const usedAtHome = words.indexOf(name) !== words.lastIndexOf(name);
          return !usedAtHome || !(kind === 'type' || kind === 'interface' || tests.has(name));
        })
        .map(([, , name]) => `${file}: ${name}`),
    );
  expect(unused).toEqual([]);
});
