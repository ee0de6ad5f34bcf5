// How much of the table a sudden loss could cover, and still have touched no valued point.

import * as z from 'zod';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { indicesWhere, range } from '../../math/order.ts';
import { evenSample, pickRows } from '../../math/points.ts';
import { unseenBands, valuedFlags } from './bands.ts';
import { fullestEmptyBall } from './empty-balls.ts';
import type { Evidence } from './evidence.ts';
import { largestUnseenStress } from './joint-stresses.ts';

/** The largest shares of the table that hold no valued scenario: in a stress of two factors, a range of one, and a ball. */
export const unseenSchema = z.object({ jointStress: z.number(), band: z.number(), anyRegion: z.number() });

/** Where the outermost scenarios were screened and not valued, the regions are large, and a sample of a large table gives them. */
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
