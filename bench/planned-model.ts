// The made-up models on which the plan is judged. `BENCH_MODEL` describes one, which waits for as long as a real one would
// work. It serves as a module, and as a program that is started for each batch.
import { readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import type { ModelFunction } from '../lib/index.ts';
import { book } from './books.ts';
import { bufferStudy, farStudy, SHAPES } from './far-guarantees.ts';
import { bookStudy, type Study } from './studies.ts';

export interface MadeUp {
  shape: string;
  size: number;
  factors: number;
  seed: number;
  /** In seconds: to start, for any valuation, and for 1,000 paths. */
  start: number;
  fixed: number;
  paths: number;
  ignoresPaths?: true;
}

export function studyOf({ shape, size, factors, seed }: MadeUp): Study {
  if (shape === 'buffer') return bufferStudy(size, factors, seed);
  if (shape === 'smooth' || shape === 'kinked') return bookStudy(shape, 'gaussian', size, factors, seed);
  return farStudy(SHAPES[shape], 'gaussian', size, factors, seed);
}

async function load(madeUp: MadeUp): Promise<ModelFunction> {
  const [{ model }, error] = [studyOf(madeUp), book(madeUp.factors, madeUp.seed + 1, true)];
  await sleep(1000 * madeUp.start);
  return async (row, { paths }) => {
    await sleep(1000 * madeUp.fixed + paths * madeUp.paths);
    const point = Object.values(row);
    if (madeUp.ignoresPaths) return model(point);
    // The buffer's factors have units of their own, in which the book means nothing.
    return model(point) + (madeUp.shape === 'buffer' ? 1 : (error(point) - 1000) / 2) / Math.sqrt(paths);
  };
}

const ownFunds = process.env.BENCH_MODEL ? await load(JSON.parse(process.env.BENCH_MODEL)) : undefined;

export default ownFunds;

if (import.meta.main && ownFunds)
  for (const line of readFileSync(0, 'utf8').trim().split('\n').slice(1)) {
    const cells = line.split(',').slice(1).map(Number);
    const [paths, seed] = cells.splice(-2);
    console.log(await ownFunds({ ...cells } as unknown as Record<string, number>, { paths, seed }));
  }
