import type { Result } from '../../capital/result.ts';
import type { Context } from '../../methods/context.ts';
import type { Reading } from '../../models/model.ts';

/** What a page reports on. */
export interface Subject extends Pick<Context, 'scenarios' | 'ledger'> {
  result: Result;
  /** The positions in the ledger that the certificate's bounds rest on. */
  vertices: number[];
  lineage: {
    runId: string;
    startedAt: string;
    code: { version: string; sourceSha256: string };
    runFile: { report?: Partial<Record<'entity' | 'date' | 'currency', string | number>> };
    model: { readings?: Reading[] };
    inputs: { role: string; path: string; sha256: string }[];
    resultSha256: string;
    sealSha256: string;
  };
}
