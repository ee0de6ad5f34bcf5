// `refinePaths`: the scenarios around the quantile, and the base valuation, are valued again with more paths.

import * as z from 'zod';
import type { Answer } from '../../capital/assemble.ts';
import { asToday, discountOfBase } from '../../capital/basis.ts';
import { needsEqualWeights } from '../../inputs/scenarios/weights.ts';
import { lowestIndices } from '../../math/order.ts';
import { requestScenario, type Valuation } from '../../methods/context.ts';
import { aroundQuantile, atRank, capitalAt, rankAmongNeighbours, rankReach, tailOf } from '../../methods/tail.ts';
import { isBase } from '../../purposes.ts';
import { countSchema } from '../../record-schema.ts';
import { same } from '../../verify/agreement.ts';
import { amount, count } from '../../wording.ts';
import { defineAnalysis } from '../analysis.ts';

const refinementSchema = z.object({
  innerPaths: countSchema,
  scenarios: countSchema.describe('Revalued, around the quantile.'),
  ownFunds0: z.number(),
  quantile: z.number(),
  scr: z.number(),
  atEdge: z
    .boolean()
    .describe(
      'Whether scenarios from the edge of those revalued crossed the new quantile, and the run knew no further ones to revalue.',
    ),
});

/** Of a refinement that could not be widened enough. */
export const AT_EDGE = 'Their order changed so much that others may belong among them: raise "innerPaths".';

interface Window {
  /** The rows around the quantile, in the run's own order. */
  rows: number[];
  /** Their refined values, as far as they have any. */
  values: Map<number, number>;
  /** Set once they all have. `atEdge` if one from the outer half of the window has crossed the quantile. */
  found?: { quantile: number; atEdge: boolean };
}

function windowAt({ context: { ledger, rank }, tail, values: ranking, predicted }: Answer, reach: number): Window {
  const known = tail.map(({ row }) => row);
  const order = new Set([...known, ...lowestIndices(predicted ?? ranking, rank + reach)]);
  const rows = aroundQuantile([...order], rank, reach);
  const values = new Map(ledger.flatMap(({ purpose, row, value }) => (purpose === 'refine' ? [[row, value]] : [])));
  if (!rows.every((row) => values.has(row))) return { rows, values };
  const refined = rows.map((row) => values.get(row) as number);
  const ownRank = rankAmongNeighbours(rank, reach);
  const quantile = atRank(
    refined.toSorted((a, b) => a - b),
    ownRank,
  );
  const half = Math.ceil(reach / 2);
  const hasRisen = ownRank < rank && tailOf(refined, ownRank - half).some((value) => value >= quantile);
  const hasFallen = refined.slice(ownRank - 1 + half).some((value) => value <= quantile);
  return { rows, values, found: { quantile, atEdge: hasRisen || hasFallen } };
}

/**
 * The window that has been valued last, or that is due. Its ranks are noisy, so a scenario outside it may belong on the other
 * side of the quantile. It is doubled for as long as its own outer scenarios do so, and the run knows further ones.
 */
function latestWindow(answer: Answer): Window {
  let reach = rankReach(answer.context.rank);
  for (let window = windowAt(answer, reach); ; ) {
    if (!window.found?.atEdge) return window;
    reach *= 2;
    const wider = windowAt(answer, reach);
    if (wider.rows.length === window.rows.length) return window;
    window = wider;
  }
}

export const refinement = defineAnalysis({
  askedBy: ({ refinePaths }: { refinePaths?: number }) => refinePaths,
  fields: { refinement: refinementSchema.optional().describe('With `refinePaths`.') },
  problem({ options: paths, settings: { innerPaths }, model }, { weights }) {
    if (weights) return needsEqualWeights('"refinePaths"');
    if (paths <= innerPaths) return `"refinePaths" must be more than "innerPaths", which is ${innerPaths}.`;
    return model.fixedValues
      ? '"refinePaths" cannot serve a table of values, which has one for each scenario.'
      : undefined;
  },
  rank({ options: paths }, answer) {
    const [{ scenarios, base }, { rows, values, found }] = [answer.context, latestWindow(answer)];
    if (found) return undefined;
    const neighbours = rows.filter((row) => !values.has(row)).map((row) => requestScenario(scenarios, row, 'refine'));
    const requests = base && values.size === 0 ? [base, ...neighbours] : neighbours;
    return {
      reason: `the scenarios around the quantile again, with ${count(paths, 'path')}`,
      requests: requests.map((request) => ({ ...request, paths })),
    };
  },
  findings({ options: innerPaths }, answer) {
    const { context, result } = answer;
    const { rows, found } = latestWindow(answer);
    const { quantile, atEdge } = found as Required<Window>['found'];
    const ownFunds0 =
      result.basis.ownFunds0 === 'run file'
        ? result.ownFunds0
        : asToday(context.ledger.findLast(isBase) as Valuation, result).value;
    const scr = capitalAt({ ownFunds0, discount: result.discount }, quantile);
    return { refinement: { innerPaths, scenarios: rows.length, ownFunds0, quantile, scr, atEdge } };
  },
  summary: ({ refinement: refined }, { money }) => [
    refined &&
      `With ${count(refined.innerPaths, 'path')} for the scenarios around the quantile, the capital is ${money(refined.scr)}.`,
    refined?.atEdge && AT_EDGE,
  ],
  check({ options: paths, settings }, { result, ledger, values, ranked }) {
    const { refinement: stated, rank, discount } = result;
    const refined = values.filter((_, position) => ledger[position].purpose === 'refine').sort((a, b) => a - b);
    same('the number of refined scenarios', stated?.scenarios, refined.length);
    same('the refined paths', stated?.innerPaths, paths);
    // The scenarios of the tail that were not refined stay under the quantile.
    const rows = new Set(ledger.flatMap(({ purpose, row }) => (purpose === 'refine' ? row : [])));
    const quantile = atRank(refined, tailOf(ranked(), rank).filter(({ row }) => rows.has(row)).length);
    const ownFunds0 = settings.ownFunds0 ?? discountOfBase(result) * values[ledger.findLastIndex(isBase)];
    const scr = capitalAt({ ownFunds0, discount }, quantile);
    same('the refined quantile', stated?.quantile, quantile);
    same('the refined own funds today', stated?.ownFunds0, ownFunds0);
    same('the refined capital', stated?.scr, scr);
    return `the refined capital ${amount(scr)}`;
  },
});
