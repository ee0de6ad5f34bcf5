// examples/internal-model, which has 12 factors and 100,000 scenarios.
import { readFileSync } from 'node:fs';
import { parse } from 'yaml';
import type { Attribution } from '../lib/analyses/attribution/published.ts';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { percent } from '../lib/wording.ts';
import { printTable } from './table.ts';
import { type Timed, timeRun } from './whole-run.ts';

function runWith(keys: object): Timed {
  const runFile = parse(readFileSync(packageFile('examples/internal-model/run.yaml'), 'utf8'));
  return timeRun(['run.json'], { 'run.json': JSON.stringify({ ...runFile, ...keys }) });
}

export async function largeExample(): Promise<void> {
  const { result, seconds, megabytes } = runWith({});
  printTable('The internal-model example, from start to exit', [
    ['Status', 'Full valuations', 'Whole cost', 'Rounds', 'Seconds', 'Peak MB'],
    [
      result.status,
      result.valuations,
      Math.round(Number(result.equivalentValuations)),
      result.rounds,
      seconds.toFixed(1),
      Math.round(megabytes),
    ],
  ]);
}

/** Few paths keep the exhaustive run short. */
export async function attributionCost(): Promise<void> {
  const keys = { innerPaths: 100, analyses: ['attribution'] };
  const [targeted, exhaustive] = [{}, { method: 'exhaustive' }].map((more) => runWith({ ...keys, ...more }).result);
  const [found, right] = [targeted, exhaustive].map(({ attribution }) => (attribution as Attribution).contributions);
  const largest = Math.max(...Object.keys(right).map((name) => Math.abs(found[name] - right[name])));
  const { alone = 0, neighbour = 0 } = targeted.valuationsByPurpose;
  printTable('The attribution of the internal-model example, with 100 paths', [
    ['Valuations that it adds', 'Largest error in a contribution, as a share of the capital'],
    [alone + neighbour, percent(largest / exhaustive.scr, 2)],
  ]);
}
