// Names the likeliest cause, once a proof has been given up. The constants here only choose among the explanations.

import { type Context, OFF_TABLE } from '../context.ts';
import type { Obstacle, Place } from './answers.ts';
import type { Assessment } from './assessment.ts';

/** Values within this share of the tolerance from the threshold tie with it. */
const TIE = 1e-3;
/** The tail is flat if more than a tenth of it ties, and more than the two that may by chance. */
const FLAT = { tailOver: 10, least: 2 };
/** In standard deviations of own funds: a curvature, or an error of the surrogate, that no smooth model has. */
const ROUGH = { curvature: 0.5, fitError: 0.2 };

export function obstacleOf({ scenarios, depth }: Context, now: Assessment): Obstacle {
  const { valuations, excess, tolerance } = now.evidence;
  const placeOf = (index: number): Place => {
    const { row, point } = valuations[index];
    return row === OFF_TABLE ? { factors: [...scenarios.factors], point: [...point] } : { id: scenarios.ids[row] };
  };
  const step = now.drops.find((drop) => drop.isStep);
  if (step) {
    const { top, bottom } = step;
    return { kind: 'step', fall: excess[top] - excess[bottom], top: placeOf(top), bottom: placeOf(bottom) };
  }
  if (!Number.isFinite(now.allowed)) return { kind: 'two values' };
  const tied = excess.filter((each) => Math.abs(each) <= TIE * tolerance).length;
  if (tied > Math.max(FLAT.least, depth / FLAT.tailOver)) return { kind: 'flat', tied };
  const { deviation, error } = now.guide;
  if (now.allowed > ROUGH.curvature * deviation || error > ROUGH.fitError * deviation)
    return { kind: 'rough', curvature: now.curvature.seen, fitError: error };
  return { kind: 'too many valuations', factors: scenarios.factors.length };
}
