import { InputError } from '../errors.ts';
import { clusteringErrors, clusterModelPoints } from '../models/savings/clustering.ts';
import { modelPointsCsv } from '../models/savings/model-points.ts';
import { columns } from '../report/terminal.ts';
import { readStudy } from '../run/read-study.ts';
import { localSource } from '../runners/local-files.ts';
import { amount, count, percent } from '../wording.ts';
import { writeNewFile } from './files.ts';
import type { OutputOptions } from './output.ts';
import { show } from './output.ts';

export async function clusterCommand(
  runFile: string,
  options: OutputOptions & { points: number; out: string },
): Promise<void> {
  const { model, study } = await readStudy('', { ...localSource(runFile), overrides: {} });
  if (model.kind !== 'savings')
    throw new InputError(`${runFile}: only the model points of a single built-in savings model can be clustered.`);
  const points = clusterModelPoints(model.data, options.points);
  await writeNewFile(options.out, modelPointsCsv(points));
  const errors = clusteringErrors(model.data, points, study.runFile.innerPaths, study.runFile.seed);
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
    `Wrote ${count(points.length, 'model point')} in place of ${model.data.points.length} to ${options.out}, with the same reserves and policies${points[0].premium === undefined ? '' : ', and the same premiums'}.`,
    columns([['Situation', 'Best estimate', 'Error', 'Own funds', 'Error'], ...lines]),
  );
}
