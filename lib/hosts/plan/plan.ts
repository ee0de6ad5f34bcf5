// `tailbound plan`: what a run will cost with its screen, and which method suits it.

import { dirname, resolve } from 'node:path';
import { InputError } from '../../errors.ts';
import { sampleSize } from '../../inputs/scenarios/sample.ts';
import { modelColumns } from '../../inputs/scenarios/scenarios.ts';
import { firstContext } from '../../inputs/study/method-setup.ts';
import { type CheckedStudy, readStudy } from '../../inputs/study/read-study.ts';
import { allParts, type RunFile } from '../../inputs/study/run-file.ts';
import { sum } from '../../math/statistics.ts';
import { isProofInReach } from '../../methods/proof/stage.ts';
import { timeLimit } from '../../models/host.ts';
import { loadModel } from '../../models/load.ts';
import { readEarlierRun } from '../../run/run.ts';
import { budgetOf } from '../../run/steps/resume.ts';
import { checkedWorkers } from '../local.ts';
import { localSource } from '../local-files.ts';
import { localHost } from '../local-host.ts';
import { type AdvisedKeys, type AdvisedScreen, advisedScreen } from './advice.ts';
import { callsIn, type Forecast, forecastOf, modelSeconds, type TimedStudy } from './forecast.ts';
import { type RehearsedRound, rehearse } from './rehearsal.ts';
import { type Trials, tryModel } from './trials.ts';

export interface RunPlan extends Omit<Trials, 'timingError' | 'atOnce'> {
  workers: number;
  settings: AdvisedKeys;
  expected: Forecast;
  /** The screen that `expected` includes, with its calls of a model. An exhaustive run has none. */
  screen?: Omit<AdvisedScreen, 'own'> & { calls: number };
  /** If the method's budget is less than the run is expected to take from it: that, and the screen's part of it. */
  shortBudget?: { budget: number; expected: number; screen: number };
  /** The model's time for every scenario, and for the screen alone. */
  alternatives: { exhaustiveSeconds: number; screenSeconds: number | null };
}

export interface PlanOptions {
  workers?: number;
  signal?: AbortSignal;
  onStage?(stage: 'trials' | 'rehearsal'): void;
}

/** A tail of more scenarios than this costs more to value than its quantile does to find. */
const DEEP_TAIL = 100;
const PRECISION = 0.001;
/**
 * An exhaustive run rests on no assumption, so it is advised unless it takes over this many times as long as a search.
 */
const EXHAUSTIVE_WORTH = 2;

function admit(name: string, runFile: RunFile): void {
  const parts = allParts(runFile);
  if (parts.some(({ kind }) => kind.workerOrder))
    throw new InputError(`${name}: a plan calls the model here. Name the workers' program as {"command": [...]}.`);
  if (parts.some(({ kind }) => kind.valuesFile))
    throw new InputError(`${name}: a plan times the model, and a table of values cannot be called.`);
}

async function measure(runFile: string, workers: number, options: PlanOptions): Promise<TimedStudy> {
  const source = localSource(runFile);
  const study = await readStudy(
    { ...source, overrides: {}, admit: (parsed) => admit(source.runFile, parsed) },
    readEarlierRun,
  );
  const atOnce = Math.min(workers, study.runFile.concurrency ?? Infinity);
  const host = localHost(dirname(resolve(runFile)), atOnce);
  const stop = (): Promise<void> => host.close();
  options.signal?.addEventListener('abort', stop);
  options.onStage?.('trials');
  try {
    const started = performance.now();
    const model = await loadModel(study.prepared, modelColumns(study.scenarios).names, host);
    const loading = (performance.now() - started) / 1000;
    return { study, workers: atOnce, trials: await tryModel(model, study, { ...options, workers: atOnce, loading }) };
  } finally {
    options.signal?.removeEventListener('abort', stop);
    await stop();
    options.signal?.throwIfAborted();
  }
}

/** With the run file's own options, where they carry over. */
function searchFor(study: CheckedStudy, written: unknown, { inFull }: AdvisedScreen): AdvisedKeys['method'] {
  const { method } = study.runFile;
  const { rank, undetermined } = firstContext(study, study.scenarios);
  const limitsProbes =
    method.name === 'certified' && (!method.probes || Object.keys(method.probeLimits ?? {}).length > 0);
  const sampled = inFull ? (study.screen?.fullSample ?? sampleSize(study.scenarios, study.runFile.alpha)) : 0;
  const canVerify = isProofInReach(study.scenarios.factors.length, sampled) && !undetermined;
  const name = limitsProbes || (canVerify && rank <= DEEP_TAIL) ? 'certified' : 'targeted';
  const own = (typeof written === 'object' && written) || {};
  const kept = Object.entries(own).filter(([key]) => name === method.name || ['budget', 'roundSize'].includes(key));
  const goal = name === 'targeted' && rank > DEEP_TAIL && !kept.some(([key]) => key === 'target');
  const options = { ...(goal && { target: 'quantile', precision: PRECISION }), ...Object.fromEntries(kept) };
  return Object.keys(options).length > 0 ? { name, ...options } : name;
}

/**
 * Whether the budget is too small. A cheap valuation is charged by its share of the full paths, unless the run file
 * chose those paths or a screen model itself.
 */
function shortBudget(
  { runFile }: CheckedStudy,
  { own }: AdvisedScreen,
  rounds: readonly RehearsedRound[],
): RunPlan['shortBudget'] {
  const isCharged = (own?.paths ?? own?.model) === undefined;
  const worthOf = ({ isCheap, paths }: RehearsedRound): number =>
    isCheap ? (isCharged ? sum(paths) / runFile.innerPaths : 0) : paths.length;
  const [expected, screen] = [rounds, rounds.filter(({ isScreen }) => isScreen)].map((some) =>
    Math.ceil(sum(some.map(worthOf))),
  );
  const budget = budgetOf(runFile);
  return budget < expected ? { budget, expected, screen } : undefined;
}

export async function planRun(
  runFile: string,
  options: PlanOptions = {},
): Promise<{ plan: RunPlan; study: CheckedStudy }> {
  const given = await measure(runFile, checkedWorkers(options.workers), options);
  const { study, trials, workers } = given;
  options.onStage?.('rehearsal');
  const { timingError, atOnce: _, ...found } = trials;
  const everyScenario = { isCheap: false, paths: Array(study.scenarios.ids.length).fill(study.runFile.innerPaths) };
  const exhaustiveSeconds = modelSeconds([everyScenario], given, timingError);
  const written = study.written as { method?: unknown; screen?: AdvisedKeys['screen'] | false };
  const advised = advisedScreen(study, trials, written.screen);
  const { own, ...screen } = advised;
  const planOf = async (settings: AdvisedKeys, signal = options.signal): Promise<RunPlan> => {
    const rounds = await rehearse(runFile, study, settings, advised, signal);
    const plan = { ...found, workers, settings, expected: forecastOf(rounds, given) };
    if (settings.method === 'exhaustive') return { ...plan, alternatives: { exhaustiveSeconds, screenSeconds: null } };
    const screening = rounds.filter(({ isScreen }) => isScreen);
    const isTimed = screen.source === 'paths';
    return {
      ...plan,
      screen: { ...screen, calls: callsIn(screening) },
      shortBudget: shortBudget(study, advised, rounds),
      alternatives: { exhaustiveSeconds, screenSeconds: isTimed ? modelSeconds(screening, given) : null },
    };
  };

  // An exhaustive run takes no screen, so it would undo one that the user has made.
  const keepsSearch = (own?.column ?? own?.run ?? own?.model ?? own?.sample) !== undefined;
  // A search whose rehearsal alone takes longer than valuing every scenario is not waited for.
  const tooSlow = new AbortController();
  const timer = timeLimit(keepsSearch ? Infinity : exhaustiveSeconds, () => tooSlow.abort());
  const search = await planOf(
    { method: searchFor(study, written.method, advised), ...(own && { screen: own }) },
    AbortSignal.any([tooSlow.signal, options.signal ?? []].flat()),
  )
    .catch((error: unknown) => (tooSlow.signal.aborted ? undefined : Promise.reject(error)))
    .finally(() => clearTimeout(timer));
  const pays = search && (keepsSearch || exhaustiveSeconds > EXHAUSTIVE_WORTH * search.expected.seconds);
  return { plan: pays ? search : await planOf({ method: 'exhaustive' }), study };
}
