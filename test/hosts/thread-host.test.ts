import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { folderWith, normalRows, ROOT, readJson, scenarioCsv, start } from '../support/study.ts';

const studyOf = (years) => ({
  scenarios: 's.csv',
  model: { builtin: 'savings', years },
  method: 'exhaustive',
  innerPaths: 2,
});

test("a program's next run takes over the threads of its last, but not their model, and the program ends by itself", async () => {
  const cwd = folderWith({
    's.csv': scenarioCsv(normalRows(200)),
    'short.json': studyOf(5),
    'long.json': studyOf(10),
    'both.mjs': `import { run } from '${pathToFileURL(join(ROOT, 'dist/lib/index.js'))}';
      await run('short.json', { out: 'short', workers: 1 });
      process.on('worker', () => console.log('Another thread.'));
      await run('long.json', { out: 'long', workers: 1 });`,
  });
  expect(execFileSync(process.execPath, ['both.mjs'], { cwd, encoding: 'utf8', timeout: 120_000 })).toBe('');
  expect((await start(['run', 'long.json', '--out', 'alone'], { cwd }).finished).status).toBe(0);
  const [short, long, alone] = ['short', 'long', 'alone'].map((name) => readJson(cwd, name, 'result.json'));
  expect(long).toEqual(alone);
  expect(long.quantile).not.toBe(short.quantile);
});
