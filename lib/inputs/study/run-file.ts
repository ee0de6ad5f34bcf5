import * as z from 'zod';
import { type AnalysisSpec, analysisSchema } from '../../analyses/registry.ts';
import { asksFor, shockSettingsOf } from '../../analyses/regulation/options.ts';
import { DEFAULT_METHOD, METHOD_NAMES, type MethodSpec, methodSchema } from '../../methods/registry.ts';
import type { Preparation } from '../../models/kind.ts';
import { type ModelPart, modelSchema, partsOf } from '../../models/kinds.ts';
import { moveSchema } from '../../models/move.ts';
import { alphaSchema, filePathSchema, MOST_PATHS, nameSchema, pathsSchema, seedSchema } from '../../settings.ts';
import { factorSchema } from '../scenarios/extraction/spec.ts';
import { layoutSchema } from '../scenarios/layouts.ts';
import { screenSchema } from './screen.ts';

const headText = z.union([z.string().min(1).max(200), z.number()]).optional();

export const runFileSchema = z.strictObject({
  $schema: z.string().optional(),
  extends: filePathSchema
    .optional()
    .describe('Another run file, which gives every key that this one lacks. Its paths stay relative to itself.'),
  scenarios: layoutSchema.describe('The table of outer scenarios.'),
  id: nameSchema
    .optional()
    .describe('The column of scenario ids. Default: one with an id-like name, else the row number.'),
  factors: z
    .array(factorSchema)
    .min(1)
    .optional()
    .describe(
      'The risk factors: columns in any units, or extractions from columns. Default: every other numeric column.',
    ),
  weights: z
    .union([nameSchema, z.literal(false)])
    .optional()
    .describe("The column of the scenarios' weights. With false they are equally likely, whatever a column is called."),
  model: modelSchema,
  move: moveSchema
    .optional()
    .describe(
      "A change of today's market, made before every valuation, as in {equity: -12%, rates: +40bp}. Built-in models and supplied paths apply `equity`, `property` and `rates`, and the savings model `spread` too.",
    ),
  method: z
    .union([z.enum(METHOD_NAMES), methodSchema])
    .default(DEFAULT_METHOD)
    .transform((method): MethodSpec => (typeof method === 'string' ? methodSchema.parse({ name: method }) : method)),
  screen: screenSchema
    .optional()
    .describe(
      'A cheap look at every scenario, or at a sample, before the search. Default: the model on few paths. With false you state that no loss hides among ordinary scenarios.',
    ),
  concurrency: z
    .int()
    .min(1)
    .optional()
    .describe("The most valuations at once, within the stack's or the command's own limit."),
  alpha: alphaSchema
    .default(0.005)
    .describe('The probability of the tail. The table needs at least 1 / alpha scenarios.'),
  confidence: z.number().gt(0.5).lt(1).default(0.95).describe('The level of the confidence bounds on the quantile.'),
  levels: z.array(alphaSchema).default([]).describe('Further tail probabilities at which to give the capital.'),
  upperBound: z.boolean().default(false).describe('Go deep enough into the tail for an upper confidence bound too.'),
  innerPaths: pathsSchema.default(1000).describe('The paths of a valuation.'),
  seed: seedSchema.describe('Of the paths. Every valuation gets the same one.'),
  refinePaths: z
    .int()
    .min(2)
    .max(MOST_PATHS)
    .optional()
    .describe('Revalue the scenarios around the quantile with this many paths.'),
  analyses: z
    .array(analysisSchema)
    .refine((all) => new Set(all.map(({ name }) => name)).size === all.length, { error: 'it names an analysis twice' })
    .optional()
    .describe('Further work on the same ledger, once the method has concluded.'),
  report: z
    .strictObject({
      entity: headText.describe("The company's name."),
      date: headText.describe('The valuation date.'),
      currency: headText.describe(
        'The currency of the amounts, with their unit if they have one, as in `EUR million`.',
      ),
      labels: z
        .record(z.string(), z.string().trim().min(1).max(200))
        .optional()
        .describe('For each factor, its name in words, as in {eq_eur: European equity}.'),
    })
    .optional()
    .describe('Your own words for the report.'),
  ownFunds0: z.number().optional().describe('Own funds today.'),
  discount: z
    .union([z.number().gt(0.5).lt(2), z.literal('scenario'), z.strictObject({ returnColumn: nameSchema })])
    .optional()
    .describe(
      "Today's price of 1 in a year, before any `move`. With `scenario` or a `returnColumn`, each scenario has its own.",
    ),
});

/** A run file with every default filled in. */
export type RunFile = z.output<typeof runFileSchema>;

export function analysisNamed<Name extends AnalysisSpec['name']>(
  { analyses = [] }: RunFile,
  name: Name,
): Extract<AnalysisSpec, { name: Name }> | undefined {
  return analyses.find((each): each is Extract<AnalysisSpec, { name: Name }> => each.name === name);
}

/** The screen that the run file describes, which has no keys if that is the default or none. */
export const ownScreen = ({ screen }: Pick<RunFile, 'screen'>): Exclude<RunFile['screen'], false | undefined> =>
  screen || {};

/** Every model that the run would call, the screen's too. */
export function allParts(runFile: RunFile): ModelPart[] {
  return [runFile.model, ownScreen(runFile).model].flatMap((model) => (model ? partsOf(model) : []));
}

/** What a model is told of the run file. */
export function modelSettingsOf(runFile: RunFile) {
  const { discount, ownFunds0, innerPaths, seed, move } = runFile;
  const regulated = analysisNamed(runFile, 'regulation');
  const regulation: Preparation['regulation'] = regulated && {
    settings: shockSettingsOf(regulated),
    asks: (shock) => asksFor(regulated, shock),
  };
  return { hasDiscount: discount !== undefined, ownFunds0, innerPaths, seed, regulation, move };
}

export function runFileJsonSchema(): object {
  return { title: 'Tailbound run file', ...z.toJSONSchema(runFileSchema, { io: 'input' }) };
}
