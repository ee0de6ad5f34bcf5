// `tailbound bridge`: from one study to another, one cause at a time.

import { dirname } from 'node:path';
import { movedTwiceProblem } from '../../capital/basis.ts';
import { InputError } from '../../errors.ts';
import { type Keys, keysIn } from '../../inputs/study/extends.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { analysisNamed } from '../../inputs/study/run-file.ts';
import {
  askingAs,
  causesBetween,
  type Identity,
  identityOf,
  methodKey,
  stepKeys,
} from '../../studies/variants/causes.ts';
import { FIRST_FOLDERS } from '../../studies/variants/record.ts';
import { whatChanged } from '../../studies/variants/what-changed.ts';
import type { Findings } from '../../studies/variants/words.ts';
import { capitalised, joinedWithAnd } from '../../wording.ts';
import { pathFrom } from '../file-paths.ts';
import { baseValues, eachAlone, refuseChangedModel } from './base-values.ts';
import {
  checkedStudy,
  folderName,
  keysAfter,
  type Member,
  VariantFolder,
  type VariantOptions,
} from './variant-folder.ts';

/** Its keys are relative to the new run file. */
interface Step {
  name: string;
  keys: Keys;
  study: CheckedStudy;
}

/** Nothing if these keys make no study, or if its model does not follow its move. */
async function studyIfValid(runFile: string, keys: Keys, options: VariantOptions): Promise<CheckedStudy | undefined> {
  const study = await checkedStudy(runFile, keys).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
  });
  const moves = eachAlone([study?.runFile.move ?? {}]);
  if (!study || moves.length === 0) return study || undefined;
  return (await baseValues(runFile, study, moves, options)).idle.length > 0 ? undefined : study;
}

/** The steps that change a figure. A cause that makes no study without the next shares a step with that. */
async function stepsBetween(
  [old, next]: Omit<Step, 'name'>[],
  { figures }: Identity,
  studyOf: (keys: Keys) => Promise<CheckedStudy | undefined>,
): Promise<Step[]> {
  const [target, groups] = [stepKeys(next.keys, next.study), causesBetween(old.study, next.study)];
  const steps: Step[] = [];
  let [keys, study, names] = [stepKeys(old.keys, old.study), old.study as CheckedStudy | undefined, [] as string[]];
  for (const group of groups) {
    for (const cause of group) {
      const changed = cause.applied(keys, target);
      if (JSON.stringify(changed) === JSON.stringify(keys)) continue;
      const after = await studyOf(changed);
      if (!study || !after || figures(after) !== figures(study)) names.push(cause.name);
      [keys, study] = [changed, after];
    }
    if (group === groups[groups.length - 1]) study = next.study;
    if (!study || names.length === 0) continue;
    steps.push({ name: capitalised(joinedWithAnd(names)), keys, study });
    names = [];
  }
  return steps;
}

/** Both ends are the studies' own runs, so the bridge leads from one signed figure to the other. */
export async function bridge(
  oldFile: string,
  newFile: string,
  options: VariantOptions,
): Promise<{ findings: Findings; main: Member }> {
  const oldKeys = keysIn(pathFrom(dirname(newFile), dirname(oldFile)), (await checkedStudy(oldFile)).written);
  const [oldStudy, newStudy] = [await checkedStudy(newFile, oldKeys), await checkedStudy(newFile)];
  const [wasFiled, isFiled] = [oldStudy, newStudy].map(
    ({ runFile }) => analysisNamed(runFile, 'regulation') !== undefined,
  );
  if (wasFiled !== isFiled)
    throw new InputError(
      `${isFiled ? oldFile : newFile}: it lacks the analysis "regulation", which the other study has, so their ratios are not the same measure. Give it to both, or to neither.`,
    );
  const remedy = 'If the move does come on top of the new price, bridge to this study without its move first.';
  const problem = movedTwiceProblem(oldStudy.runFile, newStudy.runFile, remedy);
  if (problem) throw new InputError(`${newFile}: ${problem}`);
  const folder = await VariantFolder.open(options, FIRST_FOLDERS.steps);
  const [before, after] = [
    await baseValues(newFile, oldStudy, [], options),
    await baseValues(newFile, newStudy, [], options),
  ];
  const identity = identityOf(before.unmoved !== undefined && before.unmoved === after.unmoved);
  const ends = [
    { keys: oldKeys, study: oldStudy },
    { keys: newStudy.written, study: newStudy },
  ];
  const steps = await stepsBetween(ends, identity, (keys) => studyIfValid(newFile, keys, options));
  const studies = [oldStudy, ...steps.map(({ study }) => study)];
  const changes = steps.map(({ study }, at) => whatChanged(studies[at], study));
  const name = steps.pop()?.name ?? 'Other settings';

  const first = await folder.run({ name: 'The old study', folder: FIRST_FOLDERS.steps }, oldFile);
  await refuseChangedModel(first.run, before);
  const finished = new Map([[identity.values(oldStudy), { ...first, keys: oldKeys }]]);
  const sameAsNew = finished.get(identity.values(newStudy));
  const last = await folder.run(
    { name: 'The new study', folder: folderName(steps.length + 1, 'new') },
    newFile,
    undefined,
    sameAsNew,
  );
  await refuseChangedModel(last.run, after);
  finished.set(identity.values(newStudy), { ...last, keys: newStudy.written });

  const rows = [first.row];
  for (const step of steps) {
    const same = finished.get(identity.values(step.study));
    const keys =
      same && methodKey(step.study.runFile) === methodKey(same.run.lineage.runFile)
        ? askingAs(step.keys, same.keys)
        : keysAfter(step.keys, step.study, first);
    const named = { name: step.name, folder: folderName(rows.length, step.name.split(/[ ,']/)[1]) };
    const member = await folder.run(named, newFile, keys, same);
    finished.set(identity.values(step.study), { ...member, keys });
    rows.push(member.row);
  }
  rows.push({ ...last.row, name });
  const dates = ends.map(({ study }) => study.runFile.report?.date?.toString() ?? null);
  const described = rows.map((row, at) => ({ ...row, changed: changes[at - 1] }));
  return { findings: await folder.finish({ variants: 'steps', dates, rows: described }, last), main: last };
}
