import type { Asked } from '../../analyses/analysis.ts';
import type { AnyAnalysis, Result } from '../../analyses/registry.ts';
import type { Answer } from '../../capital/assemble.ts';
import type { FactorSpec } from '../../inputs/scenarios/extraction/spec.ts';
import type { Context } from '../../methods/context.ts';
import type { ModelFile, ModelTraits, Quoter } from '../../models/model.ts';
import type { Remark } from '../../wording.ts';

export interface Resumption {
  startedAt: string;
  code: { version: string };
  model: { version: string };
  changes: { name: string; a: unknown; b: unknown }[];
  recheck?: { outcome: 'same' | 'noise' | 'different'; points: readonly unknown[] };
}

/** What a page reports on. */
export interface Subject extends Context, Pick<Answer, 'values' | 'predicted'> {
  result: Result;
  notes: readonly Remark[];
  analyses: readonly { analysis: AnyAnalysis; asked: Asked<unknown> }[];
  /** For the portfolios whose market the run knows. */
  quoters: readonly Quoter[];
  /** The positions in the ledger that the certificate's bounds rest on. */
  vertices: number[];
  lineage: {
    runId: string;
    startedAt: string;
    valuesFrom?: string;
    code: { version: string; sourceSha256: string };
    runFile: {
      factors?: readonly FactorSpec[];
      report?: Partial<Record<'entity' | 'date' | 'currency', string | number>>;
    };
    model: Pick<ModelTraits, 'readings' | 'fixedValues' | 'estimated'>;
    inputs: { role: string; path: string; sha256: string }[];
    modelFiles: ModelFile[];
    resumptions?: Resumption[];
    /** Whether a model of the user's own lists no files. */
    coversEntryPointAlone: boolean;
    resultSha256: string;
  };
}
