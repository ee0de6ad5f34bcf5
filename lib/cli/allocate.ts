import { stat } from 'node:fs/promises';
import Papa from 'papaparse';
import * as z from 'zod';
import { type AllocationOptions, allocate } from '../allocation/allocate.ts';
import { generateLosses, lossModelSchema } from '../allocation/generators.ts';
import { premiumsOf, weightsOf } from '../allocation/line-options.ts';
import type { Losses } from '../allocation/losses.ts';
import { GREATEST_AMOUNT, readLosses } from '../allocation/read-losses.ts';
import { renderAllocation } from '../allocation/summary.ts';
import { InputError } from '../errors.ts';
import { range } from '../math/order.ts';
import { parseFlags } from '../run/parse-settings.ts';
import type { ReadOptions } from '../tables/table.ts';
import { count } from '../wording.ts';
import { readLocalTable } from './files.ts';

type Options = ReadOptions &
  Omit<AllocationOptions, 'capital' | 'weights' | 'premiums'> & {
    capital?: number;
    weight?: string[];
    premium?: string[];
    loading?: number;
    lines?: string;
    id?: string;
    period?: string;
    json?: boolean;
  };
type Problem = { losses: Losses; capital: number; alpha?: number };

const limits = z.object({
  capital: z.number().gt(0).max(GREATEST_AMOUNT).optional(),
  loading: z.number().min(-1).max(1).optional(),
  alpha: z.number().gt(0).max(0.5).optional(),
  steps: z.int().min(100).max(100_000_000).optional(),
  seed: lossModelSchema.shape.seed,
});
const TABLE_ONLY = ['premium', 'loading', 'lines', 'id', 'period'] as const;

async function fromTable(path: string, options: Options): Promise<Problem> {
  const { capital, id, period } = options;
  if (capital === undefined) throw new InputError(`${path}: give the amount to allocate with --capital.`);
  // As a row of CSV, so that a name with a comma can be quoted.
  const lines =
    options.lines === undefined ? undefined : Papa.parse<string[]>(options.lines, { delimiter: ',' }).data.flat();
  return { losses: readLosses(await readLocalTable(path, options), { lines, id, period }), capital };
}

async function fromRun(path: string, options: Options): Promise<Problem> {
  const { capital, indicator } = options;
  const misplaced = TABLE_ONLY.find((name) => options[name] !== undefined);
  if (misplaced) throw new InputError(`${path}: --${misplaced} is for a table of losses, and this is a folder.`);
  if (capital === undefined && indicator !== 'violet')
    throw new InputError(`${path}: give the free capital to allocate with --capital.`);
  const { runLosses } = await import('../allocation/run-losses.ts');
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
  console.log(options.json ? JSON.stringify(result, null, 2) : renderAllocation(result));
}

export async function generateLossesCommand(model: string, { out, ...flags }: { out: string }): Promise<void> {
  const spec = parseFlags(lossModelSchema, { model, ...flags });
  const { size, periods } = spec;
  const { lines, columns } = generateLosses(spec);
  const rows = range(size * periods);
  const table: (readonly [string, Int32Array | Float64Array])[] = [
    ['simulation', Int32Array.from(rows, (row) => Math.floor(row / periods) + 1)],
    ...(periods > 1 ? [['period', Int32Array.from(rows, (row) => (row % periods) + 1)] as const] : []),
    ...lines.map((line, at) => [line, columns[at]] as const),
  ];
  await (await import('./write-table.ts')).writeTable(out, table);
  console.log(
    `Wrote ${count(size, 'simulation')} of ${count(lines.length, 'line')} over ${count(periods, 'period')} to ${out}.`,
  );
}
