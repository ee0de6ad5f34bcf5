// From a rehearsal and the model's times to the cost of the real run.

import { availableParallelism } from 'node:os';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { ownScreen } from '../../inputs/study/run-file.ts';
import { sum } from '../../math/statistics.ts';
import { STARTS_WORTH } from '../../run/steps/sharding.ts';
import type { RehearsedRound } from './rehearsal.ts';
import type { Trials } from './trials.ts';

export interface Workload {
  valuations: number;
  rounds: number;
  seconds: number;
}

export interface Forecast extends Workload {
  /** The screen's cheap valuations, which `valuations` leaves out. */
  screened: number;
  range: Record<keyof Workload, [number, number]>;
}

export interface TimedStudy {
  study: CheckedStudy;
  trials: Trials;
  workers: number;
}

/**
 * The least and the most that a real search takes, as multiples of the search of the stand-in. The first is for a
 * linear model, and the second for one with kinks and with guarantees that seldom pay.
 */
const SHAPES: [number, number] = [0.4, 3.5];
/** What a few timed calls can be out by, as a factor. */
const TIMING = 1.6;
/** The rehearsal finds its code loaded already, and a real run may take this many seconds over that. */
const LOADING = 2;
/** If concurrent valuations each take this many times as long as one alone, the machine is taken to be full. */
const CROWDED = 1.25;

/** The time of a valuation is taken to be linear in its paths. */
function secondsOfRow({ study, trials: { seconds, usesPaths, screenPaths } }: TimedStudy, paths: number): number {
  const { valuation, screen } = seconds;
  const { innerPaths } = study.runFile;
  if (!usesPaths || paths === innerPaths) return valuation;
  if (screen === null || innerPaths <= screenPaths) return (valuation * paths) / innerPaths;
  return Math.max(screen, screen + ((valuation - screen) * (paths - screenPaths)) / (innerPaths - screenPaths));
}

type Calls = Pick<RehearsedRound, 'isCheap' | 'paths'>;

/** The model's time in these rounds, with `timingError` added for each row. A screen's own model is not timed. */
export function modelSeconds(rounds: readonly Calls[], given: TimedStudy, timingError = 0): number {
  const { study, trials, workers } = given;
  const { batchSize, startsEachShard } = study.model;
  const { start } = trials.seconds;
  const timed = rounds.filter(({ isCheap, paths }) => paths.length > 0 && !(isCheap && ownScreen(study.runFile).model));
  const byRound = timed.map(({ paths }) => {
    const rows = Math.ceil(paths.length / workers);
    const each = sum(paths.map((some) => Math.max(0, secondsOfRow(given, some) + timingError))) / paths.length;
    const starts = batchSize
      ? rows / batchSize
      : startsEachShard
        ? (rows * each) / Math.max(1, STARTS_WORTH * start)
        : 0;
    return rows * each + start * (batchSize || startsEachShard ? Math.max(1, Math.ceil(starts)) : 0);
  });
  const { valuations, slowdown } = trials.atOnce;
  const crowding = slowdown > CROWDED ? (Math.min(slowdown, valuations) * workers) / valuations : 1;
  // A kept model starts once, and one that starts for each shard is first timed on two small batches.
  return crowding * (sum(byRound) + start * (startsEachShard ? 2 : batchSize ? 0 : 1));
}

export const callsIn = (rounds: readonly Calls[]): number => sum(rounds.map(({ paths }) => paths.length));

/** Only the rounds that depend on the model's shape are spread into a range. */
export function forecastOf(rounds: readonly RehearsedRound[], given: TimedStudy): Forecast {
  const { study, trials, workers } = given;
  const fixed = rounds.filter(({ isFixed }) => isFixed);
  const workloadOf = (some: readonly RehearsedRound[]): Workload => ({
    valuations: callsIn(some.filter(({ isCheap }) => !isCheap)),
    rounds: some.filter(({ paths }) => paths.length > 0).length,
    seconds: sum(some.map(({ seconds }) => seconds)),
  });
  const [all, least] = [workloadOf(rounds), workloadOf(fixed)];
  const searched = all.valuations - least.valuations;
  const [fewer, more] = [SHAPES[0], Math.min(SHAPES[1], 1 + study.scenarios.ids.length / searched)];
  const spread = (key: keyof Workload, times: number): number => least[key] + times * (all[key] - least[key]);
  const model = (times: number, timingError: number): number =>
    (1 - times) * modelSeconds(fixed, given, timingError) + times * modelSeconds(rounds, given, timingError);
  // More workers than were tried at once, and than there are cores, may or may not get in each other's way.
  const cores = availableParallelism();
  const untried = trials.atOnce.valuations <= cores ? Math.max(1, workers / cores) : 1;
  return {
    ...all,
    screened: callsIn(rounds) - all.valuations,
    seconds: all.seconds + modelSeconds(rounds, given),
    range: {
      valuations: [Math.floor(spread('valuations', fewer)), Math.ceil(spread('valuations', more))],
      rounds: [Math.max(1, Math.floor(spread('rounds', fewer))), Math.ceil(spread('rounds', more))],
      seconds: [
        (spread('seconds', fewer) + model(fewer, -trials.timingError)) / TIMING,
        // The run's own work grows with the square of its valuations.
        (spread('seconds', more * more) + untried * model(more, trials.timingError)) * TIMING + LOADING,
      ],
    },
  };
}
