#!/usr/bin/env node
// Each command loads its code when it runs, so that --help and a mistyped flag answer at once.
import { Argument, Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { codeOf, InputError, messageOf, ValuesNeeded } from '../errors.ts';
import { parseNumber } from '../tables/number-text.ts';
import { VERSION } from '../version.generated.ts';

const BAD_INPUT = 2;
const FAILURE = 1;

function wholeNumber(text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('It must be a whole number from 1.');
  return Number(text);
}

function plainNumber(text: string): number {
  const value = parseNumber(text, '.');
  if (text.includes(',') || !Number.isFinite(value))
    throw new InvalidArgumentError('It must be a number such as 1250.5, without commas.');
  return value;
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

program
  .command('export')
  .description("write a run's worst scenarios or its ledger as CSV")
  .argument('<DIR>', "the run's folder")
  .addArgument(new Argument('<TABLE>', 'which').choices(['worst', 'ledger']))
  .option('--out <FILE>', 'a new file (default: standard output)')
  .action(async (folder, what, options) => (await import('./export.ts')).exportCommand(folder, what, options));

program
  .command('compare')
  .description('show what moved between two runs, in inputs and in results')
  .argument('<A>', "the first run's folder")
  .argument('<B>', "the second's")
  .option('--json', 'print JSON')
  .action(async (a, b, options) => (await import('./compare.ts')).compareCommand(a, b, options));

/** A command that reads tables, with the options that settle an ambiguous one. */
function tableCommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option('--sheet <NAME>', 'the sheet of a workbook')
    .addOption(new Option('--decimal <MARK>', 'the decimal mark').choices(['.', ',']))
    .option('--delimiter <CHARACTER>', 'the character between cells')
    .option('--encoding <NAME>', 'the encoding of a text file')
    .option('--header-row <N>', 'the line or row with the column names', wholeNumber);
}

tableCommand(program, 'inspect', 'show how a table is read, and suggest a run file for it')
  .argument('<FILE>')
  .action(async (file, options) => (await import('./inspect.ts')).inspectCommand(file, options));

program
  .command('init')
  .description('write a working study to start from')
  .argument('[DIR]', 'its folder', 'study')
  .addOption(
    new Option('--example <NAME>', 'the kind of study')
      .choices(['savings', 'annuities', 'module', 'command', 'generator-export', 'life-contract'])
      .default('savings'),
  )
  .action(async (folder, options) => (await import('./init.ts')).initCommand(folder, options.example));

program
  .command('generate')
  .description('write a table of real-world scenarios')
  .argument('[GENERATOR]', 'a JSON or YAML file (default: standard normal equity and rates)')
  .requiredOption('--out <FILE>', 'a new .arrow or .csv file')
  .option('--size <N>', 'the number of scenarios', wholeNumber)
  .option('--seed <N>', 'the seed', Number)
  .addOption(new Option('--sampling <NAME>', 'the points').choices(['pseudo-random', 'sobol']))
  .action(async (file, options) => (await import('./generate.ts')).generateCommand(file, options));

const proxy = program.command('proxy').description('fit, validate or use a polynomial proxy');

function withResults(command: Command): Command {
  return command
    .argument('<INPUTS>', 'a table of factors, with the values too if there is no RESULTS')
    .argument('[RESULTS]', 'a table of values')
    .option('--key <COLUMN>', 'the key of INPUTS')
    .option('--results-key <COLUMN>', 'the key of RESULTS')
    .option('--value <COLUMN>', 'the column of values')
    .option('--json', 'print JSON');
}

withResults(tableCommand(proxy, 'fit', 'fit a proxy to valuations that you have'))
  .requiredOption('--out <FILE>', 'a new JSON file')
  .option('--factors <COLUMNS>', 'with commas between them (default: every other numeric column)', (text) =>
    text.split(','),
  )
  .option('--basis <NAME>', 'power, hermite, legendre, chebyshev or laguerre')
  .option('--degree <N>', 'the highest total degree', wholeNumber)
  .option('--selection <NAME>', 'forward, backward, stepwise or none')
  .option('--criterion <NAME>', 'aic, bic or ebic')
  .option('--max-terms <N>', 'the most terms', wholeNumber)
  .action(async (inputs, results, options) => (await import('./proxy.ts')).fitCommand(inputs, results, options));
withResults(tableCommand(proxy, 'validate', 'test a proxy on other valuations').argument('<PROXY>')).action(
  async (file, inputs, results, options) =>
    (await import('./proxy.ts')).validateCommand(file, inputs, results, options),
);
tableCommand(proxy, 'predict', "print a proxy's values as CSV")
  .argument('<PROXY>')
  .argument('<INPUTS>')
  .option('--key <COLUMN>', 'the key of INPUTS')
  .option('--out <FILE>', 'a new CSV file')
  .action(async (file, inputs, options) => (await import('./proxy.ts')).predictCommand(file, inputs, options));

program
  .command('cluster')
  .description("reduce a savings study's model points, and measure the error")
  .argument('<RUN_FILE>')
  .requiredOption('--points <N>', 'how many to keep', wholeNumber)
  .requiredOption('--out <FILE>', 'a new CSV file')
  .option('--json', 'print JSON')
  .action(async (runFile, options) => (await import('./economise.ts')).clusterCommand(runFile, options));

program
  .command('advise')
  .description("split a budget of paths between today's valuation, scenarios and inner paths")
  .argument('<DIR>', 'a finished run, as the pilot')
  .option('--budget <PATHS>', "in all (default: an exhaustive run of the pilot's)", wholeNumber)
  .option('--json', 'print JSON')
  .action(async (folder, options) => (await import('./economise.ts')).adviseCommand(folder, options));

program
  .command('aggregate')
  .description('aggregate capitals within modules, then between them')
  .argument('<FILE>', 'a JSON or YAML file of capitals and correlations')
  .option('--json', 'print JSON')
  .action(async (file, options) => (await import('./aggregate.ts')).aggregateCommand(file, options));

const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

tableCommand(program, 'allocate', 'split a capital between lines of business')
  .argument('<LOSSES>', 'a table with a column for each line, or the folder of a run of several models')
  .option('--capital <U>', "the amount to split (default for a run's violet allocation: its SCR)", plainNumber)
  .addOption(
    new Option('--indicator <NAME>', 'violet for the SCR, orange for free capital')
      .choices(['orange', 'stopped-orange', 'violet'])
      .makeOptionMandatory(),
  )
  .addOption(new Option('--penalty <NAME>', 'on a shortfall (default: absolute)').choices(['absolute', 'quadratic']))
  .option('--weight <LINE=W>', "a line's weight in the penalty; repeat it for each (default: 1)", repeated)
  .option('--premium <LINE=AMOUNT>', "a line's premium for each period; repeat it for each", repeated)
  .addOption(
    new Option('--loading <SHARE>', 'premiums of the mean loss and this share more, such as 0.05')
      .argParser(plainNumber)
      .conflicts('premium'),
  )
  .option('--lines <COLUMNS>', 'with commas between them (default: every other numeric column)')
  .option('--id <COLUMN>', 'the column that names the simulation')
  .option('--period <COLUMN>', 'the column that numbers the period')
  .addOption(new Option('--solver <NAME>', 'the algorithm (default: exact)').choices(['exact', 'mirror-descent']))
  .option('--steps <N>', 'of each mirror descent (default: 50000)', wholeNumber)
  .option('--alpha <SHARE>', "the tail of the classical allocations (default: 0.005, or the run's)", plainNumber)
  .option('--seed <N>', 'of the bootstrap and the mirror descent (default: 1)', plainNumber)
  .option('--json', 'print JSON')
  .action(async (losses, options) => (await import('./allocate.ts')).allocateCommand(losses, options));

program
  .command('generate-losses')
  .description('write a table of losses by line, to allocate')
  .argument('<MODEL>', 'exponential, conditional-exponential, pareto or mixed')
  .requiredOption('--out <FILE>', 'a new .arrow or .csv file')
  .option('--size <N>', 'the number of simulations (default: 100000)', wholeNumber)
  .option('--lines <N>', 'the number of lines (default: 2)', wholeNumber)
  .option('--periods <N>', 'the number of periods (default: 1)', wholeNumber)
  .option('--scale <X>', "the inverse of the first line's mean rate (default: 20)", plainNumber)
  .option('--ratio <X>', 'how many times smaller the other lines are (default: 5)', plainNumber)
  .option('--shape <X>', 'of the random rate, and the index of the Pareto tail (default: 3)', plainNumber)
  .option('--seed <N>', 'the seed (default: 1)', plainNumber)
  .action(async (model, options) => (await import('./allocate.ts')).generateLossesCommand(model, options));

/** A command on a deployed stack. */
function cloudCommand(name: string, description: string): Command {
  return program
    .command(name)
    .description(description)
    .helpGroup('Commands on AWS:')
    .addOption(new Option('--stack <NAME>', 'the CloudFormation stack').default('Tailbound').env('TAILBOUND_STACK'))
    .option('--region <REGION>', "the stack's region (default: that of your AWS profile)")
    .option('--profile <NAME>', 'the AWS profile')
    .action(async function (this: Command) {
      process.exitCode = await (await import('./cloud.ts')).cloudCommand(name, this.args, this.opts());
    });
}

cloudCommand('submit', 'upload a study and its table, which starts a run')
  .argument('<RUN_FILE>')
  .option('--study <NAME>', "its folder in the bucket's inbox (default: the name of the run file's folder)")
  .option('--watch', 'follow the run to its end')
  .option('--json', 'print JSON');
cloudCommand('runs', 'list the runs, newest first')
  .option('--limit <N>', 'how many', wholeNumber, 20)
  .option('--json', 'print JSON');
cloudCommand('watch', 'follow a run to its end')
  .argument('<RUN_ID>')
  .option('--json', 'print the result alone, as JSON');
cloudCommand('fetch', "download a run's folder")
  .argument('<RUN_ID>')
  .option('--out <DIR>', 'a new or empty folder (default: runs/RUN_ID)');
cloudCommand('cancel', 'stop a run, keeping what it has valued').argument('<RUN_ID>');
cloudCommand('redrive', 'go on with a failed or cancelled run').argument('<RUN_ID>');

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
    console.error(
      process.env.TAILBOUND_DEBUG
        ? error
        : `${error instanceof ValuesNeeded ? 'Stopped' : 'Error'}: ${printable(messageOf(error))}`,
    );
    process.exitCode = error instanceof InputError ? BAD_INPUT : FAILURE;
  }
}
