import { range } from '../../math/order.ts';
import { dot } from '../../math/points.ts';
import { mean } from '../../math/statistics.ts';
import { amount, count } from '../../wording.ts';
import { hullWhite, priceLevels } from '../economy/hull-white.ts';
import { type PathBlock, type PathPlan, pathMean, setEquityVolatility, tableLength } from '../economy/inner-paths.ts';
import { martingaleTests } from '../economy/martingale.ts';
import type { Job, Valued } from '../model.ts';
import { rulesOf } from './fund.ts';
import { type Engine, kernelEngine } from './kernel.ts';
import type { SavingsData } from './prepare.ts';
import type { PresentValues } from './projection.ts';
import { type Representatives, representatives } from './representative-paths.ts';
import { firstYear, type Start, startToday, stressRow, underStress } from './start.ts';

/** The most memory that the paths take at once. Beyond it they are generated again, block by block, each time. */
const BLOCK_BYTES = 256e6;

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

/** By path, the assets that are paid to nobody. */
function leakageOf(assets: number, { liabilities, shareholders }: PresentValues): Float64Array {
  const leakage = new Float64Array(liabilities.length);
  for (let path = 0; path < leakage.length; path++) leakage[path] = assets - liabilities[path] - shareholders[path];
  return leakage;
}

/** Returns the function that values one job. It keeps the paths between jobs with the same seed. */
export function savingsValuer(data: SavingsData, engine: Engine = kernelEngine()): (job: Job) => Valued {
  const { economy, years, assets, representativePaths = Infinity } = data.spec;
  const maturities = assets.bondMaturity;
  const rules = rulesOf(data.spec, data.points);
  const today = startToday(data);
  const [inAYear, stressed] = [data, underStress(data)].map((each) => firstYear(each, rules, today));
  const rates = hullWhite(economy.meanReversion, economy.rateVolatility, years + maturities);

  let kept: { key: string; block: PathBlock } | undefined;
  function* blocksOf({ seed, paths }: Job, equityVolatility: number, only?: number[]): Generator<PathBlock> {
    const plan: PathPlan = { economy, seed, years, maturities, only };
    const [total, most] = [only?.length ?? paths / 2, Math.floor(BLOCK_BYTES / (8 * tableLength(plan, 1)))];
    for (let first = 0; first < total; first += most) {
      const pairs = Math.min(most, total - first);
      const key = `${seed} ${first} ${pairs} ${only ? paths : ''}`;
      if (kept?.key !== key) kept = { key, block: engine.generate(plan, first, pairs) };
      setEquityVolatility(kept.block, equityVolatility);
      yield kept.block;
    }
  }

  function presentValues(job: Job, { fund, curve, schedule, equityVolatility }: Start, only?: number[]): PresentValues {
    const levels = priceLevels(rates, curve, years, maturities);
    const paths = only ? 2 * only.length : job.paths;
    const values = { liabilities: new Float64Array(paths), shareholders: new Float64Array(paths) };
    for (const block of blocksOf(job, equityVolatility, only))
      engine.project({ fund, rules, schedule, levels }, block, values);
    return values;
  }

  function valueInFull(job: Job, start: Start): Valued {
    const { held, earned, curve, equityVolatility } = start;
    const values = presentValues(job, start);
    const shareholders = pathMean(economy, values.shareholders);
    const leakage = pathMean(economy, leakageOf(held, values));
    const figures: Record<string, number> = {
      assets: earned + held,
      bestEstimate: mean(values.liabilities),
      leakage: leakage.mean,
      ...start.figures,
    };
    if (leakage.standardError !== undefined) figures.leakageStandardError = leakage.standardError;
    const levels = job.today && priceLevels(rates, curve, years, maturities);
    const checks = levels
      ? martingaleTests(economy, curve, levels, job.paths, blocksOf(job, equityVolatility))
      : undefined;
    return { value: earned + shareholders.mean, standardError: shareholders.standardError, figures, checks };
  }

  let chosen: (Representatives & { key: string; standardError?: number }) | undefined;
  function valueOnFew(job: Job, start: Start): Valued {
    if (chosen?.key !== `${job.seed} ${job.paths}`) {
      const samples = CHOSEN_AT.map((shocks) => presentValues(job, stressed(stressRow(shocks))));
      const worth = [...samples.map(({ shareholders }) => shareholders), samples[0].liabilities].map(byPair);
      const { standardError } = pathMean(economy, samples[0].shareholders);
      chosen = { ...representatives(worth, representativePaths / 2), key: `${job.seed} ${job.paths}`, standardError };
    }
    const { pairs, weights, standardError } = chosen;
    const values = presentValues(job, start, pairs);
    const [shareholders, bestEstimate] = [values.shareholders, values.liabilities].map((each) =>
      dot(weights, byPair(each)),
    );
    const figures = {
      assets: start.earned + start.held,
      bestEstimate,
      leakage: start.held - bestEstimate - shareholders,
      ...start.figures,
    };
    // They stand for all the paths, and so inherit those paths' error.
    return { value: start.earned + shareholders, standardError, figures };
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
      `${starts.length} stresses that they were not chosen on, they miss own funds by up to ${amount(aggregationError)}.`;
    return { ...valued, figures: { ...valued.figures, aggregationError }, remarks: [remark] };
  }

  return (job) => {
    const reduced = representativePaths < job.paths;
    if (job.today) return reduced ? withAggregationError(job, valueInFull(job, today)) : valueInFull(job, today);
    return (reduced ? valueOnFew : valueInFull)(job, inAYear(job.point));
  };
}
