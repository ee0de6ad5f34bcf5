// The analyses that a run file asks for.

import type { Analysis } from '../capital/analysis.ts';
import { attribution } from '../capital/attribution/analysis.ts';
import { refinement } from '../capital/refinement.ts';
import { standardFormula } from '../capital/standard-formula/analysis.ts';
import { factorsProblem } from '../capital/standard-formula/options.ts';
import { type ModelTraits, valuesToday } from '../models/model.ts';
import { type Setup, takesAnyPoint } from './method-setup.ts';
import { analysisNamed, type RunFile } from './run-file.ts';

export function analysesOf(study: Setup): Analysis[] {
  const { runFile, model } = study;
  const formula = analysisNamed(runFile, 'standard-formula');
  return [
    runFile.refinePaths === undefined ? undefined : refinement(runFile.refinePaths),
    analysisNamed(runFile, 'attribution') &&
      attribution({ offTable: takesAnyPoint(study), portfolios: model.portfolios }),
    formula && standardFormula(formula),
  ].filter((analysis) => analysis !== undefined);
}

/** What keeps the run file's analyses from running on this table and model, if anything. */
export function analysisProblem(runFile: RunFile, factors: readonly string[], model: ModelTraits): string | undefined {
  const { refinePaths, innerPaths } = runFile;
  const formula = analysisNamed(runFile, 'standard-formula');
  if (refinePaths && refinePaths <= innerPaths)
    return `"refinePaths" must be more than "innerPaths", which is ${innerPaths}.`;
  if (model.tableRowsOnly && refinePaths)
    return '"refinePaths" cannot serve a table of values, which has one for each scenario.';
  if (model.tableRowsOnly && formula)
    return 'the standard formula shocks one factor at a time, and this model values only rows of the table.';
  if (formula?.shocks === 'instantaneous' && !valuesToday(model))
    return 'instantaneous shocks need a model that values today\'s balance sheet. Set "model.today", or give your own "capitals".';
  return formula && factorsProblem(formula, factors);
}
