import { printable } from '../report/terminal.ts';

export const EXIT = { failure: 1, badInput: 2 };

export interface OutputOptions {
  json?: boolean;
}

/** Prints what a command found: for a person, or with `--json` for a program. */
export function show({ json }: OutputOptions, found: unknown, ...paragraphs: string[]): void {
  console.log(json ? JSON.stringify(found, null, 2) : printable(paragraphs.join('\n\n')));
}
