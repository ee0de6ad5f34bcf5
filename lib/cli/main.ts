#!/usr/bin/env node
// Each command loads its code when it runs, so that --help and a mistyped flag answer at once.
import { Command, CommanderError, InvalidArgumentError } from 'commander';
import { codeOf, InputError, messageOf } from '../errors.ts';
import { VERSION } from '../version.generated.ts';

const BAD_INPUT = 2;
const FAILURE = 1;

function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

const program = new Command('tailbound')
  .description('The Solvency II capital of a nested simulation, from a small share of its valuations.')
  .version(VERSION)
  .exitOverride();

program
  .command('run')
  .description('run a study on this computer')
  .argument('[RUN_FILE]', 'a JSON or YAML run file (default: the bundled example)')
  .option('--out <DIR>', 'the folder for the results (default: a new one under runs/)')
  .option('--method <NAME>', "a method in place of the run file's")
  .option('--workers <N>', 'threads that run the model (default: one for each core, up to 8)', wholeNumber)
  .option('--resume', 'go on with the unfinished run in --out')
  .option('--json', 'print the result alone, as JSON')
  .action(async (runFile, options) => {
    process.exitCode = await (await import('./run.ts')).runCommand(runFile, options);
  });

program
  .command('verify')
  .description("recheck a finished run's files, quantile and bounds, without calling the model")
  .argument('<DIR>', "the run's folder")
  .option('--json', 'print the checks as JSON')
  .action(async (folder, options) => {
    process.exitCode = await (await import('./verify.ts')).verifyCommand(folder, options);
  });

// A reader such as `head` may close the pipe early.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  await program.parseAsync();
} catch (error) {
  if (error instanceof CommanderError) {
    process.exitCode = error.exitCode === 0 ? 0 : BAD_INPUT;
  } else {
    const { printable } = await import('../report/summary.ts');
    console.error(process.env.TAILBOUND_DEBUG ? error : `Error: ${printable(messageOf(error))}`);
    process.exitCode = error instanceof InputError ? BAD_INPUT : FAILURE;
  }
}
