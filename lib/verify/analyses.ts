// Has each analysis recheck what it added to a result.

import type { Evidence } from '../analyses/analysis.ts';
import { ANALYSES, type AnyAnalysis, type Findings } from '../analyses/registry.ts';
import { analysesOf } from '../inputs/study/analyses.ts';
import { concludingRound } from '../run/store/rounds.ts';
import { quote } from '../wording.ts';
import { demand } from './agreement.ts';
import { concludedBy, rankedScenarios, rankingByRow, type StoredRun, valueOffTable } from './stored-run.ts';

export const evidenceOf = (run: StoredRun): Evidence<Findings> => ({
  ...run,
  hasEstimates: run.estimates !== undefined,
  concludedBy: concludedBy(run),
  ranked: () => rankedScenarios(run),
  rankingByRow: () => rankingByRow(run),
  valueAt: (point, today) => valueOffTable(run, point, today),
});

const fieldOf = ({ result }: StoredRun, { fields }: AnyAnalysis): string | undefined =>
  Object.keys(fields).find((key) => result[key as keyof Findings] !== undefined);

export const hasAnalyses = (run: StoredRun): boolean =>
  analysesOf(run.lineage).length > 0 || ANALYSES.some((analysis) => fieldOf(run, analysis));

export function checkAnalyses(run: StoredRun): string {
  const all = analysesOf(run.lineage);
  for (const analysis of ANALYSES.filter((each) => all.every((one) => one.analysis !== each))) {
    const field = fieldOf(run, analysis);
    demand(!field, `The result has ${quote(String(field))}, and the run file asks for none.`);
  }
  // A run whose budget ran out owes none.
  const isOwed = concludingRound(run.lineage.rounds)?.conclusion.status !== 'incomplete';
  const checked = all.flatMap(
    ({ analysis, asked }) => ((isOwed || fieldOf(run, analysis)) && analysis.check(asked, evidenceOf(run))) || [],
  );
  return checked.length > 0 ? `the ledger gives ${checked.join(', and ')}` : 'the run has no figures of its analyses';
}
