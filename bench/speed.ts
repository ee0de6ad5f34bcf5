import { spawnSync } from 'node:child_process';
import { range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import { packageFile } from '../lib/runners/package-files.ts';
import { printTable } from './table.ts';
import { timeRun } from './whole-run.ts';

function helpSeconds(): number {
  const started = performance.now();
  spawnSync(process.execPath, [packageFile('dist/lib/cli/main.js'), '--help']);
  return (performance.now() - started) / 1000;
}

export async function speed(): Promise<void> {
  const cases: [method: string, workers: number, repeats: number][] = [
    ['exhaustive', 1, 1],
    ['exhaustive', 2, 1],
    ['classic', 2, 3],
    ['certified', 2, 3],
  ];
  const timed = cases.map(([method, workers, repeats]) => {
    const runs = range(repeats).map(() => timeRun(['--method', method, '--workers', String(workers)]));
    return { method, workers, valuations: runs[0].result.valuations, seconds: median(runs.map((run) => run.seconds)) };
  });
  printTable('The example, from start to exit', [
    ['Command', 'Workers', 'Valuations', 'Seconds', 'Speed'],
    ...timed.map(({ method, workers, valuations, seconds }) => [
      method,
      workers,
      valuations,
      seconds.toFixed(2),
      (timed[1].seconds / seconds).toFixed(2),
    ]),
    ['--help', '', '', median(range(5).map(helpSeconds)).toFixed(2), ''],
  ]);
}
