// How much of the table a sudden loss could cover, and still have touched no valued point.

import * as z from 'zod';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { indicesWhere, range } from '../../math/order.ts';
import { evenSample, pickRows, pointOf, squaredDistance } from '../../math/points.ts';
import { unseenBands, valuedFlags } from './bands.ts';
import { orderOf } from './bounds.ts';
import type { Evidence } from './evidence.ts';
import { largestUnseenStress } from './joint-stresses.ts';

/** The largest shares of the table that hold no valued scenario: in a stress of two factors, a range of one, and a ball. */
export const unseenSchema = z.object({ jointStress: z.number(), band: z.number(), anyRegion: z.number() });

/** Balls are too many to search, so a sample of centres is tried on a sample of scenarios. The work is their product. */
const [CENTRES_TRIED, SCENARIOS_COUNTED] = [300, 3000];

/** The largest share of the table in a ball around a scenario that reaches no valued point. */
function fullestEmptyBall(evidence: Evidence): number {
  const { cloud } = evidence;
  const counted = evenSample(orderOf(cloud), SCENARIOS_COUNTED);
  const counts = evenSample(orderOf(cloud), CENTRES_TRIED).map((row) => {
    const centre = pointOf(cloud, row);
    let [radius, inside] = [Infinity, 0];
    for (let at = 0; at < evidence.size; at++) radius = Math.min(radius, squaredDistance(evidence, at, centre));
    for (const other of counted) if (squaredDistance(cloud, other, centre) < radius) inside++;
    return inside;
  });
  return Math.max(...counts) / counted.length;
}

/**
 * The shares are measured on `sampled` rows and the valued ones. A sample is enough where the outermost scenarios were
 * screened and not valued, as the unseen regions are then large.
 */
export function unseenShares(
  scenarios: Scenarios,
  evidence: Evidence,
  sampled = Infinity,
): z.infer<typeof unseenSchema> {
  const { byRow, cloud } = evidence;
  const drawn = evenSample(range(cloud.size), sampled);
  const rows = [...new Set([...drawn, ...indicesWhere(cloud.size, (row) => byRow[row] < Infinity)])];
  const [values, ...columns] =
    drawn.length < cloud.size ? pickRows([byRow, ...scenarios.columns], rows) : [byRow, ...scenarios.columns];
  return {
    jointStress: largestUnseenStress({ columns }, values) / drawn.length,
    band: unseenBands({ columns }, valuedFlags(values)).widest / drawn.length,
    anyRegion: fullestEmptyBall(evidence),
  };
}
