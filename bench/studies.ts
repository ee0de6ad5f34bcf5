// The studies on which the search and the screen are measured.

import { generate } from '../lib/inputs/scenarios/generators/generate.ts';
import { pointAt, type Scenarios } from '../lib/inputs/scenarios/scenarios.ts';
import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { median, standardDeviation } from '../lib/math/statistics.ts';
import type { Context, Screening } from '../lib/methods/context.ts';
import { createMethod, methodSchema } from '../lib/methods/registry.ts';
import { defaultScreening } from '../lib/methods/screening.ts';
import { ADDED_BY_RUN } from '../lib/methods/search/round.ts';
import { savingsValuer } from '../lib/models/builtin/savings/valuation.ts';
import { percent } from '../lib/wording.ts';
import { book } from './books.ts';
import { type Driven, drive, FULL_PATHS, type OnPaths } from './drive.ts';
import { drawCloud, drawFunction, type TestFunction } from './families.ts';
import { internalModel } from './sample-savings.ts';

export interface Study {
  scenarios: Scenarios;
  model: TestFunction;
  truth: Float64Array;
  /** Without it, the model ignores its paths. */
  onPaths?: OnPaths;
  isBuiltin?: boolean;
}

/** The noise of a noisy book, and the smooth error of a family on ten paths, in standard deviations of own funds. */
const NOISE = 0.03;
const SCREEN_ERROR = 0.15;

/** A model that is built once for each number of paths. */
export function bySettings<Model>(build: (paths: number) => Model): (paths: number) => Model {
  const models = new Map<number, Model>();
  return (paths) => models.get(paths) ?? (models.set(paths, build(paths)).get(paths) as Model);
}

/** A loss as a multiple of its true size, if ten paths get it wrong by the share `error`. */
export const sizeOnPaths = (error: number, paths: number): number =>
  paths < FULL_PATHS ? 1 + error * Math.sqrt(10 / paths) : 1;

export function studyOf(scenarios: Scenarios, onPaths: OnPaths): Study {
  const model: TestFunction = (point) => onPaths(point, FULL_PATHS, 1);
  return {
    scenarios,
    model,
    onPaths,
    truth: Float64Array.from(scenarios.ids, (_, row) => model(pointAt(scenarios, row))),
  };
}

/** A standard normal variable that differs with the point and the seed, and is the same whenever those are. */
export function ownNoise(point: readonly number[], seed: number): number {
  const [low, high] = new Uint32Array(Float64Array.of(point.reduce((total, x) => 3 * total + x)).buffer);
  return seededRandom((low ^ high) >>> 0, STREAM.general, seed).normal();
}

export const BOOKS = ['smooth', 'kinked', 'noisy'] as const;

/** `noise` is that of a noisy book's full valuation, in standard deviations of own funds. */
export function bookStudy(
  kind: (typeof BOOKS)[number],
  cloud: string,
  size: number,
  dimension: number,
  seed: number,
  noise = NOISE,
): Study {
  const { rows, scenarios } = drawCloud(cloud, size, dimension, seed);
  const bookOn = bySettings((paths) => book(dimension, seed, kind === 'kinked', paths));
  if (kind !== 'noisy') return studyOf(scenarios, (point, paths) => bookOn(paths)(point));
  const deviation = noise * standardDeviation(rows.slice(0, 5000).map(bookOn(FULL_PATHS)));
  return studyOf(
    scenarios,
    (point, paths, pathSeed) =>
      bookOn(FULL_PATHS)(point) + deviation * Math.sqrt(FULL_PATHS / paths) * ownNoise(point, pathSeed),
  );
}

/**
 * The sweep's families have no paths, so on few they are made to differ as a real model does: by a kinked function of all
 * the factors, and in the size of any sudden loss, which ten paths put at half to one and a half times the true one.
 */
export function familyStudy(family: string, cloud: string, dimension: number, seed: number): Study {
  const { rows, scenarios } = drawCloud(cloud, 5000, dimension, seed);
  const model = drawFunction(family, rows, seed);
  const [lossOf, other] = [model.loss ?? (() => 0), book(dimension, seed + 1, true)];
  const weight =
    (SCREEN_ERROR * standardDeviation(rows.map((row) => model(row) + lossOf(row)))) /
    standardDeviation(rows.map(other));
  const error = seededRandom(seed, STREAM.general, 1002).uniform() - 0.5;
  return studyOf(
    scenarios,
    (point, paths) => model(point) + (sizeOnPaths(1, paths) - 1) * (weight * other(point) - error * lossOf(point)),
  );
}

/** The fund and the scenarios of examples/internal-model. `keys` replace those of its model. */
export async function savingsFund(
  size: number,
  seed: number,
  keys: object = {},
): Promise<{ scenarios: Scenarios; onPaths: OnPaths }> {
  const { data, generator } = await internalModel(keys);
  const { ids, names, columns } = generate({ ...generator, size, seed } as typeof generator);
  const valuer = savingsValuer(data);
  return {
    scenarios: { ids, factors: names, columns },
    onPaths: (point, paths, pathSeed) => valuer({ point, paths, seed: seed + pathSeed }).value,
  };
}

/** The screen that a run has by default. */
export const defaultScreen = ({ scenarios, isBuiltin }: Study): Screening => ({
  ...defaultScreening(scenarios, 0.005, FULL_PATHS),
  needsTrial: !isBuiltin,
});

/** Every scenario's value on ten paths, as a user's column might hold it. */
export const cheapColumn = ({ scenarios, onPaths }: Study): Float64Array =>
  Float64Array.from(range(scenarios.ids.length), (row) => Number(onPaths?.(pointAt(scenarios, row), 10, 1)));

/** A run without its ledger, which would fill the memory. */
export type Outcome = Pick<
  Driven,
  'status' | 'valuations' | 'screened' | 'worth' | 'rounds' | 'rightClaim' | 'capitalError'
>;

/** It has the default screen, unless `more` gives another `screening` or none. */
export function runOn(study: Study, method: object, more: Partial<Context> = {}): Outcome {
  const { scenarios, model, truth, onPaths } = study;
  const settings = { screening: defaultScreen(study), onPaths, ...more };
  const { status, valuations, screened, worth, rounds, rightClaim, capitalError } = drive(
    createMethod(methodSchema.parse(method)),
    scenarios,
    model,
    truth,
    settings,
  );
  return {
    status,
    valuations: valuations + ADDED_BY_RUN,
    screened,
    worth: worth + ADDED_BY_RUN,
    rounds,
    rightClaim,
    capitalError,
  };
}

export const UNSCREENED: Partial<Context> = { screening: undefined };
export const DEFAULT = { name: 'certified' };

export const medianOf = (runs: readonly Outcome[], figure: 'valuations' | 'worth' | 'rounds'): number =>
  median(runs.map((run) => run[figure]));
export const claims = (runs: readonly Outcome[]): Outcome[] => runs.filter(({ status }) => status !== 'stable');

export const HONESTY = ['Claims', 'Wrong', 'Worst error'];

/** The wrong ones are counted among all the runs, whether they claim or not. */
export function honesty(runs: readonly Outcome[]): (string | number)[] {
  const errors = runs.filter(({ rightClaim }) => !rightClaim).map(({ capitalError }) => Math.abs(capitalError));
  return [claims(runs).length, errors.length, errors.length > 0 ? percent(Math.max(...errors), 2) : ''];
}
