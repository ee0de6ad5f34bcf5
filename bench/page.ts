// docs/benchmarks.md has a line `<!-- NAME -->` above each table of a benchmark, and its figures are all of one run.
import { execFile, execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, cpus } from 'node:os';
import { promisify } from 'node:util';
import pLimit from 'p-limit';
import { packageFile } from '../lib/runners/package-files.ts';
import { duration } from '../lib/wording.ts';

const PAGE = packageFile('docs/benchmarks.md');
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

/** Each benchmark gets a process of its own, from `script`. The page is written only once all have ended. */
export async function rewritePage(script: string, timed: string[], counted: string[]): Promise<void> {
  const measure = async (name: string): Promise<[string, string]> => {
    const started = performance.now();
    const { stdout } = await promisify(execFile)(process.execPath, [script, name]);
    console.log(`${name}, in ${duration((performance.now() - started) / 1000)}\n${stdout}`);
    return [name, stdout];
  };
  const cores = availableParallelism();
  const printed = [...(await pLimit(cores).map(counted, measure)), ...(await pLimit(1).map(timed, measure))];
  const machine = `Node ${process.versions.node} on ${cores} cores (${cpus()[0].model.trim()})`;
  const stamp = `All the tables are from one run on ${new Date().toISOString().slice(0, 10)}, with ${machine}.`;
  const page = printed.reduce((text, each) => withTables(text, ...each), readFileSync(PAGE, 'utf8'));
  writeFileSync(PAGE, page.replace(/^All the tables are from one run .*/m, stamp));
  execFileSync(process.execPath, [packageFile('node_modules/@biomejs/biome/bin/biome'), 'format', '--write', PAGE]);
}
