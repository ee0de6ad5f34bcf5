// The process that holds a user's module. Its first request says what to load, and each later one is a valuation.

import { writeSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { codeOf, messageOf } from '../../errors.ts';
import {
  defaultFunction,
  type ModuleRequest,
  type ModuleSetup,
  moduleValuer,
  threw,
} from '../../models/adapters/module-function.ts';
import { onLines } from './lines.ts';

interface Load extends ModuleSetup {
  file: string;
}

const REPLIES = 3;

let path = '';
let failed = false;
let value: ReturnType<typeof moduleValuer>;

/** Written at once, so that the run knows which valuation was under way if the next one hangs or dies. */
function reply(content: object): void {
  const bytes = Buffer.from(`${JSON.stringify(content)}\n`);
  for (let written = 0; written < bytes.length; ) written += writeSync(REPLIES, bytes, written);
}

async function load({ file, ...setup }: Load): Promise<object> {
  path = setup.path;
  try {
    const ownFunds = defaultFunction(await import(pathToFileURL(file).href));
    if (!ownFunds) return { refusal: 'its default export must be a function: (row, {paths, seed}) => own funds.' };
    value = moduleValuer(ownFunds, setup);
    return {};
  } catch (error) {
    const isFault = error instanceof SyntaxError || /MODULE|ERR_UNKNOWN/.test(String(codeOf(error)));
    return { refusal: `it cannot be loaded. ${messageOf(error)}`, mayPass: !isFault };
  }
}

async function answer(line: string): Promise<void> {
  const request = JSON.parse(line) as { call: number; load?: Load } & ModuleRequest;
  if (request.load) return reply({ call: request.call, ...(await load(request.load)) });
  if (request.follows && failed) return reply({ call: request.call });
  const outcome = await value(request.job);
  failed = 'failure' in outcome;
  if ('value' in outcome && outcome.groupMeans) outcome.groupMeans = Array.from(outcome.groupMeans);
  reply({ call: request.call, outcome });
}

// Whatever the model prints goes down one pipe, and leaves standard error to Node's own last words.
process.stderr.write = process.stdout.write.bind(process.stdout);
// A model that prints faster than the run reads must wait, or all that it prints would pile up in memory.
(process.stdout as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(true);
process.on('uncaughtException', (error) => {
  try {
    reply({ fatal: threw(path, error) });
  } finally {
    // Node can deadlock as it shuts down (nodejs/node#54918).
    process.kill(process.pid, 'SIGKILL');
  }
});

let answered = Promise.resolve();
const hear = (line: string): void => {
  answered = answered.then(() => answer(line));
};
// The first line may hold a whole set of paths.
onLines(process.stdin, hear, Infinity);
// The model's own timers and sockets would keep the process alive.
process.stdin.on('end', () => process.exit());
