// What follows a method's conclusion: its result, and the analyses of the run file.

import type { Analysis, Answer } from '../capital/analysis.ts';
import { refinement } from '../capital/refinement.ts';
import { standardFormula } from '../capital/standard-formula/analysis.ts';
import { modulesProblem } from '../capital/standard-formula/options.ts';
import type { Plan } from '../methods/method.ts';
import { concludingRound, conclusionFile, KEYS, type Round } from '../storage/records.ts';
import type { RunFolder } from '../storage/run-folder.ts';
import type { RunFile } from '../study/run-file.ts';
import { decodeTable } from '../tables/stored.ts';
import { assembleAnswer } from './assemble-result.ts';
import { methodContext } from './context.ts';

/** A run whose budget ran out has none to spend on these. */
function analysesOf({ refinePaths, analyses = [] }: RunFile, rounds: readonly Round[]): Analysis[] {
  if (concludingRound(rounds)?.conclusion.status === 'incomplete') return [];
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

/** A proxy's value for every scenario, if the method has one. */
export async function storedEstimates(folder: RunFolder, rounds: readonly Round[]): Promise<Float64Array | undefined> {
  const file = conclusionFile(rounds, KEYS.estimates);
  return file && decodeTable(folder.nameOf(file.key), await folder.checkedBytes(file)).doubles('value');
}

async function answerOf(folder: RunFolder, rounds: readonly Round[]): Promise<Answer> {
  return assembleAnswer(
    await folder.study(),
    rounds,
    await methodContext(folder, rounds),
    await storedEstimates(folder, rounds),
  );
}

/** After the method has concluded: what the first unfinished analysis asks for, or nothing if the run is done. */
export async function analysisPlan(folder: RunFolder, rounds: readonly Round[]): Promise<Plan | undefined> {
  const analyses = analysesOf((await folder.study()).runFile, rounds);
  if (analyses.length === 0) return undefined;
  const answer = await answerOf(folder, rounds);
  return analyses.reduce<Plan | undefined>((plan, analysis) => plan ?? analysis.rank(answer), undefined);
}

export async function finalAnswer(folder: RunFolder, rounds: readonly Round[]): Promise<Answer> {
  const answer = await answerOf(folder, rounds);
  const { worst, ...rest } = answer.result;
  const findings = analysesOf((await folder.study()).runFile, rounds).map((analysis) => analysis.findings(answer));
  return { ...answer, result: { ...Object.assign(rest, ...findings), worst } };
}
