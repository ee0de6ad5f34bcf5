// The analyses that a study asks for.

import type { Asked } from '../../analyses/analysis.ts';
import { ANALYSES, type AnyAnalysis, nameOf } from '../../analyses/registry.ts';
import { partsOf } from '../../models/kinds.ts';
import { placed, type Question } from '../../questions.ts';
import { type Begun, releaseOf } from '../../releases.ts';
import { type Setup, takesAnyPoint } from './method-setup.ts';

export interface AskedAnalysis {
  analysis: AnyAnalysis;
  asked: Asked<unknown>;
  /** Puts its questions into its entry of the run file. That may be written as a name alone, so their lines repeat the name. */
  placed(questions: readonly Question[]): Question[];
}

/** In the order of the registry. */
export function analysesOf(study: Setup & Partial<Begun> & { runOffRates?: number[] }): AskedAnalysis[] {
  const { runFile, model, runOffRates } = study;
  const { analyses = [] } = runFile;
  const common = {
    settings: runFile,
    model,
    runOffRates,
    hasBuiltin: partsOf(runFile.model).some(({ kind }) => kind.builtin),
    takesAnyPoint: () => takesAnyPoint(study),
    release: releaseOf(study),
  };
  return ANALYSES.flatMap((analysis) => {
    const name = nameOf(analysis);
    const at = analyses.findIndex((each) => each.name === name);
    const options = analysis.askedBy?.(runFile) ?? analyses[at];
    const named = (question: Question): Question => ({
      ...question,
      lines: question.lines && { name, ...question.lines },
    });
    const inEntry = (questions: readonly Question[]): Question[] => placed(['analyses', at], questions.map(named));
    return options === undefined ? [] : { analysis, asked: { ...common, options }, placed: inEntry };
  });
}

export const inTurn = (all: readonly AskedAnalysis[]): AskedAnalysis[] =>
  all.toSorted((a, b) => Number(b.analysis.goesFirst ?? false) - Number(a.analysis.goesFirst ?? false));
