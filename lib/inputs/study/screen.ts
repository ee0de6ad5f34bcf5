// The run file's `screen`, or the default one: where the cheap values come from. The search puts them to use.

import * as z from 'zod';
import { screenFiguresSchema } from '../../capital/screen.ts';
import { InputError } from '../../errors.ts';
import type { Screen, Valuation } from '../../methods/context.ts';
import { coverPathsFor, defaultScreening, screenErrors, screenFromLedger } from '../../methods/screening.ts';
import type { Preparation } from '../../models/kind.ts';
import {
  kindOfPrepared,
  modelSchema,
  type PreparedModel,
  partsOf,
  preparedParts,
  type UnscreenedModel,
} from '../../models/kinds.ts';
import { type ModelTraits, modelFileRecordSchema } from '../../models/model.ts';
import { prepareModel } from '../../models/prepare.ts';
import { countSchema } from '../../record-schema.ts';
import { filePathSchema, nameSchema, pathsSchema } from '../../settings.ts';
import { bearsOn, count, quoteAll, type Remark } from '../../wording.ts';
import { sampleSize } from '../scenarios/sample.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import { positionOfName } from '../tables/names.ts';
import { requireColumn, type Table } from '../tables/table.ts';

const ownScreenSchema = z
  .strictObject({
    paths: pathsSchema
      .optional()
      .describe("The run's own model with this many paths, or with `model`, that one's paths."),
    column: nameSchema.optional().describe('A column of the table, which is then no factor.'),
    model: modelSchema.optional().describe('A cheaper model.'),
    run: filePathSchema
      .optional()
      .describe('The folder of an earlier run, whose ledger helps the fit. The default screen is still made.'),
    sample: z
      .int()
      .min(1)
      .optional()
      .describe('Screen only this many scenarios at random, and later those that they cannot rule out.'),
  })
  .refine(({ sample, column }) => sample === undefined || column === undefined, {
    path: ['sample'],
    error: 'it does not go with "column", which gives every scenario at no cost',
  })
  .refine(
    ({ paths, column, model, run }) =>
      [model ?? paths ?? run, column, model && run].filter((each) => each !== undefined).length < 2,
    {
      error: 'it takes only one of "paths", "column" and "model", and "run" goes with "paths" alone',
    },
  );

export const screenSchema = z.union([z.literal(false), ownScreenSchema]);

type ScreenSpec = z.infer<typeof ownScreenSchema>;

export const screenPlanSchema = z.object({
  source: screenFiguresSchema.shape.source,
  /** Of the column, the model or the earlier run. */
  name: z.string().optional(),
  /** `Screening` in methods/context.ts explains these. */
  paths: countSchema.optional(),
  coverPaths: countSchema.optional(),
  sample: countSchema.optional(),
  fullSample: countSchema.optional(),
  needsTrial: z.boolean().optional(),
  fromBudget: z.boolean().optional(),
  isCorrected: z.boolean().optional(),
  batchSize: z.number().optional(),
  startsEachShard: z.boolean().optional(),
  /** Those that its model lists. */
  files: z.array(modelFileRecordSchema).optional(),
});

export type ScreenPlan = z.infer<typeof screenPlanSchema>;

export interface EarlierRun {
  factors: readonly string[];
  valuations: readonly Valuation[];
  modelVersion: string;
  /** Its cheap values, if it went by any that were on so many paths, from that seed. */
  screenOn(paths: number, seed: number): Promise<Float64Array | undefined>;
}

export type ReadEarlierRun = (read: ReadInput, path: string) => Promise<EarlierRun>;

/** The rest of the study, which has been read by now. */
interface Surroundings {
  scenarios: Scenarios;
  alpha: number;
  /** Whether the search settles the capital to a precision, and need not find the whole tail. */
  hasPrecision: boolean;
  table: Table;
  model: UnscreenedModel;
  traits: ModelTraits;
  preparation: Preparation;
  readEarlierRun: ReadEarlierRun;
}

export interface PreparedScreen {
  screen?: ScreenPlan;
  /** If they need no valuation. */
  screenValues?: Screen;
  /** The run's model, joined with the screen's if it has one. */
  prepared: PreparedModel;
  notes: Remark[];
}

/** An earlier run with fewer valuations than this, for each factor and one more, cannot be fitted. */
const LEAST_EARLIER = 2;

function pathsProblem(
  paths: number,
  { pairedPaths, representativePaths }: ModelTraits,
  innerPaths: number,
): string | undefined {
  if (representativePaths)
    return 'the model values every scenario on one chosen set of paths. Give the screen a "model" of its own';
  if (paths >= innerPaths) return `it is ${paths}, which is no cheaper than the ${innerPaths} of "innerPaths"`;
  return pairedPaths && paths % 2 === 1 ? "the model's paths come in pairs, so it must be even" : undefined;
}

function byPaths(paths: number, { traits, preparation: { innerPaths, runFileName } }: Surroundings): ScreenPlan {
  const problem = pathsProblem(paths, traits, innerPaths);
  if (problem) throw new InputError(`${runFileName}: "screen.paths" cannot be used: ${problem}.`);
  const { batchSize, startsEachShard } = traits;
  return { source: 'paths', paths, coverPaths: coverPathsFor(paths, innerPaths), batchSize, startsEachShard };
}

/** A built-in model is known to use its paths, unless it has one chosen set of them. */
function byDefault({ scenarios, alpha, traits, model, preparation }: Surroundings): ScreenPlan {
  const { batchSize, startsEachShard, representativePaths } = traits;
  if (representativePaths) return { source: 'paths' };
  const needsTrial = preparedParts(model).some((part) => !kindOfPrepared(part).builtin);
  return { ...defaultScreening(scenarios, alpha, preparation.innerPaths), needsTrial, batchSize, startsEachShard };
}

async function byModel(
  parts: NonNullable<ScreenSpec['model']>,
  paths: number | undefined,
  { model, preparation }: Surroundings,
): Promise<Partial<PreparedScreen>> {
  if (partsOf(parts).some(({ kind }) => kind.valuesFile)) {
    throw new InputError(
      `${preparation.runFileName}: "screen.model" cannot be a table of values. Put them in a column of the scenarios, and name it as {"column": NAME}.`,
    );
  }
  const innerPaths = paths ?? preparation.innerPaths;
  // A screen may leave out risks that the full model has.
  const cheap = await prepareModel(parts, { ...preparation, innerPaths, hasDiscount: true }, true);
  const { name, batchSize, startsEachShard, files } = cheap.traits;
  return {
    screen: { source: 'model', name, paths: innerPaths, batchSize, startsEachShard, files },
    prepared: { kind: 'screened', full: model, screen: cheap.model },
  };
}

/** `own` is the screen that is made in any case. */
async function byRun(path: string, own: ScreenPlan, study: Surroundings): Promise<Partial<PreparedScreen>> {
  const { scenarios, preparation, readEarlierRun } = study;
  const earlier = await readEarlierRun(preparation.read, path);
  const { factors, valuations } = earlier;
  const positions = scenarios.factors.map((name) => positionOfName(factors, name));
  const isShared = (_: unknown, j: number): boolean => positions[j] >= 0;
  const shared = {
    ids: scenarios.ids,
    factors: scenarios.factors.filter(isShared),
    columns: scenarios.columns.filter(isShared),
  };
  if (shared.factors.length === 0)
    throw new InputError(`${path}: this run has none of the factors of the new one. Its own are ${quoteAll(factors)}.`);
  if (valuations.length < LEAST_EARLIER * (shared.factors.length + 1))
    throw new InputError(`${path}: its ${count(valuations.length, 'valuation')} are too few to make a screen from.`);
  const ledger = valuations.map((each) => ({ ...each, point: positions.filter(isShared).map((at) => each.point[at]) }));
  const others = scenarios.factors.filter((name) => !shared.factors.includes(name));
  const screen = { ...own, source: 'run', name: path } as const;
  const cheap =
    study.hasPrecision && others.length === 0 && own.paths && (await earlier.screenOn(own.paths, preparation.seed));
  const errors = cheap ? screenErrors(ledger, cheap) : [];
  if (errors.length >= LEAST_EARLIER * (shared.factors.length + 1)) {
    // The earlier run has shown that this very model uses its paths.
    const needsTrial = own.needsTrial && earlier.modelVersion !== study.traits.version;
    const screenValues = screenFromLedger(shared, errors);
    return { screen: { ...screen, needsTrial, isCorrected: true }, screenValues };
  }
  return {
    screen,
    screenValues: screenFromLedger(shared, ledger),
    notes:
      others.length > 0
        ? [bearsOn('none', `The earlier run lacks ${quoteAll(others)}, so it says nothing of that.`)]
        : [],
  };
}

async function bySource(spec: ScreenSpec, study: Surroundings): Promise<Partial<PreparedScreen>> {
  if (spec.model !== undefined) return byModel(spec.model, spec.paths, study);
  const own = spec.paths === undefined ? byDefault(study) : byPaths(spec.paths, study);
  if (spec.run !== undefined) return byRun(spec.run, own, study);
  if (spec.column === undefined) return { screen: own };
  const column = requireColumn(study.table, spec.column);
  const screen = { ...own, source: 'column', name: column.name } as const;
  return { screen, screenValues: { values: column.numbers() } };
}

/** An empty `spec` gives the default screen. */
export async function prepareScreen(spec: ScreenSpec, study: Surroundings): Promise<PreparedScreen> {
  const prepared = { prepared: study.model, notes: [], ...(await bySource(spec, study)) };
  const [{ sample, paths, model }, size] = [spec, study.scenarios.ids.length];
  // The size of a sample for cheap valuations is no consent to as many full ones.
  const fullSample = Math.min(
    size,
    (paths ?? model) === undefined && sample ? sample : sampleSize(study.scenarios, study.alpha),
  );
  const sampled = sample !== undefined && { sample: sample < size ? sample : undefined };
  return { ...prepared, screen: { ...(prepared.screen as ScreenPlan), ...sampled, fullSample } };
}
