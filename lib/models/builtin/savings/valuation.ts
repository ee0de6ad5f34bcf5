import { range } from '../../../math/order.ts';
import { dot } from '../../../math/points.ts';
import { recentValues } from '../../../math/remembered.ts';
import { mean } from '../../../math/statistics.ts';
import { zeros } from '../../../math/zeros.ts';
import { DISCRETIONARY, isSelective, runOffFigures, type ShockName } from '../../../regulation/charges.ts';
import type { ShockSettings } from '../../../regulation/shocks.ts';
import { count, rounded } from '../../../wording.ts';
import type { Job, Valued } from '../../model.ts';
import { hullWhite, priceLevels } from '../economy/hull-white.ts';
import {
  type PathBlock,
  type PathSpec,
  pathGroupMeans,
  pathMean,
  setVolatilities,
  tableLength,
  type Volatilities,
} from '../economy/inner-paths.ts';
import { martingaleTests } from '../economy/martingale.ts';
import { type Benefits, followBenefits } from './benefits.ts';
import { withDefaults } from './fund.ts';
import { type Effects, firstOrderEffects, hurtPoints } from './hurt.ts';
import { type Engine, kernelEngine } from './kernel.ts';
import type { SavingsData } from './prepare.ts';
import { type Observer, type PresentValues, type Projection, project } from './projection.ts';
import { type Representatives, representatives } from './representative-paths.ts';
import { sensitivities } from './sensitivities.ts';
import { selectiveShock, underShock } from './shocks.ts';
import { firstYear, type Start, shockedToday, startToday, stressRow, underStress } from './start.ts';

/** The most memory that the paths take at once. Beyond it they are written again, block by block, each time. */
const BLOCK_BYTES = 256e6;
/** A run values on a few numbers of paths in turn, such as 10, 100 and 1,000. Drawing paths costs several valuations. */
const KEPT_DRAWS = 4;

/**
 * These shocks reach the policies only through their bonuses, so the guaranteed benefits keep today's value. The lapses that
 * follow a lower bonus would not occur with the bonuses held fixed, and do not belong in the gross charge.
 */
const OF_ASSETS: ShockName[] = ['equity', 'property', 'spread'];

/** In units of a 99.5% shock to equity and to rates: where representative paths are chosen, and where they are tested. */
const CHOSEN_AT: [number, number][] = [
  [0, 0],
  [-1, 0],
  [0, 1],
  [0, -1],
  [-1, 1],
  [-1, -1],
];
const TESTED_AT: [number, number][] = [
  [-0.7, 0.7],
  [-0.7, -0.7],
  [-1.2, 0.3],
  [-0.3, 1.2],
  [0.5, 0.5],
];

function byPair(byPath: Float64Array): Float64Array {
  return new Float64Array(byPath.length / 2).map((_, pair) => (byPath[2 * pair] + byPath[2 * pair + 1]) / 2);
}

/**
 * The share of a path's leakage that is added to own funds, as a control variate. Leakage has a mean of 0, so any share
 * leaves them unbiased, and only their error rests on this one. The best for the capital was from 0.1 to 0.5 on the
 * books tried. A share fitted to the paths would be biased when they are few, and would roughen own funds.
 */
const LEAKAGE_SHARE = 0.25;

/** By path: the assets that are paid to nobody, and own funds with their share of that. */
function balanceByPath(
  { held, earned }: Start,
  { liabilities, shareholders }: PresentValues,
): { leakage: Float64Array; ownFunds: Float64Array } {
  const leakage = zeros(liabilities.length);
  const ownFunds = zeros(liabilities.length);
  for (let path = 0; path < leakage.length; path++) {
    leakage[path] = held - liabilities[path] - shareholders[path];
    ownFunds[path] = earned + shareholders[path] + LEAKAGE_SHARE * leakage[path];
  }
  return { leakage, ownFunds };
}

/** The best estimate has the rest of the leakage, so that the balance sheet adds up. */
function figuresOf(start: Start, ownFunds: number, leakage: number): Record<string, number> {
  const assets = start.earned + start.held + (start.surrendered ?? 0);
  return { assets, bestEstimate: assets - ownFunds, leakage, ...start.figures };
}

/** Returns the function that values one job. It keeps the paths between jobs with the same seed. */
export function savingsValuer(
  data: SavingsData,
  engine: Engine = kernelEngine(),
  chooseHurt = hurtPoints,
): (job: Job) => Valued {
  const { economy, years, assets, representativePaths = Infinity } = data.spec;
  const maturities = assets.bondMaturity;
  const today = startToday(data);
  const [inAYear, stressed] = [data, underStress(data)].map((each) => firstYear(each, today));

  function levelsOf({ curve, volatilities, schedule }: Start): Float64Array {
    const rates = hullWhite(economy.meanReversion, volatilities.rateVolatility, years + maturities);
    return priceLevels(rates, curve, schedule.inForce.length, maturities);
  }

  const keptBlocks = recentValues<PathBlock>(KEPT_DRAWS);
  let inTable: PathBlock | undefined;
  function* blocksOf({ seed, paths }: Job, volatilities: Volatilities, only?: number[]): Generator<PathBlock> {
    const pathSpec: PathSpec = { economy, seed, years, maturities, only };
    const [total, most] = [only?.length ?? paths / 2, Math.floor(BLOCK_BYTES / (8 * tableLength(pathSpec, 1)))];
    for (let first = 0; first < total; first += most) {
      const pairs = Math.min(most, total - first);
      const key = `${seed} ${first} ${pairs} ${only ? paths : ''}`;
      const block = keptBlocks(key, () => engine.drawPaths(pathSpec, first, pairs));
      if (block !== inTable) block.written = {};
      inTable = block;
      setVolatilities(block, volatilities, engine.writeFields);
      yield block;
    }
  }

  function projectionOf(start: Start): Projection {
    const { fund, rules, schedule } = start;
    return { fund, rules, schedule, levels: withDefaults(levelsOf(start), maturities, rules.bondSurvival) };
  }

  function presentValues(job: Job, start: Start, only?: number[], observer?: Observer): PresentValues {
    const projection = projectionOf(start);
    const paths = only ? 2 * only.length : job.paths;
    const values = { liabilities: zeros(paths), shareholders: zeros(paths) };
    for (const block of blocksOf(job, start.volatilities, only))
      (observer ? project : engine.project)(projection, block, values, observer);
    return values;
  }

  function valueInFull(job: Job, start: Start): Valued {
    const byPath = balanceByPath(start, presentValues(job, start));
    const { mean: value, standardError } = pathMean(economy, byPath.ownFunds);
    const leakage = pathMean(economy, byPath.leakage);
    const figures = figuresOf(start, value, leakage.mean);
    if (leakage.standardError !== undefined) figures.leakageStandardError = leakage.standardError;
    const checks = job.today
      ? martingaleTests(economy, start.curve, levelsOf(start), job.paths, blocksOf(job, start.volatilities))
      : undefined;
    return { value, standardError, groupMeans: pathGroupMeans(economy.sampling, byPath.ownFunds), figures, checks };
  }

  const keptChoices = recentValues<Representatives & { standardError?: number }>(KEPT_DRAWS);
  function valueOnFew(job: Job, start: Start): Valued {
    const { pairs, weights, standardError } = keptChoices(`${job.seed} ${job.paths}`, () => {
      const starts = CHOSEN_AT.map((shocks) => stressed(stressRow(shocks)));
      const samples = starts.map((each) => balanceByPath(each, presentValues(job, each)));
      const worth = [...samples.map(({ ownFunds }) => ownFunds), samples[0].leakage].map(byPair);
      const { standardError } = pathMean(economy, samples[0].ownFunds);
      return { ...representatives(worth, representativePaths / 2), standardError };
    });
    const { ownFunds, leakage } = balanceByPath(start, presentValues(job, start, pairs));
    const value = dot(weights, byPair(ownFunds));
    // They stand for all the paths, and so inherit those paths' error.
    return { value, standardError, figures: figuresOf(start, value, dot(weights, byPair(leakage))) };
  }

  /** Today is valued in full, and measures what the representative paths miss. */
  function withAggregationError(job: Job, valued: Valued): Valued {
    const starts = TESTED_AT.map((shocks) => stressed(stressRow(shocks)));
    const inFull = starts.map((start) => valueInFull({ ...job, today: false }, start).value);
    const aggregationError = Math.max(
      ...range(starts.length).map((at) => Math.abs(valueOnFew(job, starts[at]).value - inFull[at])),
    );
    const remark =
      `Scenarios were valued on ${count(representativePaths, 'weighted path')} that stand for ${job.paths}. In ` +
      `${starts.length} stresses that they were not chosen on, they miss own funds by up to ${rounded(aggregationError)}.`;
    return { ...valued, figures: { ...valued.figures, aggregationError }, remarks: [remark] };
  }

  function benefitsOf(job: Job, start: Start): Benefits {
    const { observer, benefits } = followBenefits(start, job.paths);
    presentValues(job, start, undefined, observer);
    return benefits;
  }

  const keptBenefits = recentValues<Benefits>(1);
  const benefitsToday = (job: Job): Benefits => keptBenefits(`${job.seed} ${job.paths}`, () => benefitsOf(job, today));

  /**
   * The kernel adds these up far more quickly than the observer. But today's fund always takes the observer's figure,
   * so that a shock which moves nothing costs exactly 0.
   */
  function discretionaryOf(job: Job, start: Start): number {
    if (start === today) return benefitsToday(job).discretionary;
    if (!engine.followsBonuses) return benefitsOf(job, start).discretionary;
    const values = { liabilities: zeros(job.paths), shareholders: zeros(job.paths), discretionary: zeros(job.paths) };
    for (const block of blocksOf(job, start.volatilities)) engine.project(projectionOf(start), block, values);
    return mean(values.discretionary);
  }

  /** The guaranteed benefits are the rest of the best estimate, and so have the expenses. */
  function withBenefits(valued: Valued, discretionary: number, more?: Record<string, number>): Valued {
    const guaranteedProvisions = Number(valued.figures?.bestEstimate) - discretionary;
    return { ...valued, figures: { ...valued.figures, guaranteedProvisions, [DISCRETIONARY]: discretionary, ...more } };
  }

  const keptEffects = recentValues<(shocked: Start) => Effects>(1);
  function onHurtPoints(job: Job, shock: ShockName): Start {
    const shocked = selectiveShock(data, today, shock);
    const ownFunds = (points: readonly number[]): number => {
      const start = shocked(points);
      return mean(balanceByPath(start, presentValues(job, start)).ownFunds);
    };
    const all = range(data.points.length);
    const estimate = (): Effects =>
      keptEffects(`${job.seed} ${job.paths}`, () =>
        firstOrderEffects(
          today,
          sensitivities(projectionOf(today), job.paths, blocksOf(job, today.volatilities), LEAKAGE_SHARE),
        ),
      )(shocked(all));
    const hurt = chooseHurt(all, ownFunds, estimate);
    return hurt.length > 0 ? shocked(hurt) : today;
  }

  function valueShock(job: Job, shock: ShockName, settings: ShockSettings): Valued {
    const start = isSelective(shock) ? onHurtPoints(job, shock) : underShock(data, today, shock, settings);
    const inFull = (from: Start): Valued => valueInFull({ ...job, today: false }, from);
    const valued = inFull(start);
    if (!OF_ASSETS.includes(shock)) return withBenefits(valued, discretionaryOf(job, start));
    const { discretionary } = benefitsToday(job);
    const absorbed = Number(inFull(today).figures?.bestEstimate) - Number(valued.figures?.bestEstimate);
    return withBenefits(valued, discretionary - Math.min(discretionary, Math.max(0, absorbed)));
  }

  function valueToday(job: Job): Valued {
    const inFull = valueInFull(job, today);
    const valued = representativePaths < job.paths ? withAggregationError(job, inFull) : inFull;
    if (!data.regulation) return valued;
    const benefits = benefitsToday(job);
    return withBenefits(valued, benefits.discretionary, runOffFigures(benefits.paid, today.curve));
  }

  return (job) => {
    if (job.shock) return valueShock(job, job.shock, data.regulation as ShockSettings);
    if (job.today && job.point.length > 0)
      return valueInFull({ ...job, today: false }, shockedToday(data, today, job.point));
    if (job.today) return valueToday(job);
    return (representativePaths < job.paths ? valueOnFew : valueInFull)(job, inAYear(job.point));
  };
}
