import { bestSplit, pilotOf, type Split, splitOf } from '../capital/budget.ts';
import { columns, wrap } from '../report/terminal.ts';
import { openFinishedRun } from '../run/finished.ts';
import { amount, count, grouped } from '../wording.ts';
import type { OutputOptions } from './output.ts';
import { show } from './output.ts';

export async function adviseCommand(folder: string, options: OutputOptions & { budget?: number }): Promise<void> {
  const { result } = await openFinishedRun(folder);
  const pilot = pilotOf(folder, result);
  const { innerPaths } = result.model;
  const current = splitOf(pilot, pilot.todayVariance > 0 ? innerPaths : 0, result.scenarios, innerPaths);
  const budget = options.budget ?? current.todayPaths + current.scenarios * innerPaths;
  const best = bestSplit(pilot, budget);
  const line = (name: string, { todayPaths, scenarios, innerPaths: paths, errors }: Split): string[] => [
    name,
    ...[todayPaths, scenarios, paths].map(grouped),
    ...[errors.today, errors.bias, errors.scenarios, errors.total].map(amount),
  ];
  const header = ['', 'Paths today', 'Scenarios', 'Paths each', 'Error today', 'Bias', 'Sampling', 'Total error'];
  const caveat =
    `The budget is ${count(budget, 'path')}, counted as if every scenario were valued: with the certified method the scenarios cost ` +
    "far less. Bauer's formula takes each scenario to have its own paths. With common paths, as Tailbound has by default, there is " +
    'little bias, but the error of those paths does not average out: the result gives it, and "refinePaths" lowers it.';
  const table = columns([header, line('The pilot', current), line('Advised', best)]);
  show(options, { budget, pilot, current, best }, table, wrap(caveat));
}
