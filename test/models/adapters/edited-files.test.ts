import fs from 'node:fs';
import { syncBuiltinESMExports } from 'node:module';
import { join } from 'node:path';
import { afterEach, expect, test, vi } from 'vitest';
import { listModelFiles, watchFiles } from '../../../lib/hosts/model-files.ts';
import { readProgram, workerProgram } from '../../../lib/hosts/worker-loop/program.ts';
import { resultOf, withModel } from '../../support/own-model.ts';
import { folderWith, LINEAR, normalRows, scenarioCsv } from '../../support/study.ts';

afterEach(() => {
  vi.restoreAllMocks();
  syncBuiltinESMExports();
});

const ROWS = normalRows(200);
const KEYS = { method: 'exhaustive', ownFunds0: 1000, discount: 1 };

/** Once, for scenario S100, `file` is edited and put back with its times, and the value comes out wrong. */
const valuing = (file) => `import fs from 'node:fs';
  import { execSync } from 'node:child_process';
  function value(id, equity) {
    if (id !== 'S100' || fs.existsSync('once')) return 1000 + +equity;
    execSync('cp -p ${file} once; echo >> ${file}; cp -p once ${file}');
    return -1e6;
  }`;
const DRIVERS = {
  module: 'export default ({ equity }, { id }) => value(id, equity);',
  command: `for (const line of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1)) console.log(value(...line.split(',')));`,
  persistent: `for await (const line of (await import('node:readline')).createInterface({ input: process.stdin })) {
    const { call, id, row } = JSON.parse(line);
    console.log(JSON.stringify({ call, value: value(id, row.equity) }));
  }`,
};
const command = [process.execPath, 'm.mjs'];
const MODELS = {
  module: { module: 'm.mjs' },
  command: { command, batchSize: 200 },
  persistent: { command, persistent: true },
};
const filesOf = (kind, file) => ({
  'scenarios.csv': scenarioCsv(ROWS),
  'rates.txt': '1',
  'm.mjs': `${valuing(file)}\n${DRIVERS[kind]}`,
});

test.each([
  ['module', 'rates.txt'],
  ['command', 'rates.txt'],
  ['command', 'm.mjs'],
  ['persistent', 'rates.txt'],
  ['persistent', 'm.mjs'],
])('a %s keeps no value of a call during which %s was edited and put back, and resumes', async (kind, file) => {
  const files = file === 'm.mjs' ? undefined : file;
  const study = withModel({ ...MODELS[kind], files }, filesOf(kind, file), KEYS);
  await expect(resultOf(study, { workers: 1 })).rejects.toThrow(`${file} has been touched since the run began`);
  // As after a fresh checkout, no file is the one that the run began with.
  const copy = folderWith();
  fs.cpSync(study.folder, copy, { recursive: true });
  const { quantile } = await resultOf(
    { runFile: join(copy, 'run.json'), out: join(copy, 'out') },
    { resume: true, workers: 1 },
  );
  expect(quantile).toBe(Math.min(...ROWS.map(([equity]) => 1000 + equity)));
});

test('a module that is edited and put back while it loads is not used', async () => {
  const model = `import fs from 'node:fs';
    fs.writeFileSync(import.meta.filename, fs.readFileSync(import.meta.filename));
    ${LINEAR}`;
  await expect(resultOf(withModel({ module: 'm.mjs' }, { 'm.mjs': model }))).rejects.toThrow('m.mjs has been touched');
});

test.each(['rates.txt', 'm.mjs'])(
  'a worker hands over no value of a call during which %s was put back',
  async (file) => {
    const cwd = folderWith(filesOf('command', file));
    const program = workerProgram(await readProgram(command, { cwd, files: 'rates.txt' }), false);
    const model = await program.modelFor({ options: {}, columns: ['equity'] });
    const first = model([{ id: 'S100', point: [0], paths: 1, seed: 1 }]).next();
    await expect(first.finally(program.stop)).rejects.toThrow(`${file} has been touched since this worker started`);
  },
);

async function watched() {
  const folder = folderWith({ 'v1/a.txt': '1', 'v2/a.txt': '2' });
  const at = (name) => join(folder, name);
  fs.symlinkSync('v1', at('current'));
  const listing = await listModelFiles({ files: ['v1', 'current/a.txt', '!**/*.log'] }, { folder, source: '' });
  return { at, ...(await watchFiles([{ listing }], folder, { since: 'then', goOn: '', undo: '' })) };
}

test('a folder or a link that is exchanged and put back is seen, and a cache or a log is not', async () => {
  const [moved, linked] = [await watched(), await watched()];
  fs.mkdirSync(moved.at('v1/__pycache__'));
  for (const name of ['v1/__pycache__/a.pyc', 'v1/out.log']) fs.writeFileSync(moved.at(name), '');
  await moved.look();
  const { ctimeMs } = fs.statSync(moved.at('v1'));
  await vi.waitFor(() => {
    fs.renameSync(moved.at('v1'), moved.at('aside'));
    fs.renameSync(moved.at('aside'), moved.at('v1'));
    expect(fs.statSync(moved.at('v1')).ctimeMs).not.toBe(ctimeMs);
  });
  await expect(moved.look()).rejects.toThrow('The folder v1 has been touched');
  for (const target of ['v2', 'v1']) {
    fs.symlinkSync(target, linked.at('next'));
    fs.renameSync(linked.at('next'), linked.at('current'));
  }
  await expect(linked.look()).rejects.toThrow('The folder current has been touched');
});

test('a file that one shard has seen added spoils the others too, though it has gone again', async () => {
  const { at, look } = await watched();
  fs.writeFileSync(at('v1/b.txt'), '');
  await expect(look()).rejects.toThrow('v1/b.txt has been added');
  fs.rmSync(at('v1/b.txt'));
  await expect(look()).rejects.toThrow('v1/b.txt has been added');
});

/** Counts the looks at a file. Each moves the clock on, as a look at very many files would. */
function countLooks(file, seconds = 0) {
  const [counted, { lstatSync }, now] = [{ looks: 0 }, fs, performance.now.bind(performance)];
  vi.spyOn(performance, 'now').mockImplementation(() => now() + 1000 * seconds * counted.looks);
  vi.spyOn(fs, 'lstatSync').mockImplementation((path, options) => {
    if (path === file) counted.looks++;
    return lstatSync(path, options);
  });
  syncBuiltinESMExports();
  return counted;
}

test('shards that end together share one look', async () => {
  const { at, look } = await watched();
  const counted = countLooks(at('v1/a.txt'));
  await Promise.all(Array.from({ length: 8 }, look));
  expect(counted.looks).toBe(1);
});

test('files that are slow to look at are looked at a few times, in a list of models too', async () => {
  const part = { module: 'model.mjs', files: 'rates.txt' };
  const study = withModel([part, part], { 'rates.txt': '1' }, KEYS);
  const counted = countLooks(join(study.folder, 'rates.txt'), 2);
  await resultOf(study, { workers: 1 });
  expect(counted.looks).toBeGreaterThan(2);
  expect(counted.looks).toBeLessThan(12);
});
