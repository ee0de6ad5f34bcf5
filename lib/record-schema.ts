// Holds what a run has stored against its schema, and names the field that is damaged.

import * as z from 'zod';
import { InputError } from './errors.ts';
import { quote, TYPE_NAMES } from './wording.ts';

type Issue = z.core.$ZodIssue;

/** Of every file in a run folder. A change that an older reader would misread needs a new number and a migration. */
export const FORMAT_VERSION = 1;

/** The field that every stored record has. */
export const versioned = { formatVersion: z.literal(FORMAT_VERSION) };

export const countSchema = z.int().min(0);

/** A figure that arithmetic can leave undefined, as a ratio to zero is. JSON has no NaN, and stores it as null. */
export const statisticSchema = z.number().nullable() as z.ZodType as z.ZodNumber;

export const storedFileSchema = z.object({ key: z.string(), sha256: z.string() });

export type StoredFile = z.infer<typeof storedFileSchema>;

/** How many fields a form of a union gets wrong. */
function wrongFields(issues: readonly Issue[]): number {
  return issues.reduce((total, issue) => {
    if (issue.code === 'unrecognized_keys') return total + issue.keys.length;
    const isOtherType = issue.code === 'invalid_type' && issue.path.length === 0;
    return total + (isOtherType ? Number.MAX_SAFE_INTEGER : 1);
  }, 0);
}

/** Inside a union, the issue is that of the form which the record is nearest to. */
function firstIssue([issue]: readonly Issue[]): Issue {
  if (issue.code !== 'invalid_union' || issue.errors.length === 0) return issue;
  const [nearest] = issue.errors.toSorted((a, b) => wrongFields(a) - wrongFields(b));
  const inner = firstIssue(nearest);
  return { ...inner, path: [...issue.path, ...inner.path] };
}

function problemOf(issue: Issue, content: unknown): string {
  const found = issue.path.reduce((value, key) => (value as Record<PropertyKey, unknown> | null)?.[key], content);
  if (found === undefined) return 'is missing';
  const shown = JSON.stringify(found).slice(0, 60);
  return issue.code === 'invalid_type'
    ? `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}, but it is ${shown}`
    : `cannot be ${shown}`;
}

/** The schema's own output. `field` is where the content stands in its file. */
export function parseRecord<Schema extends z.ZodType>(
  source: string,
  schema: Schema,
  content: unknown,
  field: readonly string[] = [],
): z.output<Schema> {
  // Most schemas are used once or twice in a process, so compiling them would cost more than it saves.
  const parsed = schema.safeParse(content, { jitless: true });
  if (parsed.success) return parsed.data;
  const issue = firstIssue(parsed.error.issues);
  const path = [...field, ...issue.path];
  const subject = path.length > 0 ? quote(path.join('.')) : 'It';
  throw new InputError(`${source}: this record is damaged. ${subject} ${problemOf(issue, content)}.`);
}

/** The content itself, so that its keys keep their order and those of a later release survive a copy. */
export function checkedRecord<Schema extends z.ZodType>(
  source: string,
  schema: Schema,
  content: unknown,
  field?: readonly string[],
): z.output<Schema> {
  parseRecord(source, schema, content, field);
  return content as z.output<Schema>;
}
