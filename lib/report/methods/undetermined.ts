import type { Undetermined } from '../../methods/context.ts';
import { inWords, percent, quote, quoteAll, rounded, type Wording } from '../../wording.ts';

const CAUSES: Wording<Undetermined> = {
  'return column': ({ column }) => `the column ${quote(column)} discounts each scenario and is not a factor`,
  carried: ({ columns }) => `the model also gets ${quoteAll(columns)}, which the run does not search over`,
  'lossy extraction': ({ factors, varianceLost, largestMiss }) =>
    `extracting ${quoteAll(factors)} loses ${percent(varianceLost, 2)} of its columns' variance, and misses one by ` +
    `up to ${rounded(largestMiss, 2)} standard deviations`,
};

export const undeterminedCause = (why: Undetermined): string => inWords(CAUSES, why);

export function undeterminedObstacle({ why }: { why: Undetermined }): string {
  return `the factors do not determine the value: ${undeterminedCause(why)}`;
}
