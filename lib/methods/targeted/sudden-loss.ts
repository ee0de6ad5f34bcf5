// Whether the valuations show a cliff or a pocket. Errors that are scaled to a smooth fit say nothing of where else it lies.
import { type Context, isRanked } from '../context.ts';
import type { Miss } from '../proof/track-record.ts';
import { workingRange } from '../proof/working-range.ts';
import { remoteness } from '../surrogate/inputs.ts';
import { screenClues } from '../surrogate/screen.ts';
import type { Outlook } from './outlook.ts';

/** Claim: one miss downwards of this many errors, and of this many standard deviations of own funds, shows a sudden loss. */
const SUDDEN = { errors: 8, deviations: 0.5 };
/** Claim: so do two misses, or a single one, of this many standard deviations, even if the errors have grown to hold them. */
const GROSS = { two: 0.9, one: 1.5 };
/** Claim: until it has this many valuations, and this many more a factor, a fit makes such misses on any kinked model. */
const YOUNG = { valuations: 15, aFactor: 6 };

/**
 * The fit leaves out the values beyond the working range, and so learns nothing from them. These are its misses there now.
 * Their errors are not scaled, as the scale has grown from those very misses.
 */
function missesOfUnfitted({ ledger }: Context, { surrogate: { regression, inputs } }: Outlook): Miss[] {
  const { hold, contains } = workingRange(ledger);
  const beyond = ledger.filter((each) => isRanked(each) && !contains(each.value));
  if (beyond.length === 0) return [];
  const rows = Int32Array.from(beyond, ({ row }) => row);
  const [means, deviations] = [regression.means(inputs, rows), regression.deviations(inputs, rows)];
  return beyond.map((valuation, at) => ({
    valuation,
    miss: hold(valuation.value) - hold(means[at]),
    error: deviations[at],
  }));
}

export function hasSuddenLoss(context: Context, outlook: Outlook): boolean {
  const { scenarios, screen, ledger } = context;
  const { record, surrogate } = outlook;
  const far = remoteness(scenarios);
  const jumps = screen && screenClues(scenarios, screen).jumps;
  // At the edge of the cloud a miss must be larger, as own funds move further there.
  const sizeOf = ({ valuation: { row }, miss }: Omit<Miss, 'error'>): number =>
    Math.abs(miss) / (surrogate.deviation * Math.max(1, far[row] / 2));
  const isSudden = (each: Miss): boolean =>
    Math.abs(each.miss) > SUDDEN.errors * each.error && sizeOf(each) > SUDDEN.deviations;
  // A jump of the screen is no surprise.
  const isSurprise = ({ valuation }: Pick<Miss, 'valuation'>): boolean => !jumps?.[valuation.row];
  const areGross = (misses: readonly Omit<Miss, 'error'>[]): boolean => {
    const sizes = misses.filter(isSurprise).map(sizeOf);
    return sizes.filter((size) => size > GROSS.two).length >= 2 || sizes.some((size) => size > GROSS.one);
  };
  const young = new Set(ledger.slice(0, YOUNG.valuations + YOUNG.aFactor * scenarios.factors.length));
  // A cliff also leaves points that the others cannot predict, whenever it was hit.
  const leftOut = (): Omit<Miss, 'error'>[] =>
    Array.from(surrogate.regression.leftOutErrors(), (miss, at) => ({ valuation: surrogate.fitted[at], miss }));
  return (
    record.scaled.some((each) => each.miss < 0 && isSurprise(each) && isSudden(each)) ||
    areGross(record.misses.filter((each) => !young.has(each.valuation) || record.tested.includes(each))) ||
    missesOfUnfitted(context, outlook).some(isSudden) ||
    areGross(leftOut())
  );
}
