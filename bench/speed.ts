import { spawnSync } from 'node:child_process';
import { range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import { printTable } from './table.ts';
import { COMMAND, timeRun } from './whole-run.ts';

function helpSeconds(): number {
  const started = performance.now();
  spawnSync(process.execPath, [COMMAND, '--help']);
  return (performance.now() - started) / 1000;
}

export async function speed(): Promise<void> {
  const cases: [method: string, workers: number][] = [
    ['exhaustive', 1],
    ['exhaustive', 2],
    ['classic', 2],
    ['certified', 2],
  ];
  // In turns, so that all meet the same load on the machine.
  const turns = range(5).map(() =>
    cases.map(([method, workers]) => timeRun(['--method', method, '--workers', String(workers)])),
  );
  const timed = cases.map(([method, workers], at) => ({
    method,
    workers,
    valuations: turns[0][at].result.valuations,
    seconds: median(turns.map((runs) => runs[at].seconds)),
  }));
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
