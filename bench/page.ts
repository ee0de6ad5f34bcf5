// Each page has a line `<!-- NAME -->` above each table of a benchmark.
import { execFile, execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { promisify } from 'node:util';
import pLimit from 'p-limit';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { duration } from '../lib/wording.ts';

export const PAGES = ['docs/benchmarks.md', 'bench/README.md'].map(packageFile);
const TABLE = '(?:\\|.*\\n)+';

/** Puts the tables that a benchmark printed in place of those under its name. */
export function withTables(page: string, name: string, printed: string): string {
  const tables = printed.match(new RegExp(`^${TABLE}`, 'gm')) ?? [];
  const places = new RegExp(`^(<!-- ${name} -->\\n\\n)${TABLE}`, 'gm');
  const wanted = page.match(places)?.length ?? 0;
  if (wanted !== tables.length)
    throw new Error(`"${name}" printed ${tables.length} tables, and the page has ${wanted}.`);
  return page.replace(places, (_, marker) => marker + tables.shift());
}

/** Each benchmark gets a process of its own, from `script`. Its tables are written as soon as it ends. */
export async function rewritePage(script: string, timed: string[], counted: string[]): Promise<void> {
  const measure = async (name: string): Promise<void> => {
    const started = performance.now();
    const { stdout } = await promisify(execFile)(process.execPath, [script, name]);
    console.log(`${name}, in ${duration((performance.now() - started) / 1000)}\n${stdout}`);
    const page = PAGES.find((each) => readFileSync(each, 'utf8').includes(`<!-- ${name} -->`)) ?? PAGES[0];
    writeFileSync(page, withTables(readFileSync(page, 'utf8'), name, stdout));
  };
  const cores = availableParallelism();
  await pLimit(cores).map(counted, measure);
  await pLimit(1).map(timed, measure);
  const stamp = `The figures are from Node ${process.versions.node} on ${cores} cores (${cpus()[0].model.trim()}).`;
  for (const page of PAGES)
    writeFileSync(page, readFileSync(page, 'utf8').replace(/^The figures are from Node .*/m, stamp));
  execFileSync(process.execPath, [packageFile('node_modules/@biomejs/biome/bin/biome'), 'format', '--write', ...PAGES]);
}
