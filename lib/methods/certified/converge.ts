import { lowestIndices } from '../../math/order.ts';
import { exhaustiveConclusion } from '../exhaustive.ts';
import type { Conclusion, Context } from '../method.ts';
import { unseenBands, valuedFlags } from '../proof/bands.ts';
import { largestUnseenStress } from '../proof/joint-stresses.ts';
import { proofOf } from '../proof/proof.ts';
import { unchangedRounds, valuedScenarios } from '../valued.ts';
import { Assessment } from './assessment.ts';
import { largestUnseenBall } from './audit.ts';
import type { CertifiedOptions } from './options.ts';
import { QUIET_ROUNDS } from './search.ts';
import { incompleteStatement, type Standing, stableStatement, verifiedStatement } from './statement.ts';

function standingOf(context: Context, { evidence }: Assessment, boundsHold: boolean): Omit<Standing, 'statement'> {
  const probes = context.ledger.filter(({ purpose }) => purpose === 'probe');
  const failed = probes.filter(({ failure }) => failure !== undefined).length;
  return {
    depth: context.depth,
    boundsHold,
    unchangedRounds: unchangedRounds(context, context.depth),
    probes: { valued: probes.length - failed, failed },
    unseen: {
      jointStress: largestUnseenStress(context.scenarios, evidence.byRow) / evidence.cloud.size,
      band: unseenBands(context.scenarios, valuedFlags(evidence.byRow)).widest / evidence.cloud.size,
      anyRegion: largestUnseenBall(evidence),
    },
  };
}

/** The tests are in order of cost. */
function verifiedConclusion(context: Context, now: Assessment): Conclusion | undefined {
  const { stands, ...audit } = now.audit();
  if (!stands || now.suspects().length > 0 || now.hasStep() || now.followUps().length > 0 || now.open().length > 0)
    return undefined;
  const { evidence, allowed, curvature, bounds } = now;
  const proof = proofOf(evidence, allowed, curvature, bounds);
  const [thinnest] = lowestIndices(bounds.margins, 1);
  const figures = {
    ...standingOf(context, now, true),
    bounded: proof.rows.length,
    curvature: { allowed, seen: curvature.seen, tolerance: evidence.tolerance },
    audit,
    thinnestMargin: { id: context.scenarios.ids[thinnest], margin: bounds.margins[thinnest] },
  };
  return { status: 'verified', certificate: { statement: verifiedStatement(figures), ...figures }, proof };
}

export function convergeCertified(context: Context, options: CertifiedOptions): Conclusion | undefined {
  const { memos, ledger, depth, undetermined } = context;
  const whole = exhaustiveConclusion(context);
  if (whole || valuedScenarios(context) < depth) return whole;
  const now = new Assessment(context, options);
  const searches = memos.filter((memo) => memo.obstacle);
  const verified = searches.length === 0 && !undetermined && verifiedConclusion(context, now);
  if (verified) return verified;
  if (Math.min(searches.length, unchangedRounds(context, depth)) >= QUIET_ROUNDS) {
    const figures = { ...standingOf(context, now, false), obstacle: String(searches[0].obstacle) };
    return { status: 'stable', certificate: { statement: stableStatement(figures, figures.obstacle), ...figures } };
  }
  if (options.budget === undefined || ledger.length < options.budget) return undefined;
  const figures = standingOf(context, now, false);
  return { status: 'incomplete', certificate: { statement: incompleteStatement(figures, options.budget), ...figures } };
}
