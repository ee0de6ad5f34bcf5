// Holds the stored settings against the frozen run file.

import * as z from 'zod';
import { parseRunFile } from '../inputs/study/parse-run-file.ts';
import { parseSettings } from '../inputs/study/parse-settings.ts';
import type { RunFile } from '../inputs/study/run-file.ts';
import { FILL_IN } from '../questions.ts';
import { KEYS } from '../run/store/keys.ts';
import type { Lineage } from '../run/store/lineage.ts';
import { quote } from '../wording.ts';
import { demand, firstDifference, valueAt } from './agreement.ts';
import { isOfThisBuild } from './stored-run.ts';

/** The keys that the user gave, with no default filled in. A method that is given in place of the file's has no options. */
function keysGiven({ inputs, overrides }: Lineage, bytes: Uint8Array): object {
  const written = parseSettings(inputs[0].path, bytes, z.looseObject({}), 'a run file');
  const isReplaced = overrides.method !== undefined && overrides.method !== valueAt(written, ['method', 'name']);
  return {
    ...written,
    scenarios: written.scenarios ?? overrides.scenarios,
    method: isReplaced ? overrides.method : written.method,
  };
}

/** Returns the settings as this release reads them. They may have defaults that the run's own release did not know. */
export function checkSettings(lineage: Lineage, bytes: Uint8Array): RunFile {
  const [{ path: source, key }] = lineage.inputs;
  const settings = parseRunFile(source, bytes, lineage.overrides, lineage);
  const given = keysGiven(lineage, bytes);
  const isLaterDefault = (path: readonly string[]): boolean => {
    const written = valueAt(given, path);
    // The regulation's rules can follow from the valuation date, and every release has stored them.
    return !isOfThisBuild(lineage) && (written === undefined || written === FILL_IN) && path.at(-1) !== 'rules';
  };
  const path = firstDifference(lineage.runFile, settings, { mayLack: isLaterDefault });
  demand(!path, `The settings in ${KEYS.lineage} are not those of ${key}, in ${quote(String(path?.join('.')))}.`);
  return settings;
}
