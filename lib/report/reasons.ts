// Why a round was valued, for its line in the progress, the report and the lineage.

import type { MethodReason } from '../methods/registry.ts';
import { inWords, type Wording } from '../wording.ts';
import { CLASSIC_REASONS } from './methods/classic.ts';
import { PROXY_REASONS } from './methods/proxies.ts';
import { SEARCH_REASONS } from './methods/search.ts';

export type Reason = MethodReason | { kind: 'analysis'; text: string } | { kind: 'recheck' };

const REASONS: Wording<Reason> = {
  'every scenario': () => 'every scenario',
  ...CLASSIC_REASONS,
  ...SEARCH_REASONS,
  ...PROXY_REASONS,
  analysis: ({ text }) => text,
  recheck: () => 'finished points again, as a test of the model',
};

export const reasonText = (reason: Reason): string => inWords(REASONS, reason);
