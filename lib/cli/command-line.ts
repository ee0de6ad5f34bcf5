// The commands with their arguments and flags. Each loads its code only when it runs, so that --help and a mistyped flag
// answer at once.

import { Argument, Command, CommanderError, InvalidArgumentError, Option } from 'commander';
import { InputError, messageOf, ValuesNeeded } from '../errors.ts';
import { parseNumber } from '../inputs/tables/number-text.ts';
import { printable } from '../report/terminal.ts';
import { VERSION } from '../version.generated.ts';
import { quoteAll } from '../wording.ts';
import { EXIT } from './output.ts';
import { Interrupted } from './signals.ts';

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

const choice = (flag: string, description: string, choices: string[]): Option =>
  new Option(flag, description).choices(choices);

const workersOption = (): Option =>
  new Option('--workers <N>', 'valuations at once (default: one for each core, up to 8)').argParser(wholeNumber);

const command = (parent: Command, name: string, description: string): Command =>
  parent.command(name).description(description);

/** A command that reads tables, with the options that settle an ambiguous one. */
function tableCommand(parent: Command, name: string, description: string): Command {
  return command(parent, name, description)
    .option('--sheet <NAME>', 'the sheet of a workbook')
    .addOption(choice('--decimal <MARK>', 'the decimal mark', ['.', ',']))
    .option('--delimiter <CHARACTER>', 'the character between cells')
    .option('--encoding <NAME>', 'the encoding of a text file')
    .option('--entry <NAME>', 'the file in a zip archive')
    .addOption(choice('--dash <MEANING>', 'what a cell with only a dash means', ['zero']))
    .addOption(choice('--summary-rows <WHAT>', 'what to do with totals and percentiles', ['skip', 'keep']))
    .option('--header-row <N>', 'the line or row with the column names, or 0 for none', (text) =>
      text === '0' ? 0 : wholeNumber(text),
    );
}

const EXAMPLES = [
  'savings',
  'internal-model',
  'annuities',
  'module',
  'command',
  'cash-flow',
  'generator-export',
  'life-contract',
];

/** The commands that help to set a study up. */
function declareStudies(program: Command): void {
  command(program, 'init', 'write a working study to start from')
    .argument('[DIR]', 'its folder', 'study')
    .addOption(choice('--example <NAME>', 'the kind of study', EXAMPLES).default('savings'))
    .action(async (folder, options) => (await import('./init.ts')).initCommand(folder, options.example));

  tableCommand(program, 'inspect', 'show how a table or a study is read, and suggest a run file for scenarios')
    .argument('<FILE>', 'a table, or a run file')
    .addOption(
      choice('--as <ROLE>', 'what the table is (default: by its headers)', ['scenarios', 'curve', 'mortality']),
    )
    .option('--column <NAME>', 'the curve or the death rates, if it has several')
    .action(async (file, options) => (await import('./inspect.ts')).inspectCommand(file, options));

  command(program, 'plan', 'call the model a few times, advise a method and a screen, and say what the run will cost')
    .argument('<RUN_FILE>', 'a JSON or YAML run file')
    .addOption(workersOption())
    .option('--out <FILE>', 'a new run file, with the advice in it')
    .option('--json', 'print JSON')
    .action(async (runFile, options) => (await import('./plan.ts')).planCommand(runFile, options));

  command(program, 'generate', 'write a table of real-world scenarios')
    .argument('[GENERATOR]', 'a JSON or YAML file (default: standard normal equity and rates)')
    .requiredOption('--out <FILE>', 'a new .arrow or .csv file')
    .option('--size <N>', 'the number of scenarios', wholeNumber)
    .option('--seed <N>', 'the seed', plainNumber)
    .option('--towards <DIR>', 'shift some rows towards the losses that this finished run found, and weight them')
    .option('--share <P>', 'the share of the rows that are shifted (default: 0.2)', plainNumber)
    .addOption(choice('--sampling <NAME>', 'the points', ['pseudo-random', 'sobol']))
    .action(async (file, options) => (await import('./generate.ts')).generateCommand(file, options));
}

/** A local run, and what can be done with its folder. */
function declareRuns(program: Command): void {
  command(program, 'run', 'run a study on this computer')
    .argument('[RUN_FILE]', 'a JSON or YAML run file (default: the bundled example)')
    .option('--out <DIR>', 'the folder for the results (default: a new one under runs/)')
    .option('--method <NAME>', "a method in place of the run file's")
    .addOption(workersOption())
    .option('--resume', 'go on with the unfinished run in --out')
    .option('--json', 'print the result alone, as JSON')
    .action(async (runFile, options) => (await import('./run.ts')).runCommand(runFile, options));

  command(program, 'verify', "recheck a finished run's files, capital and bounds, without calling the model")
    .argument('<DIR>', "the run's folder")
    .option('--json', 'print the checks as JSON')
    .action(async (folder, options) => (await import('./verify.ts')).verifyCommand(folder, options));

  command(program, 'export', "write a run's worst scenarios, its ledger or its filing as CSV")
    .argument('<DIR>', "the run's folder")
    .addArgument(new Argument('<TABLE>', 'what to write').choices(['worst', 'ledger', 'filing']))
    .option('--out <FILE>', 'a new file (default: standard output)')
    .action(async (folder, what, options) => (await import('./export.ts')).exportCommand(folder, what, options));

  command(program, 'compare', 'show what moved between two runs, in inputs and in results')
    .argument('<A>', "the first run's folder")
    .argument('<B>', "the second run's folder")
    .option('--json', 'print JSON')
    .action(async (a, b, options) => (await import('./compare.ts')).compareCommand(a, b, options));
}

const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

/** The commands for the time between year-ends. */
function declareVariants(program: Command): void {
  const ofRuns = (name: string, description: string): Command =>
    command(program, name, description)
      .requiredOption('--out <DIR>', 'the folder for the runs and their page')
      .addOption(workersOption())
      .option('--resume', 'go on with an unfinished folder, as the command does in any case')
      .option('--json', 'print JSON');

  ofRuns('stress', 'give own funds, the SCR and the ratio under moves of the market')
    .argument('<RUN_FILE>', 'a JSON or YAML run file')
    .option('--move <MOVE>', 'such as "equity=-25%,rates=+50bp"; repeat it for each stress', repeated)
    .option('--standard', 'equity and property by 25%, rates and spread by 50bp, both ways, and two joint moves')
    .option('--until <RATIO>', 'scale the one move until the ratio is this, such as 100%')
    .action(async (runFile, options) => (await import('./variants.ts')).stressCommand(runFile, options));

  command(program, 'estimate', 'estimate the ratio after a move from finished stresses, without calling the model')
    .argument('<DIR>', 'the folder of the stresses')
    .requiredOption('--move <MOVE>', 'such as "equity=-12%,rates=+40bp"', repeated)
    .option('--json', 'print JSON')
    .action(async (folder, options) => (await import('./estimate.ts')).estimateCommand(folder, options));

  ofRuns('bridge', 'lead from one study to the next, one cause at a time')
    .argument('<OLD_RUN_FILE>')
    .argument('<NEW_RUN_FILE>')
    .action(async (old, next, options) => (await import('./variants.ts')).bridgeCommand(old, next, options));
}

const LOSS_MODELS = ['exponential', 'conditional-exponential', 'pareto', 'mixed'];

/** The commands that add capitals up, and split them. */
function declareCapital(program: Command): void {
  command(
    program,
    'aggregate',
    "go from charges to the regulation's SCR, or aggregate capitals with your own correlations",
  )
    .argument('<FILE>', 'a JSON or YAML file of rules and charges, or of capitals and correlations')
    .option('--json', 'print JSON')
    .action(async (file, options) => (await import('./aggregate.ts')).aggregateCommand(file, options));

  tableCommand(
    program,
    'curve',
    "extrapolate a curve, add the volatility adjustment, and apply the regulation's shocks",
  )
    .argument('<FILE>', 'a table of basic spot rates by maturity')
    .option('--column <NAME>', 'the curve, if the file has several')
    .option('--rules <RULES>', 'solvency2 (the default) or solvency2-2027')
    .option('--last-liquid <YEARS>', 'extrapolate from this year, and ignore later rates', wholeNumber)
    .option('--ufr <RATE>', 'the ultimate forward rate, such as 0.033', plainNumber)
    .option('--speed <ALPHA>', "the speed of convergence to it, in place of the rules' own", plainNumber)
    .option('--currency <CODE>', 'its currency, as SEK converges faster (default: by the words in the file)')
    .option('--weights <NAME>', 'from 2027, the column of the weights of the last liquid forward rate')
    .option('--no-weights', 'pass over a column that looks like those weights')
    .option('--va <RATE>', 'the volatility adjustment, such as 0.0019', plainNumber)
    .addOption(choice('--shock <DIRECTION>', 'shock the rates', ['up', 'down']))
    .option('--maturity <NAME>', 'the column of maturities')
    .option('--maturity-unit <UNIT>', 'what the maturities count, such as years or months')
    .option('--values <KIND>', 'rates (as in 0.03), percent, "per mille", "basis points" or prices')
    .option('--compounding <KIND>', 'annual (the default), half-yearly, quarterly, monthly or continuous')
    .option('--rate-type <KIND>', 'spot, par, "forward to" or "forward from"')
    .option('--no-check', 'take the curve even if its forward rates are implausible')
    .option('--json', 'print JSON')
    .action(async (file, options) => (await import('./curve.ts')).curveCommand(file, options));

  tableCommand(program, 'allocate', 'split a capital between lines of business')
    .argument('<LOSSES>', 'a table with a column for each line, or the folder of a run of several models')
    .option('--capital <U>', "the amount to split (default for a run's violet allocation: its SCR)", plainNumber)
    .addOption(
      choice('--indicator <NAME>', 'what to minimise: violet suits the SCR, and orange free capital', [
        'orange',
        'stopped-orange',
        'violet',
      ]).makeOptionMandatory(),
    )
    .addOption(choice('--penalty <NAME>', 'the penalty on a shortfall (default: absolute)', ['absolute', 'quadratic']))
    .option('--weight <LINE=W>', "a line's weight in the penalty; repeat it for each (default: 1)", repeated)
    .option('--premium <LINE=AMOUNT>', "a line's premium for each period; repeat it for each", repeated)
    .addOption(
      new Option('--loading <SHARE>', 'premiums of the mean loss and this share more, such as 0.05')
        .argParser(plainNumber)
        .conflicts('premium'),
    )
    .option('--lines <COLUMNS>', 'the lines, with commas between them (default: every other numeric column)')
    .option('--id <COLUMN>', 'the column that names the simulation')
    .option('--period <COLUMN>', 'the column that numbers the period')
    .addOption(choice('--solver <NAME>', 'the algorithm (default: exact)', ['exact', 'mirror-descent']))
    .option('--steps <N>', 'the steps of each mirror descent (default: 50000)', wholeNumber)
    .option('--alpha <SHARE>', "the tail of the classical allocations (default: 0.005, or the run's)", plainNumber)
    .option('--seed <N>', 'the seed of the bootstrap and the mirror descent (default: 1)', plainNumber)
    .option('--json', 'print JSON')
    .action(async (losses, options) => (await import('./allocate.ts')).allocateCommand(losses, options));

  command(program, 'generate-losses', 'write a table of losses by line, to allocate')
    .addArgument(new Argument('<MODEL>', 'the law of the losses').choices(LOSS_MODELS))
    .requiredOption('--out <FILE>', 'a new .arrow or .csv file')
    .option('--size <N>', 'the number of simulations (default: 100000)', wholeNumber)
    .option('--lines <N>', 'the number of lines (default: 2)', wholeNumber)
    .option('--periods <N>', 'the number of periods (default: 1)', wholeNumber)
    .option('--scale <X>', "the inverse of the first line's mean rate (default: 20)", plainNumber)
    .option('--ratio <X>', 'how many times smaller the other lines are (default: 5)', plainNumber)
    .option('--shape <X>', 'the shape of the random rate, and the index of the Pareto tail (default: 3)', plainNumber)
    .option('--seed <N>', 'the seed (default: 1)', plainNumber)
    .action(async (model, options) => (await import('./generate.ts')).generateLossesCommand(model, options));
}

function withResults(fitting: Command): Command {
  return fitting
    .argument('<INPUTS>', "a table of factors, with the values too if there is no RESULTS; or a run's folder")
    .argument('[RESULTS]', 'a table of values')
    .option('--key <COLUMN>', 'the key of INPUTS')
    .option('--results-key <COLUMN>', 'the key of RESULTS')
    .option('--value <COLUMN>', "the column of values, or one of a run's further figures")
    .option('--json', 'print JSON');
}

/** The ways to spend fewer paths. */
function declareShortcuts(program: Command): void {
  const proxy = command(program, 'proxy', 'fit, validate or use a polynomial proxy');

  withResults(tableCommand(proxy, 'fit', 'fit a proxy to valuations that you have'))
    .requiredOption('--out <FILE>', 'a new JSON file')
    .option('--factors <COLUMNS>', 'the factors, with commas between them (default: every other numeric column)')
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

  command(program, 'cluster', "reduce a savings study's model points, and measure the error")
    .argument('<RUN_FILE>')
    .requiredOption('--points <N>', 'how many to keep', wholeNumber)
    .requiredOption('--out <FILE>', 'a new CSV file')
    .option('--json', 'print JSON')
    .action(async (runFile, options) => (await import('./cluster.ts')).clusterCommand(runFile, options));

  command(program, 'advise', "split a budget of paths between today's valuation, scenarios and inner paths")
    .argument('<DIR>', 'a finished run, as the pilot')
    .option('--budget <PATHS>', "the paths in all (default: an exhaustive run of the pilot's)", wholeNumber)
    .option('--json', 'print JSON')
    .action(async (folder, options) => (await import('./advise.ts')).adviseCommand(folder, options));
}

const cloud = () => import('./cloud.ts');

/** The commands on a deployed stack. */
function declareCloud(program: Command): void {
  const onStack = (name: string, description: string): Command =>
    command(program, name, description)
      .addOption(new Option('--stack <NAME>', 'the CloudFormation stack').default('Tailbound').env('TAILBOUND_STACK'))
      .option('--region <REGION>', "the stack's region (default: that of your AWS profile)")
      .option('--profile <NAME>', 'the AWS profile');

  onStack('doctor', 'check the stack, the account and your rights, and then run a small study and verify it')
    .option('--json', 'print JSON')
    .action(async (options) => (await import('./doctor.ts')).doctorCommand(options));
  onStack('submit', 'upload a study and its table, which starts a run')
    .argument('<RUN_FILE>')
    .option('--study <NAME>', "its folder in the bucket's inbox (default: the name of the run file's folder)")
    .option('--watch', 'follow the run to its end')
    .option('--json', 'print JSON')
    .action(async (runFile, options) => (await cloud()).submitCommand(runFile, options));
  onStack('runs', 'list the runs, newest first')
    .option('--limit <N>', 'how many', wholeNumber, 20)
    .option('--json', 'print JSON')
    .action(async (options) => (await cloud()).runsCommand(options));
  onStack('watch', 'follow a run to its end')
    .argument('<RUN_ID>')
    .option('--json', 'print the result alone, as JSON')
    .action(async (runId, options) => (await cloud()).watchCommand(runId, options));
  onStack('fetch', "download a run's folder")
    .argument('<RUN_ID>')
    .option('--out <DIR>', 'a new or empty folder (default: runs/RUN_ID)')
    .action(async (runId, options) => (await cloud()).fetchCommand(runId, options));
  onStack('cancel', 'stop a run, keeping what it has valued')
    .argument('<RUN_ID>')
    .action(async (runId, options) => (await cloud()).cancelCommand(runId, options));
  onStack('redrive', 'go on with a failed, cancelled or incomplete run')
    .argument('<RUN_ID>')
    .option('--budget <N>', "a larger budget of valuations, in place of the run file's", wholeNumber)
    .option('--concurrency <N>', "the most valuations at once, in place of the run file's", wholeNumber)
    .action(async (runId, options) => (await cloud()).redriveCommand(runId, options));
  onStack('worker', 'value the shards of a `worker` model with a program on this computer')
    .usage('[options] <NAME> -- <PROGRAM...>')
    .argument('<NAME>', "one of the stack's workerModels")
    .argument('<PROGRAM...>', 'the program and its arguments, as for a `command` model')
    .option('--persistent', 'keep the program running, and put one row at a time to it as JSON')
    .option('--files <PATHS...>', 'files, folders and globs that the model reads, whose hashes go into its version')
    .option('--cwd <DIR>', 'the folder that the program runs in')
    .option('--env <NAME=VALUE...>', "variables to add to the program's environment")
    .addOption(
      new Option(
        '--model-version <TEXT>',
        'the version of the model (default: a hash of its scripts and arguments)',
      ).env('TAILBOUND_MODEL_VERSION'),
    )
    .option('--workers <N>', 'shards at once', wholeNumber, 1)
    .option('--lease-seconds <N>', 'how long after its last sign of life a worker counts as dead', wholeNumber, 180)
    .option('--idle-seconds <N>', 'end after this long without work (default: never)', wholeNumber)
    .action(async (name, argv, options) => (await import('./worker.ts')).workerCommand(name, argv, options));
}

const TASKS: Record<string, (program: Command) => void> = {
  'Set a study up:': declareStudies,
  'Run it, and check it:': declareRuns,
  'Follow the ratio between year-ends:': declareVariants,
  'File a capital, and split it:': declareCapital,
  'Spend fewer paths:': declareShortcuts,
  'Work on AWS:': declareCloud,
};

/** Commander names a missing argument, and not what it may be. */
function withChoices(program: Command, message: string): string {
  const [, name] = /missing required argument '(.+)'/.exec(message) ?? [];
  const typed = program.commands.find((each) => each.name() === program.args[0]);
  const choices = typed?.registeredArguments.find((each) => each.name() === name)?.argChoices;
  return choices ? `${message.trimEnd()}. It must be one of ${quoteAll(choices)}.\n` : message;
}

export function commandLine(): Command {
  const program: Command = new Command('tailbound')
    .description('The Solvency II capital of a nested simulation, from a small share of its valuations.')
    .version(VERSION)
    .configureHelp({ subcommandTerm: (each) => each.name() })
    .configureOutput({ outputError: (text, write) => write(withChoices(program, text).replace(/^error/, 'Error')) })
    .exitOverride();
  for (const [task, declare] of Object.entries(TASKS)) declare(program.commandsGroup(task));
  return program.commandsGroup('Learn more:').helpCommand('help [COMMAND]', "show a command's arguments and flags");
}

/** Runs one command line. A failure is printed, and sets the exit status. */
export async function execute(args: readonly string[]): Promise<void> {
  try {
    await commandLine().parseAsync(args, { from: 'user' });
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
}
