import * as z from 'zod';
import { InputError } from '../../errors.ts';
import { METHOD_NAMES, methodSchema, SCREENING_METHODS } from '../../methods/registry.ts';
import { FILL_IN } from '../../questions.ts';
import { rulesOn } from '../../regulation/rules-by-date.ts';
import { type Begun, FORMER_DEFAULTS, releaseOf } from '../../releases.ts';
import { quote, quoteAll } from '../../wording.ts';
import { changedSettings } from './changes.ts';
import { oneOf, parseSettings } from './parse-settings.ts';
import { allParts, analysisNamed, type RunFile, runFileSchema } from './run-file.ts';

/** What takes the place of a run file's own keys. */
export interface Overrides {
  /** The file's options for the method stay if it is the same one. */
  method?: string;
  /** The path of the table. The file's options for reading it stay. */
  scenarios?: string;
}

function withTable(content: { scenarios?: unknown }, file: string): object {
  const written = content.scenarios;
  const hasOptions = typeof written === 'object' && written !== null && 'file' in written;
  return { ...content, scenarios: hasOptions ? { ...written, file } : file };
}

/** A key that is still marked to be filled in has not been given. */
const withoutBlanks = (content: unknown): unknown =>
  Array.isArray(content)
    ? content.map(withoutBlanks)
    : typeof content === 'object' && content !== null
      ? Object.fromEntries(
          Object.entries(content).flatMap(([key, value]) => (value === FILL_IN ? [] : [[key, withoutBlanks(value)]])),
        )
      : content;

function withRulesOfDate(runFile: RunFile): RunFile {
  const [regulated, inForce] = [analysisNamed(runFile, 'regulation'), rulesOn(runFile.report?.date)];
  if (regulated && inForce) regulated.rules ??= inForce;
  return runFile;
}

function withFormerDefaults(written: RunFile): RunFile {
  const runFile = structuredClone(written);
  for (const { spec } of allParts(runFile)) {
    if ('builtin' in spec && spec.builtin === 'annuities') spec.improvement ??= FORMER_DEFAULTS.improvement;
    if ('builtin' in spec && spec.builtin === 'savings') spec.expenses.perPolicy ??= FORMER_DEFAULTS.expensesPerPolicy;
  }
  const regulated = analysisNamed(runFile, 'regulation');
  if (regulated) regulated.rules ??= FORMER_DEFAULTS.rules;
  return runFile;
}

/** The keys that are still marked to be filled in. */
export function blanksIn(source: string, bytes: Uint8Array): string[] {
  const written = parseSettings(source, bytes, z.looseObject({}), 'a run file', { asWritten: true });
  return changedSettings(written, {}).flatMap(({ name, a }) => (a === FILL_IN ? name : []));
}

/** A run that has `begun` keeps the defaults of its own release. */
export function parseRunFile(
  source: string,
  bytes: Uint8Array,
  { method, scenarios }: Overrides = {},
  begun?: Begun,
): RunFile {
  const complete = releaseOf(begun).asksForGaps ? withRulesOfDate : withFormerDefaults;
  const what = 'a run file, which is JSON or YAML with the keys "scenarios" and "model"';
  const runFile = complete(
    parseSettings(source, bytes, runFileSchema, what, {
      adjust: (content) => withoutBlanks(scenarios === undefined ? content : withTable(content, scenarios)) as object,
      asWritten: begun !== undefined,
    }),
  );
  if (
    runFile.screen &&
    ![runFile.method.name, method].some((name) => SCREENING_METHODS.some((each) => each === name))
  ) {
    throw new InputError(
      `${source}: the method ${quote(runFile.method.name)} takes no "screen". Those that do are ${quoteAll(SCREENING_METHODS)}.`,
    );
  }
  if (method === undefined || method === runFile.method.name) return runFile;
  const chosen = methodSchema.safeParse({ name: method });
  if (!chosen.success)
    throw new InputError(`The method ${quote(method)} is not known. It ${oneOf(method, METHOD_NAMES)}`);
  return { ...runFile, method: chosen.data };
}
