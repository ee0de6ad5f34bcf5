import { indicesWhere, lowestIndices } from '../../math/order.ts';
import { rememberedWith } from '../../math/remembered.ts';
import type { Context, Request } from '../context.ts';
import { type AuditOutcome, auditOutcome } from '../proof/audit.ts';
import { type Bounds, boundScenarios } from '../proof/bounds.ts';
import { allowedCurvature, type Curvature, curvatureOf } from '../proof/curvature.ts';
import { type Evidence, evidenceOf } from '../proof/evidence.ts';
import { type Drop, unexplainedDrops } from '../proof/steps.ts';
import { fitGuide, type Guide } from '../surrogate/guide.ts';
import { untestedJumps } from '../surrogate/jumps.ts';
import type { CertifiedMemo, Obstacle } from './answers.ts';
import { type Fallback, fallbackOf } from './fallback.ts';
import { followUp } from './follow-up.ts';
import type { CertifiedOptions } from './options.ts';
import { type ProbePlacer, probePlacer } from './probes.ts';

/**
 * Claim: a scenario is valued, whatever its bound, if the surrogate puts it within this many of its own errors of the
 * threshold. That catches noise which a concave model hides from the curvature.
 */
const GUARD = 3;
/** Cost: the drops followed up in one round, for each factor. The rest wait for the next. */
const FOLLOW_UPS_PER_FACTOR = 3;

/** Where a run stands. Each part is computed when it is first asked for, and only once. */
export class Assessment {
  readonly evidence: Evidence;
  readonly #context: Context<CertifiedMemo>;
  readonly #options: CertifiedOptions;
  #curvature?: Curvature;
  #guide?: Guide;
  #bounds?: Bounds;
  #drops?: Drop[];
  #placeProbe?: ProbePlacer;
  #fallback?: Fallback;

  constructor(context: Context<CertifiedMemo>, options: CertifiedOptions) {
    this.evidence = evidenceOf(context);
    this.#context = context;
    this.#options = options;
  }

  get curvature(): Curvature {
    this.#curvature ??= curvatureOf(this.evidence);
    return this.#curvature;
  }

  get allowed(): number {
    return allowedCurvature(this.evidence, this.curvature, this.#options.curvature);
  }

  get guide(): Guide {
    this.#guide ??= fitGuide(this.#context, this.evidence, this.#context.memos.at(-1)?.fit);
    return this.#guide;
  }

  get bounds(): Bounds {
    this.#bounds ??= boundScenarios(this.evidence, this.allowed);
    return this.#bounds;
  }

  /** Unvalued scenarios that the surrogate puts in the tail, or too near it for comfort. */
  suspects(): number[] {
    const { predicted, threshold, error } = this.guide;
    return indicesWhere(predicted.length, (row) => predicted[row] <= threshold + GUARD * error);
  }

  /** Unvalued scenarios whose bound does not clear the threshold. */
  open(): number[] {
    const { margins } = this.bounds;
    return indicesWhere(margins.length, (row) => !(margins[row] > 0));
  }

  /**
   * Unvalued scenarios whose screen belies their bound, the furthest under it first: the surrogate, which has learnt what
   * the screen is worth, puts them clearly lower. And those where the screen jumps, until a few like them are valued.
   */
  belied(): number[] {
    const { screen, scenarios } = this.#context;
    if (!screen) return [];
    const { predicted, surrogate } = this.guide;
    const { margins } = this.bounds;
    const under = Int32Array.from(indicesWhere(predicted.length, (row) => predicted[row] < margins[row]));
    const errors = surrogate.regression.deviations(surrogate.inputs, under);
    const gaps = errors.map((error, at) => predicted[under[at]] + GUARD * error - margins[under[at]]);
    const lowest = lowestIndices(gaps, FOLLOW_UPS_PER_FACTOR * scenarios.factors.length).filter((at) => gaps[at] < 0);
    return [...lowest.map((at) => under[at]), ...untestedJumps(this.#context, surrogate)];
  }

  get drops(): Drop[] {
    this.#drops ??= unexplainedDrops(this.evidence, this.guide);
    return this.#drops;
  }

  get placeProbe(): ProbePlacer {
    this.#placeProbe ??= probePlacer(this.#context, this.#options);
    return this.#placeProbe;
  }

  fallback(cause: Obstacle): Fallback {
    this.#fallback ??= fallbackOf(this.#context, this.#options, cause);
    return this.#fallback;
  }

  /** Whether the valued points show a jump, which no curvature can bound. */
  hasStep(): boolean {
    return this.drops.some((drop) => drop.isStep) || !Number.isFinite(this.allowed);
  }

  /** The valuations that would explain the steepest drops. */
  followUps(): Request[] {
    const requests: Request[] = [];
    for (const drop of this.drops) {
      const request = followUp(drop, this.#context.scenarios, this.evidence, this.placeProbe);
      if (request) requests.push(request);
      if (requests.length === FOLLOW_UPS_PER_FACTOR * this.evidence.dimension) break;
    }
    return requests;
  }

  /** A run that asks for no audit passes without one. */
  audit(): AuditOutcome {
    if (!this.#context.ledger.some(({ purpose }) => purpose === 'audit'))
      return { scenarios: 0, belowBound: 0, latest: 0, passed: this.#options.audit === 0 };
    return auditOutcome(this.#context, this.curvature.seen, this.#options.curvature);
  }
}

/** Closing a round and planning the next share one. */
export const assess: (context: Context<CertifiedMemo>, options: CertifiedOptions) => Assessment = rememberedWith(
  (context, options) => new Assessment(context, options),
);
