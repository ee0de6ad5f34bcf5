import { globSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { RULES } from '../../lib/methods/tuning.ts';
import { failedChecks } from '../support/checks.ts';
import { copyOf } from '../support/forge.ts';
import { folderWith, moduleStudy, ON_PATHS, ROOT, readJson, tailbound } from '../support/study.ts';

const runs = globSync('test/fixtures/format-*/*/lineage.json', { cwd: ROOT }).map(dirname);

function unfinished(stored) {
  const out = copyOf(stored);
  for (const name of ['lineage.json', 'result.json', 'report.html']) rmSync(join(out, name));
  return out;
}

test.each(runs)('%s verifies, exports and compares', async (path) => {
  const stored = join(ROOT, path);
  const { valuations, screen } = readJson(stored, 'result.json');
  expect(await failedChecks(stored)).toEqual([]);
  expect((await tailbound(['export', stored, 'ledger'])).stdout.trim().split('\n')).toHaveLength(
    valuations + (screen?.valuations ?? 0) + 1,
  );
  expect((await tailbound(['compare', stored, join(ROOT, runs[0])])).status).toBe(0);
});

test.each(runs.filter((path) => !path.endsWith('savings')))('%s resumes to the same capital', async (path) => {
  const stored = join(ROOT, path);
  const out = unfinished(stored);
  expect((await run(`${stored}.yaml`, { out, resume: true, workers: 1 })).result.scr).toBe(
    readJson(stored, 'result.json').scr,
  );
  expect((await verify(out)).passed).toBe(true);
});

test.each(runs.filter((path) => /1c04a9e|2990dfd/.test(path)))(
  '%s goes on from before its last round',
  async (path) => {
    const stored = join(ROOT, path);
    const out = unfinished(stored);
    const { round, batches, conclusion } = readJson(stored, 'lineage.json').rounds.at(-1);
    for (const key of [
      // The last round may be an analysis's, which comes after the certificate.
      ...(conclusion ? ['certificate'] : []),
      `rounds/00${round}`,
      ...batches.flatMap(({ shards }) => shards.map(({ key }) => key)),
    ])
      rmSync(join(out, key), { recursive: true });
    const { result } = await run(`${stored}.yaml`, { out, resume: true, workers: 1 });
    expect(result).toMatchObject({
      status: expect.stringMatching(path.endsWith('cliff') ? /stable/ : /verified|probable/),
      scr: readJson(stored, 'result.json').scr,
    });
    expect(await failedChecks(out)).toEqual([]);
  },
);

describe('a change to the numbers in the rules', () => {
  const RETUNED = {
    ways: { perFactor: 200, most: 3000, ranked: 400, endPerFactor: 0.001, pairs: 0.4, thresholdSpread: 0.6 },
    coveredShare: 0.7,
    workingRange: { first: 30, deviations: 2, beyondQuantile: 1.1 },
    errors: { scaledOn: 15, testedOn: 8, mostSpread: 6, leastChance: 0.0001 },
    chance: { accepted: 0.05, least: 0.02 },
    screenResiduals: 0.5,
    laterLoss: { errors: 0.5, ofDepth: 0.001 },
  };

  async function retuned(work) {
    const usual = { ...RULES };
    expect(Object.keys(RETUNED)).toEqual(Object.keys(usual));
    Object.assign(RULES, RETUNED);
    try {
      return await work();
    } finally {
      Object.assign(RULES, usual);
    }
  }

  test.each(runs)('does not fail %s', async (path) => {
    expect(await retuned(() => failedChecks(join(ROOT, path)))).toEqual([]);
  });

  test.each([
    ['certified', undefined, 'verified'],
    ['certified', false, 'verified'],
    ['targeted', undefined, 'probable'],
    ['targeted', false, 'probable'],
  ])('fails no %s run with the screen %s, made before it or under it', async (method, screen, status) => {
    const { runFile } = moduleStudy({ model: ON_PATHS, method, screen, analyses: ['attribution'] });
    const made = () => run(runFile, { out: folderWith(), workers: 1 });
    const [before, under] = [await made(), await retuned(made)];
    expect([before.result.status, under.result.status]).toEqual([status, status]);
    expect(under.result.certificate.rules).toEqual(RETUNED);
    expect(await retuned(() => failedChecks(before.folder))).toEqual([]);
    expect(await failedChecks(under.folder)).toEqual([]);
  });
});

test('a stored proxy gives its values', async () => {
  const cwd = folderWith({ 'points.csv': 'equity,rates\n-1,2\n' });
  const proxy = join(ROOT, 'test/fixtures/format-1/curve-fit/proxy.json');
  const { stdout } = await tailbound(['proxy', 'predict', proxy, 'points.csv'], { cwd });
  expect(Number(stdout.split('\n')[1].split(',')[1])).toBeCloseTo(1000 - 100 + 300 + 40, 6);
});

test('a run of an earlier savings model is not resumed, and the message says why', async () => {
  const stored = join(ROOT, 'test/fixtures/format-1/savings');
  await expect(run(`${stored}.yaml`, { out: unfinished(stored), resume: true })).rejects.toThrow(
    'began on version 1 of the savings model, and this release has version 2',
  );
});
