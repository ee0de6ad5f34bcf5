import {
  bestCommonSplit,
  bestSplit,
  type CommonSplit,
  commonSplitOf,
  pilotOf,
  type Split,
  splitOf,
} from '../capital/budget.ts';
import { columns, wrap } from '../report/terminal.ts';
import { openFinishedRun } from '../run/run.ts';
import { count, grouped, rounded } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';

const UPPER_LIMIT =
  'The pilot has only an upper limit for the error from the paths, so this may be far more paths than you need. A model that returns "groupMeans" gets the true figure.';

export async function adviseCommand(folder: string, options: OutputOptions & { budget?: number }): Promise<void> {
  const { result } = await openFinishedRun(folder);
  const pilot = pilotOf(folder, result);
  const { innerPaths } = result.model;
  const current = splitOf(pilot, pilot.todayVariance > 0 ? innerPaths : 0, result.scenarios, innerPaths);
  const budget = options.budget ?? current.todayPaths + current.scenarios * innerPaths;
  const best = bestSplit(pilot, budget);
  const common = { current: commonSplitOf(pilot, result.scenarios, innerPaths), best: bestCommonSplit(pilot, budget) };

  const row = (name: string, sizes: number[], errors: Record<string, number>): string[] => [
    name,
    ...sizes.map(grouped),
    ...Object.values(errors).map((error) => rounded(error)),
  ];
  const commonRow = (name: string, split: CommonSplit): string[] =>
    row(name, [split.scenarios, split.innerPaths], split.errors);
  const ownRow = (name: string, split: Split): string[] =>
    row(name, [split.todayPaths, split.scenarios, split.innerPaths], split.errors);
  show(
    options,
    { budget, pilot, current, best, common },
    wrap(
      `The budget is ${count(budget, 'path')}, counted as if every scenario were valued. For a Tailbound run, where today and every scenario have the same paths:`,
    ),
    columns([
      ['', 'Scenarios', 'innerPaths', 'From paths', 'Sampling', 'Total error'],
      commonRow('The pilot', common.current),
      commonRow('Advised', common.best),
    ]),
    ...(pilot.upperLimit ? [wrap(UPPER_LIMIT)] : []),
    wrap('With the certified method the scenarios cost far less than that, so take as many as you have.'),
    wrap(
      'For a system that gives each scenario paths of its own, by Bauer et al. (2009). This is not for a run file: with so few common paths the error would be far larger.',
    ),
    columns([
      ['', 'Paths today', 'Scenarios', 'Paths each', 'Error today', 'Bias', 'Sampling', 'Total error'],
      ownRow("The pilot's sizes", current),
      ownRow('Best', best),
    ]),
  );
}
