import { existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { run } from '../../lib/index.ts';
import { example, folderWith, readJson } from './study.ts';

/** A finished run of an example, which all files of tests share. So none may write to its folder. */
export async function exampleRun(runFile, method) {
  const folder = join(inject('scratch'), `example-${runFile.replaceAll('/', '-')}-${method ?? 'default'}`);
  if (!existsSync(folder)) {
    const finished = await run(example(runFile), { out: folderWith(), method });
    try {
      symlinkSync(finished.folder, folder, 'junction');
    } catch (error) {
      // Another file of tests may have made the same run meanwhile.
      if (error.code !== 'EEXIST') throw error;
    }
  }
  return { folder, result: readJson(folder, 'result.json') };
}
