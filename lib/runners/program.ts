import { spawn } from 'node:child_process';
import { codeOf, InputError, messageOf } from '../errors.ts';
import type { Ran } from '../models/host.ts';
import { quote } from '../wording.ts';

const STDERR_KEPT = 2000;
const MOST_STDOUT_BYTES = 200e6;
const LONGEST_TIMER_MILLISECONDS = 2e9;

/** Runs a user's program, with no shell. `stop` ends it early. */
export function runProgram(
  [program, ...args]: readonly string[],
  stdin: string,
  seconds: number,
  cwd: string,
  stop?: AbortSignal,
): Promise<Ran> {
  return new Promise((resolve, reject) => {
    stop?.throwIfAborted();
    const child = spawn(program, args, { cwd, windowsHide: true });
    const chunks: Buffer[] = [];
    let [bytes, stderr, timedOut] = [0, '', false];
    // The pipes are closed as well, or a child of the program that holds them would keep the call from ending.
    const end = (): void => {
      child.kill('SIGKILL');
      for (const pipe of child.stdio) pipe?.destroy();
    };
    const abandon = (): void => {
      end();
      reject(stop?.reason);
    };
    const timer = setTimeout(
      () => {
        timedOut = true;
        end();
      },
      Math.min(1000 * seconds, LONGEST_TIMER_MILLISECONDS),
    );
    stop?.addEventListener('abort', abandon);
    child.stdout.on('data', (chunk: Buffer) => {
      bytes += chunk.length;
      if (bytes > MOST_STDOUT_BYTES) end();
      else chunks.push(chunk);
    });
    child.stderr.setEncoding('utf8').on('data', (text: string) => {
      stderr = (stderr + text).slice(-STDERR_KEPT);
    });
    // A program may end without reading its input. Its status then says what matters.
    child.stdin.on('error', () => {}).end(stdin);
    child.on('error', (error) => {
      const cause =
        { ENOENT: 'there is no such program', EACCES: 'it is not executable' }[codeOf(error) ?? ''] ?? messageOf(error);
      reject(
        new InputError(
          `The command ${quote(program)} cannot be started: ${cause}. Give the program and each argument apart.`,
        ),
      );
    });
    child.on('close', (status, signal) => {
      clearTimeout(timer);
      stop?.removeEventListener('abort', abandon);
      const ended =
        bytes > MOST_STDOUT_BYTES
          ? 'printed over 200 MB'
          : signal
            ? `was ended by ${signal}`
            : status
              ? `exited with status ${status}`
              : undefined;
      resolve({ ended, timedOut, stdout: Buffer.concat(chunks), stderr: stderr.trim() });
    });
  });
}
