// From a rehearsal and the model's times to the cost of the real run.

import { availableParallelism } from 'node:os';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { ownScreen } from '../../inputs/study/run-file.ts';
import { sum } from '../../math/statistics.ts';
import type { RehearsedRound } from './rehearsal.ts';
import type { Trials } from './trials.ts';

export interface Cost {
  valuations: number;
  rounds: number;
  seconds: number;
}

export interface Forecast extends Cost {
  /** The screen's cheap valuations, which `valuations` leaves out. */
  screened: number;
  range: Record<keyof Cost, [number, number]>;
}

export interface Circumstances {
  study: CheckedStudy;
  trials: Trials;
  workers: number;
}

/** What a search takes, as multiples of what it took on the stand-in: from a plane to a model with kinks and far guarantees. */
const SHAPES: [number, number] = [0.4, 3.5];
/** What a few timed calls can be out by, as a factor. */
const TIMING = 1.6;
/** The rehearsal finds its code loaded already, and a real run may take this many seconds over that. */
const LOADING = 2;
/** A run gives a program about this many times its start's worth of rows. */
const STARTS_WORTH = 20;
/** Valuations at once that took this much longer than one alone have used up the machine. */
const CROWDED = 1.25;

/** The time of a valuation is taken to be linear in its paths. */
function secondsOfRow({ study, trials: { seconds, usesPaths, screenPaths } }: Circumstances, paths: number): number {
  const { valuation, screen } = seconds;
  const { innerPaths } = study.runFile;
  if (!usesPaths || paths === innerPaths) return valuation;
  if (screen === null || innerPaths <= screenPaths) return (valuation * paths) / innerPaths;
  return Math.max(screen, screen + ((valuation - screen) * (paths - screenPaths)) / (innerPaths - screenPaths));
}

type Calls = Pick<RehearsedRound, 'isCheap' | 'paths'>;

/** Of the model's calls in these rounds. `doubt` is added to the time of each row. A screen's own model is not timed. */
export function modelSeconds(rounds: readonly Calls[], circumstances: Circumstances, doubt = 0): number {
  const { study, trials, workers } = circumstances;
  const { batchSize, startsEachShard } = study.model;
  const { start } = trials.seconds;
  const timed = rounds.filter(({ isCheap, paths }) => paths.length > 0 && !(isCheap && ownScreen(study.runFile).model));
  const byRound = timed.map(({ paths }) => {
    const rows = Math.ceil(paths.length / workers);
    const each = sum(paths.map((some) => Math.max(0, secondsOfRow(circumstances, some) + doubt))) / paths.length;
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
export function forecastOf(rounds: readonly RehearsedRound[], given: Circumstances): Forecast {
  const { study, trials, workers } = given;
  const fixed = rounds.filter(({ isFixed }) => isFixed);
  const costOf = (some: readonly RehearsedRound[]): Cost => ({
    valuations: callsIn(some.filter(({ isCheap }) => !isCheap)),
    rounds: some.filter(({ paths }) => paths.length > 0).length,
    seconds: sum(some.map(({ seconds }) => seconds)),
  });
  const [all, least] = [costOf(rounds), costOf(fixed)];
  const searched = all.valuations - least.valuations;
  const [fewer, more] = [SHAPES[0], Math.min(SHAPES[1], 1 + study.scenarios.ids.length / searched)];
  const spread = (key: keyof Cost, times: number): number => least[key] + times * (all[key] - least[key]);
  const model = (times: number, doubt: number): number =>
    (1 - times) * modelSeconds(fixed, given, doubt) + times * modelSeconds(rounds, given, doubt);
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
        (spread('seconds', fewer) + model(fewer, -trials.doubt)) / TIMING,
        // The run's own work grows with the square of its valuations.
        (spread('seconds', more * more) + untried * model(more, trials.doubt)) * TIMING + LOADING,
      ],
    },
  };
}
