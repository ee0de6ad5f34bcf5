// The processes that a run has started. Each leads a group of its own, so that what it starts in turn ends with it.

import { type ChildProcessWithoutNullStreams, execFile, spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdtemp, rm } from 'node:fs/promises';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Readable } from 'node:stream';
import { codeOf, InputError, messageOf, writeFault } from '../../errors.ts';
import { quote } from '../../wording.ts';

const SCRIPT = `
while read line; do groups=$line; done
for group in $groups; do kill -s TERM -- "-$group"; done
[ -n "$groups" ] && sleep 1
for group in $groups; do kill -s KILL -- "-$group"; done
rm -rf -- "\${1:?}"??????`;

interface Watchdog {
  /** The process groups that are running now. */
  tell(groups: readonly number[]): void;
  dismiss(): void;
}

/**
 * A process that is killed outright cannot end its children, and a model's program would live on with its licence. So a
 * shell waits on a pipe from this process. When the pipe closes, it ends the programs that it last heard of and removes
 * the temporary folders, whose paths are `stem` and six more characters. It hears of a program before that is sent any
 * row. Windows needs no shell, as Node puts its children into a job that ends with it.
 */
function startWatchdog(stem: string): Watchdog {
  if (process.platform === 'win32') return { tell() {}, dismiss() {} };
  // It is detached so that a signal to the whole group, as from Ctrl-C, does not end it first.
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'sh', stem], { detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  shell.on('error', () => {}).unref();
  const pipe = shell.stdin as Socket;
  pipe.on('error', () => {}).unref();
  return { tell: (groups) => pipe.write(`${groups.join(' ')}\n`), dismiss: () => pipe.end() };
}

const KEPT_CHARACTERS = 2000;
/** From asking a program to end, so that it can give its licence back, to killing it. */
const GRACE_MILLISECONDS = 1000;
const QUIET_MILLISECONDS = 2000;
const SIGNAL_HINTS: Record<string, string> = { SIGKILL: ', as happens when the machine runs out of memory' };
const ON_WINDOWS = process.platform === 'win32';

export interface Child {
  process: ChildProcessWithoutNullStreams;
  /** Once it has gone: why it did not succeed, such as `exited with status 1`. It rejects if it could not be started. */
  ended: Promise<string | undefined>;
  /** For a message: the end of its standard error, and of what it `printed`. */
  log(printed: string): string;
  stop(): void;
}

export interface Launch {
  argv: readonly string[];
  cwd?: string;
  env?: Record<string, string>;
  /** Whether it gets a fourth pipe. */
  sidePipe?: boolean;
  /** Whether it may have done its work without a word on standard output. */
  printsNothing?: boolean;
}

export const endOf = (text: string): string => text.slice(-KEPT_CHARACTERS);

function signalGroup(pid: number | undefined, signal: NodeJS.Signals): void {
  if (pid === undefined) return;
  try {
    if (ON_WINDOWS) execFile('taskkill', ['/pid', String(pid), '/t', '/f'], { windowsHide: true }, () => {});
    else process.kill(-pid, signal);
  } catch {
    // Nothing is left of it.
  }
}

function hasMembers(group: number): boolean {
  try {
    return !ON_WINDOWS && process.kill(-group, 0);
  } catch {
    return false;
  }
}

function logOf(stderr: string, printed: string): string {
  return Object.entries({ 'standard error': stderr.trim(), 'standard output': printed.trim() })
    .filter(([, text]) => text !== '')
    .map(([stream, text]) => `Its ${stream} ends:\n${text}`)
    .join('\n');
}

function cannotStart(program: string, error: unknown): InputError {
  const cause = { ENOENT: 'there is no such program', EACCES: 'it is not executable' }[codeOf(error) ?? ''];
  const remedy = cause ? ' Give the program and each argument apart.' : '';
  return new InputError(`The command ${quote(program)} cannot be started: ${cause ?? messageOf(error)}.${remedy}`);
}

/** One piece in each turn of the event loop. A program that floods a pipe would otherwise hold up timers and signals. */
function readInTurns(pipe: Readable | null | undefined): void {
  pipe?.on('data', () => {
    pipe.pause();
    setImmediate(() => pipe.resume());
  });
}

/** Names the temporary folder, if the error is that of a write to it. */
function temporaryFault(error: unknown): unknown {
  if (!/^(mkdtemp|open|write|close)$/.test(String((error as NodeJS.ErrnoException)?.syscall))) return error;
  const fault = writeFault(`The temporary folder ${tmpdir()}`, error);
  fault.message += ` The variable ${ON_WINDOWS ? 'TEMP' : 'TMPDIR'} can name another.`;
  return fault;
}

export class Children {
  readonly #running = new Set<Child>();
  /** The groups of programs that have ended well, and left something running that later calls may need. */
  #leftBehind: number[] = [];
  readonly #closing = new AbortController();
  #watchdog?: Watchdog;
  /** The start of the path of each temporary folder. */
  readonly #stem = join(tmpdir(), `tailbound-call-${randomBytes(8).toString('hex')}-`);

  /** Aborted once they are being stopped. Whatever a call has received by then is no value. */
  get signal(): AbortSignal {
    return this.#closing.signal;
  }

  start({ argv: [program, ...args], cwd, env, sidePipe, printsNothing }: Launch): Child {
    this.signal.throwIfAborted();
    this.#watchdog ??= startWatchdog(this.#stem);
    const started = spawn(program, args, {
      cwd,
      env: { ...process.env, ...env },
      stdio: Array(sidePipe ? 4 : 3).fill('pipe'),
      detached: !ON_WINDOWS,
      windowsHide: true,
    }) as ChildProcessWithoutNullStreams;
    let [stderr, outOfMemory] = ['', false];
    let [killing, quiet]: (NodeJS.Timeout | undefined)[] = [];
    let hasPrinted = printsNothing;
    started.stdout?.on('data', () => {
      hasPrinted = true;
      quiet?.refresh();
    });
    for (const pipe of [started.stdout, started.stderr]) readInTurns(pipe);
    const closePipes = (): void => {
      for (const pipe of started.stdio) pipe?.destroy();
    };
    // A background process that the program started may hold the pipes open for good, so they are closed once quiet.
    // But if nothing has been printed yet, the values may still be to come from that process.
    const closeOnceQuiet = (): void => {
      if (hasPrinted && this.#running.has(child))
        quiet = setTimeout(() => setImmediate(closePipes), QUIET_MILLISECONDS);
    };
    const stop = (): void => {
      if (killing || !this.#running.has(child)) return;
      signalGroup(started.pid, 'SIGTERM');
      // The pipes are closed as well, or a process that has left the group with them would keep the call from ending.
      killing = setTimeout(() => {
        signalGroup(started.pid, 'SIGKILL');
        closePipes();
      }, GRACE_MILLISECONDS);
    };
    const ended = new Promise<string | undefined>((resolve, reject) => {
      started.on('error', (error) => reject(cannotStart(program, error)));
      started.on('exit', (status) => {
        if (status !== 0) stop();
        // Its end may be heard of before its output, which is read in the event loop's next turn.
        else setImmediate(() => setImmediate(closeOnceQuiet));
      });
      started.on('close', (status, signal) => {
        if (status === 0) resolve(undefined);
        else if (outOfMemory) resolve('ran out of memory');
        else resolve(signal ? `was ended by ${signal}${SIGNAL_HINTS[signal] ?? ''}` : `exited with status ${status}`);
      });
    }).finally(() => {
      if (killing) signalGroup(started.pid, 'SIGKILL');
      else if (started.pid) this.#leftBehind.push(started.pid);
      clearTimeout(killing);
      clearTimeout(quiet);
      this.#running.delete(child);
      this.#report();
    });
    // All that Node prints as it runs out of memory is its own stack.
    const log = (printed: string): string => logOf(outOfMemory ? '' : stderr, printed);
    const child: Child = { process: started, ended, stop, log };
    this.#running.add(child);
    this.#report();
    started.stderr?.setEncoding('utf8').on('data', (text: string) => {
      outOfMemory ||= /JavaScript heap out of memory|Fatal JavaScript (out of memory|invalid size)/.test(stderr + text);
      stderr = endOf(stderr + text);
    });
    // A program may end without reading its input. Its status then says what matters.
    started.stdin?.on('error', () => {});
    return child;
  }

  /** Gives `use` a folder for the files of one call. It is removed afterwards, even if this process is killed. */
  async withFolder<Used>(use: (folder: string) => Promise<Used>): Promise<Used> {
    this.signal.throwIfAborted();
    this.#watchdog ??= startWatchdog(this.#stem);
    const folder = await mkdtemp(this.#stem).catch((error: unknown) => Promise.reject(temporaryFault(error)));
    try {
      return await use(folder);
    } catch (error) {
      throw temporaryFault(error);
    } finally {
      await rm(folder, { recursive: true, force: true });
    }
  }

  /** Stops those that still run, and waits until they have gone. */
  async close(): Promise<void> {
    this.#closing.abort();
    const running = [...this.#running];
    for (const child of running) child.stop();
    await Promise.allSettled(running.map(({ ended }) => ended));
    // As the watchdog exits, it ends any background processes that the programs left.
    this.#watchdog?.dismiss();
  }

  #report(): void {
    this.#leftBehind = this.#leftBehind.filter(hasMembers);
    this.#watchdog?.tell([...this.#leftBehind, ...[...this.#running].flatMap((child) => child.process.pid ?? [])]);
  }
}
