// What may change when a run goes on. A user's own model, and how it is called, may: the run then tests it on finished
// points. Nothing else may, as every valuation so far was chosen for those very scenarios and settings.
import { InputError } from '../errors.ts';
import { codeFiles, type PartSpec, partsOf, runsUsersCode } from '../models/prepare.ts';
import {
  type Change,
  CODE,
  FORMAT_VERSION,
  type InputRecord,
  KEYS,
  type Resumption,
  type Study,
} from '../storage/records.ts';
import type { RunFolder } from '../storage/run-folder.ts';
import { changedSettings } from '../study/changes.ts';
import { parseRunFile } from '../study/parse-run-file.ts';
import type { RunFile } from '../study/run-file.ts';
import { quote } from '../wording.ts';

function refuse(folder: RunFolder, cause: string, remedy = 'Undo the change, or start a new run.'): never {
  throw new InputError(`${cause}, so the run in ${folder.store.location} cannot go on. ${remedy}`);
}

const isBuiltin = (part?: PartSpec): part is Extract<PartSpec, { builtin: string }> =>
  part !== undefined && 'builtin' in part;

function refuseOtherBuiltin(folder: RunFolder, begun: Study, now: Study): void {
  const [before, after] = [begun, now].map(({ model }) => model.version.split(' + '));
  partsOf(begun.runFile.model).forEach((part, at) => {
    const current = partsOf(now.runFile.model)[at];
    if (!isBuiltin(part) || !isBuiltin(current) || part.builtin !== current.builtin || before[at] === after[at]) return;
    const cause = `The run began on version ${before[at]} of the ${part.builtin} model, and this release has version ${after[at]}, whose values differ`;
    refuse(folder, cause, 'Their values cannot be mixed: start a new run.');
  });
}

/** With the defaults that this release fills in, which may be more than those that the run recorded. */
async function settingsAtStart(folder: RunFolder, { inputs: [written], overrides, runFile }: Study): Promise<RunFile> {
  const bytes = await folder.store.get(written.key);
  return bytes ? parseRunFile(written.path, bytes, overrides) : runFile;
}

/** The settings, with each part of the model that is a user's code reduced to its portfolio's name. */
function fixedSettings({ $schema: _, model, ...rest }: RunFile, { model: { portfolios } }: Study): object {
  const parts = partsOf(model).map((part, at) => (runsUsersCode(part) ? { name: portfolios?.[at] ?? '' } : part));
  return { ...rest, model: Array.isArray(model) ? parts : parts[0] };
}

function changedInputs(begun: Study, now: Study): { input: InputRecord; before?: InputRecord }[] {
  return now.inputs
    .map((input, at) => ({
      input,
      before: at === 0 ? begun.inputs[0] : begun.inputs.find(({ path }) => path === input.path),
    }))
    .filter(({ input, before }) => input.sha256 !== before?.sha256);
}

/** What differs from how the run began. It refuses all but what a test of the model can clear. */
export async function allowedChanges(folder: RunFolder, begun: Study, now: Study): Promise<Change[]> {
  refuseOtherBuiltin(folder, begun, now);
  const { name } = begun.runFile.method;
  if (now.runFile.method.name !== name) refuse(folder, `The run began with the method ${quote(name)}`);
  const before = await settingsAtStart(folder, begun);
  const [setting] = changedSettings(fixedSettings(before, begun), fixedSettings(now.runFile, now));
  if (setting) refuse(folder, `${now.inputs[0].path} has changed since the run began, in ${quote(setting.name)}`);

  const inputs = changedInputs(begun, now);
  const free = [now.inputs[0].path, ...partsOf(now.runFile.model).flatMap(codeFiles)];
  const fixed = inputs.find(({ input }) => !free.includes(input.path));
  if (fixed) refuse(folder, `${fixed.input.path} has changed since the run began`);
  const changes: Change[] = [
    ...changedSettings(before.model, now.runFile.model, 'model'),
    ...changedSettings(begun.model.version, now.model.version, 'model version'),
    ...inputs.map(({ input, before: old }) => ({ name: input.path, a: old?.sha256 ?? null, b: input.sha256 })),
  ];
  if (changes.length === 0) return changes;
  const changed = `${changes[changes.length - 1].name} has changed since the run began`;
  if (await folder.store.has(KEYS.lineage)) refuse(folder, `The run has finished, and ${changed}`, 'Start a new run.');
  for (const { key } of [...begun.inputs, begun.model, begun.scenarios])
    if (!(await folder.store.has(key)))
      refuse(folder, `The run was stopped before it had copied its inputs, and ${changed}`);
  return changes;
}

/** Records that the run goes on with the model as it is now, and returns the number of this resumption. */
export async function recordResumption(
  folder: RunFolder,
  execution: string,
  studies: { begun: Study; now: Study; changes: Change[] },
  model: Uint8Array,
): Promise<number> {
  const { begun, now, changes } = studies;
  let number = 1;
  while (!(await folder.store.create(KEYS.resumedModel(number), model))) number++;
  await folder.settle<Resumption>(KEYS.resumption(number), {
    formatVersion: FORMAT_VERSION,
    execution,
    startedAt: now.startedAt,
    code: CODE,
    changes,
    inputs: changedInputs(begun, now).map(({ input }) => input),
    model: { key: KEYS.resumedModel(number), sha256: now.model.sha256, version: now.model.version },
  });
  return number;
}
