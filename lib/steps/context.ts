import { mean } from '../math/statistics.ts';
import { type Context, OFF_TABLE, type Valuation } from '../methods/context.ts';
import { definitionOf } from '../methods/registry.ts';
import { isBase, isToday } from '../purposes.ts';
import { parseRecord } from '../record-schema.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import { KEYS } from '../storage/keys.ts';
import { batchesOf, concludingRound, type Round } from '../storage/rounds.ts';
import type { RunFolder } from '../storage/run-folder.ts';
import { firstContext, returnPosition } from '../study/method-setup.ts';
import type { RunFile } from '../study/run-file.ts';

/** The factor by which each valuation is discounted before ranking, if the run file gives each scenario its own. */
function scenarioDiscount({ discount }: RunFile, scenarios: Scenarios): ((valuation: Valuation) => number) | undefined {
  if (discount === 'scenario') return ({ figures }) => 1 / (1 + (figures?.firstYearReturn ?? Number.NaN));
  const { discounts } = scenarios;
  if (typeof discount !== 'object' || !discounts) return undefined;
  const position = returnPosition(discount.returnColumn, scenarios);
  const average = mean(discounts);
  return ({ row, point }) => (row !== OFF_TABLE ? discounts[row] : position < 0 ? average : 1 / (1 + point[position]));
}

/** The round that is being closed, which has no record yet. */
type OpenRound = Pick<Round, 'memo' | 'batches'>;

/** The method's own memos, as its schema reads them. The rounds of analyses have none. */
function memosOf(folder: RunFolder, { method }: RunFile, rounds: readonly Round[], open?: OpenRound): unknown[] {
  const { memo: schema } = definitionOf(method);
  const concluded = concludingRound(rounds)?.round ?? Infinity;
  const read = (round: number, memo: unknown, key: string, field: string[]): unknown =>
    round > concluded ? memo : parseRecord(folder.nameOf(key), schema, memo, field);
  const memos = rounds.map(({ round, memo }) => read(round, memo, KEYS.round(round), ['memo']));
  const next = rounds.length + 1;
  return open ? [...memos, read(next, open.memo, KEYS.requests(next), ['header', 'memo'])] : memos;
}

/** All that a method may know after these rounds. */
export async function methodContext(folder: RunFolder, rounds: readonly Round[], open?: OpenRound): Promise<Context> {
  const study = await folder.study();
  const scenarios = await folder.scenarios();
  const stored = await folder.ledger([...batchesOf(rounds), ...(open?.batches ?? [])]);
  const discountOf = scenarioDiscount(study.runFile, scenarios);
  const discounted = (entry: Valuation): Valuation => {
    if (!discountOf || isToday(entry)) return entry;
    const factor = discountOf(entry);
    return {
      ...entry,
      discountedBy: factor,
      value: entry.value * factor,
      standardError: entry.standardError && entry.standardError * factor,
    };
  };
  const marked = (entry: Valuation): Valuation =>
    entry.round > 1 && isBase(entry) ? { ...entry, refined: true } : entry;
  return {
    ...firstContext(study, scenarios),
    ledger: stored.map((entry) => marked(discounted(entry))),
    memos: memosOf(folder, study.runFile, rounds, open),
  };
}
