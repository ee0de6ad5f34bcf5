import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { sampleSavings } from '../../../bench/sample-savings.ts';
import { run } from '../../../lib/index.ts';
import { readTable } from '../../../lib/inputs/tables/read.ts';
import { sum } from '../../../lib/math/statistics.ts';
import { PointColumns } from '../../../lib/models/builtin/files/point-columns.ts';
import { clusteringErrors, clusterModelPoints } from '../../../lib/models/builtin/savings/clustering.ts';
import {
  modelPointsCsv,
  modelPointsFromTable,
  sampleModelPoints,
} from '../../../lib/models/builtin/savings/model-points.ts';
import { folderWith, normalRows, SAVINGS_BASIS, scenarioCsv, tailbound } from '../../support/study.ts';

test('cluster writes model points that a run reads, with the reserves kept and the error that it states', async () => {
  const points = sampleModelPoints(1500);
  const lines = points.map((each) =>
    [each.age, each.seniority, each.term, each.policies, each.reserve, each.guaranteedRate, each.fee].join(),
  );
  const study = (modelPoints) => ({
    scenarios: 's.csv',
    model: { builtin: 'savings', modelPoints, ...SAVINGS_BASIS },
    innerPaths: 100,
    method: 'exhaustive',
    alpha: 0.1,
  });
  const cwd = folderWith({
    'all.csv': `age,seniority,term,policies,reserve,guaranteed_rate,fee\n${lines.join('\n')}\n`,
    's.csv': scenarioCsv(normalRows(10)),
    'all.json': study('all.csv'),
    'few.json': study('few.csv'),
  });
  const { stdout } = await tailbound(['cluster', 'all.json', '--points', '60', '--out', 'few.csv', '--json'], { cwd });
  const { points: kept, errors } = JSON.parse(stdout);
  expect(kept).toBe(60);
  for (const { full, clustered } of errors)
    expect(Math.abs(clustered.bestEstimate / full.bestEstimate - 1)).toBeLessThan(0.005);

  const reserves = readFileSync(join(cwd, 'few.csv'), 'utf8')
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => Number(line.split(',')[4]));
  expect(sum(reserves) / sum(points.map(({ reserve }) => reserve))).toBeCloseTo(1, 10);
  const { result } = await run(join(cwd, 'few.json'), { out: join(cwd, 'out') });
  expect(result.ownFunds0 / errors[0].clustered.ownFunds).toBeCloseTo(1, 8);
});

test('clusters keep the premiums, those of policies with no reserve yet included, and write them', async () => {
  const points = sampleModelPoints(600)
    .map((point, at) => ({ ...point, premium: at % 3 ? 0 : point.reserve / 10, reserve: at % 6 ? point.reserve : 0 }))
    .sort((a, b) => b.term - a.term);
  const data = { ...(await sampleSavings(['spread'])), points };
  const clustered = clusterModelPoints(data, 60);
  const written = modelPointsFromTable(new PointColumns(await readTable('few.csv', modelPointsCsv(clustered)), []), 0);
  const premiums = (some) => sum(some.map(({ premium }) => premium));
  expect(premiums(written) / premiums(points)).toBeCloseTo(1, 10);
  for (const errors of clusteringErrors(data, clustered, 100, 1))
    expect(Math.abs(errors.clustered.ownFunds / errors.full.ownFunds - 1)).toBeLessThan(0.02);
});

test('clusters keep group pensions apart, and their column is written and read as 1 or 0', async () => {
  const points = sampleModelPoints(60).map((point, at) => (at % 7 ? point : { ...point, groupPension: true }));
  const data = { ...(await sampleSavings(['equity'])), points };
  const read = async (bytes) => modelPointsFromTable(new PointColumns(await readTable('few.csv', bytes), []), 0);
  const ofGroups = (some) => sum(some.map(({ groupPension, reserve }) => (groupPension ? reserve : 0)));
  expect(ofGroups(await read(modelPointsCsv(clusterModelPoints(data, 4))))).toBe(ofGroups(points));
  expect(() => clusterModelPoints(data, 1)).toThrow('Group pensions cannot share a model point');
  const text =
    'age,seniority,term,policies,reserve,guaranteed_rate,fee,group_pension\n50,5,10,100,1e6,0.01,0.006,0.7\n';
  await expect(read(Buffer.from(text))).rejects.toThrow('few.csv, line 2, column "group_pension": 0.7 is not allowed');
});
