import { type Context, OFF_TABLE, type Request, requestScenario } from '../method.ts';
import { probeLimits, withinLimits } from '../probe-limits.ts';
import { coverStresses } from '../proof/joint-stresses.ts';
import { centralRequest } from '../valued.ts';
import type { CertifiedOptions } from './options.ts';
import { coverWedges } from './sampled-stresses.ts';

const SPREAD_PER_FACTOR = 3;
/** The default cover is cut off here, since its size grows with the square of the number of factors. */
const MOST_COVER_PER_FACTOR = 25;

/** Every joint stress with this many scenarios gets one valued. By default half the tail, from 3 to 13. */
function stressSize({ scenarios, rank }: Context, { unseenShare }: CertifiedOptions): number {
  if (unseenShare === undefined) return Math.min(13, Math.max(3, Math.ceil(rank / 2)));
  return Math.min(1000, Math.floor(unseenShare * scenarios.ids.length) + 1);
}

/** The first round: the centre, a scenario in every stress of two factors, and some more for other stresses. */
export function openingRequests(context: Context, options: CertifiedOptions): Request[] {
  const { scenarios } = context;
  const [size, dimension] = [scenarios.ids.length, scenarios.factors.length];
  const central = centralRequest(scenarios, 'probe', options.probes);
  if (central.row === OFF_TABLE)
    central.point = withinLimits(central.point, probeLimits(scenarios, options.probeLimits));

  const most = options.unseenShare === undefined ? MOST_COVER_PER_FACTOR * dimension : size;
  const cover = coverStresses(scenarios, stressSize(context, options), most).filter((row) => row !== central.row);
  const wanted = Math.max(
    SPREAD_PER_FACTOR * dimension,
    Math.min((options.roundSize ?? 0) - 2 - cover.length, 20 * dimension),
  );
  const spread = coverWedges(scenarios, [central.row, ...cover], wanted, context.seed);
  return [central, ...[...cover, ...spread].map((row) => requestScenario(scenarios, row))];
}
