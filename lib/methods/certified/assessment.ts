import { indicesWhere } from '../../math/order.ts';
import type { Context, Request } from '../context.ts';
import { type AuditOutcome, auditOutcome } from '../proof/audit.ts';
import { type Bounds, boundScenarios } from '../proof/bounds.ts';
import { allowedCurvature, type Curvature, curvatureOf } from '../proof/curvature.ts';
import { type Evidence, evidenceOf } from '../proof/evidence.ts';
import { type Drop, unexplainedDrops } from '../proof/steps.ts';
import { fitSurrogate, type Surrogate } from '../surrogate/surrogate.ts';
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
  readonly #context: Context;
  readonly #options: CertifiedOptions;
  #curvature?: Curvature;
  #surrogate?: Surrogate;
  #bounds?: Bounds;
  #drops?: Drop[];
  #placeProbe?: ProbePlacer;

  constructor(context: Context, options: CertifiedOptions) {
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

  get surrogate(): Surrogate {
    this.#surrogate ??= fitSurrogate(this.evidence, this.#context.depth);
    return this.#surrogate;
  }

  get bounds(): Bounds {
    this.#bounds ??= boundScenarios(this.evidence, this.allowed);
    return this.#bounds;
  }

  /** Unvalued scenarios that the surrogate puts in the tail, or too near it for comfort. */
  suspects(): number[] {
    const { predicted, threshold, error } = this.surrogate;
    return indicesWhere(predicted.length, (row) => predicted[row] <= threshold + GUARD * error);
  }

  /** Unvalued scenarios whose bound does not clear the threshold. */
  open(): number[] {
    const { margins } = this.bounds;
    return indicesWhere(margins.length, (row) => !(margins[row] > 0));
  }

  get drops(): Drop[] {
    this.#drops ??= unexplainedDrops(this.evidence, this.surrogate);
    return this.#drops;
  }

  get placeProbe(): ProbePlacer {
    this.#placeProbe ??= probePlacer(this.#context, this.#options);
    return this.#placeProbe;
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
