import { constants } from 'node:os';
import { printable } from '../report/terminal.ts';

export const EXIT = { failure: 1, badInput: 2 };

/** A command was stopped by a signal. It ends with the status that a shell gives for that. */
export class Interrupted extends Error {
  readonly exitCode: number;

  constructor(signal: 'SIGINT' | 'SIGTERM' | 'SIGHUP') {
    super(`It was interrupted by ${signal === 'SIGINT' ? 'Ctrl-C' : signal}.`);
    this.exitCode = 128 + constants.signals[signal];
  }
}

export interface OutputOptions {
  json?: boolean;
}

/** Prints what a command found: for a person, or with `--json` for a program. */
export function show({ json }: OutputOptions, found: unknown, ...paragraphs: string[]): void {
  console.log(json ? JSON.stringify(found, null, 2) : printable(paragraphs.join('\n\n')));
}
