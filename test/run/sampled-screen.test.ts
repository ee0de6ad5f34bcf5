import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import { copyOf, forge, replacing } from '../support/forge.ts';
import { moduleStudy, normalRows, readJson, scenarioCsv } from '../support/study.ts';

const NAMES = ['equity', 'rates', 'lapse'];
const ROWS = normalRows(4000, 3, 6);
const smooth = ({ equity, rates, lapse }, { paths }) =>
  600 * Math.exp(0.2 * equity) + 60 * rates - 15 * lapse * lapse + (30 * Math.max(0, rates + lapse)) / Math.sqrt(paths);
const LOSSES = {
  none: () => 0,
  guarantee: ({ lapse }) => 500 * Math.max(0, lapse - 2.2),
  pocket: ({ equity, rates, lapse }) => (Math.hypot(equity - 0.5, rates - 0.4, lapse) < 0.365 ? 900 : 0),
};

async function screened(loss, keys = {}) {
  const study = moduleStudy({
    model: `export default (row, context) => (${smooth})(row, context) - (${LOSSES[loss]})(row);`,
    files: { 'scenarios.csv': scenarioCsv(ROWS, NAMES) },
    method: 'targeted',
    alpha: 0.01,
    screen: { paths: 10, sample: 1000 },
    ...keys,
  });
  const { result } = await run(study.runFile, { out: study.out, workers: 1 });
  expect(await failedChecks(study.out)).toEqual([]);
  const truth = ROWS.map(([equity, rates, lapse]) => ({ equity, rates, lapse }))
    .map((row) => smooth(row, { paths: 1000 }) - LOSSES[loss](row))
    .sort((a, b) => a - b);
  return { ...study, result, truth, rounds: readJson(study.out, 'lineage.json').rounds };
}

describe('a smooth model', () => {
  let plain: Awaited<ReturnType<typeof screened>>;
  beforeAll(async () => {
    plain = await screened('none');
  });

  test('is screened in the sample and where it is in doubt, and the cost counts both', () => {
    const { result, truth, rounds } = plain;
    expect([result.status, result.quantile]).toEqual(['probable', truth[39]]);
    const asked = rounds.flatMap((round) => round.asked.screen ?? []);
    expect(asked.length).toBeGreaterThan(1);
    const calls = asked.reduce((total, count) => total + count);
    expect(calls).toBeLessThan(1500);
    const { cover } = rounds[0].asked;
    expect(result.screen).toMatchObject({
      scenarios: calls,
      valuations: calls + cover,
      paths: 10 * calls + 100 * cover,
    });
    expect(result.equivalentValuations).toBeCloseTo(result.valuations + calls / 100 + cover / 10, 9);
  });

  test('has a ceiling, in the result and on the first page', () => {
    const { result, truth, out } = plain;
    expect((1 - result.screen.unseenShare) ** 1000).toBeCloseTo(0.01, 12);
    // 18.4 scenarios could be unseen, which leaves the 22nd worst at the quantile.
    expect(result.screen.scrIfUnseen).toBe(result.ownFunds0 - truth[21]);
    const [firstPage] = readFileSync(join(out, 'report.html'), 'utf8').split('</section>');
    expect(firstPage).toMatch(/more than 0\.46% of them all.*the capital would be \d/);
  });

  test('resumes from before a later round of the screen, to the same result', async () => {
    const out = copyOf(plain.out);
    const later = plain.rounds.findLast(({ screen }) => screen).round;
    for (const key of ['lineage.json', 'result.json', 'report.html', 'certificate'])
      rmSync(join(out, key), { recursive: true });
    for (const { round, batches } of plain.rounds.slice(later - 1)) {
      rmSync(join(out, `rounds/${String(round).padStart(3, '0')}`), { recursive: true });
      for (const { key } of batches.flatMap(({ shards }) => shards)) rmSync(join(out, key));
    }
    await run(plain.runFile, { out, resume: true, workers: 1 });
    expect(readJson(out, 'result.json')).toEqual(readJson(plain.out, 'result.json'));
  });

  test.each([
    [/"scrIfUnseen": [\d.]+/, '"scrIfUnseen": 1', /scrIfUnseen/],
    [/"unseenShare": [\d.]+/, '"unseenShare": 0.0001', /unseenShare/],
  ])('fails verify if %s is restated', async (pattern, text, message) => {
    const folder = copyOf(plain.out);
    forge(folder, 'result.json', replacing(pattern, text));
    expect((await verify(folder)).checks.at(-1)).toMatchObject({
      passed: false,
      detail: expect.stringMatching(message),
    });
  });
});

test('a far guarantee is no jump', async () => {
  const { result, truth } = await screened('guarantee');
  expect([result.status, result.quantile]).toEqual(['probable', truth[39]]);
  expect(result.screen.scenarios).toBeLessThan(1500);
});

test.each(['targeted', 'certified'])('a pocket is one, so %s screens every scenario and finds it', async (method) => {
  const { result, truth } = await screened('pocket', { method });
  expect(result.worst.map(({ value }) => value)).toEqual(truth.slice(0, 40));
  expect(result.screen).toMatchObject({ scenarios: 4000, unseenShare: 0, scrIfUnseen: result.scr });
});

test('a sample that could miss the whole tail gives no ceiling, and says so', async () => {
  const { result, out } = await screened('none', { method: 'certified', screen: { paths: 10, sample: 250 } });
  expect(result).toMatchObject({ status: 'verified', screen: { scrIfUnseen: null } });
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('too small to put a ceiling');
});

test('a sample of a column is refused', async () => {
  const { runFile, out } = moduleStudy({ screen: { column: 'rates', sample: 100 } });
  await expect(run(runFile, { out })).rejects.toThrow(/"screen.sample".*does not go with "column"/);
  expect(existsSync(join(out, 'study.json'))).toBe(false);
});
