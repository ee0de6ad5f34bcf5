// What a user's code is sent and what it may return, whichever way it is called.

import type { CarriedRow } from '../../inputs/scenarios/scenarios.ts';
import { quote } from '../../wording.ts';
import { errorOfGroups, readGroupMeans } from '../group-means.ts';
import type { Job, Outcome } from '../model.ts';

/** What a model has asked to get. */
export interface RequestForm {
  columns: readonly string[];
  carry?: readonly string[];
  /** Only a model that values today is told whether this is today. */
  today?: boolean;
}

export const namesInRow = ({ columns, carry = [] }: RequestForm): string[] => [...columns, ...carry];

/** Today's balance sheet, unless it is shocked, has a row of zeros. */
export function cellsOf({ point, carried }: Job, { columns, carry = [] }: RequestForm): (number | string)[] {
  return [...columns.map((_, j) => point[j] ?? 0), ...carry.map((name) => (carried as CarriedRow)[name])];
}

/** As a module, a Lambda function or a persistent program gets it. */
export function requestOf(job: Job, form: RequestForm) {
  const cells = cellsOf(job, form);
  const row: CarriedRow = Object.fromEntries(namesInRow(form).map((name, j) => [name, cells[j]]));
  const { id, paths, seed, shock, move } = job;
  return {
    id,
    row,
    paths,
    seed,
    ...(form.today && { today: job.today === true }),
    ...(shock && { shock }),
    ...(move && { move: { ...move } }),
  };
}

/** What a model may repeat from its request. */
export const ECHOED = ['call', 'id', 'paths', 'seed', 'today'];

/** The most warnings that are kept for one valuation, and the most characters of each. */
const MOST = { warnings: 50, characters: 500 };

/** R writes a single number or text as a list of one, unless it is told not to. */
const unboxed = (each: unknown): unknown => (Array.isArray(each) && each.length === 1 ? each[0] : each);

/** How JavaScript, Python and R write a figure or a text that they do not have. */
function isAbsent(boxed: unknown): boolean {
  const each = unboxed(boxed);
  if (typeof each === 'string') return /^(|NA|N\/A|-?NaN|null|None)$/i.test(each.trim());
  const isEmpty = typeof each === 'object' && !(each instanceof Error) && Object.keys(each ?? {}).length === 0;
  return each === undefined || Number.isNaN(each) || isEmpty;
}

const given = (each: unknown): unknown => (isAbsent(each) ? undefined : unboxed(each));

/** Each distinct text once, on one line. */
function warningsOf(returned: unknown): string[] | undefined {
  if (isAbsent(returned) || typeof returned === 'number' || returned === false) return undefined;
  const texts = [returned]
    .flat(2)
    .filter((each) => !isAbsent(each))
    .map((each) => (typeof each === 'object' ? ((each as Error).message ?? JSON.stringify(each)) : each))
    .map((text) => String(text).replace(/\s+/g, ' ').trim().slice(0, MOST.characters));
  return texts.length > 0 ? [...new Set(texts)].slice(0, MOST.warnings) : undefined;
}

function describe(value: unknown): string {
  if (typeof value === 'string') return `the text ${quote(value)}`;
  if (typeof value !== 'object' || value === null) return String(value);
  return Array.isArray(value) ? 'an array' : 'an object without a "value"';
}

/** Every other number that it returned, beside its value or under `figures`. */
function furtherFigures({ figures, ...beside }: Record<string, unknown>): Record<string, number> | undefined {
  const all = Object.entries({ ...beside, ...(typeof figures === 'object' && figures) }).map(
    ([name, each]) => [name as string, unboxed(each)] as const,
  );
  const numbers = all.filter(([name, each]) => Number.isFinite(each) && !ECHOED.includes(name));
  return numbers.length > 0 ? (Object.fromEntries(numbers) as Record<string, number>) : undefined;
}

/** Checks what a model outside Tailbound returned. */
export function toOutcome(returned: unknown): Outcome {
  const whole = typeof returned === 'object' && returned !== null && 'value' in returned;
  const reply = (whole ? returned : { value: returned }) as Record<string, unknown>;
  const { value: _value, standardError: _error, groupMeans, ...others } = reply;
  const value = whole ? unboxed(reply.value) : returned;
  const [standardError, firstYearReturn] = [reply.standardError, reply.firstYearReturn].map(given);
  const finite = (each: unknown): each is number => Number.isFinite(each);
  if (!finite(value)) return { failure: `it returned ${describe(value)}, where a finite number is needed` };
  if (standardError != null && !(finite(standardError) && standardError >= 0)) {
    return { failure: `it returned ${describe(standardError)} as its standardError` };
  }
  if (firstYearReturn != null && !(finite(firstYearReturn) && firstYearReturn > -1)) {
    return { failure: `it returned ${describe(firstYearReturn)} as its firstYearReturn` };
  }
  const lacksGroups = isAbsent(groupMeans) || Array.from(groupMeans as unknown[]).some(isAbsent);
  const groups = lacksGroups ? undefined : readGroupMeans(groupMeans, value);
  if (typeof groups === 'string') return { failure: groups };
  return {
    value,
    standardError: (standardError as number | undefined) ?? (groups && errorOfGroups(groups)),
    groupMeans: groups,
    figures: whole ? furtherFigures(others) : undefined,
    warnings: warningsOf(reply.warnings),
  };
}

/** A reply in JSON, which may report an error in place of a value. */
export function replyToOutcome(reply: unknown): Outcome {
  const error = given((reply as { error?: unknown } | null)?.error);
  if (!error) return toOutcome(reply);
  return { failure: `it reported: ${typeof error === 'string' ? error : JSON.stringify(error)}` };
}
