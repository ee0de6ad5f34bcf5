import { setMaxListeners } from 'node:events';
import { hostname } from 'node:os';
import { InputError } from '../errors.ts';
import { Deployment, type StackOptions } from '../hosts/aws/deployment.ts';
import { sqsQueue } from '../hosts/aws/queue.ts';
import { ENVIRONMENT, OUTPUTS } from '../hosts/aws/settings.ts';
import { taskProtection } from '../hosts/aws/task-protection.ts';
import { readProgram, workerProgram } from '../hosts/worker-loop/program.ts';
import { serve } from '../hosts/worker-loop/serve.ts';
import { range } from '../math/order.ts';
import { hashOfFiles } from '../models/adapters/folder.ts';
import { printable } from '../report/terminal.ts';
import { VERSION } from '../version.generated.ts';
import { count, ordinal, quote } from '../wording.ts';
import { onStack } from './cloud.ts';
import { stopOnSignals } from './signals.ts';

interface Options extends StackOptions {
  persistent?: boolean;
  files?: string[];
  cwd?: string;
  env?: string[];
  modelVersion?: string;
  workers: number;
  leaseSeconds: number;
  idleSeconds?: number;
}

const LONGEST_LEASE_SECONDS = 3600;

const log = (line: string): void => console.error(`${new Date().toISOString()} ${printable(line)}`);

function variablesOf(settings: readonly string[]): Record<string, string> {
  const pairs = settings.map((setting, at) => {
    const [, name, value] = /^([^=]+)=(.*)$/s.exec(setting) ?? [];
    if (name === undefined)
      throw new InputError(`--env takes NAME=VALUE, and its ${ordinal(at + 1)} setting has no name.`);
    return [name, value];
  });
  return Object.fromEntries(pairs);
}

export async function workerCommand(name: string, argv: string[], options: Options): Promise<void> {
  const { persistent = false, workers, leaseSeconds, idleSeconds } = options;
  if (leaseSeconds > LONGEST_LEASE_SECONDS)
    throw new InputError(`--lease-seconds may be at most ${LONGEST_LEASE_SECONDS}.`);
  const program = await readProgram(argv, {
    files: options.files,
    cwd: options.cwd,
    env: options.env && variablesOf(options.env),
  });
  const files = program.listing?.found;
  if (!options.modelVersion && !files && Object.keys(program.scripts).length === 0) {
    throw new InputError(
      `The command ${quote(argv.join(' '))} names no script whose hash could stand for the model's version. Give --files or --model-version.`,
    );
  }
  // Workers with one name for their version and different files must not serve one run.
  const named =
    options.modelVersion && options.modelVersion + (files ? `+files.${hashOfFiles(files).slice(0, 12)}` : '');
  const version = named || `sha256:${program.code}`;
  const identity = { name, version, code: program.code, host: hostname(), release: VERSION, files };
  await onStack(
    options,
    async (deployment) => {
      const queue = sqsQueue(deployment, deployment.queueUrl(name));
      // A fault of one, such as a program that cannot be started, makes the others hand back their shards too.
      const failed = new AbortController();
      const signal = AbortSignal.any([stopOnSignals(), failed.signal]);
      setMaxListeners(0, signal);
      log(`${count(workers, 'worker')} of ${quote(name)} with version ${quote(version)}, waiting for shards.`);
      const site = {
        protect: taskProtection(process.env.ECS_AGENT_URI, () => Deployment.find(options), log),
        patienceSeconds: Number(process.env[ENVIRONMENT.patience] ?? Infinity),
        isDiscreet: !deployment.settings.showFigures,
      };
      const loops = range(workers).map(() =>
        serve(
          { queue, program: workerProgram(program, persistent), identity, leaseSeconds, signal, log, ...site },
          idleSeconds,
        ).catch((error: unknown) => failed.abort(error)),
      );
      await Promise.all(loops);
      failed.signal.throwIfAborted();
      log('Stopped.');
    },
    OUTPUTS.workerPolicy(name),
  );
}
