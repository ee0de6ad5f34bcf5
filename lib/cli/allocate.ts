import { stat } from 'node:fs/promises';
import * as z from 'zod';
import { InputError } from '../errors.ts';
import { parseFlags } from '../inputs/study/parse-settings.ts';
import { namesIn } from '../inputs/tables/csv.ts';
import type { ReadOptions } from '../inputs/tables/table.ts';
import { alphaSchema, seedSchema } from '../settings.ts';
import { type AllocationOptions, allocate } from '../studies/allocation/allocate.ts';
import { premiumsOf, weightsOf } from '../studies/allocation/line-options.ts';
import type { Losses } from '../studies/allocation/losses.ts';
import { GREATEST_AMOUNT, readLosses } from '../studies/allocation/read-losses.ts';
import { renderAllocation } from '../studies/allocation/summary.ts';
import { readLocalTable } from './files.ts';
import { type OutputOptions, show } from './output.ts';

type Options = ReadOptions &
  OutputOptions &
  Omit<AllocationOptions, 'capital' | 'weights' | 'premiums'> & {
    capital?: number;
    weight?: string[];
    premium?: string[];
    loading?: number;
    lines?: string;
    id?: string;
    period?: string;
  };
type Problem = { losses: Losses; capital: number; alpha?: number };

const limits = z.object({
  capital: z.number().gt(0).max(GREATEST_AMOUNT).optional(),
  loading: z.number().min(-1).max(1).optional(),
  alpha: alphaSchema.optional(),
  steps: z.int().min(100).max(100_000_000).optional(),
  seed: seedSchema,
});
const TABLE_ONLY = ['premium', 'loading', 'lines', 'id', 'period'] as const;

async function fromTable(path: string, options: Options): Promise<Problem> {
  const { capital, id, period } = options;
  if (capital === undefined) throw new InputError(`${path}: give the amount to allocate with --capital.`);
  const lines = namesIn(options.lines);
  return { losses: readLosses(await readLocalTable(path, options), { lines, id, period }), capital };
}

async function fromRun(path: string, options: Options): Promise<Problem> {
  const { capital, indicator } = options;
  const misplaced = TABLE_ONLY.find((name) => options[name] !== undefined);
  if (misplaced) throw new InputError(`${path}: --${misplaced} is for a table of losses, and this is a folder.`);
  if (capital === undefined && indicator !== 'violet')
    throw new InputError(`${path}: give the free capital to allocate with --capital.`);
  const { runLosses } = await import('../studies/allocation/run-losses.ts');
  return runLosses(path, indicator, capital);
}

export async function allocateCommand(path: string, options: Options): Promise<void> {
  parseFlags(limits, options);
  if (options.steps !== undefined && options.solver !== 'mirror-descent')
    throw new InputError('--steps is for --solver mirror-descent.');
  const isFolder = (await stat(path).catch(() => undefined))?.isDirectory();
  const { losses, capital, alpha } = await (isFolder ? fromRun : fromTable)(path, options);
  const result = allocate(losses, {
    ...options,
    capital,
    alpha: options.alpha ?? alpha,
    weights: weightsOf(losses, options.weight),
    premiums: premiumsOf(losses, options.premium, options.loading),
  });
  show(options, result, renderAllocation(result));
}
