import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Result } from '../lib/analyses/registry.ts';
import { packageFile } from '../lib/hosts/file-paths.ts';

export const COMMAND = packageFile('dist/lib/cli/main.js');

/** Loaded into the command before it starts. It reports the peak memory of the process with all its threads. */
const PEAK_MEMORY = `import { isMainThread } from 'node:worker_threads';
if (isMainThread) process.on('exit', () => console.error('\\n' + process.resourceUsage().maxRSS));`;

export interface Timed {
  result: Result;
  seconds: number;
  megabytes: number;
}

/** Runs the built command from start to exit, in a scratch folder that holds these files. */
export function timeRun(args: string[], files: Record<string, string | Uint8Array> = {}): Timed {
  const cwd = mkdtempSync(join(tmpdir(), 'tailbound-bench-'));
  try {
    for (const [name, content] of Object.entries({ ...files, 'peak.mjs': PEAK_MEMORY }))
      writeFileSync(join(cwd, name), content);
    const command = ['--import', './peak.mjs', COMMAND, 'run', ...args, '--json'];
    const started = performance.now();
    const { status, stdout, stderr } = spawnSync(process.execPath, command, { cwd, encoding: 'utf8', maxBuffer: 1e9 });
    const seconds = (performance.now() - started) / 1000;
    if (status !== 0) throw new Error(stderr);
    return { result: JSON.parse(stdout), seconds, megabytes: Number(stderr.trim().split('\n').at(-1)) / 1024 };
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
