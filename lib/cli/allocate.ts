import { stat } from 'node:fs/promises';
import * as z from 'zod';
import { InputError } from '../errors.ts';
import { parseFlags } from '../inputs/study/parse-settings.ts';
import { namesIn } from '../inputs/tables/csv.ts';
import { positionOfName } from '../inputs/tables/names.ts';
import { parseNumber } from '../inputs/tables/number-text.ts';
import { columnError, type ReadOptions } from '../inputs/tables/table.ts';
import { mean } from '../math/statistics.ts';
import { alphaSchema, seedSchema } from '../settings.ts';
import { type AllocationOptions, allocate } from '../studies/allocation/allocate.ts';
import type { Losses } from '../studies/allocation/losses.ts';
import { GREATEST_AMOUNT, readLosses } from '../studies/allocation/read-losses.ts';
import { renderAllocation } from '../studies/allocation/summary.ts';
import { amount, quote, quoteAll, suggestion } from '../wording.ts';
import { readLocalTable } from './files.ts';
import { type OutputOptions, show } from './output.ts';

const WEIGHTS = [1e-6, 1e6] as const;

/** The figure that some `LINE=NUMBER` gives each line, if one does. */
function byLine(
  { source, lines }: Losses,
  flag: string,
  given: readonly string[],
  [least, greatest]: readonly [number, number],
): (number | undefined)[] {
  const values: (number | undefined)[] = lines.map(() => undefined);
  for (const text of given) {
    const refuse = (cause: string): InputError => new InputError(`${flag} ${quote(text)}: ${cause}`);
    const at = text.lastIndexOf('=');
    const [name, figure] = [text.slice(0, at), text.slice(at + 1).trim()];
    const value = at < 0 || figure.includes(',') ? Number.NaN : parseNumber(figure, '.');
    if (Number.isNaN(value)) throw refuse('it must be a line and a number without commas, as in motor=1.5.');
    if (value < least || value > greatest) throw refuse(`the number must be from ${least} to ${greatest}.`);
    const line = lines.includes(name) ? lines.indexOf(name) : positionOfName(lines, name);
    if (line < 0)
      throw refuse(`${source} has no such line.${suggestion(name, lines)} Its lines are ${quoteAll(lines)}.`);
    if (values[line] !== undefined) throw refuse('that line already has one.');
    values[line] = value;
  }
  return values;
}

export function weightsOf(losses: Losses, given: readonly string[] = []): number[] {
  return byLine(losses, '--weight', given, WEIGHTS).map((weight) => weight ?? 1);
}

/** Each line's premium for a period: as given, or its mean loss with a loading. */
export function premiumsOf(losses: Losses, given?: readonly string[], loading?: number): number[] | undefined {
  if (loading !== undefined) {
    return losses.columns.map((column, line) => {
      const expected = mean(column);
      if (expected >= 0) return (1 + loading) * expected;
      throw columnError(
        losses,
        losses.lines[line],
        `its mean loss is ${amount(expected)}, so --loading gives it no premium. Use --premium.`,
      );
    });
  }
  if (!given) return undefined;
  const premiums = byLine(losses, '--premium', given, [0, GREATEST_AMOUNT]);
  const missing = losses.lines.filter((_, line) => premiums[line] === undefined);
  if (missing.length > 0)
    throw new InputError(`--premium: there is none for ${quoteAll(missing)}. Give every line one, even if it is 0.`);
  return premiums as number[];
}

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
