// A study that a program gives as an object. It becomes the files that it stands for, so it runs and verifies as any other.

import { InputError, messageOf } from '../../errors.ts';
import type { ModelFunction } from '../../models/adapters/module-function.ts';
import { type GivenScenarios, isGiven, tableBytes } from './columns.ts';

type GivenModel =
  ModelFunction | { module: ModelFunction | string; [option: string]: unknown } | Record<string, unknown>;

/** The keys of a run file. Its paths are relative to the working folder. */
export interface Study {
  scenarios: GivenScenarios | string | Record<string, unknown>;
  model: GivenModel | GivenModel[];
  [key: string]: unknown;
}

export interface StudyInMemory {
  /** By path. The run file is STUDY_NAME. */
  files: Map<string, Uint8Array>;
  /** Each stands as a module, whose file holds its source text. */
  functions: Map<string, ModelFunction>;
}

export const STUDY_NAME = 'The study';
const TABLE_NAME = 'given-scenarios.arrow';

export function studyInMemory(study: Study): StudyInMemory {
  const [files, functions] = [new Map<string, Uint8Array>(), new Map<string, ModelFunction>()];
  const asModule = (given: unknown): unknown => {
    if (Array.isArray(given)) return given.map(asModule);
    const spec = (typeof given === 'function' ? { module: given } : given) as { module?: unknown } | undefined;
    if (typeof spec?.module !== 'function') return given;
    const path = `function-${functions.size + 1}`;
    functions.set(path, spec.module as ModelFunction);
    files.set(path, Buffer.from(String(spec.module)));
    return { ...spec, module: path };
  };
  if (isGiven(study.scenarios)) files.set(TABLE_NAME, tableBytes(study.scenarios));
  const screen = study.screen as { model?: unknown } | undefined;
  const written = {
    ...study,
    scenarios: files.has(TABLE_NAME) ? TABLE_NAME : study.scenarios,
    model: asModule(study.model),
    screen: screen?.model ? { ...screen, model: asModule(screen.model) } : screen,
  };
  // JSON would drop a function, and with it the sign that something is amiss.
  const kept = (_: string, value: unknown): unknown => (typeof value === 'function' ? ['a function'] : value);
  try {
    files.set(STUDY_NAME, Buffer.from(JSON.stringify(written, kept, 2)));
  } catch (error) {
    throw new InputError(`${STUDY_NAME}: it cannot be written as a run file. ${messageOf(error)}.`);
  }
  return { files, functions };
}
