// Own funds over groups of paths, from which a run learns how far the errors of two valuations cancel.
import { mean, standardDeviation } from '../math/statistics.ts';
import type { Valued } from './model.ts';

/** More would only fill the ledger: with this many, an error is known to 7%. */
const MOST_GROUPS = 100;

export function errorOfGroups(groupMeans: ArrayLike<number>): number {
  return standardDeviation(groupMeans) / Math.sqrt(groupMeans.length);
}

/** Deals the groups in turn to fewer. If some get one more than others, each still counts by its size. */
function merged(groupMeans: ArrayLike<number>, groups: number): Float64Array {
  const average = mean(groupMeans);
  const fewer = new Float64Array(groups).fill(average);
  for (let group = 0; group < groupMeans.length; group++)
    fewer[group % groups] += ((groupMeans[group] - average) * groups) / groupMeans.length;
  return fewer;
}

/** What a user's model returned as its `groupMeans`, or what is wrong with it. A single group shows nothing. */
export function readGroupMeans(returned: unknown, value: number): Float64Array | string | undefined {
  const list = Array.isArray(returned) || ArrayBuffer.isView(returned) ? Array.from(returned as unknown[]) : undefined;
  if (!list?.every(Number.isFinite)) return 'its groupMeans are not a list of finite numbers';
  if (list.length < 2) return undefined;
  const groupMeans = Float64Array.from(list as number[]);
  // The groups may differ a little in size, and the model may round what it prints.
  if (Math.abs(mean(groupMeans) - value) > standardDeviation(groupMeans) + 1e-5 * Math.abs(value))
    return `its groupMeans have the mean ${mean(groupMeans)}, and its value is ${value}. Each must be own funds over one group of the paths`;
  return groupMeans.length > MOST_GROUPS ? merged(groupMeans, MOST_GROUPS) : groupMeans;
}

/** Those of a sum of models, if every part with an error has groups that fit into the fewest of them. */
export function addedGroupMeans(parts: readonly Valued[]): Float64Array | undefined {
  const counts = parts.flatMap(({ groupMeans }) => groupMeans?.length ?? []);
  const groups = Math.min(...counts);
  const fits = ({ groupMeans, standardError }: Valued): boolean =>
    groupMeans ? groupMeans.length % groups === 0 : !standardError;
  if (counts.length === 0 || !parts.every(fits)) return undefined;
  const total = new Float64Array(groups);
  for (const { groupMeans, value } of parts) {
    const own = groupMeans && merged(groupMeans, groups);
    for (let group = 0; group < groups; group++) total[group] += own?.[group] ?? value;
  }
  return total;
}
