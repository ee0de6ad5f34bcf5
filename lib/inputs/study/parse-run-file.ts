import { InputError } from '../../errors.ts';
import { METHOD_NAMES, methodSchema, SCREENING_METHODS } from '../../methods/registry.ts';
import { FILL_IN } from '../../questions.ts';
import { rulesOn } from '../../regulation/rules-by-date.ts';
import { type Begun, FORMER_DEFAULTS, releaseOf } from '../../releases.ts';
import { quote, quoteAll } from '../../wording.ts';
import { changedSettings } from './changes.ts';
import { inheritedKeys, type Keys, RUN_FILE, type RunFileText, withoutBlanks } from './extends.ts';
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
export const blanksIn = (written: Keys): string[] =>
  changedSettings(written, {}).flatMap(({ name, a }) => (a === FILL_IN ? name : []));

/** A run that has `begun` keeps the defaults of its own release. */
export function parseRunFile(
  source: string,
  bytes: Uint8Array,
  { method, scenarios }: Overrides = {},
  begun?: Begun,
  extended: readonly RunFileText[] = [],
): RunFile {
  const complete = releaseOf(begun).asksForGaps ? withRulesOfDate : withFormerDefaults;
  const asWritten = begun !== undefined;
  const runFile = complete(
    parseSettings(source, bytes, runFileSchema, RUN_FILE, {
      adjust(own) {
        const keys = { ...inheritedKeys(extended, asWritten), ...own };
        return withoutBlanks(scenarios === undefined ? keys : withTable(keys, scenarios)) as object;
      },
      asWritten,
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
