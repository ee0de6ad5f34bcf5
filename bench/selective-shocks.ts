// The regulation's shocks to deaths and lapses in a large savings book: their time, and their gap to brute force.
import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { hurtPoints } from '../lib/models/builtin/savings/hurt.ts';
import { kernelEngine } from '../lib/models/builtin/savings/kernel.ts';
import { type ModelPoint, sampleModelPoints } from '../lib/models/builtin/savings/model-points.ts';
import type { SavingsData } from '../lib/models/builtin/savings/prepare.ts';
import { savingsValuer } from '../lib/models/builtin/savings/valuation.ts';
import { CHARGE_NAMES, type ChargeName, isSelective } from '../lib/regulation/charges.ts';
import type { ShockSettings } from '../lib/regulation/market-shocks.ts';
import { sampleSavings } from './sample-savings.ts';
import { printTable } from './table.ts';

const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 330_000);
const SELECTIVE = CHARGE_NAMES.filter(isSelective);
const SHOCKS: ChargeName[] = ['ratesUp', 'ratesDown', 'equity', 'property', 'expense', ...SELECTIVE];
const SETTINGS: ShockSettings = { rules: 'solvency2', symmetricAdjustment: 0, lastLiquid: 20, ufr: 0.033 };

/** Sizes spread over a factor of a thousand. Half the points have short terms, and a tenth are group pensions. */
export function unevenPoints(size: number, seed: number, premiums: boolean): ModelPoint[] {
  const { uniform, normal } = seededRandom(seed, STREAM.general, 1007);
  return sampleModelPoints(size).map((point) => {
    const scale = Math.exp(1.2 * normal());
    return {
      ...point,
      term: uniform() < 0.5 ? Math.ceil(30 * uniform()) : point.term,
      reserve: scale * point.reserve,
      policies: scale * point.policies * Math.exp(0.7 * normal()),
      guaranteedRate: 0.03 * uniform() ** 2,
      premium: premiums && uniform() < 0.5 ? 0.08 * scale * point.reserve : 0,
      groupPension: uniform() < 0.1,
    };
  });
}

async function bookOf(points: ModelPoint[], keys: object): Promise<SavingsData> {
  const data = await sampleSavings(['equity'], keys);
  return { ...data, points: points.toSorted((a, b) => b.term - a.term), regulation: SETTINGS };
}

/** For one shock: the points that the model puts on the wrong side, its charge over brute force's less 1, and its valuations. */
export function againstBruteForce(
  data: SavingsData,
  shock: ChargeName,
  paths: number,
  seed: number,
): Record<'wrong' | 'gap' | 'valued', number> {
  const found = { wrong: 0, gap: 0, valued: 0 };
  const compared: typeof hurtPoints = (all, ownFunds, estimate) => {
    const counted = (points: readonly number[]): number => {
      found.valued += points.length;
      return ownFunds(points);
    };
    const chosen = hurtPoints(all, counted, estimate);
    const unshocked = ownFunds([]);
    const hurt = all.filter((point) => ownFunds([point]) < unshocked);
    found.wrong = all.filter((point) => hurt.includes(point) !== chosen.includes(point)).length;
    if (found.wrong > 0) found.gap = (unshocked - ownFunds(chosen)) / (unshocked - ownFunds(hurt)) - 1;
    return chosen;
  };
  savingsValuer(data, kernelEngine(), compared)({ today: true, point: [], paths, seed, shock });
  return found;
}

export async function selectiveGaps(): Promise<void> {
  const rows: (string | number)[][] = [];
  for (const index of range(8)) {
    const [fundsGuarantees, more, even] = [1, 2, 4].map((bit) => (index & bit) > 0);
    const seed = FIRST_SEED + index;
    const keys = { profitSharing: { fundsGuarantees }, ...(more && { credit: {} }) };
    const paying = (point: ModelPoint): ModelPoint => ({ ...point, premium: more ? 0.03 * point.reserve : 0 });
    const data = await bookOf(even ? sampleModelPoints(600).map(paying) : unevenPoints(600, seed, more), keys);
    const found = SELECTIVE.map((shock) => againstBruteForce(data, shock, 100, seed));
    rows.push([
      even ? 'even' : 'uneven',
      ...[fundsGuarantees, more].map((is) => (is ? 'yes' : 'no')),
      found.reduce((total, { valued }) => total + valued, 0),
      found.reduce((total, { wrong }) => total + wrong, 0),
      `${(100 * Math.max(...found.map(({ gap }) => Math.abs(gap)))).toFixed(3)}%`,
    ]);
  }
  printTable('600 model points on 100 paths, under six shocks', [
    ['Sizes', 'French practice', 'Premiums and credit', 'Valued alone', 'On the wrong side', 'Largest gap'],
    ...rows,
  ]);
}

export async function shockTimes(): Promise<void> {
  const rows: string[][] = [];
  for (const fundsGuarantees of [false, true]) {
    const value = savingsValuer(await bookOf(sampleModelPoints(5000), { profitSharing: { fundsGuarantees } }));
    const secondsFor = (shocks: (ChargeName | undefined)[]): string => {
      const started = process.cpuUsage();
      for (const shock of shocks) value({ today: true, point: [], paths: 1000, seed: 1, shock });
      const { user, system } = process.cpuUsage(started);
      return ((user + system) / 1e6).toFixed(1);
    };
    rows.push([fundsGuarantees ? 'yes' : 'no', secondsFor([undefined]), secondsFor(SHOCKS)]);
  }
  printTable('5,000 model points on 1,000 paths', [
    ['French practice', 'Today, CPU seconds', 'Eleven shocks, CPU seconds'],
    ...rows,
  ]);
}
