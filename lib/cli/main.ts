#!/usr/bin/env node
// Each command loads its code when it runs, so that --help and a mistyped flag answer at once.
import { Command, CommanderError } from 'commander';
import { codeOf, InputError, messageOf, ValuesNeeded } from '../errors.ts';
import { printable } from '../report/terminal.ts';
import { VERSION } from '../version.generated.ts';
import { quoteAll } from '../wording.ts';
import { declareCapital } from './commands/capital.ts';
import { declareCloud } from './commands/cloud.ts';
import { declareRuns } from './commands/runs.ts';
import { declareShortcuts } from './commands/shortcuts.ts';
import { declareStudies } from './commands/studies.ts';
import { EXIT } from './output.ts';
import { Interrupted } from './signals.ts';

/** Commander names a missing argument, and not what it may be. */
function withChoices(message: string): string {
  const [, name] = /missing required argument '(.+)'/.exec(message) ?? [];
  const command = program.commands.find((each) => each.name() === program.args[0]);
  const choices = command?.registeredArguments.find((each) => each.name() === name)?.argChoices;
  return choices ? `${message.trimEnd()}. It must be one of ${quoteAll(choices)}.\n` : message;
}

const program: Command = new Command('tailbound')
  .description('The Solvency II capital of a nested simulation, from a small share of its valuations.')
  .version(VERSION)
  .configureOutput({ outputError: (text, write) => write(withChoices(text).replace(/^error/, 'Error')) })
  .exitOverride();

for (const declare of [declareRuns, declareStudies, declareShortcuts, declareCapital, declareCloud]) declare(program);

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode && EXIT.badInput;
  } else {
    const word = error instanceof ValuesNeeded || error instanceof Interrupted ? 'Stopped' : 'Error';
    console.error(process.env.TAILBOUND_DEBUG ? error : `${word}: ${printable(messageOf(error))}`);
    const { hint } = error as { hint?: string };
    if (hint) console.error(printable(hint));
    process.exitCode =
      error instanceof Interrupted ? error.exitCode : error instanceof InputError ? EXIT.badInput : EXIT.failure;
  }
}
