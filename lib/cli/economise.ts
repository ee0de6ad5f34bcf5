// The commands that help to spend less: fewer model points, and a better split of the paths.
import { bestSplit, pilotOf, type Split, splitOf } from '../capital/budget.ts';
import { InputError } from '../errors.ts';
import { clusteringErrors, clusterModelPoints } from '../models/savings/clustering.ts';
import { columns, wrap } from '../report/summary.ts';
import { openFinishedRun } from '../run/finished.ts';
import { readStudy } from '../run/read-study.ts';
import { localSource } from '../runners/local-files.ts';
import { toSpreadsheetCsv } from '../tables/csv.ts';
import { amount, count, percent } from '../wording.ts';
import { writeNewFile } from './files.ts';

export async function clusterCommand(
  runFile: string,
  options: { points: number; out: string; json?: boolean },
): Promise<void> {
  const { model, study } = await readStudy('', { ...localSource(runFile), overrides: {} });
  if (model.kind !== 'savings')
    throw new InputError(`${runFile}: only the model points of a single built-in savings model can be clustered.`);
  const points = clusterModelPoints(model.data, options.points);
  const rows = points.map((each) => [
    each.age,
    each.seniority,
    each.term,
    each.policies,
    each.reserve,
    each.guaranteedRate,
    each.fee,
  ]);
  await writeNewFile(
    options.out,
    toSpreadsheetCsv(['age', 'seniority', 'term', 'policies', 'reserve', 'guaranteed_rate', 'fee'], rows),
  );
  const errors = clusteringErrors(model.data, points, study.runFile.innerPaths, study.runFile.seed);
  const lines = errors.map(({ situation, full, clustered }) => [
    situation,
    ...(['bestEstimate', 'ownFunds'] as const).flatMap((key) => [
      amount(full[key]),
      percent(clustered[key] / full[key] - 1, 2),
    ]),
  ]);
  const text =
    `Wrote ${count(points.length, 'model point')} in place of ${model.data.points.length} to ${options.out}, with the same reserves and policies.\n\n` +
    columns([['Situation', 'Best estimate', 'Error', 'Own funds', 'Error'], ...lines]);
  console.log(options.json ? JSON.stringify({ points: points.length, errors }, null, 2) : text);
}

export async function adviseCommand(folder: string, options: { budget?: number; json?: boolean }): Promise<void> {
  const { result } = await openFinishedRun(folder);
  const pilot = pilotOf(folder, result);
  const { innerPaths } = result.model;
  const current = splitOf(pilot, pilot.todayVariance > 0 ? innerPaths : 0, result.scenarios, innerPaths);
  const budget = options.budget ?? current.todayPaths + current.scenarios * innerPaths;
  const best = bestSplit(pilot, budget);
  const line = (name: string, { todayPaths, scenarios, innerPaths: paths, errors }: Split): string[] => [
    name,
    ...[todayPaths, scenarios, paths].map((each) => each.toLocaleString('en-US')),
    ...[errors.today, errors.bias, errors.scenarios, errors.total].map(amount),
  ];
  const header = ['', 'Paths today', 'Scenarios', 'Paths each', 'Error today', 'Bias', 'Sampling', 'Total error'];
  const caveat =
    `The budget is ${count(budget, 'path')}, counted as if every scenario were valued: with the certified method the scenarios cost ` +
    "far less. Bauer's formula takes each scenario to have its own paths. With common paths, as Tailbound has by default, there is " +
    'little bias, but the error of those paths does not average out: the result gives it, and "refinePaths" lowers it.';
  console.log(
    options.json
      ? JSON.stringify({ budget, pilot, current, best }, null, 2)
      : `${columns([header, line('The pilot', current), line('Advised', best)])}\n\n${wrap(caveat)}`,
  );
}
