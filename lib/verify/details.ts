// Rechecks the rest of a result: its errors, its intervals, its distribution, and all that it repeats of other records.
// This calls the arithmetic that made them. So it shows that they were not edited, and is no second opinion on the formulas.

import type { Result } from '../analyses/registry.ts';
import { assembleAnswer } from '../capital/assemble.ts';
import { predictedTail } from '../capital/predicted-tail.ts';
import type { Verdict } from '../capital/verdict.ts';
import { sum } from '../math/statistics.ts';
import { portfolioValue } from '../models/consolidated.ts';
import { isBase, isToday } from '../purposes.ts';
import { releaseOf } from '../releases.ts';
import { methodContext } from '../run/steps/context.ts';
import { reportedVersion } from '../run/steps/workers.ts';
import { batchesOf, convergenceOf } from '../run/store/rounds.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { agree } from './agreement.ts';
import { concludedBy, type StoredRun } from './stored-run.ts';

/** The chance that a bound holds comes from logarithms of large numbers, and so has fewer digits that every processor shares. */
const typical = 1e3;

/** A predicted value is split among the portfolios by a fit, which is not repeated. The parts must still add up. */
function checkFittedShares({ lineage, result, ledger, values }: StoredRun): void {
  const { portfolios = [], quantile, expectedShortfall, discount } = result;
  const at = ledger.findIndex(isBase);
  const discountedBy = values[at] / ledger[at].value || 1;
  const losses = portfolios.map(({ base, inTail }) => base - (isToday(ledger[at]) ? discount : 1) * inTail);
  const found = lineage.model.portfolios?.map((name, j) => ({
    ...portfolios[j],
    name,
    base: portfolioValue(name, { ...ledger[at], discountedBy }),
    share: losses[j] / sum(losses) || 0,
  }));
  agree(result, { portfolios: found }, { typical });
  const total = (key: 'atQuantile' | 'inTail'): number => sum(portfolios.map((each) => each[key]));
  agree(
    { quantile, expectedShortfall },
    { quantile: total('atQuantile'), expectedShortfall: total('inTail') },
    { typical: sum(portfolios.map(({ inTail }) => Math.abs(inTail))) },
    ['The result gives', 'its portfolios add up to'],
  );
}

/** What every release has worked out in the same way. */
const lastingPart = ({ method, scenarios, factors, basis, confidence, levels, worst }: Result): object => ({
  method,
  scenarios,
  factors,
  basis,
  levels,
  confidence: { level: confidence.level },
  worst: worst.map(({ factors: point }) => ({ factors: point })),
});

export async function checkDetails(folder: RunFolder, run: StoredRun): Promise<string> {
  const { lineage, result, predictions, estimates } = run;
  const { rounds, model } = lineage;
  const hasFittedShares = model.portfolios !== undefined && result.worst.some(({ estimated }) => estimated);
  const { result: found } = assembleAnswer({
    ...lineage,
    model: {
      ...model,
      version: reportedVersion(model.version, batchesOf(rounds)),
      portfolios: hasFittedShares ? undefined : model.portfolios,
    },
    context: await methodContext(folder, rounds),
    verdict: { status: result.status, certificate: result.certificate } as Verdict,
    convergence: convergenceOf(rounds),
    predicted: predictedTail(predictions),
    estimates,
  });
  if (!concludedBy(run).hasTodaysDetails) {
    agree(lastingPart(result), lastingPart(found), { typical });
    return "the worst scenarios have the table's factors. Release 0.1 made it, so its errors are taken as stored";
  }
  const { notes: _, screen, portfolios, ...figures } = found;
  if (hasFittedShares) figures.estimated?.splice(figures.estimated.indexOf('worst') + 1, 0, 'portfolios');
  const { statesWholeCost } = releaseOf(lineage);
  const mayLack = ([key]: readonly string[]): boolean => !statesWholeCost && key === 'equivalentValuations';
  agree(result, { ...figures, ...(statesWholeCost && { screen }) }, { typical, mayLack });
  if (hasFittedShares) checkFittedShares(run);
  else agree(result, { portfolios }, { typical });
  return 'the ledger and the table give the standard errors, the confidence bounds and each of the worst scenarios';
}
