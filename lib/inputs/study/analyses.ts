// The analyses that a run file asks for.

import type { Analysis } from '../../analyses/analysis.ts';
import { attribution } from '../../analyses/attribution/analysis.ts';
import { refinement } from '../../analyses/refinement/analysis.ts';
import { type RegulationSetup, regulation } from '../../analyses/regulation/analysis.ts';
import { regulationProblem } from '../../analyses/regulation/options.ts';
import { standardFormula } from '../../analyses/square-root/analysis.ts';
import { factorsProblem } from '../../analyses/square-root/options.ts';
import { partsOf } from '../../models/kinds.ts';
import { type ModelTraits, valuesToday } from '../../models/model.ts';
import { type Begun, isFormer } from './former-runs.ts';
import { type Setup, takesAnyPoint } from './method-setup.ts';
import { analysisNamed, type RunFile } from './run-file.ts';

/** A study, with the rates that were read for the regulation's run-off. */
type Analysed = Setup & Begun & { runOffRates?: number[] };

export function regulationOf(study: Analysed): RegulationSetup | undefined {
  const { runFile, model, runOffRates } = study;
  const [options, hasGaps] = [analysisNamed(runFile, 'regulation'), isFormer(study)];
  return options && { options, model, runOffRates, hasGaps, ownFunds0: hasGaps ? undefined : runFile.ownFunds0 };
}

export function analysesOf(study: Analysed): Analysis[] {
  const { runFile, model } = study;
  const regulated = regulationOf(study);
  const formula = analysisNamed(runFile, 'standard-formula');
  return [
    // First, so that a model which cannot value a shock says so before more is spent.
    regulated && regulation(regulated),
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
  if (model.fixedValues && refinePaths)
    return '"refinePaths" cannot serve a table of values, which has one for each scenario.';
  if (model.tableRowsOnly && formula)
    return 'the square-root formula shocks one factor at a time, and this model values only rows of the table.';
  if (formula?.shocks === 'instantaneous' && !valuesToday(model))
    return 'instantaneous shocks need a model that values today\'s balance sheet. Set "model.today", or give your own "capitals".';
  const regulated = analysisNamed(runFile, 'regulation');
  const hasBuiltin = partsOf(runFile.model).some(({ kind }) => kind.builtin);
  return (
    (formula && factorsProblem(formula, factors)) ?? (regulated && regulationProblem(regulated, model, hasBuiltin))
  );
}
