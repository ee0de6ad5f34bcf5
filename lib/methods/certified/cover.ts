import { centralRequest } from '../central.ts';
import { type Context, OFF_TABLE, type Request, requestScenario } from '../context.ts';
import { probeLimits, withinLimits } from '../probe-limits.ts';
import { coverStresses } from '../proof/joint-stresses.ts';
import type { CertifiedOptions } from './options.ts';
import { coverSampledStresses } from './sampled-stresses.ts';

/** Claim: the scenarios for each factor that go to stresses of three factors and of mixtures. */
const SPREAD_PER_FACTOR = 3;
/** Cost: a wide round takes up to this many of those, beyond which they seldom find a stress that is still uncovered. */
const MOST_SPREAD_PER_FACTOR = 20;
/** Claim: the default cover is cut off here, since its size grows with the square of the number of factors. */
const MOST_COVER_PER_FACTOR = 25;
/**
 * Claim: the default size of a covered stress is half the tail, within these. 13 is half the tail of 5,000 scenarios,
 * and under 3 the cover would be the whole rim.
 */
const STRESS_SIZE = { least: 3, most: 13 };
/** Cost: the work of a cover grows with the size of its stresses, and covering smaller ones covers these too. */
const LARGEST_STRESS = 1000;
/** Cost: the places in a wide first round that are kept for the centre and the base valuation. */
const KEPT_PLACES = 2;

/** Every joint stress with this many scenarios gets one valued. */
function stressSize({ scenarios, rank }: Context, { unseenShare }: CertifiedOptions): number {
  if (unseenShare === undefined) return Math.min(STRESS_SIZE.most, Math.max(STRESS_SIZE.least, Math.ceil(rank / 2)));
  return Math.min(LARGEST_STRESS, Math.floor(unseenShare * scenarios.ids.length) + 1);
}

/** The first round: the centre, a scenario in every stress of two factors, and some more for other stresses. */
export function coverRequests(context: Context, options: CertifiedOptions): Request[] {
  const { scenarios } = context;
  const [size, dimension] = [scenarios.ids.length, scenarios.factors.length];
  const central = centralRequest(scenarios, 'probe', options.probes);
  if (central.row === OFF_TABLE)
    central.point = withinLimits(central.point, probeLimits(scenarios, options.probeLimits));

  const most = options.unseenShare === undefined ? MOST_COVER_PER_FACTOR * dimension : size;
  const cover = coverStresses(scenarios, stressSize(context, options), most).filter((row) => row !== central.row);
  const wanted = Math.max(
    SPREAD_PER_FACTOR * dimension,
    Math.min((options.roundSize ?? 0) - KEPT_PLACES - cover.length, MOST_SPREAD_PER_FACTOR * dimension),
  );
  const spread = coverSampledStresses(scenarios, [central.row, ...cover], wanted, context.seed);
  return [central, ...[...cover, ...spread].map((row) => requestScenario(scenarios, row))];
}
