// How much of the table a sudden loss could cover, and still have touched no valued point.

import * as z from 'zod';
import type { Scenarios } from '../../scenarios/scenarios.ts';
import { unseenBands, valuedFlags } from './bands.ts';
import { fullestEmptyBall } from './empty-balls.ts';
import type { Evidence } from './evidence.ts';
import { largestUnseenStress } from './joint-stresses.ts';

/** The largest shares of the table that hold no valued scenario: in a stress of two factors, a range of one, and a ball. */
export const unseenSchema = z.object({ jointStress: z.number(), band: z.number(), anyRegion: z.number() });

export function unseenShares(scenarios: Scenarios, evidence: Evidence): z.infer<typeof unseenSchema> {
  const { byRow, cloud } = evidence;
  return {
    jointStress: largestUnseenStress(scenarios, byRow) / cloud.size,
    band: unseenBands(scenarios, valuedFlags(byRow)).widest / cloud.size,
    anyRegion: fullestEmptyBall(evidence),
  };
}
