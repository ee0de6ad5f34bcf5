import { type Cloud, cloudOf, whiten } from '../../inputs/scenarios/whitening.ts';
import { Envelope } from '../../math/envelope.ts';
import { type PointSet, pointOf, pointSet } from '../../math/points.ts';
import { extent, medianDeviation } from '../../math/statistics.ts';
import { type Context, isValuedPoint, type Valuation } from '../context.ts';
import { TUNING } from '../tuning.ts';
import { valuesByRow, worstValuations } from '../valued.ts';

/** The valued points in whitened factors: all that a bound may rest on. */
export interface Evidence extends PointSet {
  cloud: Cloud;
  valuations: Valuation[];
  /** For each point, its position in the ledger. */
  positions: number[];
  /**
   * Each value less `threshold`, so that a large level costs no accuracy, and a scenario is clear of the tail if its
   * bound is above zero.
   */
  excess: Float64Array;
  /** The last of the worst values so far. It can only fall. */
  threshold: number;
  /** Each scenario's value, or Infinity. */
  byRow: Float64Array;
  /** The size of a typical difference between values. */
  scale: number;
  /** A dip of this size under a bound is rounding, not curvature, and every bound is lowered by it. */
  tolerance: number;
}

/**
 * The least tolerance as a share of the scale, for a flat tail. It is the rounding of a model in single
 * precision.
 */
const MODEL_ROUNDING = 1e-7;
/** The least tolerance as a share of the threshold, for own funds whose level dwarfs their moves. */
const LEVEL_ROUNDING = 1e-12;

/** The median deviation of the first round, which is spread over the cloud. Where that is zero, any size that is not. */
function scaleOf(valuations: readonly Valuation[], excess: Float64Array, threshold: number): number {
  const firstRound = valuations.filter(({ round }) => round === 1).map(({ value }) => value);
  const deviation = medianDeviation(firstRound);
  const [least, greatest] = extent(excess);
  return [deviation, greatest - least, Math.abs(threshold)].find((size) => size > 0) ?? 1;
}

export function evidenceOf(context: Context, admit: (valuation: Valuation) => boolean = () => true): Evidence {
  const cloud = cloudOf(context.scenarios);
  const positions = context.ledger.flatMap((each, position) => (isValuedPoint(each) && admit(each) ? [position] : []));
  const valuations = positions.map((position) => context.ledger[position]);
  const known = { scenarios: context.scenarios, ledger: valuations };
  const worst = worstValuations(known, context.depth);
  const threshold = worst[worst.length - 1].value;
  const excess = Float64Array.from(valuations, ({ value }) => value - threshold);
  const scale = scaleOf(valuations, excess, threshold);
  const tailDepth = worst.length < context.depth ? 0 : threshold - worst[worst.length >> 1].value;
  return {
    ...pointSet(
      cloud.dimension,
      valuations.map(({ point }) => whiten(cloud.whitening, point)),
    ),
    cloud,
    valuations,
    positions,
    excess,
    threshold,
    byRow: valuesByRow(known),
    scale,
    tolerance: Math.max(
      TUNING.proof.tolerance * Math.min(tailDepth, scale),
      MODEL_ROUNDING * scale,
      LEVEL_ROUNDING * Math.abs(threshold),
    ),
  };
}

export function envelopeOf(evidence: Evidence, curvature: number): Envelope {
  const envelope = new Envelope(evidence.dimension, curvature);
  for (let index = 0; index < evidence.size; index++) envelope.add(pointOf(evidence, index), evidence.excess[index]);
  return envelope;
}
