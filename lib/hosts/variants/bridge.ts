// `tailbound bridge`: from one study to another, one cause at a time.

import { dirname } from 'node:path';
import { InputError } from '../../errors.ts';
import { modelColumns } from '../../inputs/scenarios/scenarios.ts';
import { type Keys, keysIn } from '../../inputs/study/extends.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import { askingAs, CAUSES, figuresKey, stepKeys, valuesKey } from '../../studies/variants/causes.ts';
import type { Findings } from '../../studies/variants/words.ts';
import { capitalised } from '../../wording.ts';
import { pathFrom } from '../file-paths.ts';
import { checkedStudy, folderName, type Member, VariantFolder, type VariantOptions } from './variant-folder.ts';

const FIRST = '0-old';

/** Its keys are relative to the new run file. */
interface Step {
  name: string;
  keys: Keys;
  study: CheckedStudy;
}

/** Nothing if these keys make no study. */
const studyIfValid = (runFile: string, keys: Keys): Promise<CheckedStudy | undefined> =>
  checkedStudy(runFile, keys).catch((error: unknown) => {
    if (!(error instanceof InputError)) throw error;
    return undefined;
  });

/**
 * The steps that change a figure. A cause that cannot stand without the next shares a step with that, as a new model does
 * with the table that has its new factor.
 */
async function stepsBetween(runFile: string, old: Step, next: Step): Promise<Step[]> {
  const target = stepKeys(next.keys, next.study);
  const [had, needed] = [old, next].map(({ study }) => modelColumns(study.scenarios).names);
  const lacksFactor = needed.some((name) => positionOfName(had, name) < 0);
  const steps: Step[] = [];
  let [keys, figures, names] = [stepKeys(old.keys, old.study), figuresKey(old.study), [] as string[]];
  for (const cause of CAUSES) {
    const before = JSON.stringify(keys);
    keys = cause.applied(keys, target);
    const isLast = cause === CAUSES[CAUSES.length - 1];
    if (JSON.stringify(keys) === before && !(isLast && names.length > 0)) continue;
    const study = isLast ? next.study : await studyIfValid(runFile, keys);
    if (study && figuresKey(study) === figures) continue;
    if (JSON.stringify(keys) !== before) names.push(cause.name);
    if (!study || (lacksFactor && !isLast && keys.model === target.model && names.includes(CAUSES[1].name))) continue;
    steps.push({ name: capitalised(names.join(', with ')), keys, study });
    [figures, names] = [figuresKey(study), []];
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
  const old = { name: 'The old study', keys: oldKeys, study: await checkedStudy(newFile, oldKeys) };
  const study = await checkedStudy(newFile);
  const folder = await VariantFolder.open(options, FIRST);
  const next = { name: 'Settings that bear on no figure', keys: study.written, study };
  const steps = await stepsBetween(newFile, old, next);
  const { name } = steps.pop() ?? next;

  const first = await folder.run({ name: old.name, folder: FIRST }, oldFile);
  const finished = new Map([[valuesKey(old.study), { ...first, keys: oldKeys }]]);
  const lastFolder = folderName(steps.length + 1, 'new');
  const last = await folder.run({ name, folder: lastFolder }, newFile, undefined, finished.get(valuesKey(study)));
  finished.set(valuesKey(study), { ...last, keys: next.keys });

  const rows = [first.row];
  for (const step of steps) {
    const same = finished.get(valuesKey(step.study));
    const keys = same ? askingAs(step.keys, same.keys) : folder.keysAfter(newFile, step.keys, step.study, first);
    const named = { name: step.name, folder: folderName(rows.length, step.name.split(/[ ,']/)[1]) };
    const member = await folder.run(named, newFile, keys, same);
    finished.set(valuesKey(step.study), same ?? { ...member, keys });
    rows.push(member.row);
  }
  return { findings: await folder.finish({ variants: 'steps', rows: [...rows, last.row] }, last), main: last };
}
