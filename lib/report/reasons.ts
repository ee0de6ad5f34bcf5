// Why a round was valued, for its line in the progress, the report and the lineage.

import type { AnalysisReason } from '../analyses/analysis.ts';
import type { MethodReason } from '../methods/registry.ts';
import { count } from '../wording.ts';
import { CLASSIC_REASONS } from './methods/classic.ts';
import { PROXY_REASONS } from './methods/proxies.ts';
import { SEARCH_REASONS } from './methods/search.ts';
import { inWords, type Wording } from './methods/wording.ts';

export type Reason = MethodReason | AnalysisReason | { kind: 'recheck' };

const REASONS: Wording<Reason> = {
  'every scenario': () => 'every scenario',
  ...CLASSIC_REASONS,
  ...SEARCH_REASONS,
  ...PROXY_REASONS,
  refinement: ({ innerPaths }) => `the scenarios around the quantile again, with ${count(innerPaths, 'path')}`,
  'standard formula': () => "the square-root formula's shocks, and scenarios for its form",
  regulation: () => "the regulation's shocks to today's balance sheet",
  attribution: () => 'each factor moved alone, or scenarios around the quantile, for the attribution',
  recheck: () => 'finished points again, as a test of the model',
};

export const reasonText = (reason: Reason): string => inWords(REASONS, reason);
