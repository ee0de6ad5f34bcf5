import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { folderWith, moduleStudy, normalRows, readJson, tailbound } from '../support/study.ts';

test('with the quantile as its target, a result marks what is estimated, and comes close to the exhaustive run', async () => {
  const { runFile, out } = moduleStudy({
    rows: normalRows(5000),
    alpha: 0.02,
    files: {
      'a.mjs': 'export default ({ equity }) => ({ value: 600 * Math.exp(0.2 * equity), standardError: 2 });',
      'b.mjs':
        'export default ({ equity, rates }) => ({ value: 60 * rates - 15 * rates * rates + 5 * equity * rates, standardError: 1 });',
    },
    method: { name: 'targeted', target: 'quantile' },
    levels: [0.04],
    upperBound: true,
  });
  writeFileSync(
    runFile,
    JSON.stringify({ ...readJson(runFile), model: [{ module: './a.mjs' }, { module: './b.mjs' }] }),
  );
  const { result } = await run(runFile, { out });
  const { result: whole } = await run(runFile, { out: folderWith(), method: 'exhaustive' });
  expect(result).toMatchObject({ status: 'probable', scr: whole.scr, levels: whole.levels });
  expect(result.valuations).toBeLessThan(100);
  expect(result.estimated).toEqual(['expectedShortfall', 'confidence', 'errors', 'worst', 'portfolios']);
  expect(result.worst.filter(({ estimated }) => estimated).length).toBeGreaterThan(50);
  expect(result.worst.at(-1)).toEqual(whole.worst.at(-1));
  const pairs = (of) => [
    of.expectedShortfall,
    of.confidence.upper,
    of.errors.paths,
    ...of.portfolios.map(({ share }) => share),
  ];
  for (const [at, figure] of pairs(result).entries()) expect(figure / pairs(whole)[at]).toBeCloseTo(1, 2);
  expect((await verify(out)).passed).toBe(true);
  expect((await tailbound(['export', out, 'worst'])).stdout).toMatch(/value,estimated,.*,yes,/s);
  expect(await tailbound(['allocate', out, '--indicator', 'violet'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('predicted most of its tail'),
  });
});

test.each(['tail', 'quantile'])(
  'with the target %s, a sudden loss that an analysis comes upon takes the claim away',
  async (target) => {
    const study = moduleStudy({
      rows: normalRows(2000),
      // The band lies where own funds are high, so its loss stays above the quantile.
      model:
        'export default ({ equity, rates }) => 1000 + 200 * equity + 20 * rates - (equity > 1 && equity < 1.06 ? 300 : 0);',
      method: { name: 'targeted', target },
      analyses: [{ name: 'standard-formula', points: 300 }],
    });
    const { result } = await run(study.runFile, { out: study.out, workers: 1 });
    expect(readJson(study.out, 'lineage.json').rounds.find(({ conclusion }) => conclusion).conclusion.status).toBe(
      'probable',
    );
    expect(result.status).toBe('incomplete');
    expect((await verify(study.out)).passed).toBe(true);
  },
);
