import { modelColumns } from '../../inputs/scenarios/scenarios.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { wholeRemark } from '../../wording.ts';
import { KEYS } from './keys.ts';
import { encodeScenarios } from './ledger.ts';
import { CODE, type Study } from './records.ts';
import { encodeScreen } from './screen-file.ts';
import { jsonBytes } from './store.ts';

/** The record of a study, and the files that hold its inputs as they were read. */
export function freezeStudy(
  runId: string,
  checked: CheckedStudy,
): { study: Study; files: [key: string, bytes: Uint8Array][] } {
  const { runFile, overrides, inputs, scenarios, prepared: model, model: traits, firstProxy, screen, notes } = checked;
  const modelBytes = jsonBytes({ formatVersion: FORMAT_VERSION, model });
  const scenarioBytes = encodeScenarios(scenarios);
  const screenBytes = checked.screenValues && encodeScreen(checked.screenValues);
  return {
    study: {
      formatVersion: FORMAT_VERSION,
      runId,
      startedAt: new Date().toISOString(),
      code: CODE,
      runFile,
      overrides,
      inputs: inputs.map(({ record }) => record),
      scenarios: {
        key: KEYS.scenarios,
        sha256: sha256(scenarioBytes),
        count: scenarios.ids.length,
        factors: scenarios.factors,
        columns: modelColumns(scenarios).names,
      },
      model: { key: KEYS.model, sha256: sha256(modelBytes), ...traits, notes: traits.notes.map(wholeRemark) },
      firstProxy,
      runOffRates: checked.runOffRates,
      screen: screen && { ...screen, file: screenBytes && { key: KEYS.screen, sha256: sha256(screenBytes) } },
      notes: notes.map(wholeRemark),
      remarks: [...notes, ...traits.notes],
    },
    files: [
      ...inputs.map(({ record, bytes }): [string, Uint8Array] => [record.key, bytes]),
      [KEYS.scenarios, scenarioBytes],
      [KEYS.model, modelBytes],
      ...(screenBytes ? [[KEYS.screen, screenBytes] as [string, Uint8Array]] : []),
    ],
  };
}
