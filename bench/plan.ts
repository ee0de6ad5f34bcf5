// What a plan expects beside what the advised run then takes, and the time to supply a set of paths.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { packageFile } from '../lib/hosts/file-paths.ts';
import type { RunPlan } from '../lib/hosts/plan/plan.ts';
import { encodeTable } from '../lib/inputs/tables/stored.ts';
import { range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import type { Preparation } from '../lib/models/kind.ts';
import { economyOption } from '../lib/models/paths/options.ts';
import { pathFile } from '../lib/models/paths/path-file.ts';
import { prepareEconomy } from '../lib/models/paths/prepare.ts';
import { pathsOf } from '../lib/models/paths/supply.ts';
import { grouped, rounded } from '../lib/wording.ts';
import { type MadeUp, studyOf } from './planned-model.ts';
import { printTable } from './table.ts';
import { COMMAND, timeRun } from './whole-run.ts';

const MODEL = packageFile('bench/planned-model.ts');
const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 9000);

type Case = string | (Omit<MadeUp, 'seed'> & { isProgram?: true });

const CASES: Record<string, Case> = {
  'Built-in savings, 2 factors': 'examples/savings/run.yaml',
  'Built-in savings, 12 factors, 100,000 scenarios': 'examples/internal-model/run.yaml',
  'The cash-flow example in Python': 'examples/cash-flow/run.yaml',
  'A quick module, 3 factors': { shape: 'smooth', size: 2000, factors: 3, start: 0, fixed: 0, paths: 0 },
  'A program that is slow to start, 5 factors, product of puts': {
    shape: 'product of two puts',
    size: 5000,
    factors: 5,
    start: 3,
    fixed: 0.002,
    paths: 0.2,
    isProgram: true,
  },
  'A small fixed cost, 13 factors, far put': {
    shape: 'put on a small basket',
    size: 5000,
    factors: 13,
    start: 1,
    fixed: 0.02,
    paths: 0.18,
  },
  'Only a fixed cost, 24 factors, buffer': {
    shape: 'buffer',
    size: 5000,
    factors: 24,
    start: 0,
    fixed: 0.02,
    paths: 0,
  },
  'A cost by paths, 5 factors, kinked': { shape: 'kinked', size: 5000, factors: 5, start: 0, fixed: 0, paths: 0.5 },
  'A model that ignores its paths, 5 factors, 20,000 scenarios': {
    shape: 'smooth',
    size: 20_000,
    factors: 5,
    start: 0,
    fixed: 0.05,
    paths: 0,
    ignoresPaths: true,
  },
  'A cost by paths, 13 factors, 100,000 scenarios': {
    shape: 'kinked',
    size: 100_000,
    factors: 13,
    start: 0,
    fixed: 0,
    paths: 1,
  },
};

function runFileOf(spec: Case, seed: number, folder: string): string {
  if (typeof spec === 'string') return packageFile(spec);
  const { factors, columns } = studyOf({ ...spec, seed }).scenarios;
  writeFileSync(join(folder, 's.arrow'), encodeTable(factors.map((name, j) => [name, columns[j]])));
  const entry = spec.isProgram ? { command: [process.execPath, MODEL] } : { module: MODEL };
  const model = { ...entry, env: { BENCH_MODEL: JSON.stringify({ ...spec, seed }) } };
  writeFileSync(join(folder, 'run.json'), JSON.stringify({ scenarios: 's.arrow', model }));
  return join(folder, 'run.json');
}

export async function plans(): Promise<void> {
  const rows = Object.entries(CASES).map(([name, spec], at) => {
    const folder = mkdtempSync(join(tmpdir(), 'tailbound-bench-'));
    try {
      const [runFile, advised] = [runFileOf(spec, FIRST_SEED + at, folder), join(folder, 'advised.yaml')];
      const printed = execFileSync(
        process.execPath,
        [COMMAND, 'plan', runFile, '--workers', '2', '--json', '--out', advised],
        { stdio: 'pipe' },
      );
      const { screen, expected }: RunPlan = JSON.parse(String(printed));
      const { result, seconds } = timeRun([advised, '--workers', '2']);
      const stated = (key: 'valuations' | 'seconds', text: (value: number) => string): string =>
        `${text(expected[key])} (${expected.range[key].map(text).join(' to ')})`;
      const advice = `${result.method}${screen?.inFull ? ', sample in full' : ''}`;
      const time = (value: number): string => rounded(value, 2);
      const valuations = [grouped(expected.screened), stated('valuations', grouped), result.valuations];
      return [name, advice, ...valuations, stated('seconds', time), time(seconds)];
    } finally {
      rmSync(folder, { recursive: true, force: true });
    }
  });
  printTable('With two workers', [
    ['Model', 'Advice', 'Expected cheap valuations', 'Expected full ones', 'Real', 'Expected seconds', 'Real'],
    ...rows,
  ]);
}

export async function suppliedPaths(): Promise<void> {
  const prepared = async (spec: object, base?: Uint8Array) => {
    const columns = { source: '', names: ['equity', 'rates'], values: range(2).map(() => Float64Array.of(-1, 1)) };
    const preparation = { read: async () => base, columns, innerPaths: 1000, seed: 1 } as unknown as Preparation;
    return (await prepareEconomy(economyOption.unwrap().parse(spec), preparation)).economy;
  };
  const generated = await prepared({ years: 50 });
  const base = pathFile(pathsOf(generated, { point: [], today: true, paths: 1000, seed: 1 }), 'arrow');
  const kinds = [
    ['Generated, with a new seed', generated, (at: number) => at + 2],
    ["Generated, with the run's seed", generated, () => 1],
    ['Rescaled', await prepared({ base: 'base.arrow' }, base), () => 1],
  ] as const;
  const rows = kinds.map(([name, economy, seedOf]) => {
    const times = ([undefined, 'arrow', 'csv'] as const).map((format) => {
      const each = range(9).map((at) => {
        const started = performance.now();
        const set = pathsOf(economy, { point: [at / 4 - 1, 1 - at / 5], paths: 1000, seed: seedOf(at) });
        if (format) pathFile(set, format);
        return performance.now() - started;
      });
      return Math.round(median(each));
    });
    return [name, ...times];
  });
  printTable('Milliseconds for 1,000 paths of 50 years', [['Paths', 'For a module', 'As Arrow', 'As CSV'], ...rows]);
}
