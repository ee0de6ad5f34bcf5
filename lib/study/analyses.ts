// The analyses that a run file asks for.

import type { Analysis } from '../capital/analysis.ts';
import { refinement } from '../capital/refinement.ts';
import { standardFormula } from '../capital/standard-formula/analysis.ts';
import { modulesProblem } from '../capital/standard-formula/options.ts';
import type { RunFile } from './run-file.ts';

export function analysesOf({ refinePaths, analyses = [] }: RunFile): Analysis[] {
  return [...(refinePaths === undefined ? [] : [refinement(refinePaths)]), ...analyses.map(standardFormula)];
}

/** What keeps the run file's analyses from running on this table and model, if anything. */
export function analysisProblem(
  { refinePaths, innerPaths, analyses: [formula] = [] }: RunFile,
  factors: readonly string[],
  tableRowsOnly?: boolean,
): string | undefined {
  if (refinePaths && refinePaths <= innerPaths)
    return `"refinePaths" must be more than "innerPaths", which is ${innerPaths}.`;
  if (tableRowsOnly && refinePaths)
    return '"refinePaths" cannot serve a table of values, which has one for each scenario.';
  if (tableRowsOnly && formula)
    return 'the standard formula shocks one factor at a time, and this model values only rows of the table.';
  return formula && modulesProblem(formula, factors);
}
