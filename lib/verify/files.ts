// Holds a run's files against their hashes, and its settings and scenarios against its frozen inputs.

import { isDeepStrictEqual } from 'node:util';
import type * as z from 'zod';
import { readRunOffCurve } from '../analyses/regulation/inputs.ts';
import { modelColumns, type Scenarios } from '../inputs/scenarios/scenarios.ts';
import { type Keys, readExtended, writtenKeys } from '../inputs/study/extends.ts';
import { parseRunFile } from '../inputs/study/parse-run-file.ts';
import { readScenarios } from '../inputs/study/read-scenarios.ts';
import { analysisNamed, type RunFile } from '../inputs/study/run-file.ts';
import { isIndexColumn, type Table } from '../inputs/tables/table.ts';
import { FILL_IN } from '../questions.ts';
import type { StoredFile } from '../record-schema.ts';
import { releaseOf } from '../releases.ts';
import { isRunKey, KEYS } from '../run/store/keys.ts';
import type { Lineage } from '../run/store/lineage.ts';
import {
  batchSchema,
  correctionSchema,
  receiptSchema,
  recheckSchema,
  resumptionSchema,
  studySchema,
} from '../run/store/records.ts';
import { batchesOf, roundSchema } from '../run/store/rounds.ts';
import { inParallel, type RunFolder } from '../run/store/run-folder.ts';
import { count, quote } from '../wording.ts';
import { demand, firstDifference, valueAt, withinRounding } from './agreement.ts';
import { frozenReader, isOfThisBuild, type StoredRun } from './stored-run.ts';

/** Every file that the lineage names has its hash, and the run's other records say what the lineage says. */
export async function checkFiles(folder: RunFolder, lineage: Lineage, ledgerKeys: readonly string[]): Promise<string> {
  const {
    rounds,
    outputs,
    finishedAt: _at,
    executions: _executions,
    resumedAfter: _after,
    resumptions = [],
    ...study
  } = lineage;
  const shards = batchesOf(rounds).flatMap((batch) => batch.shards);
  const files: StoredFile[] = [
    ...study.inputs,
    ...batchesOf(rounds).flatMap((batch) => batch.supplied),
    study.scenarios,
    study.model,
    ...[study.screen?.file, ...rounds.map(({ screen }) => screen)].filter((file) => file !== undefined),
    ...rounds.flatMap((round) => [round.requests, ...(round.conclusion?.files ?? [])]),
    ...shards.flatMap((shard) => [shard, shard.work]),
    ...resumptions.flatMap(({ inputs, model, correction, recheck }) => [
      ...inputs,
      model,
      ...(correction?.files ?? []),
      ...(recheck?.files ?? []),
    ]),
    ...outputs,
  ];
  for (const output of [KEYS.result, KEYS.report])
    demand(
      outputs.some(({ key }) => key === output),
      `${KEYS.lineage} has no hash for ${output}.`,
    );
  await inParallel(files, async (file) => {
    demand(isRunKey(file.key), `${KEYS.lineage} names ${quote(file.key)}, outside the run.`);
    await folder.checkedBytes(file);
  });

  const records: [key: string, schema: z.ZodType, content: unknown][] = [[KEYS.study, studySchema, study]];
  rounds.forEach((round, index) => {
    records.push([KEYS.round(index + 1), roundSchema, round]);
    round.batches.forEach((receipt, batch) => {
      const { shards: _shards, finishedAt: _finished, ...plan } = receipt;
      records.push([KEYS.receipt(index + 1, batch + 1), receiptSchema, receipt]);
      records.push([KEYS.batch(index + 1, batch + 1), batchSchema, plan]);
    });
  });
  for (const { recheck, correction, ...resumption } of resumptions) {
    const number = Number(resumption.model.key.split('/')[1]);
    records.push([KEYS.resumption(number), resumptionSchema, resumption]);
    if (correction) records.push([KEYS.correction(number), correctionSchema, correction]);
    if (recheck) records.push([KEYS.recheck(number), recheckSchema, recheck]);
  }
  await inParallel(records, async ([key, schema, content]) => {
    demand(isDeepStrictEqual(await folder.read(key, schema), content), `${key} and ${KEYS.lineage} disagree.`);
  });
  const listed = new Set(shards.map(({ key }) => key));
  const stray = ledgerKeys.find((key) => !listed.has(key));
  demand(stray === undefined, `${stray} is in the ledger, but not in ${KEYS.lineage}.`);
  return `${count(files.length, 'file')} have the SHA-256 in the lineage`;
}

/** The keys that the user gave, with no default filled in. A method that is given in place of the file's has no options. */
function keysGiven({ overrides }: Lineage, written: Keys): object {
  const isReplaced = overrides.method !== undefined && overrides.method !== valueAt(written, ['method', 'name']);
  return {
    ...written,
    scenarios: written.scenarios ?? overrides.scenarios,
    method: isReplaced ? overrides.method : written.method,
  };
}

/** Returns the settings as this release reads them. They may have defaults that the run's own release did not know. */
export async function checkSettings(folder: RunFolder, lineage: Lineage): Promise<RunFile> {
  const [{ path: source, key }] = lineage.inputs;
  const own = { path: source, bytes: await folder.bytes(key) };
  const extended = await readExtended(own, frozenReader(folder, lineage));
  const settings = parseRunFile(own.path, own.bytes, lineage.overrides, lineage, extended);
  const given = keysGiven(lineage, writtenKeys(own, extended));
  const isLaterDefault = (path: readonly string[]): boolean => {
    const written = valueAt(given, path);
    // The regulation's rules can follow from the valuation date, and every release has stored them.
    return !isOfThisBuild(lineage) && (written === undefined || written === FILL_IN) && path.at(-1) !== 'rules';
  };
  const path = firstDifference(lineage.runFile, settings, { mayLack: isLaterDefault });
  demand(!path, `The settings in ${KEYS.lineage} are not those of ${key}, in ${quote(String(path?.join('.')))}.`);
  return settings;
}

/** If `isNumbered`, the stored ids may be the numbers of the rows. */
function sameScenarios(again: Scenarios, stored: Scenarios, generated: boolean, isNumbered: boolean): boolean {
  const sameColumns = (a: readonly Float64Array[], b: readonly Float64Array[], computed: boolean): boolean =>
    a.length === b.length &&
    a.every((column, j) => (computed ? withinRounding(column, b[j]) : isDeepStrictEqual(column, b[j])));
  return (
    isDeepStrictEqual(again.factors, stored.factors) &&
    isDeepStrictEqual(again.carried, stored.carried) &&
    (isDeepStrictEqual(again.ids, stored.ids) ||
      (isNumbered && stored.ids.every((id, row) => id === String(row + 1)))) &&
    sameColumns(modelColumns(again).values, modelColumns(stored).values, generated) &&
    sameColumns(again.columns, stored.columns, generated || stored.extracted !== undefined) &&
    withinRounding(again.discounts ?? [], stored.discounts ?? []) &&
    withinRounding(again.weights ?? [], stored.weights ?? [])
  );
}

/** A later release may doubt numbers that the run's own took. Here they are only compared with those that it stored. */
function unchecked(layout: RunFile['scenarios']): RunFile['scenarios'] {
  if (typeof layout === 'string') return { file: layout, check: false };
  return 'file' in layout ? { ...layout, check: false } : layout;
}

/** The run-off's rates and the scenarios of the run are those of its frozen inputs. Returns the table that those hold. */
export async function checkInputs(
  folder: RunFolder,
  { lineage, scenarios }: Pick<StoredRun, 'lineage' | 'scenarios'>,
  written: RunFile,
): Promise<Table> {
  const { asksForYearOne, takesIndexForIds } = releaseOf(lineage);
  const read = frozenReader(folder, lineage);
  const regulated = analysisNamed(written, 'regulation');
  const curve = regulated && (await readRunOffCurve(regulated, read));
  demand(
    withinRounding(curve?.rates ?? [], lineage.runOffRates ?? []),
    `The run-off's rates in ${KEYS.lineage} are not those of its curve.`,
  );
  const reread = (layout: RunFile['scenarios']) =>
    readScenarios({ ...written, scenarios: layout }, read, scenarios.extracted?.extractions);
  const again = await reread(unchecked(written.scenarios)).catch((error: unknown) => {
    if (!asksForYearOne && typeof written.scenarios === 'object' && 'variables' in written.scenarios)
      return reread({ at: 1, ...written.scenarios });
    throw error;
  });
  const generated = !lineage.inputs.some(({ role }) => role === 'scenarios');
  demand(
    sameScenarios(again.scenarios, scenarios, generated, !takesIndexForIds && again.table.columns.some(isIndexColumn)),
    `${KEYS.scenarios} does not hold the scenarios of ${again.source}.`,
  );
  return again.table;
}
