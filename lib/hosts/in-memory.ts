// A study that a program gives as an object, perhaps with arrays as its scenarios and a function as its model. It is turned
// into the files that it stands for, so it runs and verifies as any other.

import { setImmediate as breathe } from 'node:timers/promises';
import { InputError, messageOf } from '../errors.ts';
import { encodeTable, type StoredColumn } from '../inputs/tables/stored.ts';
import {
  type ModelFunction,
  type ModuleRequest,
  type ModuleSetup,
  moduleValuer,
} from '../models/adapters/module-function.ts';
import { type Ask, timedOutAfter, timeLimit } from '../models/host.ts';
import type { Model, Outcome } from '../models/model.ts';
import { count, quote } from '../wording.ts';
import type { VariantOf } from './local-files.ts';

type Cells = ArrayLike<number | bigint | string>;

/** As much of an Arrow table as is read. It may come from any version of that library. */
interface ArrowTable {
  schema: { fields: readonly { name: string }[] };
  getChildAt(index: number): Iterable<unknown> | null;
}

type GivenScenarios = { columns: Record<string, Cells> } | ArrowTable;

const isArrow = (given: object): given is ArrowTable => 'getChildAt' in given;

const isGiven = (scenarios: unknown): scenarios is GivenScenarios =>
  typeof scenarios === 'object' && scenarios !== null && (isArrow(scenarios) || 'columns' in scenarios);

function storedColumn(name: string, given: unknown): StoredColumn {
  const place = `"scenarios", column ${quote(name)}`;
  if (typeof given !== 'object' || given === null || !(Symbol.iterator in given))
    throw new InputError(`${place}: it must be an array or a typed array.`);
  const cells = [...(given as Iterable<unknown>)];
  if (cells.every((cell) => typeof cell === 'string')) return cells;
  const isExact = (cell: unknown): boolean =>
    Number.isFinite(cell) || (typeof cell === 'bigint' && Number.isSafeInteger(Number(cell)));
  const bad = cells.findIndex((cell) => !isExact(cell));
  if (bad < 0) return Float64Array.from(cells, Number);
  // Ids may be too long for a number.
  if (cells.every((cell) => typeof cell === 'bigint')) return cells.map(String);
  const cell = cells[bad];
  throw new InputError(
    `${place}, index ${bad}: ${typeof cell === 'string' ? quote(cell) : String(cell)} is not a finite number.`,
  );
}

function tableBytes(given: GivenScenarios): Uint8Array {
  const [other] = isArrow(given) ? [] : Object.keys(given).filter((key) => key !== 'columns');
  if (other) throw new InputError(`"scenarios.${other}" is not a known key beside "columns".`);
  const named: [string, unknown][] = isArrow(given)
    ? given.schema.fields.map(({ name }, at) => [name, given.getChildAt(at)])
    : Object.entries(given.columns ?? {});
  const columns = named.map(([name, cells]) => [name, storedColumn(name, cells)] as const);
  if (columns.length === 0) throw new InputError('"scenarios": it has no columns.');
  const [[first, { length }]] = columns;
  const odd = columns.find(([, cells]) => cells.length !== length);
  if (odd)
    throw new InputError(
      `"scenarios", column ${quote(odd[0])}: it has ${count(odd[1].length, 'value')}, and ${quote(first)} has ${length}.`,
    );
  return encodeTable(columns);
}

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
  variantOf?: VariantOf;
  /** A finished run of the same model, whose values answer where they can in place of the model's. */
  valuesFrom?: { runId: string; around(model: Model): Promise<Model> };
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

/**
 * Calls a function as the model, in the caller's own process, so that it keeps its closure. A time limit or a stop can
 * therefore take effect only while the function awaits something.
 */
export function askFunction(ownFunds: ModelFunction, setup: ModuleSetup, stopped: AbortSignal): Ask {
  return async (requests, seconds, overrun = timedOutAfter(seconds)) => {
    await breathe();
    const value = moduleValuer(ownFunds, setup);
    const replies: { outcome: Outcome }[] = [];
    for (const request of requests) {
      if (stopped.aborted && replies.length > 0) break;
      stopped.throwIfAborted();
      let end = (): void => {};
      const outcome = await new Promise<Outcome>((resolve, reject) => {
        const timer = timeLimit(seconds, () => resolve({ failure: overrun }));
        const stop = (): void => reject(stopped.reason);
        stopped.addEventListener('abort', stop);
        end = () => {
          clearTimeout(timer);
          stopped.removeEventListener('abort', stop);
        };
        value((request as ModuleRequest).job).then(resolve, reject);
      }).finally(() => end());
      replies.push({ outcome });
      if ('failure' in outcome) break;
    }
    return { replies };
  };
}
