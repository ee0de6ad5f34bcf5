// A command in the test's own process, where the code is loaded and warm. A process of its own costs a second more.

import { format } from 'node:util';
import pLimit from 'p-limit';
import { vi } from 'vitest';
import { execute } from '../../lib/cli/command-line.ts';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'];
/** A command takes over the process's folder and output. */
const inTurn = pLimit(1);

export const commandHere = (args, cwd = process.cwd()) =>
  inTurn(async () => {
    const output = { stdout: '', stderr: '' };
    const spies = Object.entries({ stdout: 'log', stderr: 'error' }).flatMap(([stream, method]) => {
      const write = (text) => {
        output[stream] += Buffer.from(text);
        return true;
      };
      return [
        vi.spyOn(process[stream], 'write').mockImplementation(write),
        vi.spyOn(console, method).mockImplementation((...parts) => write(`${format(...parts)}\n`)),
      ];
    });
    const [before, listeners] = [process.cwd(), SIGNALS.flatMap((signal) => process.listeners(signal))];
    process.chdir(cwd);
    try {
      await execute(args.map(String));
      return { status: process.exitCode ?? 0, ...output };
    } finally {
      process.exitCode = undefined;
      process.chdir(before);
      for (const spy of spies) spy.mockRestore();
      for (const signal of SIGNALS)
        for (const listener of process.listeners(signal))
          if (!listeners.includes(listener)) process.off(signal, listener);
    }
  });
