import { ModelError } from '../errors.ts';
import { OFF_TABLE } from '../methods/context.ts';
import type { Model, Outcome } from '../models/model.ts';
import { isBase, isCheap, isToday, PURPOSES } from '../purposes.ts';
import { KEYS, RECHECK, type ShardAddress } from '../storage/keys.ts';
import { decodeWork, encodeShard, type Work, workHeaderSchema } from '../storage/ledger.ts';
import type { Study } from '../storage/records.ts';
import { count, quote } from '../wording.ts';
import type { StepTools } from './state.ts';

/** What the Map gives each call of the Value step. */
export interface ShardEvent extends ShardAddress {
  runId: string;
  resumption: number;
}

export interface ValueTools extends StepTools {
  model(): Promise<Model>;
  /** How long this worker may go on. */
  secondsLeft(): number;
}

/** A worker stops unless it has time for this many of its slowest lot. */
const TIME_MARGIN = 1.5;
/** In characters. The cause travels in the machine's state. */
const LONGEST_CAUSE = 4000;

function describeWork({ purpose, row, id, point }: Work, factors: readonly string[]): string {
  if (PURPOSES[purpose].isToday) return "today's balance sheet";
  const values = factors.map((name, j) => `${name} = ${point[j]}`).join(', ');
  if (row !== OFF_TABLE) return `scenario ${quote(id)} (row ${row + 1}: ${values})`;
  return `${PURPOSES[purpose].isBase ? 'the central scenario' : 'a probe'} (${values})`;
}

/** A failure off the table goes into the ledger. Any other fails the run, and so does one in a recheck. */
function accepted(returned: Outcome, work: Work, { runFile, model, scenarios, screen }: Study, round: number): Outcome {
  const lacksReturn =
    runFile.discount === 'scenario' &&
    !isToday(work) &&
    !isCheap(work) &&
    'value' in returned &&
    returned.figures?.firstYearReturn === undefined;
  const outcome = lacksReturn
    ? { failure: 'it returned no firstYearReturn, which "discount": "scenario" needs' }
    : returned;
  if (!('failure' in outcome) || (PURPOSES[work.purpose].mayFail && round !== RECHECK)) return outcome;
  const hint =
    isBase(work) && !isToday(work)
      ? ' If the model can value only rows of the table, give "ownFunds0" in the run file.'
      : '';
  const cause = outcome.failure.slice(0, LONGEST_CAUSE).replace(/\.$/, '');
  const name = isCheap(work)
    ? `${screen?.name ?? model.name}, as the screen with ${count(work.paths, 'path')},`
    : model.name;
  throw new ModelError(`${name} failed on ${describeWork(work, scenarios.factors)}: ${cause}.${hint}`);
}

/**
 * Values one shard, and writes it to the ledger. It keeps what it has done if time runs short or the model fails, and
 * a later batch takes the rest. Returns the number of valuations that it made.
 */
export async function value(address: ShardAddress, tools: ValueTools): Promise<number> {
  const { folder, notify } = tools;
  if (await folder.store.has(KEYS.shard(address))) {
    const { entries, seconds } = await folder.shard(KEYS.shard(address));
    notify({ type: 'shard', valuations: entries.length, seconds, reused: true });
    return 0;
  }
  const study = await folder.study();
  const { work, header } = decodeWork(
    folder.nameOf(KEYS.work(address)),
    await folder.bytes(KEYS.work(address)),
    workHeaderSchema,
  );
  const model = await tools.model();
  const jobs = work.map(({ purpose, row, id, point, columns = point, paths, seed }, index) => {
    return {
      point: columns,
      supplied: header.supplied?.[index],
      paths,
      seed,
      id: row === OFF_TABLE ? undefined : id,
      today: PURPOSES[purpose].isToday,
      screen: PURPOSES[purpose].isCheap,
    };
  });

  const outcomes: Outcome[] = [];
  const started = performance.now();
  let previous = started;
  let slowest = 0;
  try {
    for await (const returned of model(jobs)) {
      for (const each of returned) outcomes.push(accepted(each, work[outcomes.length], study, address.round));
      const now = performance.now();
      slowest = Math.max(slowest, (now - previous) / 1000);
      previous = now;
      if (tools.secondsLeft() < TIME_MARGIN * slowest) break;
    }
  } finally {
    const seconds = (performance.now() - started) / 1000;
    if (outcomes.length > 0) {
      await folder.store.create(
        KEYS.shard(address),
        encodeShard(work, outcomes, study.scenarios, { round: address.round, seconds }),
      );
      notify({ type: 'shard', valuations: outcomes.length, seconds, reused: false });
    }
  }
  return outcomes.length;
}
