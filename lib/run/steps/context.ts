import { basisOf, movedDiscount } from '../../capital/basis.ts';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { firstContext, returnPosition } from '../../inputs/study/method-setup.ts';
import type { RunFile } from '../../inputs/study/run-file.ts';
import { weightedMean } from '../../math/statistics.ts';
import { type Context, OFF_TABLE, type Valuation } from '../../methods/context.ts';
import { definitionOf } from '../../methods/registry.ts';
import { valuesByRow } from '../../methods/valued.ts';
import { isBase, isDatedToday } from '../../purposes.ts';
import { parseRecord } from '../../record-schema.ts';
import { KEYS } from '../store/keys.ts';
import { batchesOf, concludingRound, fullRounds, type Round } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';
import { screeningOf } from './screen-rounds.ts';

/** The factor by which each valuation is discounted before ranking, if the run file gives each scenario its own. */
function scenarioDiscount(
  { discount, move }: RunFile,
  scenarios: Scenarios,
): ((valuation: Valuation) => number) | undefined {
  if (discount === 'scenario') return ({ figures }) => 1 / (1 + (figures?.firstYearReturn ?? Number.NaN));
  const { discounts } = scenarios;
  if (typeof discount !== 'object' || !discounts) return undefined;
  const position = returnPosition(discount.returnColumn, scenarios);
  const average = weightedMean(discounts, scenarios.weights);
  return ({ row, point }) => {
    const unmoved = row !== OFF_TABLE ? discounts[row] : position < 0 ? average : 1 / (1 + point[position]);
    return movedDiscount(unmoved, move);
  };
}

/** The round that is being closed, which has no record yet. */
type OpenRound = Pick<Round, 'memo' | 'batches' | 'screen'>;

/** The method's own memos, as its schema reads them. The rounds of analyses have none. */
function memosOf(folder: RunFolder, { method }: RunFile, rounds: readonly Round[], open?: OpenRound): unknown[] {
  const { memo: schema } = definitionOf(method);
  const concluded = concludingRound(rounds)?.round ?? Infinity;
  const read = (round: number, memo: unknown, key: string, field: string[]): unknown =>
    round > concluded ? memo : parseRecord(folder.nameOf(key), schema, memo, field);
  const memos = fullRounds(rounds).map(({ round, memo }) => read(round, memo, KEYS.round(round), ['memo']));
  const next = rounds.length + 1;
  return open && !open.screen ? [...memos, read(next, open.memo, KEYS.requests(next), ['header', 'memo'])] : memos;
}

async function readContext(folder: RunFolder, rounds: readonly Round[], open?: OpenRound): Promise<Context> {
  const study = await folder.study();
  const scenarios = await folder.scenarios();
  const stored = await folder.ledger([...batchesOf(fullRounds(rounds)), ...(open && !open.screen ? open.batches : [])]);
  const discountOf = scenarioDiscount(study.runFile, scenarios);
  const discounted = (entry: Valuation): Valuation => {
    if (!discountOf || isDatedToday(entry)) return entry;
    const factor = discountOf(entry);
    return {
      ...entry,
      discountedBy: factor,
      value: entry.value * factor,
      standardError: entry.standardError && entry.standardError * factor,
    };
  };
  const screenRounds = rounds.flatMap(({ round, screen }) => (screen ? round : []));
  const numbered = (entry: Valuation): Valuation =>
    screenRounds.length > 0
      ? { ...entry, round: entry.round - screenRounds.filter((round) => round < entry.round).length }
      : entry;
  const marked = (entry: Valuation): Valuation =>
    entry.round > 1 && isBase(entry) ? { ...entry, refined: true } : entry;
  const ledger = stored.map((entry) => marked(numbered(discounted(entry))));
  const first = firstContext(study, scenarios);
  return {
    ...first,
    ...first.weighted?.depthsAmong(valuesByRow({ scenarios, ledger })),
    basis: ledger.length > 0 ? basisOf(study, ledger.find(isBase)) : undefined,
    screening: await screeningOf(folder, open ? [...rounds, open] : rounds),
    ledger,
    memos: memosOf(folder, study.runFile, rounds, open),
  };
}

const latest = new WeakMap<RunFolder, { rounds: number; context: Context }>();

/**
 * All that a method may know after these rounds. Within one process, closing a round and planning the next get the same
 * object, by which a method can remember its fit.
 */
export async function methodContext(folder: RunFolder, rounds: readonly Round[], open?: OpenRound): Promise<Context> {
  const count = rounds.length + Number(open !== undefined);
  const known = latest.get(folder);
  if (known?.rounds === count) return known.context;
  latest.delete(folder);
  const context = await readContext(folder, rounds, open);
  latest.set(folder, { rounds: count, context });
  return context;
}
