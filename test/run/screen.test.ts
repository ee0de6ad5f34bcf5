import { existsSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import { moduleStudy, normalRows, ROOT, readJson, scenarioCsv, tailbound } from '../support/study.ts';

const NAMES = ['equity', 'rates', 'lapse'];
const ROWS = normalRows(1000, 3, 5);
/** Few paths tilt it, and a pocket in the middle of the cloud holds most of its tail. */
const ownFunds = ({ equity, rates, lapse }, { paths }) =>
  600 * Math.exp(0.2 * equity) +
  60 * rates -
  15 * lapse * lapse +
  (30 * Math.max(0, rates + lapse)) / Math.sqrt(paths) -
  (Math.hypot(equity - 0.5, rates - 0.4, lapse) < 0.36 ? 900 : 0);
const MODEL = `export default ${ownFunds};`;
const fundsAt = ([equity, rates, lapse], paths = 1000) => ownFunds({ equity, rates, lapse }, { paths });
const WORST = ROWS.map((row) => fundsAt(row))
  .sort((a, b) => a - b)
  .slice(0, 15);
const WITH_PROXY = scenarioCsv(
  ROWS.map((row) => [...row, 1e3 * fundsAt(row, 4)]),
  [...NAMES, 'proxy'],
);

const study = ({ files, ...keys }) =>
  moduleStudy({
    model: MODEL,
    method: 'targeted',
    alpha: 0.015,
    files: { 'scenarios.csv': scenarioCsv(ROWS, NAMES), ...files },
    ...keys,
  });

async function finish({ runFile, out }, options = {}) {
  const { result } = await run(runFile, { out, workers: 1, ...options });
  expect(await failedChecks(out)).toEqual([]);
  return result;
}

function rewrite({ runFile }, keys) {
  writeFileSync(runFile, JSON.stringify({ ...readJson(runFile), ...keys }));
}

test.each(['targeted', 'certified'])(
  'with few paths, %s finds a pocket, and the cost is given apart',
  async (method) => {
    const screened = study({ method, screen: { paths: 10 } });
    const result = await finish(screened);
    expect(result.worst.map(({ value }) => value)).toEqual(WORST);
    const [first] = readJson(screened.out, 'lineage.json').rounds;
    const { cover } = first.asked;
    const paths = 10_000 + 100 * cover;
    expect(result.screen).toMatchObject({ source: 'paths', valuations: 1000 + cover, paths, identical: false });
    expect(result.equivalentValuations).toBeCloseTo(result.valuations + paths / 1000, 9);
    expect(result.valuations).toBeLessThan(166);
    expect(first.asked).toEqual({ screen: 1000, cover });
    expect(first.batches.flatMap(({ shards }) => shards).length).toBeLessThan(12);
  },
);

test('a column is no factor, and may have another unit', async () => {
  const screened = study({ screen: { column: 'Proxy' }, files: { 'scenarios.csv': WITH_PROXY } });
  const result = await finish(screened);
  expect(result).toMatchObject({ factors: NAMES, screen: { source: 'column', name: 'proxy', valuations: 0 } });
  expect(result.worst.map(({ value }) => value)).toEqual(WORST);
  const other = await finish({ ...screened, out: join(screened.folder, 'other') }, { method: 'exhaustive' });
  expect([other.factors, other.scr, other.screen]).toEqual([NAMES, result.scr, undefined]);
});

test('another model values the screen and nothing else, and its failure names it', async () => {
  const cheap = `import { existsSync } from 'node:fs';
  const full = ${ownFunds}; export default (row) => {
    if (existsSync(new URL('expired', import.meta.url)) && row.equity > 2.5) throw new Error('no licence');
    return 5 + full(row, { paths: 4 });
  };`;
  const screened = study({ screen: { model: { module: './cheap.mjs' } }, files: { 'cheap.mjs': cheap, expired: '' } });
  const failed = await tailbound(['run', screened.runFile, '--out', screened.out]);
  expect(failed.stderr).toMatch(/cheap.mjs, as the screen .* failed on scenario "S\d+".*no licence/);
  rmSync(join(screened.folder, 'expired'));
  const result = await finish(screened, { resume: true });
  expect(result.worst.map(({ value }) => value)).toEqual(WORST);
  expect(result.paths).toBe(1000 * result.valuations);
});

test('an earlier run is frozen with the inputs, and the default screen still finds what is new', async () => {
  const base = study({ model: MODEL.replace('< 0.36', '< 0'), screen: undefined, files: { 'changed.mjs': MODEL } });
  await finish(base);
  rewrite(base, { model: { module: './changed.mjs' }, screen: { run: 'out/' } });
  const out = join(base.folder, 'again');
  const again = await finish({ ...base, out });
  expect(again.worst.map(({ value }) => value)).toEqual(WORST);
  expect(again.screen).toMatchObject({ source: 'run', scenarios: 1000, pathsEach: 10 });
  rmSync(base.out, { recursive: true });
  expect((await verify(out)).passed).toBe(true);
});

describe('by default', () => {
  const byDefault = (keys) => study({ method: undefined, screen: undefined, ...keys });

  test('the run finds the pocket, and states the paths of every call', async () => {
    const counted = `import { appendFileSync } from 'node:fs';
      export default (row, context) => {
        appendFileSync(new URL('paths.txt', import.meta.url), context.paths + ' ');
        return (${ownFunds})(row, context);
      };`;
    const screened = byDefault({ model: counted });
    const result = await finish(screened);
    const asked = readFileSync(join(screened.folder, 'paths.txt'), 'utf8').trim().split(' ').map(Number);
    expect(result).toMatchObject({ status: 'probable', notes: [] });
    expect(result.worst.map(({ value }) => value)).toEqual(WORST);
    expect(result.valuations + result.screen.valuations).toBe(asked.length);
    expect(result.equivalentValuations).toBe(asked.reduce((total, paths) => total + paths) / 1000);
  });

  test('a scenario on which the screen fails is valued in full', async () => {
    const row = ROWS.findIndex((each) => fundsAt(each) === WORST[3]);
    const model = `export default (row, context) => context.paths === 10 && row.equity === ${ROWS[row][0]} ? NaN : (${ownFunds})(row, context);`;
    const screened = byDefault({ model });
    rewrite(screened, { model: { module: './model.mjs', retries: 0 } });
    expect((await finish(screened)).worst.map(({ value }) => value)).toEqual(WORST);
  });

  test('with the central scenario a row of the table, the first round and the stresses are still valued', async () => {
    const result = await finish(byDefault({ method: { name: 'certified', probes: false, unseenShare: 0.001 } }));
    expect(result.convergence[2].reason).toBe("the screen's worst");
    expect(result.certificate.unseen.jointStress).toBeLessThanOrEqual(0.001);
  });

  test('a model that ignores its paths needs a budget for the sample, and goes on once it has one', async () => {
    const screened = byDefault({
      model: 'export default ({ equity, rates }) => 100 * equity + 50 * rates;',
      method: { name: 'targeted', budget: 200 },
    });
    expect(await finish(screened)).toMatchObject({ status: 'incomplete', screen: { scenarios: 0 } });
    rewrite(screened, { method: { name: 'targeted', budget: 2000 } });
    const result = await finish(screened, { resume: true });
    expect(result).toMatchObject({ status: 'probable', screen: { inFull: true, valuations: 0 } });
    expect(result.screen.scrIfUnseen).toBeGreaterThan(result.scr);
    expect(result.notes.join()).toMatch(/valued in full, as the model gives the same values on few paths.*cheaper/);
  });

  test.each([false, true])(
    'noise of its own is taken out of the capital and of its base (today: %s)',
    async (today) => {
      const model = `import { ownNoise } from ${JSON.stringify(pathToFileURL(join(ROOT, 'bench/studies.ts')))};
      export default ({ equity, rates, lapse }, { paths, seed }) =>
        1000 + 80 * equity + 60 * rates + 50 * Math.sqrt(1000 / paths) * ownNoise([equity, rates, lapse], seed);`;
      const screened = byDefault({ model });
      rewrite(screened, { model: { module: './model.mjs', today }, discount: 1 });
      const result = await finish(screened);
      const exact = ROWS.map(([equity, rates]) => 1000 + 80 * equity + 60 * rates).sort((a, b) => a - b)[14];
      expect(result).toMatchObject({
        status: 'estimated',
        certificate: { statement: expect.stringContaining('noise of its own') },
      });
      expect(Math.abs(result.quantile - exact)).toBeLessThan(12);
      expect(Math.abs(result.ownFunds0 - 1000)).toBeLessThan(today ? 25 : 8);
    },
  );

  test('a value of 1e160 is refused with its scenario', async () => {
    const { runFile, out } = byDefault({
      model: `export default (row, context) => row.equity > 2.5 ? 1e160 : (${ownFunds})(row, context);`,
    });
    await expect(run(runFile, { out, workers: 1 })).rejects.toThrow(
      /failed on scenario "S\d+".*1e\+160, which looks like an overflow code/,
    );
  });
});

test('a system driven by hand takes three round trips', async () => {
  const smooth = ([equity, rates, lapse]) => 600 * Math.exp(0.2 * equity) + 60 * rates - 15 * lapse * lapse;
  const byHand = study({ method: { name: 'targeted', roundSize: 40 }, ownFunds0: 620 });
  rewrite(byHand, { model: { table: 'values.csv' } });
  let values = 'id,value\n';
  for (const round of [1, 2, 3]) {
    await expect(run(byHand.runFile, { out: byHand.out, resume: true, workers: 1 })).rejects.toThrow(
      `Round ${round} needs`,
    );
    const asked = readFileSync(join(byHand.out, `to-value/round-00${round}.csv`), 'utf8')
      .trim()
      .split('\n')
      .slice(1);
    for (const [id, ...row] of asked.map((line) => line.split(','))) values += `${id},${smooth(row.map(Number))}\n`;
    writeFileSync(join(byHand.folder, 'values.csv'), values);
  }
  const result = await finish(byHand, { resume: true });
  expect([result.status, result.quantile]).toEqual(['probable', ROWS.map(smooth).sort((a, b) => a - b)[14]]);
});

describe('is refused before anything is written', () => {
  test.each([
    [{ screen: true }, /"screen"/],
    [{ screen: { paths: 10, column: 'proxy' } }, /only one of/],
    [{ screen: { paths: 1000 } }, /no cheaper than the 1000/],
    [{ screen: { paths: 10 }, method: 'classic' }, /"classic" takes no "screen"/],
    [{ screen: { paths: 5 }, model: { builtin: 'savings' } }, /must be even/],
    [{ screen: { model: { table: 'values.csv' } } }, /cannot be a table of values/],
    [{ screen: { column: 'none' } }, /scenarios.csv.*"none"/],
    [{ screen: { column: 'rates' }, factors: NAMES }, /both the screen and a factor/],
    [{ screen: { run: 'nowhere' } }, /nowhere: "screen.run" must be the folder of a finished run/],
    [{ method: { name: 'targeted', precision: 0.01 } }, /needs "target": "quantile"/],
  ])('%j', async (keys, message) => {
    const bad = study({});
    rewrite(bad, keys);
    await expect(run(bad.runFile, { out: bad.out, workers: 1 })).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringMatching(message),
    });
    expect(existsSync(join(bad.out, 'study.json'))).toBe(false);
  });
});
