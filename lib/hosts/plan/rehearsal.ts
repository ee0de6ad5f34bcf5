// Runs a study with a stand-in for its model, to count the valuations and to time the run's own work.

import { shocksOf } from '../../analyses/regulation/options.ts';
import { modelColumns, type Scenarios } from '../../inputs/scenarios/scenarios.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { allParts, analysisNamed } from '../../inputs/study/run-file.ts';
import { range } from '../../math/order.ts';
import { dot } from '../../math/points.ts';
import { STREAM, seededRandom } from '../../math/random.ts';
import { mean, standardDeviation, sumOfSquares } from '../../math/statistics.ts';
import type { ModelFunction } from '../../models/adapters/module-function.ts';
import { carriedBy } from '../../models/kinds.ts';
import { valuesToday } from '../../models/model.ts';
import { isCheap } from '../../purposes.ts';
import { screenReason } from '../../report/dear-screen.ts';
import { reasonText } from '../../report/reasons.ts';
import type { RunEvent } from '../../run/steps/state.ts';
import { RunFolder } from '../../run/store/run-folder.ts';
import { jsonBytes, memoryStore } from '../../run/store/store.ts';
import { checkedWorkers } from '../local.ts';
import { runMachine } from '../local-machine.ts';
import { type AdvisedKeys, type AdvisedScreen, isBuiltIn } from './advice.ts';

const STAND_IN_OWN_FUNDS = 1000;
const GUARANTEES = 4;

const softplus = (x: number): number => Math.max(0, x) + Math.log1p(Math.exp(-Math.abs(x)));

/**
 * A made-up insurer that costs nothing to value. Its exposures fall from the first column to the last. Each guarantee
 * is a smooth option on a mixture of the columns. Few paths shift its strike, unless it `ignoresPaths`.
 */
function standIn(scenarios: Scenarios, ignoresPaths: boolean): ModelFunction {
  const { names, values } = modelColumns(scenarios);
  const [centres, scales] = [values.map(mean), values.map((column) => standardDeviation(column) || 1)];
  const { normal } = seededRandom(1, STREAM.general);
  const exposures = Float64Array.from(names, (_, j) => (j % 3 === 2 ? -100 : 100) / (1 + j / 3));
  const guarantees = range(GUARANTEES).map((at) => {
    const mixture = exposures.map((exposure) => exposure * normal());
    const length = Math.sqrt(sumOfSquares(mixture));
    return { mixture: mixture.map((each) => each / length), strike: at / 2, error: normal() };
  });
  return (row, { paths, today }) => {
    const shocks = Float64Array.from(names, (name, j) => (today ? 0 : (row[name] - centres[j]) / scales[j]));
    let value = STAND_IN_OWN_FUNDS + dot(exposures, shocks);
    for (const { mixture, strike, error } of guarantees)
      value -= 40 * softplus(2 * (dot(mixture, shocks) - strike + (ignoresPaths ? 0 : error / Math.sqrt(paths))));
    return { value, firstYearReturn: 0 };
  };
}

export interface RehearsedRound {
  isCheap: boolean;
  /** Whether it is the screen's, cheap or in full. */
  isScreen: boolean;
  /** Whether its size follows from the table alone, whatever shape the model has. */
  isFixed: boolean;
  /** Of each of its valuations. */
  paths: number[];
  /** Of the run's own work. */
  seconds: number;
}

const STAND_IN = 'the stand-in';

/**
 * A column, a cheaper model and an earlier run tell of the real model, and would only mislead a search of the stand-in. So
 * the stand-in plays the first two, and the last is left out.
 */
function rehearsedScreen({ column, model, paths, sample }: NonNullable<AdvisedKeys['screen']>): object {
  return (column ?? model) === undefined ? { paths, sample } : { model: { module: STAND_IN }, paths, sample };
}

/**
 * The run file with the stand-in as its model, and no budget. Carried columns stay carried, so they become no factors.
 */
function rehearsed(study: CheckedStudy, { method, screen }: AdvisedKeys): object {
  const { runFile, model } = study;
  const carry = [...new Set([...carriedBy(allParts(runFile)), ...[screen?.column ?? []].flat()])];
  return {
    ...study.written,
    move: undefined,
    model: { module: STAND_IN, today: valuesToday(model), carry: carry.length > 0 ? carry : undefined },
    ownFunds0: runFile.ownFunds0 === undefined ? undefined : STAND_IN_OWN_FUNDS,
    method: typeof method === 'string' ? method : { ...method, budget: undefined },
    screen: screen && rehearsedScreen(screen),
    discount: runFile.discount ?? 1,
    analyses: runFile.analyses?.filter(({ name }) => name !== 'regulation'),
  };
}

/** The regulation's shocks are one round, whose size the run file fixes. */
function shockRounds({ runFile, model }: CheckedStudy): RehearsedRound[] {
  const options = analysisNamed(runFile, 'regulation');
  const paths = options ? shocksOf(options, model).map(() => runFile.innerPaths) : [];
  return paths.length > 0 ? [{ isCheap: false, isScreen: false, isFixed: true, paths, seconds: 0 }] : [];
}

async function roundOf(folder: RunFolder, round: number, seconds: number, hasTrial: boolean): Promise<RehearsedRound> {
  const { header, work } = await folder.requests(round);
  const kind = screenReason(header.reason)?.kind;
  const isWhole = header.reason === reasonText({ kind: 'every scenario' });
  return {
    isCheap: isCheap(work[0]),
    isScreen: kind !== undefined,
    isFixed: isWhole || (kind !== undefined && kind !== 'reach'),
    paths: kind === 'trial' && !hasTrial ? [] : work.map(({ paths }) => paths),
    seconds,
  };
}

/** The rounds that the real run would have. */
export async function rehearse(
  runFile: string,
  study: CheckedStudy,
  settings: AdvisedKeys,
  screen: AdvisedScreen,
  signal?: AbortSignal,
): Promise<RehearsedRound[]> {
  const store = memoryStore('The rehearsal');
  const files = new Map(study.inputs.map(({ record, bytes }) => [record.path, bytes]))
    .set(study.inputs[0].record.path, jsonBytes(rehearsed(study, settings)))
    .set(STAND_IN, new Uint8Array());
  // To fail on few paths leads to the same rounds as to ignore them.
  const inMemory = { files, functions: new Map([[STAND_IN, standIn(study.scenarios, screen.inFull !== undefined)]]) };
  const marks = [performance.now()];
  const mark = (event: RunEvent): void => void (event.type === 'round' && marks.push(performance.now()));
  const run = { runId: 'rehearsal', runFile, store, workers: checkedWorkers(), resume: false, signal, inMemory };
  const result = await runMachine(run, mark);
  marks[result.rounds] = performance.now();
  const folder = new RunFolder(store);
  const rounds = await Promise.all(
    range(result.rounds).map((at) => roundOf(folder, at + 1, (marks[at + 1] - marks[at]) / 1000, !isBuiltIn(study))),
  );
  // The values of a column are there already.
  const paid = rounds.map((round) => (round.isCheap && screen.source === 'column' ? { ...round, paths: [] } : round));
  return [...paid, ...shockRounds(study)];
}
