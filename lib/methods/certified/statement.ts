// What the certified method claims, in an actuary's words.
import { amount, count, percent, quote, rounded } from '../../wording.ts';
import { type Certificate, type Context, OFF_TABLE } from '../method.ts';
import type { Assessment } from './assessment.ts';

/** What every certificate of this method reports. */
export interface Standing extends Certificate {
  /** How many of the worst scenarios the claim is about. */
  depth: number;
  /** The two tests of convergence. */
  boundsHold: boolean;
  unchangedRounds: number;
  probes: { valued: number; failed: number };
  /** The largest shares of the table that hold no valued scenario: in a stress of two factors, a range of one, and a ball. */
  unseen: { jointStress: number; band: number; anyRegion: number };
}

export interface Verified extends Standing {
  bounded: number;
  curvature: { allowed: number; seen: number; tolerance: number };
  audit: { scenarios: number; belowBound: number; latest: number };
  thinnestMargin: { id: string; margin: number };
}

type Figures<Kind> = Omit<Kind, 'statement'>;

function unseenSentence({ unseen }: Figures<Standing>): string {
  return (
    `A sudden loss could still hide where nothing was valued: in at most ${percent(unseen.jointStress, 2)} of the ` +
    `scenarios if it holds everywhere beyond thresholds of one or two factors, ${percent(unseen.band, 2)} if it holds in a ` +
    `range of one factor, and about ${percent(unseen.anyRegion, 2)} if it is a pocket. One that needs three factors to move ` +
    'together is only sampled for.'
  );
}

function probeSentence({ probes }: Figures<Standing>): string {
  return probes.failed > 0 ? ` The model failed at ${count(probes.failed, 'probe')}, which the run did without.` : '';
}

function auditSentence({ audit }: Figures<Verified>): string {
  if (audit.scenarios === 0) return 'There was no audit.';
  const earlier =
    audit.belowBound > 0 ? ` An earlier audit found ${audit.belowBound} below, which raised the curvature.` : '';
  return `The audit valued ${count(audit.latest, 'more scenario')}, and none was below its bound.${earlier}`;
}

function curvatureSentence({ curvature: { allowed, seen, tolerance } }: Figures<Verified>): string {
  if (seen === 0 && allowed <= 10.1 * tolerance) {
    return 'The valued points never sag under a straight line (the curvature seen is 0), and the bounds allow next to no sag.';
  }
  return (
    'Over a move of one standard deviation each way, they may sag under a straight line by up to ' +
    `${rounded(allowed)} (the curvature allowed), and the valued points show ${seen === 0 ? 'none' : rounded(seen)}.`
  );
}

export function verifiedStatement(figures: Figures<Verified>): string {
  const { bounded, depth, thinnestMargin } = figures;
  return (
    `Each of the ${count(bounded, 'unvalued scenario')} has a lower bound above the ${count(depth, 'worst value')}, so ` +
    'those are the worst of an exhaustive run, on one assumption: own funds have no sudden dip between the valued ' +
    `points. ${curvatureSentence(figures)} ${auditSentence(figures)} ` +
    `The thinnest margin is ${amount(thinnestMargin.margin)}, at scenario ${quote(thinnestMargin.id)}. ` +
    `${unseenSentence(figures)}${probeSentence(figures)}`
  );
}

export function stableStatement(figures: Figures<Standing>, obstacle: string): string {
  return (
    `No bound could be had, because ${obstacle}. The run searched on until the ${count(figures.depth, 'worst value')} ` +
    `had held for ${count(figures.unchangedRounds, 'round')}. That proves nothing: an unvalued scenario could be worse, ` +
    `which would raise the capital. The option "proof" values all that it takes to be sure.${probeSentence(figures)}`
  );
}

export function incompleteStatement(figures: Figures<Standing>, budget: number): string {
  return (
    `The budget of ${count(budget, 'valuation')} ran out before the run could conclude. The figure is that of the ` +
    `scenarios valued so far, so the true capital is this or more.${probeSentence(figures)}`
  );
}

/** Why a proof was given up. It completes "No bound could be had, because ...". */
export function obstacleOf({ scenarios, depth }: Context, now: Assessment): string {
  const { valuations, excess, tolerance } = now.evidence;
  const name = (index: number): string => {
    const { row, point } = valuations[index];
    if (row !== OFF_TABLE) return `scenario ${quote(scenarios.ids[row])}`;
    return `the probe at ${scenarios.factors.map((factor, j) => `${factor} ${rounded(point[j], 4)}`).join(', ')}`;
  };
  const step = now.drops.find((drop) => drop.sheer);
  if (step) {
    const fall = rounded(excess[step.top] - excess[step.bottom]);
    return `own funds have a cliff: they fall by ${fall} between ${name(step.top)} and ${name(step.bottom)}, which are close`;
  }
  if (!Number.isFinite(now.allowed)) return 'the model gives different values at all but the same point';
  const tied = excess.filter((each) => Math.abs(each) <= 1e-3 * tolerance).length;
  if (tied > Math.max(2, depth / 10))
    return `own funds are flat at the quantile, where ${count(tied, 'valued point')} tie`;
  const { deviation, error } = now.surrogate;
  if (now.allowed > 0.5 * deviation || error > 0.2 * deviation) {
    return (
      `own funds are too rough, as with a sharp kink or noise that differs between scenarios (the curvature seen is ` +
      `${rounded(now.curvature.seen)}, and a smooth fit misses by ${rounded(error)})`
    );
  }
  return `bounding every scenario in ${count(scenarios.factors.length, 'factor')} would take too many valuations`;
}
