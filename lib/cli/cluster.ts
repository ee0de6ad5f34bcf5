import { InputError } from '../errors.ts';
import { localSource } from '../hosts/local-files.ts';
import { readStudy } from '../inputs/study/read-study.ts';
import { clusteringErrors, clusterModelPoints } from '../models/builtin/savings/clustering.ts';
import { modelPointsCsv } from '../models/builtin/savings/model-points.ts';
import { columns, wrap } from '../report/terminal.ts';
import { readEarlierRun } from '../run/run.ts';
import { amount, count, percent } from '../wording.ts';
import { writeNewFile } from './files.ts';
import { type OutputOptions, show } from './output.ts';

export async function clusterCommand(
  runFile: string,
  options: OutputOptions & { points: number; out: string },
): Promise<void> {
  const { prepared, runFile: settings } = await readStudy({ ...localSource(runFile), overrides: {} }, readEarlierRun);
  const model = prepared.kind === 'screened' ? prepared.full : prepared;
  if (model.kind !== 'savings')
    throw new InputError(`${runFile}: only the model points of a single built-in savings model can be clustered.`);
  const points = clusterModelPoints(model.data, options.points);
  await writeNewFile(options.out, modelPointsCsv(points));
  const errors = clusteringErrors(model.data, points, settings.innerPaths, settings.seed);
  const lines = errors.map(({ situation, full, clustered }) => [
    situation,
    ...(['bestEstimate', 'ownFunds'] as const).flatMap((key) => [
      amount(full[key]),
      percent((clustered[key] - full[key]) / Math.abs(full[key]), 2),
    ]),
  ]);
  show(
    options,
    { points: points.length, errors },
    wrap(
      `Wrote ${count(points.length, 'model point')} in place of ${model.data.points.length} to ${options.out}, with the same reserves and policies${points[0].premium === undefined ? '' : ', and the same premiums'}.`,
    ),
    columns([['Situation', 'Best estimate', 'Error', 'Own funds', 'Error'], ...lines]),
  );
}
