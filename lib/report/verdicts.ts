// From what a method claims to the status and the certificate that a result publishes.

import type { Verdict } from '../capital/verdict.ts';
import type { MethodClaim } from '../methods/registry.ts';
import { amount, count, inWords, quote, type Wording } from '../wording.ts';
import { CLASSIC_VERDICTS } from './methods/classic.ts';
import { PROXY_VERDICTS } from './methods/proxies.ts';
import { SEARCH_VERDICTS } from './methods/search.ts';

const VERDICTS: Wording<MethodClaim, Verdict> = {
  exhaustive({ scenarios }) {
    const statement = `All ${count(scenarios, 'scenario')} were valued, so the quantile rests on no assumption about the model's shape.`;
    return { status: 'exhaustive', certificate: { statement } };
  },
  ...CLASSIC_VERDICTS,
  ...SEARCH_VERDICTS,
  ...PROXY_VERDICTS,
};

export const verdictOf = (claim: MethodClaim): Verdict => inWords(VERDICTS, claim);

/** Whatever a method makes of a proxy's values, they are estimates. */
export function verdictOnProxy(verdict: Verdict): Verdict {
  if (verdict.status === 'incomplete') return verdict;
  const statement = `These values come from a proxy, and not from the model that it stands for. For the proxy itself, the status would be ${verdict.status}: ${verdict.certificate.statement}`;
  return { status: 'estimated', certificate: { statement } };
}

/** In place of the method's own, once an analysis has valued a scenario that it missed. */
export function verdictOnMiss(id: string, value: number): Verdict {
  const statement =
    `The method missed scenario ${quote(id)}, which an analysis then valued at ${amount(value)}, ` +
    'where its claim allows no such value. The figures here leave it out, and may understate the capital. Run the exhaustive method.';
  return { status: 'incomplete', certificate: { statement } };
}
