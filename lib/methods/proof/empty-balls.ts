// A pocket is a loss in a ball inside the cloud. Balls are too many to search, so this tries a sample of them.

import { evenSample, pointOf, squaredDistance } from '../../math/points.ts';
import { orderOf } from './bounds.ts';
import type { Evidence } from './evidence.ts';

/** The work is the product of these two samples. */
const [CENTRES_TRIED, SCENARIOS_COUNTED] = [300, 3000];

/** The largest share of the table in a ball around a scenario that reaches no valued point. */
export function fullestEmptyBall(evidence: Evidence): number {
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
