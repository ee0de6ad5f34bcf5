import { readRunOffCurve } from '../../analyses/regulation/inputs.ts';
import { movedTwiceProblem } from '../../capital/basis.ts';
import { InputError } from '../../errors.ts';
import { definitionOf } from '../../methods/registry.ts';
import { parseProxy, proxyPositions } from '../../models/adapters/proxy.ts';
import type { Preparation } from '../../models/kind.ts';
import type { PreparedModel } from '../../models/kinds.ts';
import { moveSchema } from '../../models/move.ts';
import { prepareModel } from '../../models/prepare.ts';
import type { Question } from '../../questions.ts';
import { type Begun, releaseOf } from '../../releases.ts';
import { bearsOn, quote, quoteAll, suggestion } from '../../wording.ts';
import { refuseHistory } from '../scenarios/history.ts';
import { modelColumns, type Scenarios } from '../scenarios/scenarios.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import { positionOfName, repeatedName } from '../tables/names.ts';
import { analysesOf } from './analyses.ts';
import { inheritedKeys, type Keys, type RunFileText, readExtended, writtenKeys } from './extends.ts';
import { hashedProblem } from './hidden-variables.ts';
import { type InputFile, InputReader } from './inputs.ts';
import { firstContext, methodOf, type Setup } from './method-setup.ts';
import { blanksIn, type Overrides, parseRunFile } from './parse-run-file.ts';
import { questionsOf } from './questions.ts';
import { readScenarios } from './read-scenarios.ts';
import { analysisNamed, modelSettingsOf, ownScreen, type RunFile } from './run-file.ts';
import { type PreparedScreen, prepareScreen, type ReadEarlierRun } from './screen.ts';
import { refuseUnclaimedWeights, weightsProblem } from './weights.ts';

/** Where a run's inputs are. */
export interface StudySource {
  runFile: string;
  overrides: Overrides;
  /** If the run has begun. It was told all that its release asked for, and keeps that release's defaults. */
  begun?: Begun;
  /** A path is relative to the run file, whose own path is `runFile`. */
  fetch(path: string): Promise<InputFile>;
  /** Refuses a run file that may not run here, before anything that it names is read. */
  admit?(runFile: RunFile, bytes: Uint8Array): void;
  /** The cloud has none, as it runs no model that is a folder. */
  listFiles?: Preparation['listFiles'];
  bundledHash(name: string): string;
  /** Fails if the model cannot be loaded, before anything is written. */
  tryModel?(model: PreparedModel, columns: readonly string[]): Promise<void>;
}

/** A study with every input read and checked. */
export interface CheckedStudy extends Setup, PreparedScreen {
  overrides: Overrides;
  /** The keys of the run file and of those that it extends, with no default filled in. */
  written: Keys;
  /** The run file first. */
  inputs: InputReader['files'];
  scenarios: Scenarios;
  runOffRates?: number[];
  /** What it lacks. No new run may begin while there are any. */
  questions: Question[];
}

/** What keeps the model from valuing on as many paths as the run asks of it, if anything. */
function pathsProblem(setup: Setup): string | undefined {
  const { refinePaths = 0, innerPaths, method } = setup.runFile;
  const { pairedPaths, mostPaths = Infinity } = setup.model;
  if (pairedPaths && refinePaths % 2 !== 0)
    return '"refinePaths" must be even, as a built-in model\'s paths come in pairs.';
  const asked = {
    refinePaths,
    'method.paths': ('paths' in method && method.paths) || 0,
    'method.basePaths': methodOf(setup).basePaths?.(innerPaths) ?? 0,
  };
  const [key, paths] = Object.entries(asked).find(([, each]) => each > mostPaths) ?? [];
  return (
    key &&
    `"${key}" is ${paths}, and "economy" can supply only ${mostPaths} paths: those of its "base", or else 250 million numbers. Set it to that or less.`
  );
}

function discountProblem({ runFile: { discount }, model }: Setup): string | undefined {
  if (!model.discounted || ((discount ?? 1) === 1 && !model.portfolios)) return undefined;
  return 'the run that made this proxy discounted each scenario, so its values are in today\'s money. Use it as the only model, with "discount" set to 1.';
}

function inheritedDiscountProblem(runFile: RunFile, extended: readonly RunFileText[]): string | undefined {
  const { discount, move } = inheritedKeys(extended, false);
  const remedy = 'If the move does come on top of the new price, give that price in a file which this one extends.';
  return movedTwiceProblem({ discount, move: moveSchema.safeParse(move).data }, runFile, remedy);
}

function labelsProblem({ report }: RunFile, factors: readonly string[]): string | undefined {
  const names = Object.keys(report?.labels ?? {});
  const [unknown, twice] = [names.find((name) => positionOfName(factors, name) < 0), repeatedName(names)];
  if (unknown !== undefined)
    return `"report.labels" names ${quote(unknown)}, which is no factor.${suggestion(unknown, factors)} The factors are ${quoteAll(factors, 40)}.`;
  return twice && `"report.labels" names ${quote(twice)} twice.`;
}

export async function readStudy(source: StudySource, readEarlierRun: ReadEarlierRun): Promise<CheckedStudy> {
  const inputs = new InputReader(source.fetch);
  const read: ReadInput = async (role, path) => (await inputs.read(role, path)).bytes;
  const own = { path: source.runFile, bytes: await read('runFile', source.runFile) };
  const extended = await readExtended(own, read);
  const runFile = parseRunFile(own.path, own.bytes, source.overrides, source.begun, extended);
  source.admit?.(runFile, own.bytes);
  const written = writtenKeys(own, extended);

  const { scenarios, source: tableName, notes, table } = await readScenarios(runFile, read);
  refuseUnclaimedWeights(runFile, table);
  if (!source.begun) refuseHistory(table, modelColumns(scenarios));
  const regulated = analysisNamed(runFile, 'regulation');
  const runOffCurve = regulated && (await readRunOffCurve(regulated, read));
  const preparation: Preparation = {
    read,
    fingerprint: async (path) => (await inputs.read('model', path)).record.sha256,
    listFiles: async (folder) => source.listFiles?.(folder),
    bundledHash: source.bundledHash,
    runFileName: source.runFile,
    columns: { source: tableName, ...modelColumns(scenarios) },
    ...modelSettingsOf(runFile),
  };
  const { model, traits, questions } = await prepareModel(runFile.model, preparation);
  const proxyPath = definitionOf(runFile.method).proxyFile?.(runFile.method);
  const firstProxy = proxyPath === undefined ? undefined : parseProxy(proxyPath, await read('proxy', proxyPath));
  if (proxyPath && firstProxy) proxyPositions(proxyPath, firstProxy, scenarios.factors, false);
  const setup = { runFile, model: traits, firstProxy };
  const problem =
    hashedProblem(runFile) ??
    (scenarios.weights && weightsProblem(runFile)) ??
    labelsProblem(runFile, scenarios.factors) ??
    discountProblem(setup) ??
    inheritedDiscountProblem(runFile, extended) ??
    pathsProblem(setup) ??
    analysesOf(setup)
      .map(({ analysis, asked }) => analysis.problem?.(asked, scenarios))
      .find(Boolean) ??
    methodOf(setup, model).check?.(firstContext(setup, scenarios));
  if (problem) throw new InputError(`${source.runFile}: ${problem}`);
  // Only a method that is given in place of the run file's can come with a screen that it does not take.
  const { screens } = definitionOf(runFile.method);
  if (runFile.screen && !screens)
    notes.push(bearsOn('none', `The ${runFile.method.name} method takes no screen, so the run file's was left out.`));
  const { alpha, method } = runFile;
  const hasPrecision = 'precision' in method && method.precision > 0 && releaseOf(source.begun).screensByDefault;
  const surroundings = { scenarios, alpha, hasPrecision, table, model, traits, preparation, readEarlierRun };
  const screened =
    screens && runFile.screen !== false
      ? await prepareScreen(ownScreen(runFile), surroundings)
      : { prepared: model, notes: [] };
  await source.tryModel?.(screened.prepared, modelColumns(scenarios).names);

  return {
    ...setup,
    ...screened,
    overrides: source.overrides,
    written,
    inputs: inputs.files,
    scenarios,
    runOffRates: runOffCurve?.rates,
    questions: questionsOf(setup, questions, blanksIn(written)),
    notes: [...notes, ...screened.notes, ...(runOffCurve?.notes ?? [])],
  };
}
