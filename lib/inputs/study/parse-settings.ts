import { type Document, isMap, isNode, isScalar, LineCounter, parseDocument } from 'yaml';
import type * as z from 'zod';
import { InputError, messageOf } from '../../errors.ts';
import { quote, quoteAll, suggestion, TYPE_NAMES } from '../../wording.ts';
import { textOf } from '../tables/read.ts';
import { endlessAlias } from './yaml-aliases.ts';
import { damagedNumber } from './yaml-numbers.ts';

type Issue = z.core.$ZodIssue;
type Path = PropertyKey[];

const SLIPS: [RegExp, string][] = [
  [
    /^(?! *#)( *|.*[:,{[-] *)[\u00a0\u202f\u2007\u200b]/m,
    'it has a non-breaking space, as text that is copied from a page does. Type a plain space in its place.',
  ],
  [
    /^(?! *#)(?:[^"'\n]|"[^"\n]*")*?(?<=^|[\s,{[])\/[/*](?<!:\s*\/\/)(?=[\s*]|[^/\n]*$)/m,
    'it has a comment with slashes, which JSON and YAML do not have. Remove it, or start it with #.',
  ],
  [
    /^(?! *#)( *|.*[:,{[] *)[\u201c\u201d\u201e\u2018]/m,
    'it has typographic quotation marks. Type plain ones in their place.',
  ],
];

export function oneOf(given: unknown, values: readonly unknown[]): string {
  const names = values.map(String);
  const hint = typeof given === 'string' ? suggestion(given, names) : '';
  return `must be ${names.length > 1 ? 'one of ' : ''}${quoteAll(names)}.${hint}`;
}

/** Completes a sentence that starts with the key. */
const explain: z.core.$ZodErrorMap = (issue) => {
  if (issue.input === undefined)
    return issue.code === 'invalid_value' ? `is missing. It ${oneOf(undefined, issue.values)}` : 'is missing.';
  const given = `, but it is ${JSON.stringify(issue.input)?.slice(0, 60)}.`;
  const bound = (word: string, limit: unknown): string =>
    issue.origin === 'string' || issue.origin === 'array'
      ? `must have a length ${word} ${limit}${given}`
      : `must be ${word.replace('of ', '')} ${limit}${given}`;
  switch (issue.code) {
    case 'unrecognized_keys': {
      const known = Object.keys((issue.inst as z.ZodObject).shape).filter((key) => key !== '$schema');
      return `is not a known key.${suggestion(issue.keys[0], known) || ` The keys here are ${quoteAll(known, 30)}.`}`;
    }
    case 'invalid_type':
      return `must be ${TYPE_NAMES[issue.expected] ?? issue.expected}${given}`;
    case 'too_small':
      return bound(issue.inclusive ? 'of at least' : 'above', issue.minimum);
    case 'too_big':
      return bound(issue.inclusive ? 'of at most' : 'below', issue.maximum);
    case 'invalid_value':
      return oneOf(issue.input, issue.values);
    case 'invalid_union': {
      const { discriminator, inst } = issue as { discriminator?: string; inst?: z.ZodDiscriminatedUnion };
      if (!discriminator || !inst) return `has none of the allowed forms${given}`;
      const values = inst.options.map((option) => ((option as z.ZodObject).shape[discriminator] as z.ZodLiteral).value);
      return oneOf((issue.input as Record<string, unknown>)[discriminator], values);
    }
    default:
      return undefined;
  }
};

/** How far a form of a union is from what the user wrote. The nearest form's complaint is the useful one. */
function distanceOf(issues: Issue[]): number {
  return issues.reduce((total, issue) => {
    if (issue.code === 'invalid_type' && issue.path.length === 0) return total + 1000;
    if (issue.code === 'invalid_value' && issue.path.length === 0)
      return total + (typeof issue.input === 'string' ? 1 : 500);
    if (issue.code === 'unrecognized_keys')
      return total + issue.keys.length * (issue.message.includes('Did you') ? 1 : 3);
    if (issue.message.startsWith('is missing.')) return total + 5;
    return total + (issue.code === 'invalid_value' && issue.path.length === 1 ? 2 : 0.01);
  }, 0);
}

/** The form that a union's option wanted, if the value is nothing like it. */
function formOf(issue: Issue): string | undefined {
  if (issue.path.length > 0 || issue.message.includes('Did you')) return undefined;
  if (issue.code === 'invalid_type') return TYPE_NAMES[issue.expected];
  return issue.code === 'invalid_value' ? quoteAll(issue.values.map(String)) : undefined;
}

/** An unknown key comes first, as it is often the misspelling of a key that is then reported missing. */
function mainIssue(issues: Issue[], base: Path): { path: Path; message: string } {
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const path = [...base, ...issue.path];
  if (issue.code === 'unrecognized_keys') return { path: [...path, issue.keys[0]], message: issue.message };
  if (issue.code === 'custom') return { path, message: `is not valid: ${issue.message}.` };
  if (issue.code !== 'invalid_union' || issue.errors.length === 0 || issue.input === undefined) {
    return { path, message: issue.message };
  }
  const forms = issue.errors.map(([first]) => formOf(first));
  if (forms.every(Boolean)) {
    return { path, message: `must be ${[...new Set(forms)].join(', or ')}, but it is ${JSON.stringify(issue.input)}.` };
  }
  return mainIssue(issue.errors.toSorted((a, b) => distanceOf(a) - distanceOf(b))[0], path);
}

function offsetOf(document: Document, path: Path): number | undefined {
  if (path.length === 0) return undefined;
  const parent = document.getIn(path.slice(0, -1), true);
  const node = isMap(parent)
    ? parent.items.find(({ key }) => isScalar(key) && String(key.value) === path.at(-1))?.key
    : document.getIn(path, true);
  return isNode(node) ? node.range?.[0] : offsetOf(document, path.slice(0, -1));
}

/** Parses by the schema. Where that refuses a text such as "0.1" or "true", it tries what the text spells. */
function parseUnquoting<Schema extends z.ZodType>(
  schema: Schema,
  content: object,
): z.ZodSafeParseResult<z.output<Schema>> {
  for (;;) {
    const parsed = schema.safeParse(content, { error: explain, reportInput: true });
    if (parsed.success) return parsed;
    const { path, message } = mainIssue(parsed.error.issues, []);
    type Holder = Record<PropertyKey, unknown> | undefined;
    const holder = path.slice(0, -1).reduce((within: Holder, key) => within?.[key] as Holder, content as Holder);
    const [key] = path.slice(-1);
    const text = holder?.[key];
    const isQuoted = typeof text === 'string' && /^\s*([-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?|true|false)\s*$/i.test(text);
    if (!holder || !isQuoted || !/^must be .*(number|true|false)/.test(message.replace(/, but it is .*/, '')))
      return parsed;
    holder[key] = /\d/.test(text) ? Number(text) : /true/i.test(text);
  }
}

interface Parsing {
  /** What is done to the content before the schema sees it. */
  adjust?: (content: object) => object;
  /** Asks nothing about numbers that a separator may have damaged, as the file is one that a run has already taken. */
  asWritten?: boolean;
}

/** Reads JSON or YAML by a schema. `what` completes "This is not ...". An error names the line and the key. */
export function parseSettings<Schema extends z.ZodType>(
  source: string,
  bytes: Uint8Array,
  schema: Schema,
  what: string,
  { adjust = (content) => content, asWritten }: Parsing = {},
): z.output<Schema> {
  const lineCounter = new LineCounter();
  const text = textOf(bytes).replace(/\r\n?/g, '\n');
  const document = parseDocument(text, { lineCounter, prettyErrors: false, logLevel: 'silent' });
  const place = (offset?: number): string =>
    offset === undefined ? source : `${source}, line ${lineCounter.linePos(offset).line}`;
  // These break a file in ways that the parser and the schema describe by their effects.
  const refuseSlips = (): void => {
    for (const [pattern, cause] of SLIPS) {
      const found = pattern.exec(text);
      if (found) throw new InputError(`${place(found.index)}: ${cause}`);
    }
  };
  const [syntax] = document.errors;
  if (syntax) {
    refuseSlips();
    const hint = syntax.code === 'BAD_DQ_ESCAPE' ? ' Write paths with forward slashes.' : '';
    throw new InputError(`${place(syntax.pos[0])}: this is not valid JSON or YAML. ${syntax.message}.${hint}`);
  }
  const endless = endlessAlias(document);
  if (endless)
    throw new InputError(
      `${place(endless.alias.range?.[0])}: the alias ${quote(`*${endless.alias.source}`)} ${endless.cause}.`,
    );
  const damaged = asWritten ? undefined : damagedNumber(document, text);
  if (damaged) throw new InputError(`${place(damaged.offset)}: ${damaged.cause}`);
  let content: unknown;
  try {
    content = document.toJS();
  } catch (error) {
    // What follows the star may be a password that lacks its quotation marks.
    const cause = messageOf(error).replace(
      /^Unresolved alias.*/s,
      'A value starts with *, and no anchor has that name. Put it in quotation marks',
    );
    throw new InputError(`${source}: this is not valid YAML. ${cause}.`);
  }
  if (typeof content !== 'object' || content === null || Array.isArray(content)) {
    refuseSlips();
    throw new InputError(`${source}: this is not ${what}.`);
  }
  const parsed = parseUnquoting(schema, adjust(content));
  if (parsed.success) return parsed.data;
  refuseSlips();
  const { path, message } = mainIssue(parsed.error.issues, []);
  // A model's `env` may hold a password.
  const cause = path.includes('env') || message.includes('"env":') ? message.replace(/, but it is .*/s, '.') : message;
  throw new InputError(
    `${place(offsetOf(document, path))}: ${path.length > 0 ? quote(path.join('.')) : 'it'} ${cause}`,
  );
}

/** A command's options, with the messages that a file of them would get. */
export function parseFlags<Schema extends z.ZodType>(schema: Schema, flags: object): z.output<Schema> {
  return parseSettings('The command line', Buffer.from('{}'), schema, 'options', { adjust: () => flags });
}
