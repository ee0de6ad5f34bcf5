// A process that is killed outright cannot end its children, and a model's program would live on with its licence. So a
// shell waits on a pipe from this process, and ends the programs that it last heard of when the pipe closes. Windows
// needs none, as Node puts its children into a job that ends with it. The shell hears of a program just after its start, and
// before it is sent any row. It removes the calls' temporary folders too.

import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

const SCRIPT = `
while read line; do groups=$line; done
for group in $groups; do kill -s TERM -- "-$group"; done
[ -n "$groups" ] && sleep 1
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf -- "\${1:?}"??????`;

export interface Watchdog {
  /** The process groups that are running now. */
  tell(groups: readonly number[]): void;
  dismiss(): void;
}

/** The path of each temporary folder is `stem` and six more characters. */
export function startWatchdog(stem: string): Watchdog {
  if (process.platform === 'win32') return { tell() {}, dismiss() {} };
  // It is detached so that a signal to the whole group, as from Ctrl-C, does not end it first.
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'sh', stem], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  shell.on('error', () => {}).unref();
  const pipe = shell.stdin as Socket;
  pipe.on('error', () => {}).unref();
  return { tell: (groups) => pipe.write(`${groups.join(' ')}\n`), dismiss: () => pipe.end() };
}
