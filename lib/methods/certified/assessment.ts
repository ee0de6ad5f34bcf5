import { indicesWhere } from '../../math/order.ts';
import type { Context, Request, Valuation } from '../method.ts';
import { type Bounds, boundScenarios } from '../proof/bounds.ts';
import { type Curvature, curvatureOf, leastCurvature } from '../proof/curvature.ts';
import { type Evidence, envelopeOf, evidenceOf } from '../proof/evidence.ts';
import { type Drop, followUp, unexplainedDrops } from '../proof/steps.ts';
import { fitSurrogate, type Surrogate } from '../surrogate/surrogate.ts';
import type { CertifiedOptions } from './options.ts';
import { type ProbePlacer, probePlacer } from './probes.ts';

/** The curvature allowed, as a multiple of that seen. */
const SAFETY = 2;

/**
 * A scenario is valued, whatever its bound, if the surrogate puts it within this many of its own errors of the
 * threshold. That catches noise which a concave model hides from the curvature.
 */
const GUARD = 3;

export interface AuditOutcome {
  /** Over all audits of the run. */
  scenarios: number;
  belowBound: number;
  /** The scenarios of the latest audit. It stands if none was below its bound, and no later point has belied it. */
  latest: number;
  stands: boolean;
}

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

  constructor(context: Context, options: CertifiedOptions, admit?: (valuation: Valuation) => boolean) {
    this.evidence = evidenceOf(context, admit);
    this.#context = context;
    this.#options = options;
  }

  get curvature(): Curvature {
    this.#curvature ??= curvatureOf(this.evidence);
    return this.#curvature;
  }

  get allowed(): number {
    return Math.max(SAFETY * this.curvature.seen, this.#options.curvature, leastCurvature(this.evidence));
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
    return this.drops.some((drop) => drop.sheer) || !Number.isFinite(this.allowed);
  }

  /** The valuations that would explain the steepest drops. */
  followUps(): Request[] {
    const requests: Request[] = [];
    for (const drop of this.drops) {
      const request = followUp(drop, this.#context.scenarios, this.evidence, this.placeProbe);
      if (request && requests.push(request) === 3 * this.evidence.dimension) break;
    }
    return requests;
  }

  /** Holds each audited scenario against the bound that the other points known by then gave it. */
  audit(): AuditOutcome {
    const audited = this.#context.ledger.filter(({ purpose }) => purpose === 'audit');
    const outcome = { scenarios: audited.length, belowBound: 0, latest: 0, stands: this.#options.audit === 0 };
    for (const round of new Set(audited.map((entry) => entry.round))) {
      const entries = audited.filter((entry) => entry.round === round);
      const before = new Assessment(
        this.#context,
        this.#options,
        (each) => each.round <= round && !entries.includes(each),
      );
      const { cloud, threshold, tolerance } = before.evidence;
      const envelope = Number.isFinite(before.allowed) ? envelopeOf(before.evidence, before.allowed) : undefined;
      const below = entries.filter(({ row, value }) => {
        return !envelope || value - threshold < envelope.boundAt(cloud.points, row * cloud.dimension) - tolerance;
      });
      outcome.belowBound += below.length;
      outcome.latest = entries.length;
      outcome.stands = below.length === 0 && this.curvature.seen <= before.allowed;
    }
    return outcome;
  }
}
