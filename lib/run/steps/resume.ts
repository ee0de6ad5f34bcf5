// What may change when a run goes on. A user's own model, and how it is called, may: the run then tests it on finished
// points. So may the concurrency, and the budget may grow. Nothing else may, as every valuation so far was chosen for those
// very scenarios and settings. Nor may the model's variables, its arguments or a file that it lists: an assumption
// can move values that no test looks at.

import { InputError } from '../../errors.ts';
import { type Change, changedSettings } from '../../inputs/study/changes.ts';
import type { RunFileText } from '../../inputs/study/extends.ts';
import { type InputRecord, isRunFile } from '../../inputs/study/inputs.ts';
import { parseRunFile } from '../../inputs/study/parse-run-file.ts';
import type { RunFile } from '../../inputs/study/run-file.ts';
import { scriptsOf } from '../../models/adapters/command.ts';
import { changeOfFiles } from '../../models/adapters/folder.ts';
import { kindOfPrepared, type PartSpec, type PreparedModel, partsOf } from '../../models/kinds.ts';
import type { ModelFile } from '../../models/model.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { grouped, quote } from '../../wording.ts';
import { KEYS } from '../store/keys.ts';
import { CODE, type RecheckedResumption, resumptionSchema, type Study } from '../store/records.ts';
import { roundSchema } from '../store/rounds.ts';
import type { RunFolder } from '../store/run-folder.ts';
import { jsonBytes } from '../store/store.ts';

export const budgetOf = ({ method }: RunFile): number => ('budget' in method ? method.budget : undefined) ?? Infinity;

/** `raised` is a number, null if the budget has been lifted altogether, or undefined if it has not changed. */
export function withBudget(study: Study, raised?: number | null): Study {
  if (raised === undefined) return study;
  const method = { ...study.runFile.method, budget: raised ?? undefined };
  return { ...study, runFile: { ...study.runFile, method } };
}

/** The budget with which the run goes on, in the form that `withBudget` takes. `asked` is from the command line. */
export function raisedBudget(
  { begun, now }: { begun: Study; now: Study },
  earlier: readonly RecheckedResumption[],
  asked?: number,
): number | null | undefined {
  const first = budgetOf(begun.runFile);
  const recorded = earlier.map(({ budget = first }) => budget ?? Infinity);
  const soFar = Math.max(first, ...recorded);
  const wanted = asked ?? (budgetOf(now.runFile) > first ? budgetOf(now.runFile) : soFar);
  if (wanted < soFar) {
    const has = soFar === Infinity ? 'has no budget' : `has a budget of ${grouped(soFar)}`;
    throw new InputError(`The run ${has}, and a budget can only be raised.`);
  }
  return wanted === first ? undefined : wanted === Infinity ? null : wanted;
}

/** The round in which the method gave up for want of a budget that it now has, if it did. */
export async function roundToReopen(folder: RunFolder, raised?: number | null): Promise<number | undefined> {
  if (raised === undefined) return undefined;
  for (let round = 1; ; round++) {
    const closed = await folder.find(KEYS.round(round), roundSchema);
    if (!closed) return undefined;
    if (closed.conclusion)
      return closed.conclusion.status === 'incomplete' && closed.valuations < (raised ?? Infinity) ? round : undefined;
  }
}

function refuse(folder: RunFolder, cause: string, remedy = 'Undo the change, or start a new run.'): never {
  throw new InputError(`${cause}, so the run in ${folder.store.location} cannot go on. ${remedy}`);
}

function refuseOtherBuiltin(folder: RunFolder, begun: Study, now: Study): void {
  const [before, after] = [begun, now].map(({ model }) => model.version.split(' + '));
  const current = partsOf(now.runFile.model);
  partsOf(begun.runFile.model).forEach(({ kind }, at) => {
    if (!kind.builtin || kind !== current[at]?.kind || before[at] === after[at]) return;
    const cause = `The run began on version ${before[at]} of the ${kind.name} model, and this release has version ${after[at]}, whose values differ`;
    refuse(folder, cause, 'Their values cannot be mixed: start a new run.');
  });
}

/** The first run file, parsed again, so that a default which a later release has added does not count as a change. */
async function settingsAtStart(folder: RunFolder, begun: Study): Promise<RunFile> {
  const copies: RunFileText[] = [];
  for (const { path, key } of begun.inputs.filter(isRunFile)) {
    const bytes = await folder.store.get(key);
    if (!bytes) return begun.runFile;
    copies.push({ path, bytes });
  }
  const [own, ...extended] = copies;
  return parseRunFile(own.path, own.bytes, begun.overrides, begun, extended);
}

/** The arguments that a command gives to the model: those after its script, or else after its program. */
function argumentsOf(command: readonly string[]): string[] {
  const isScript = (argument: string): boolean => scriptsOf([command[0], argument]).includes(argument);
  return command.slice(1 + Math.max(0, command.findIndex(isScript))).filter((argument) => !isScript(argument));
}

/** What a user's code is asked and told, as against how it is called. */
function askedOf(spec: PartSpec): object {
  const { today = false, carry, economy, env, cwd, values, command = [] }: Record<string, unknown> = spec;
  return {
    today,
    carry,
    economy,
    ...(Object.keys(env ?? {}).length > 0 && { env }),
    cwd,
    values,
    command: argumentsOf(command as string[]),
  };
}

/** The settings, with each part of the model that is a user's code reduced to its name and what it is asked. */
function fixedSettings(runFile: RunFile, { model: { portfolios } }: Study): object {
  const { $schema: _, concurrency: _free, model, method, ...rest } = runFile;
  const parts = partsOf(model).map(({ kind, spec }, at) =>
    kind.runsCode ? { name: portfolios?.[at] ?? '', ...askedOf(spec) } : spec,
  );
  return { ...rest, method: { ...method, budget: null }, model: Array.isArray(model) ? parts : parts[0] };
}

const filesOf = ({ model, screen }: Study): ModelFile[] => [...(model.files ?? []), ...(screen?.files ?? [])];

function changedInputs(begun: Study, now: Study): { input: InputRecord; before?: InputRecord }[] {
  return now.inputs
    .map((input, at) => ({
      input,
      before: at === 0 ? begun.inputs[0] : begun.inputs.find(({ path }) => path === input.path),
    }))
    .filter(({ input, before }) => input.sha256 !== before?.sha256);
}

/** What has changed since the run began. It refuses any change that a recheck of the model could not clear. */
export async function allowedChanges(
  folder: RunFolder,
  begun: Study,
  now: Study,
  isFinished: boolean,
): Promise<Change[]> {
  refuseOtherBuiltin(folder, begun, now);
  const { name } = begun.runFile.method;
  if (now.runFile.method.name !== name) refuse(folder, `The run began with the method ${quote(name)}`);
  const before = await settingsAtStart(folder, begun);
  const [setting] = changedSettings(fixedSettings(before, begun), fixedSettings(now.runFile, now));
  const lowered = budgetOf(now.runFile) < budgetOf(before) ? 'method.budget' : undefined;
  const refused = setting?.name ?? lowered;
  if (refused) refuse(folder, `${now.inputs[0].path} has changed since the run began, in ${quote(refused)}`);

  const ofFiles = changeOfFiles(filesOf(begun), filesOf(now));
  if (ofFiles) refuse(folder, `${ofFiles} since the run began`);
  const inputs = changedInputs(begun, now);
  const codeFiles = partsOf(now.runFile.model).flatMap(({ kind, spec }) => kind.codeFiles?.(spec) ?? []);
  const free = [...now.inputs.filter(isRunFile).map(({ path }) => path), ...codeFiles];
  const fixed = inputs.find(({ input }) => !free.includes(input.path));
  if (fixed) refuse(folder, `${fixed.input.path} has changed since the run began`);
  const changes: Change[] = [
    ...changedSettings(before.method, now.runFile.method, 'method'),
    ...changedSettings(before.model, now.runFile.model, 'model'),
    ...changedSettings(begun.model.version, now.model.version, 'model version'),
    ...inputs.map(({ input, before: old }) => ({ name: input.path, a: old?.sha256 ?? null, b: input.sha256 })),
  ];
  if (changes.length === 0) return changes;
  const changed = `${changes[changes.length - 1].name} has changed since the run began`;
  if (isFinished) refuse(folder, `The run has finished, and ${changed}`, 'Start a new run.');
  for (const { key } of [...begun.inputs, begun.model, begun.scenarios])
    if (!(await folder.store.has(key)))
      refuse(folder, `The run was stopped before it had copied its inputs, and ${changed}`);
  return changes;
}

/** A built-in model goes on as the run first read it, whatever this release would make of its files. */
function withBuiltinsOf(first: PreparedModel, now: PreparedModel): PreparedModel {
  const pair = <Model extends PreparedModel>(a: Model, b: Model): Model => withBuiltinsOf(a, b) as Model;
  if (now.kind === 'screened' && first.kind === 'screened')
    return { ...now, full: pair(first.full, now.full), screen: pair(first.screen, now.screen) };
  if (now.kind === 'list' && first.kind === 'list')
    return { ...now, parts: now.parts.map((part, at) => pair(first.parts[at], part)) };
  return now.kind !== 'list' && now.kind !== 'screened' && kindOfPrepared(now).builtin ? first : now;
}

/** Records that the run goes on with the model as it is now, and returns the number of this resumption. */
export async function recordResumption(
  folder: RunFolder,
  execution: string,
  studies: { begun: Study; now: Study; changes: Change[]; budget?: number | null },
  prepared: PreparedModel,
): Promise<number> {
  const { begun, now, changes, budget } = studies;
  const model = jsonBytes({ formatVersion: FORMAT_VERSION, model: withBuiltinsOf(await folder.model(), prepared) });
  let number = 1;
  while (!(await folder.store.create(KEYS.resumedModel(number), model))) number++;
  await folder.settle(KEYS.resumption(number), resumptionSchema, {
    formatVersion: FORMAT_VERSION,
    execution,
    startedAt: now.startedAt,
    code: CODE,
    changes,
    budget,
    inputs: changedInputs(begun, now).map(({ input }) => input),
    model: { key: KEYS.resumedModel(number), sha256: sha256(model), version: now.model.version },
  });
  return number;
}
