// Model-point clustering, after Freedman and Reynolds (2008) as Nteukam (2016) describes it.

import { InputError } from '../../../errors.ts';
import { kMeans } from '../../../math/k-means.ts';
import { pointSet } from '../../../math/points.ts';
import { sum } from '../../../math/statistics.ts';
import type { Valued } from '../../model.ts';
import { AS_EXPECTED, scheduleOf } from './fund.ts';
import type { ModelPoint } from './model-points.ts';
import type { SavingsData } from './prepare.ts';
import { stressRow, underStress } from './start.ts';
import { savingsValuer } from './valuation.ts';

const DATES = [2, 5, 10, 20, 35];
/** A rate matters as much as it would add up to over this many years, against a share of the reserve in force. */
const RATE_YEARS = { guarantee: 60, fee: 25 };
/** About what a premium of 1 a year comes to, after lapses and discounting. */
const PREMIUM_YEARS = 10;
/** Group pensions have their own mass lapse. This sets them further from other business than any other feature can. */
const GROUP_DISTANCE = 1e6;

const sizeOf = ({ reserve, premium = 0 }: ModelPoint): number => reserve + PREMIUM_YEARS * premium;

/** What drives a point's value, for each unit of its size: how it runs off, its guarantee, its fee and its premiums. */
function featuresOf(data: SavingsData, point: ModelPoint): Float64Array {
  const { survival, structuralLapse } = scheduleOf(data.spec, [point], data.mortality, 0, AS_EXPECTED);
  const inForce = DATES.map((date) =>
    survival.slice(0, date).reduce((share, alive, year) => share * alive * (1 - structuralLapse[year]), 1),
  );
  const stillToPay = point.premium ? 1 - point.reserve / sizeOf(point) : 0;
  return Float64Array.of(
    ...inForce,
    RATE_YEARS.guarantee * point.guaranteedRate,
    RATE_YEARS.fee * point.fee,
    stillToPay,
    point.groupPension ? GROUP_DISTANCE : 0,
  );
}

/**
 * Each cluster keeps its reserve, its policies and its premiums, and takes the age and terms of its most typical
 * member.
 */
export function clusterModelPoints(data: SavingsData, count: number): ModelPoint[] {
  const { points } = data;
  if (count >= points.length) return points;
  const features = points.map((point) => featuresOf(data, point));
  const clusters = kMeans(pointSet(features[0].length, features), points.map(sizeOf), count);
  if (
    clusters.some(({ members, centre }) =>
      members.some((at) => points[at].groupPension !== points[centre].groupPension),
    )
  )
    throw new InputError('Group pensions cannot share a model point with other business. Ask for more "--points".');
  const merged = clusters.map(({ members, centre }): ModelPoint => {
    const total = (of: (point: ModelPoint) => number): number => sum(members.map((index) => of(points[index])));
    const averaged = (key: 'guaranteedRate' | 'fee'): number =>
      Number((total((point) => point[key] * sizeOf(point)) / total(sizeOf) || points[centre][key]).toFixed(8));
    return {
      ...points[centre],
      policies: total((point) => point.policies),
      reserve: total((point) => point.reserve),
      guaranteedRate: averaged('guaranteedRate'),
      fee: averaged('fee'),
      ...(points[centre].premium !== undefined && { premium: total((point) => point.premium ?? 0) }),
    };
  });
  return merged.sort((a, b) => b.term - a.term);
}

export interface ClusteringError {
  situation: string;
  full: { bestEstimate: number; ownFunds: number };
  clustered: { bestEstimate: number; ownFunds: number };
}

/** Both portfolios on the same paths: today, and after a 99.5% shock of each kind. */
export function clusteringErrors(
  data: SavingsData,
  clustered: ModelPoint[],
  paths: number,
  seed: number,
): ClusteringError[] {
  const spec = { ...data.spec, representativePaths: undefined };
  const [full, reduced] = [data.points, clustered].map((points) =>
    savingsValuer(underStress({ ...data, spec, points })),
  );
  const situations = { today: [], 'equity down': [-1, 0], 'rates up': [0, 1], 'rates down': [0, -1] };
  const figuresOf = ({ value, figures }: Valued) => ({
    bestEstimate: figures?.bestEstimate as number,
    ownFunds: value,
  });
  return Object.entries(situations).map(([situation, shocks]) => {
    const job = { point: stressRow(shocks), today: shocks.length === 0, paths, seed };
    return { situation, full: figuresOf(full(job)), clustered: figuresOf(reduced(job)) };
  });
}
