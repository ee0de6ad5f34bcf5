import type { Asked } from '../../analyses/analysis.ts';
import type { AnyAnalysis, Result } from '../../analyses/registry.ts';
import type { Context } from '../../methods/context.ts';
import type { ModelFile, ModelTraits } from '../../models/model.ts';
import type { Remark } from '../../wording.ts';

export interface Resumption {
  startedAt: string;
  code: { version: string };
  model: { version: string };
  changes: { name: string; a: unknown; b: unknown }[];
  recheck?: { outcome: 'same' | 'noise' | 'different'; points: readonly unknown[] };
}

/** What a page reports on. */
export interface Subject extends Pick<Context, 'scenarios' | 'ledger'> {
  result: Result;
  notes: readonly Remark[];
  analyses: readonly { analysis: AnyAnalysis; asked: Asked<unknown> }[];
  /** The positions in the ledger that the certificate's bounds rest on. */
  vertices: number[];
  lineage: {
    runId: string;
    startedAt: string;
    valuesFrom?: string;
    code: { version: string; sourceSha256: string };
    runFile: {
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
