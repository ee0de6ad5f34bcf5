// Runs that began before release 0.3 took defaults that a run must now be told. They still resume and verify on those.

import type { BasisSettings } from '../../capital/basis.ts';
import type { Setup } from './method-setup.ts';
import { allParts, analysisNamed, type RunFile } from './run-file.ts';

export interface Begun {
  /** The release under which the run began. */
  code: { version: string };
}

export const isFormer = ({ code }: Partial<Begun>): boolean => /^0\.[12]\./.test(code?.version ?? '');

export const settingsOf = (study: Setup & Begun): RunFile & BasisSettings => ({
  ...study.runFile,
  leavesCentreUndiscounted: isFormer(study),
});

/** As those releases filled it in. */
export function withFormerDefaults(written: RunFile): RunFile {
  const runFile = structuredClone(written);
  for (const { spec } of allParts(runFile)) {
    if ('builtin' in spec && spec.builtin === 'annuities') spec.improvement ??= 0.01;
    if ('builtin' in spec && spec.builtin === 'savings') spec.expenses.perPolicy ??= 35;
  }
  const regulated = analysisNamed(runFile, 'regulation');
  if (regulated) regulated.rules ??= 'solvency2';
  return runFile;
}
