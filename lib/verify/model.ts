// Holds what a run stored of its model against the frozen inputs. The model's data are read again, and its code is not.

import { InputError } from '../errors.ts';
import { modelColumns } from '../inputs/scenarios/scenarios.ts';
import { modelSettingsOf, ownScreen, type RunFile } from '../inputs/study/run-file.ts';
import type { ReadInput } from '../inputs/tables/file-spec.ts';
import type { Preparation } from '../models/kind.ts';
import { type PreparedPart, partsOf, preparedParts } from '../models/kinds.ts';
import { type ModelTraits, valuesToday } from '../models/model.ts';
import { prepareModel } from '../models/prepare.ts';
import { releaseOf } from '../releases.ts';
import { KEYS } from '../run/store/keys.ts';
import type { RunFolder } from '../run/store/run-folder.ts';
import { agree, valueAt } from './agreement.ts';
import { frozenReader, isOfThisBuild, type StoredRun } from './stored-run.ts';

type Run = Pick<StoredRun, 'lineage' | 'scenarios'>;

const sourcesOf = (key: string): string[] => [`${key} gives`, 'the frozen inputs give'];

function preparationOf({ lineage, scenarios }: Run, settings: RunFile, read: ReadInput): Preparation {
  return {
    read,
    fingerprint: async () => '',
    listFiles: async () => undefined,
    bundledHash: () => '',
    runFileName: lineage.inputs[0].path,
    columns: { source: KEYS.scenarios, ...modelColumns(scenarios) },
    ...modelSettingsOf(settings),
  };
}

/** The traits that figures rest on. Another release may take its curve to another maturity, and value other shocks. */
function traitsOf(traits: ModelTraits, isWhole: boolean, maturities: number): object {
  const { discount, estimated, portfolios, builtinShocks, shocksMarket, tableRowsOnly, fixedValues } = traits;
  const lasting = { discount, today: valuesToday(traits), estimated, portfolios };
  return isWhole
    ? { ...lasting, builtinShocks, shocksMarket, tableRowsOnly, fixedValues }
    : { ...lasting, rates: builtinShocks?.rates.slice(0, maturities) };
}

/** What a part values with. A user's base paths are left out, as they are stored as text that keeps each last bit. */
function dataOf(part: PreparedPart): object {
  const { kind, data, economy, proxy, positions, ownFunds0 } = part as Record<string, unknown>;
  return { kind, data, economy: economy && { ...economy, base: undefined }, proxy, positions, ownFunds0 };
}

const curveOf = (part: PreparedPart): number[] =>
  (valueAt(part, ['data', 'curve']) ?? valueAt(part, ['economy', 'curve']) ?? []) as number[];

/** An earlier version of a model read its other files in its own way, so only its curve can be compared. */
function checkPart({ lineage }: Run, stored: PreparedPart, found: PreparedPart): void {
  const sources = sourcesOf(KEYS.model);
  const isOtherVersion =
    !releaseOf(lineage).readsTodaysModelFiles || valueAt(stored, ['version']) !== valueAt(found, ['version']);
  if (isOfThisBuild(lineage) || !isOtherVersion) {
    agree(dataOf(stored), dataOf(found), { typical: 1, mayLack: () => !isOfThisBuild(lineage) }, sources);
    return;
  }
  const years = Math.min(curveOf(stored).length, curveOf(found).length);
  const [own, read] = [stored, found].map((part) => ({ curve: curveOf(part).slice(0, years) }));
  agree(own, read, { typical: 1 }, sources);
}

export async function checkModel(folder: RunFolder, run: Run, settings: RunFile): Promise<string> {
  const { lineage } = run;
  const stored = preparedParts(await folder.model());
  partsOf(lineage.runFile.model).forEach(({ kind, spec }, at) => {
    const assumptions = Object(valueAt(stored[at], ['data', 'spec']));
    if (kind.builtin) agree(assumptions, spec, {}, sourcesOf(KEYS.model));
  });
  const preparation = preparationOf(run, settings, frozenReader(folder, lineage));
  const { model: screenModel, paths = settings.innerPaths } = ownScreen(settings);
  let found: { parts: PreparedPart[]; traits: ModelTraits };
  try {
    const { model, traits } = await prepareModel(settings.model, preparation);
    const screen =
      screenModel &&
      lineage.screen &&
      (await prepareModel(screenModel, { ...preparation, innerPaths: paths, hasDiscount: true }, true));
    found = { parts: [model, ...(screen ? [screen.model] : [])].flatMap(preparedParts), traits };
  } catch (error) {
    if (!(error instanceof InputError) || isOfThisBuild(lineage)) throw error;
    return `its discount and its data are taken as stored, as this release would refuse its inputs: ${error.message}`;
  }
  const both = [lineage.model, found.traits];
  const maturities = Math.min(...both.map(({ builtinShocks }) => builtinShocks?.rates.length ?? 0));
  const [stated, own] = both.map((traits) => traitsOf(traits, isOfThisBuild(lineage), maturities));
  agree(stated, own, { typical: 1 }, sourcesOf(KEYS.lineage));
  found.parts.forEach((part, at) => {
    checkPart(run, stored[at], part);
  });
  return 'what the run stored of it follows from the frozen inputs';
}
