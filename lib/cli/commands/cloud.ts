import { type Command, Option } from 'commander';
import { wholeNumber } from './flags.ts';

const cloud = () => import('../cloud.ts');

/** The commands on a deployed stack. */
export function declareCloud(program: Command): void {
  const command = (name: string, description: string): Command =>
    program
      .command(name)
      .description(description)
      .helpGroup('Commands on AWS:')
      .addOption(new Option('--stack <NAME>', 'the CloudFormation stack').default('Tailbound').env('TAILBOUND_STACK'))
      .option('--region <REGION>', "the stack's region (default: that of your AWS profile)")
      .option('--profile <NAME>', 'the AWS profile');

  command('submit', 'upload a study and its table, which starts a run')
    .argument('<RUN_FILE>')
    .option('--study <NAME>', "its folder in the bucket's inbox (default: the name of the run file's folder)")
    .option('--watch', 'follow the run to its end')
    .option('--json', 'print JSON')
    .action(async (runFile, options) => (await cloud()).submitCommand(runFile, options));
  command('runs', 'list the runs, newest first')
    .option('--limit <N>', 'how many', wholeNumber, 20)
    .option('--json', 'print JSON')
    .action(async (options) => (await cloud()).runsCommand(options));
  command('watch', 'follow a run to its end')
    .argument('<RUN_ID>')
    .option('--json', 'print the result alone, as JSON')
    .action(async (runId, options) => (await cloud()).watchCommand(runId, options));
  command('fetch', "download a run's folder")
    .argument('<RUN_ID>')
    .option('--out <DIR>', 'a new or empty folder (default: runs/RUN_ID)')
    .action(async (runId, options) => (await cloud()).fetchCommand(runId, options));
  command('cancel', 'stop a run, keeping what it has valued')
    .argument('<RUN_ID>')
    .action(async (runId, options) => (await cloud()).cancelCommand(runId, options));
  command('redrive', 'go on with a failed or cancelled run')
    .argument('<RUN_ID>')
    .action(async (runId, options) => (await cloud()).redriveCommand(runId, options));
}
