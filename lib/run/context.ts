import { quantileRank } from '../capital/ranks.ts';
import { mean } from '../math/statistics.ts';
import { type Context, type Memo, OFF_TABLE, type Valuation } from '../methods/method.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import { nameKey } from '../tables/table.ts';
import type { Receipt } from './records.ts';
import type { RunFile } from './run-file.ts';
import type { RunFolder } from './run-folder.ts';

/** The factor by which each valuation is discounted before ranking, if the run file gives each scenario its own. */
function scenarioDiscount({ discount }: RunFile, scenarios: Scenarios): ((valuation: Valuation) => number) | undefined {
  if (discount === 'scenario') return ({ figures }) => 1 / (1 + (figures?.firstYearReturn ?? Number.NaN));
  const { discounts } = scenarios;
  if (typeof discount !== 'object' || !discounts) return undefined;
  const position = scenarios.factors.map(nameKey).indexOf(nameKey(discount.returnColumn));
  const average = mean(discounts);
  return ({ row, point }) => (row !== OFF_TABLE ? discounts[row] : position < 0 ? average : 1 / (1 + point[position]));
}

/** All that a method may know, after the given batches. */
export async function methodContext(
  folder: RunFolder,
  rounds: readonly { memo: Memo; batches: Receipt[] }[],
): Promise<Context> {
  const { runFile } = await folder.study();
  const scenarios = await folder.scenarios();
  const stored = await folder.ledger(rounds.flatMap((round) => round.batches));
  const discountOf = scenarioDiscount(runFile, scenarios);
  const discounted = (entry: Valuation): Valuation => {
    if (!discountOf || entry.purpose === 'today') return entry;
    const factor = discountOf(entry);
    return {
      ...entry,
      value: entry.value * factor,
      standardError: entry.standardError && entry.standardError * factor,
    };
  };
  return {
    scenarios,
    rank: quantileRank(runFile.alpha, scenarios.ids.length),
    seed: runFile.seed,
    ledger: stored.map(discounted),
    memos: rounds.map((round) => round.memo),
  };
}
