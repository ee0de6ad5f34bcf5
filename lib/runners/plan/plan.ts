// `tailbound plan`: what a run will cost, and which method and screen suit it.

import { dirname, resolve } from 'node:path';
import { InputError } from '../../errors.ts';
import { loadModel } from '../../models/load.ts';
import { modelColumns } from '../../scenarios/scenarios.ts';
import { readEarlierRun } from '../../storage/earlier-run.ts';
import { firstContext } from '../../study/method-setup.ts';
import { type CheckedStudy, readStudy } from '../../study/read-study.ts';
import { allParts, ownScreen, type RunFile } from '../../study/run-file.ts';
import { checkedWorkers } from '../local.ts';
import { localSource } from '../local-files.ts';
import { localHost } from '../local-host.ts';
import { timeLimit } from '../time-limit.ts';
import { type Settings, writtenRunFile } from './advised-file.ts';
import { type Circumstances, type Forecast, forecastOf, modelSeconds } from './forecast.ts';
import { rehearse } from './rehearsal.ts';
import { SCREEN_PATHS, type Trials, tryModel } from './trials.ts';

export interface Plan extends Omit<Trials, 'doubt' | 'atOnce'> {
  workers: number;
  settings: Settings;
  expected: Forecast;
  /** For comparison: the model's time for every scenario, and for the screen that was weighed. */
  alternatives: { exhaustiveSeconds: number; screenSeconds: number | null };
}

export interface PlanOptions {
  workers?: number;
  signal?: AbortSignal;
  onStage?(stage: 'trials' | 'rehearsal'): void;
}

/** A tail of more scenarios than this costs more to value than its quantile does to find. */
const DEEP_TAIL = 100;
/** From this many factors on, a proof costs several times what `targeted` does. */
const MANY_FACTORS = 9;
const PRECISION = 0.001;
/** A sample is large enough to hold this many scenarios of the tail. */
const SAMPLED_IN_TAIL = 50;
/** A screen pays if it leaves no more than this share of the time, as one rehearsal is only so exact. */
const PAYS = 0.9;
/** An exhaustive run rests on no assumption, which is worth this many times a search's time. */
const EXHAUSTIVE_WORTH = 2;

function admit(name: string, runFile: RunFile): void {
  const parts = allParts(runFile);
  if (parts.some(({ kind }) => kind.workerOrder))
    throw new InputError(`${name}: a plan calls the model here. Name the workers' program as {"command": [...]}.`);
  if (parts.some(({ kind }) => kind.valuesFile))
    throw new InputError(`${name}: a plan times the model, and a table of values cannot be called.`);
}

async function measure(runFile: string, workers: number, options: PlanOptions): Promise<Circumstances> {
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
function searchFor(study: CheckedStudy, written: unknown): Settings['method'] {
  const { method } = study.runFile;
  const { rank, undetermined } = firstContext(study, study.scenarios);
  const limitsProbes =
    method.name === 'certified' && (!method.probes || Object.keys(method.probeLimits ?? {}).length > 0);
  const canVerify = study.scenarios.factors.length < MANY_FACTORS && !undetermined;
  const name = limitsProbes || (canVerify && rank <= DEEP_TAIL) ? 'certified' : 'targeted';
  const own = (typeof written === 'object' && written) || {};
  const kept = Object.entries(own).filter(([key]) => name === method.name || ['budget', 'roundSize'].includes(key));
  const goal = name === 'targeted' && rank > DEEP_TAIL && !kept.some(([key]) => key === 'target');
  const options = { ...(goal && { target: 'quantile', precision: PRECISION }), ...Object.fromEntries(kept) };
  return Object.keys(options).length > 0 ? { name, ...options } : name;
}

/** The screen by paths that could pay, with its rounds. */
function screenFor({ study, trials }: Circumstances): { screen: Settings['screen']; paths: number[] } | undefined {
  const { innerPaths, alpha } = study.runFile;
  if (!trials.usesPaths || trials.seconds.screen === null || innerPaths <= SCREEN_PATHS) return undefined;
  if (study.model.representativePaths) return undefined;
  const [size, sample] = [study.scenarios.ids.length, Math.round(SAMPLED_IN_TAIL / alpha)];
  return {
    screen: { paths: SCREEN_PATHS, ...(sample < size && { sample }) },
    paths: Array(Math.min(size, sample)).fill(SCREEN_PATHS),
  };
}

export async function planRun(
  runFile: string,
  options: PlanOptions = {},
): Promise<{ plan: Plan; study: CheckedStudy }> {
  const given = await measure(runFile, checkedWorkers(options.workers), options);
  const { study, trials, workers } = given;
  options.onStage?.('rehearsal');
  const forecast = async (settings: Settings, signal = options.signal) => ({
    settings,
    expected: forecastOf(await rehearse(runFile, study, settings, signal), settings.method !== 'exhaustive', given),
  });
  const atMost = (paths: number[]): number => modelSeconds([{ isScreen: false, paths }], given, trials.doubt);
  const exhaustiveSeconds = atMost(Array(study.scenarios.ids.length).fill(study.runFile.innerPaths));

  // A column or an earlier run is a screen at no cost, and the column would otherwise become a factor.
  const own = ownScreen(study.runFile);
  const free = (own.column ?? own.run) === undefined ? undefined : own;
  const method = searchFor(study, writtenRunFile(study).toJS().method);
  // A search whose rehearsal alone takes longer than valuing every scenario is not waited for.
  const tooSlow = new AbortController();
  const timer = timeLimit(free ? Infinity : exhaustiveSeconds, () => tooSlow.abort());
  let best = await forecast(
    { method, ...(free && { screen: free }) },
    AbortSignal.any([tooSlow.signal, options.signal ?? []].flat()),
  )
    .catch((error: unknown) => (tooSlow.signal.aborted ? undefined : Promise.reject(error)))
    .finally(() => clearTimeout(timer));

  const cheap = free ? undefined : screenFor(given);
  const screenSeconds = cheap ? atMost(cheap.paths) : null;
  if (!best || (!free && exhaustiveSeconds <= EXHAUSTIVE_WORTH * best.expected.seconds)) {
    best = await forecast({ method: 'exhaustive' });
  } else if (cheap && Number(screenSeconds) < PAYS * best.expected.seconds) {
    const screened = await forecast({ method, screen: cheap.screen });
    const doubt = (screened.expected.screened * trials.doubt) / workers;
    if (screened.expected.seconds + doubt < PAYS * best.expected.seconds) best = screened;
  }
  const { doubt: _doubt, atOnce: _atOnce, ...found } = trials;
  return { plan: { ...found, workers, ...best, alternatives: { exhaustiveSeconds, screenSeconds } }, study };
}
