// docs/keys.md, from the run file's JSON Schema. Each key is explained where it first appears, and only named after that.

import { runFileJsonSchema } from '../../lib/inputs/study/run-file.ts';
import { readOptionsShape } from '../../lib/inputs/tables/file-spec.ts';
import { andList, bullet, code, NOTICE, withChoices } from './markdown.ts';

interface Schema {
  properties?: Record<string, Schema>;
  required?: string[];
  additionalProperties?: Schema | boolean;
  items?: Schema;
  anyOf?: Schema[];
  oneOf?: Schema[];
  description?: string;
  default?: unknown;
  const?: unknown;
  enum?: unknown[];
}

type Key = [name: string, schema: Schema];

const TABLE_KEYS = ['file', ...Object.keys(readOptionsShape)];
const TABLE_SECTION = 'Any table';

/** Itself, and all that it may be or hold a list or a mapping of. */
function variantsOf(schema: Schema): Schema[] {
  const { anyOf = [], oneOf = [], items, additionalProperties: values } = schema;
  const inner = [...anyOf, ...oneOf, items, values].filter((each) => typeof each === 'object');
  return [schema, ...inner.flatMap(variantsOf)];
}

/** The objects that a key may be. */
function formsOf(schema: Schema): Schema[] {
  const forms = variantsOf(schema).filter(({ properties }) => properties);
  return [...new Map(forms.map((form) => [JSON.stringify(form.properties), form])).values()];
}

const keysOf = ({ properties = {} }: Schema): Key[] =>
  Object.entries(properties).filter(([name]) => name !== '$schema');

const isBareTable = (form: Schema): boolean => keysOf(form).every(([name]) => TABLE_KEYS.includes(name));

/** The key whose fixed value tells this form from its rivals. */
const tagOf = (form: Schema): Key | undefined =>
  keysOf(form).find(([name, schema]) => form.required?.includes(name) && schema.const !== undefined);

function titleOf(form: Schema): string {
  const tag = tagOf(form);
  return code(tag ? `${tag[0]}: ${tag[1].const}` : (form.required ?? keysOf(form)[0])[0]);
}

function termOf([name, { default: value }]: Key): string {
  const text = Array.isArray(value) ? value.join(', ') : typeof value === 'object' ? '' : String(value ?? '');
  return text ? `${code(name)} (${text})` : code(name);
}

function meaningOf(schema: Schema): string {
  const choices = [...new Set(variantsOf(schema).flatMap((each) => each.enum ?? []))];
  return withChoices(schema.description ?? '', choices);
}

export function keysPage(): string {
  const explained = new Set<string>();
  const isNew = (subject: unknown): boolean => {
    const text = JSON.stringify(subject);
    return !explained.has(text) && Boolean(explained.add(text));
  };

  function keyLines(key: Key, depth: number): string[] {
    const forms = formsOf(key[1]);
    const head = [termOf(key), meaningOf(key[1])].filter(Boolean).join(': ');
    if (forms.length === 0) return [bullet(head, depth)];
    const opening = `${head}${head.endsWith('.') ? '' : ':'}`;
    if (!isNew(forms)) return [bullet(forms.every(isBareTable) ? head : `${opening} As above.`, depth)];
    const inner = (form: Schema): string[] =>
      tagOf(form) ? [bullet(titleOf(form), depth + 1), ...formLines(form, depth + 2)] : formLines(form, depth + 1);
    const lines = forms.flatMap(inner);
    return lines.length === 1 && !lines[0].includes(':') && !head.endsWith('.')
      ? [bullet(`${opening} ${lines[0].replace(/^ *- /, '')}`, depth)]
      : [bullet(head, depth), ...lines];
  }

  function formLines(form: Schema, depth: number): string[] {
    const isTable = TABLE_KEYS.every((name) => form.properties?.[name]);
    const keys = keysOf(form).filter(([name]) => name !== tagOf(form)?.[0] && !(isTable && TABLE_KEYS.includes(name)));
    const [lines, plain, again]: string[][] = [[], [], []];
    for (const key of keys) {
      const forms = formsOf(key[1]);
      if (!meaningOf(key[1]) && forms.length === 0) plain.push(termOf(key));
      else if (!isNew(key) || (!key[1].description && forms.length > 0 && explained.has(JSON.stringify(forms))))
        again.push(code(key[0]));
      else lines.push(...keyLines(key, depth));
    }
    if (plain.length > 0) lines.push(bullet(plain.join(', '), depth));
    if (again.length > 0) lines.push(bullet(`As above: ${andList(again)}.`, depth));
    return lines;
  }

  const keys = keysOf(runFileJsonSchema() as Schema);
  const hasSection = ([, schema]: Key): boolean => formsOf(schema).some((form) => keysOf(form).length > 1);
  const [table] = keys.flatMap(([name, schema]) => (name === 'scenarios' ? formsOf(schema) : []));
  const blocks = [
    '# The keys of a run file',
    NOTICE,
    'A run file needs only `scenarios` and `model`, which it may take from a file that it `extends`. Defaults are in brackets. [The JSON Schema](../schema/run-file.schema.json) has the allowed ranges.',
    keys.flatMap((key) => (hasSection(key) ? [] : keyLines(key, 0))).join('\n'),
    `## ${TABLE_SECTION}`,
    'Wherever a key takes the path of a table, you may write `{file: PATH}` with these keys, and with any that are listed under it.',
    keysOf(table)
      .flatMap((key) => (TABLE_KEYS.includes(key[0]) && key[0] !== 'file' ? keyLines(key, 0) : []))
      .join('\n'),
    ...keys.filter(hasSection).flatMap(([name, schema]) => {
      const forms = formsOf(schema);
      const described = forms.flatMap((form) => [
        forms.length > 1 ? `### ${titleOf(form)}` : '',
        formLines(form, 0).join('\n') || 'No options.',
      ]);
      isNew(forms);
      return [`## ${code(name)}`, schema.description, ...described];
    }),
  ];
  return `${blocks.filter(Boolean).join('\n\n')}\n`;
}
