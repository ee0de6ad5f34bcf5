// The certified method: value the tail, and bound every other scenario above it. docs/verified.md explains it.

import type { ProxyFile } from '../../models/adapters/proxy.ts';
import { positionOfName } from '../../tables/names.ts';
import { quote, quoteAll, suggestion } from '../../wording.ts';
import type { Context, Method } from '../method.ts';
import { convergeCertified } from './converge.ts';
import type { CertifiedOptions } from './options.ts';
import { rankCertified } from './rank.ts';

function checkOptions(
  { scenarios: { factors }, depth }: Context,
  { budget, probeLimits }: CertifiedOptions,
): string | undefined {
  const unknown = Object.keys(probeLimits).find((name) => positionOfName(factors, name) < 0);
  if (unknown !== undefined) {
    return `"method.probeLimits" names ${quote(unknown)}.${suggestion(unknown, factors)} The factors are ${quoteAll(factors)}.`;
  }
  if (budget === undefined || budget >= depth + 3) return undefined;
  return `"method.budget" is ${budget}, but it takes ${depth + 3} valuations to find even a first guess at the ${depth} worst.`;
}

export function certified(options: CertifiedOptions, firstProxy?: ProxyFile): Method {
  return {
    tableRowsOnly: !options.probes,
    check: (context) => checkOptions(context, options),
    rank: (context) => rankCertified(context, options, firstProxy),
    converge: (context) => convergeCertified(context, options),
  };
}
