import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { lifeContractErrors } from '../../bench/proxies.ts';
import { run, verify } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { mean } from '../../lib/math/statistics.ts';
import { shapeError, validate } from '../../lib/methods/proxies/validation.ts';
import { folderWith, moduleStudy, normalRows, ROOT, readJson, scenarioCsv, tailbound } from '../support/study.ts';

const CURVED = '1000 + 100 * equity + 150 * rates - 20 * equity * rates - 15 * rates * rates';
const curved = ([equity, rates]) => 1000 + 100 * equity + 150 * rates - 20 * equity * rates - 15 * rates * rates;
/** Uniform noise, with a standard deviation of 60 for one path. */
const noisy = (formula) => `import { createHash } from 'node:crypto';
export default ({ equity, rates }, { paths, seed }) => {
  const uniform = createHash('md5').update(String(seed)).digest().readUInt32LE() / 2 ** 32;
  const standardError = 60 / Math.sqrt(paths);
  return { value: ${formula} + standardError * Math.sqrt(12) * (uniform - 0.5), standardError };
};`;
const rows = normalRows(2000);
const values = rows.map(curved).sort((a, b) => a - b);

async function runWith(keys) {
  const study = moduleStudy({ rows, model: noisy(CURVED), ownFunds0: 1000, ...keys });
  return { ...study, ...(await run(study.runFile, { out: study.out })) };
}

describe('lsmc', () => {
  let lsmc: Awaited<ReturnType<typeof runWith>>;
  beforeAll(async () => {
    lsmc = await runWith({ method: { name: 'lsmc', points: 4000 } });
  });

  test('estimates the whole distribution within its stated error, and counts every path', async () => {
    const { status, quantile, errors, distribution, paths, certificate } = lsmc.result;
    expect(status).toBe('estimated');
    expect(errors.paths).toBeLessThan(3);
    expect(Math.abs(quantile - values[9])).toBeLessThan(4 * errors.paths);
    expect(Math.abs(distribution.mean - mean(values))).toBeLessThan(4);
    expect(paths).toBe(4001 * 2 + 20 * 1000);
    expect(certificate.validation.proxyError).toBeLessThan(4);
    expect((await verify(lsmc.out)).passed).toBe(true);
  });

  test('its exported ledger can be fitted again', async () => {
    const cwd = folderWith();
    await tailbound(['export', lsmc.out, 'ledger', '--out', 'ledger.csv'], { cwd });
    const args = 'proxy fit ledger.csv --factors factor:equity,factor:rates --out p.json --json'.split(' ');
    const { points, residualDeviation } = JSON.parse((await tailbound(args, { cwd })).stdout);
    // The repeat of a point is no further evidence.
    expect(points).toBe(4020);
    expect(residualDeviation / (60 / Math.SQRT2)).toBeCloseTo(1, 1);
  });

  test("its proxy as a run's model gives the same quantile, as an estimate", async () => {
    const files = { 'proxy.json': readJson(lsmc.out, 'proxy.json') };
    const { folder, out } = moduleStudy({ rows, files });
    writeFileSync(
      join(folder, 'run.json'),
      '{"scenarios": "scenarios.csv", "model": {"proxy": "proxy.json"}, "screen": false}',
    );
    const { result } = await run(join(folder, 'run.json'), { out });
    expect(result.quantile).toBeCloseTo(lsmc.result.quantile, 8);
    expect(result.status).toBe('estimated');
    expect((await verify(out)).passed).toBe(true);
  });

  test.each([1, -1])(
    'its proxy, right or wrong (%i), starts the certified method towards the exact answer',
    async (sign) => {
      const proxy = readJson(lsmc.out, 'proxy.json');
      for (const term of proxy.terms) term.coefficient *= sign;
      const { result } = await runWith({
        model: `export default ({ equity, rates }) => ${CURVED};`,
        method: { name: 'certified', proxy: 'proxy.json' },
        files: { 'proxy.json': proxy },
      });
      expect([result.status, result.quantile]).toEqual(['verified', values[9]]);
    },
  );

  test('says so when the model has a shape that the polynomial lacks', async () => {
    const model = noisy(`${CURVED} - 300 * Math.abs(equity)`);
    const { certificate, quantile, errors } = (
      await runWith({ model, method: { name: 'lsmc', points: 2000, degree: 2 } })
    ).result;
    const miss = Math.abs(quantile - rows.map((row) => curved(row) - 300 * Math.abs(row[0])).sort((a, b) => a - b)[9]);
    expect(miss).toBeGreaterThan(3 * certificate.quantileErrors.noise);
    expect(miss).toBeLessThan(2 * errors.paths);
    expect(certificate.validation.beyondNoise).toBe(true);
    expect(certificate.statement).toContain('an error of its own');
  });

  test("beats the life contract's published error at 8,192 paths, and states about its true error", async () => {
    const runs = await lifeContractErrors({ points: 4096 }, range(20));
    const error = Math.sqrt(mean(runs.map((each) => each.error ** 2)));
    expect(error).toBeLessThan(5.14);
    expect(Math.abs(mean(runs.map((each) => each.stated)) / error - 1)).toBeLessThan(0.5);
  });

  test('states about its true error at 65,536 paths too, where most of it comes from the shape', async () => {
    const runs = await lifeContractErrors(
      { points: 32_768 },
      range(12).map((seed) => 100 + seed),
    );
    const error = Math.sqrt(mean(runs.map((each) => each.error ** 2)));
    expect(Math.abs(mean(runs.map((each) => each.stated)) / error - 1)).toBeLessThan(0.3);
  });
});

test('curve-fit reproduces a polynomial from a few exact points', async () => {
  const model = `export default ({ equity, rates }) => ${CURVED};`;
  const { result } = await runWith({ model, method: { name: 'curve-fit', points: 32, validationPoints: 4 } });
  expect(result.quantile).toBeCloseTo(values[9], 6);
  expect(result.valuations).toBe(37);
});

test('refinePaths revalues around the quantile, where too few paths had moved it', async () => {
  const { result, out } = await runWith({
    model: noisy(CURVED).replace('60 /', '150 /'),
    innerPaths: 2,
    refinePaths: 20_000_000,
  });
  await expect(runWith({ refinePaths: 2 })).rejects.toThrow('must be more than');
  expect(result.errors.paths).toBeGreaterThan(result.errors.scenarios);
  expect(Math.abs(result.quantile - values[9])).toBeGreaterThan(1);
  expect(Math.abs(result.refinement.scr - (1000 - values[9]))).toBeLessThan(0.1);
  expect((await verify(out)).passed).toBe(true);
});

test('tied values that refining leaves as they were have not changed their order', async () => {
  const { result } = await runWith({
    model: 'export default ({ equity }) => Math.max(-1, equity);',
    rows: rows.slice(0, 400),
    alpha: 0.025,
    method: 'exhaustive',
    refinePaths: 2000,
  });
  expect(result.refinement).toMatchObject({ quantile: -1, atEdge: false });
});

describe('curve-fit on a table', () => {
  const fitTo = (names, rowOf, formula, keys = {}) =>
    runWith({
      files: { 'scenarios.csv': scenarioCsv(rows.map(rowOf), names) },
      model: `export default ({ equity, rates }) => ${formula};`,
      method: 'curve-fit',
      ...keys,
    });
  const tenth = (ownFunds) => rows.map(ownFunds).sort((a, b) => a - b)[9];

  test('with a flag gives it no value in between', async () => {
    const { result } = await fitTo(undefined, ([a, b]) => [a, Number(b > 2)], '100 * equity - [0, 400][rates]');
    expect(result.quantile).toBeCloseTo(
      tenth(([a, b]) => 100 * a - 400 * (b > 2)),
      6,
    );
  });

  test('with a column of returns discounts each estimate by its own', async () => {
    const keys = { factors: ['equity', 'rates'], discount: { returnColumn: 'r' } };
    const { result, out } = await fitTo(['equity', 'rates', 'r'], (row) => [...row, 0.05 * row[0]], CURVED, keys);
    expect(result.quantile).toBeCloseTo(
      tenth((row) => curved(row) / (1 + 0.05 * row[0])),
      6,
    );
    expect((await verify(out)).passed).toBe(true);
  });

  test("with each scenario's own discount gives a proxy in today's money, which is not discounted again", async () => {
    const model = 'export default ({ equity }) => ({ value: 1000 + 100 * equity, firstYearReturn: 0.25 });';
    const { folder, out, result } = await fitTo(undefined, (row) => row, '', { model, discount: 'scenario' });
    const validated = await tailbound(['proxy', 'validate', 'proxy.json', '.', '--json'], { cwd: folder });
    expect(JSON.parse(validated.stdout).proxyError).toBeLessThan(1e-6);
    const study = {
      scenarios: `${out}/../scenarios.csv`,
      model: { proxy: `${out}/proxy.json` },
      method: 'exhaustive',
      ownFunds0: 1000,
    };
    expect((await run({ ...study, discount: 1 }, { out: folderWith() })).result.scr).toBeCloseTo(result.scr, 6);
    await expect(run({ ...study, discount: 0.8 }, { out: folderWith() })).rejects.toThrow(/in today's money/);
  });

  test('with an extracted factor gives a proxy that refuses raw columns', async () => {
    const factors = [{ name: 'equity', extract: 'lognormal', column: 'equity', initial: 100 }, 'rates'];
    const { folder } = await fitTo(undefined, ([a, b]) => [100 * Math.exp(0.2 * a), b], 'equity + rates', { factors });
    const { status, stderr } = await tailbound(['proxy', 'predict', 'proxy.json', '../scenarios.csv'], { cwd: folder });
    expect([status, stderr]).toEqual([2, expect.stringContaining('extracted')]);
  });
});

describe('on the savings model', () => {
  const savings = { builtin: 'savings', years: 15 };
  const capital = async (keys) => {
    const scenarios = join(ROOT, 'examples/savings/scenarios.arrow');
    const folder = folderWith({ 'run.json': { scenarios, model: savings, ...keys } });
    return (await run(join(folder, 'run.json'), { out: join(folder, 'out') })).result;
  };
  let exact: number;
  beforeAll(async () => {
    exact = (await capital({ screen: false })).scr;
  });

  test('a replicating portfolio names its holdings, and is near the nested capital', async () => {
    const { scr, certificate } = await capital({ method: { name: 'replication', points: 8192 } });
    expect(Math.abs(scr / exact - 1)).toBeLessThan(0.06);
    expect(certificate.holdings.length).toBeGreaterThan(2);
  });

  test('50 representative paths are near 1,000', async () => {
    const { scr } = await capital({ model: { ...savings, representativePaths: 50 }, screen: false });
    expect(scr).not.toBe(exact);
    expect(Math.abs(scr / exact - 1)).toBeLessThan(0.02);
  });
});

test("replication refuses a user's model", async () => {
  await expect(runWith({ method: 'replication' })).rejects.toThrow(/savings/);
});

describe('a validation', () => {
  const noisyPoints = (size, standardError, seed) =>
    normalRows(size, 1, seed).map(([z], at) => ({
      id: `P${at}`,
      estimate: standardError * z,
      value: 0,
      standardError,
    }));
  const accurate = { id: 'far', estimate: 5.6e6, value: 0, standardError: 48_000 };

  test('does not let rough points excuse a miss at an accurate one, and names it', async () => {
    const points = [...noisyPoints(60, 1.5e6, 3).map((each) => ({ ...each, standardError: 1.8e6 })), accurate];
    const table = points.map(({ id, estimate, standardError }, at) => [id, at, at - estimate, standardError]);
    const cwd = folderWith({
      'fit.csv': `id,x,value\n${range(20)
        .map((x) => `F${x},${x},${x}`)
        .join('\n')}`,
      'test.csv': `id,x,value,standardError\n${table.join('\n')}`,
    });
    await tailbound(['proxy', 'fit', 'fit.csv', '--out', 'p.json'], { cwd });
    const printed = async (...flags) =>
      (await tailbound(['proxy', 'validate', 'p.json', 'test.csv', ...flags], { cwd })).stdout;
    const figures = JSON.parse(await printed('--json'));
    expect(figures).toMatchObject({ beyondNoise: true, largestAt: { id: 'far' } });
    expect(figures.proxyError / (5.6e6 / Math.sqrt(61))).toBeCloseTo(1, 3);
    expect((await printed()).replaceAll('\n', ' ')).toContain(
      'largest miss is 5,600,000.00, at "far", where the standard error is 48,000.00',
    );
  });

  test('finds misses of three standard errors among many rougher points', () => {
    const missed = noisyPoints(20, 1, 1).map((each) => ({ ...each, estimate: 3 }));
    expect(validate([...noisyPoints(1000, 100, 2), ...missed]).beyondNoise).toBe(true);
  });

  test('seldom blames an exact proxy for independent noise', () => {
    const verdicts = range(400).map(
      (seed) => validate([...noisyPoints(200, 50, seed), ...noisyPoints(20, 1, 1000 + seed)]).beyondNoise,
    );
    expect(verdicts.filter((verdict) => verdict !== false).length).toBeLessThan(10);
  });

  test('puts no miss down to noise that the fit and the test share', async () => {
    // Common paths shift every value alike, so all that a plane misses is the model's bend.
    const model =
      'export default ({ equity, rates }) => ({ value: 100 * equity + 9 * rates * rates, standardError: 13.5 });';
    const { out } = await runWith({ model, rows: normalRows(400), method: 'exhaustive' });
    const cwd = folderWith();
    await tailbound(['proxy', 'fit', out, '--out', 'p.json', '--degree', '1'], { cwd });
    const figures = JSON.parse((await tailbound(['proxy', 'validate', 'p.json', out, '--json'], { cwd })).stdout);
    expect(figures).toMatchObject({ commonNoise: 'same paths', beyondNoise: true });
    expect(figures.proxyError / (9 * Math.SQRT2)).toBeCloseTo(1, 0.5);
  });

  test('sees shared noise in misses that are far under their standard errors', () => {
    const { proxyError, rmsError, commonNoise } = validate(
      noisyPoints(50, 1, 1).map((each) => ({ ...each, standardError: 5 })),
    );
    expect(commonNoise).toBe('small misses');
    expect(proxyError).toBeCloseTo(rmsError, 12);
  });

  test("does not let one rough point hide the scatter in a run's shape error", () => {
    const tail = range(25).map((at) => at - 24);
    const validated = range(20).map((at) => ({ estimate: 0, value: at % 2 ? 5 : -5, paths: 1000, standardError: 0.1 }));
    const rough = { estimate: 0, value: 0, paths: 1000, standardError: 100 };
    expect(shapeError(tail, 0, [], [...validated, rough]) / shapeError(tail, 0, [], validated)).toBeCloseTo(1, 1);
  });
});

describe('tailbound proxy', () => {
  const points = normalRows(200, 2, 5);
  const files = {
    'inputs.csv': `stress;equity;rates\n${points.map((x, i) => `${i + 1};${x.join(';')}`.replaceAll('.', ',')).join('\n')}`,
    'results.csv': `run,own_funds\n${points
      .map((x, i) => `${i + 1},${curved(x)}`)
      .reverse()
      .join('\n')}`,
    'new.csv': 'id,rates,equity\n=a,1,-1\nb,9,0\n',
  };

  test('fits two files with different keys and orders, validates, and flags extrapolation', async () => {
    const cwd = folderWith(files);
    const proxy = (...args) => tailbound(['proxy', ...args], { cwd });
    expect((await proxy('fit', 'inputs.csv', 'results.csv', '--out', 'p.json')).status).toBe(0);
    const validation = JSON.parse((await proxy('validate', 'p.json', 'inputs.csv', 'results.csv', '--json')).stdout);
    expect(validation.largestError).toBeLessThan(1e-8);
    const [, inside, outside] = (await proxy('predict', 'p.json', 'new.csv')).stdout
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    expect(inside[0]).toContain("'=a");
    expect(Number(inside[1])).toBeCloseTo(curved([-1, 1]), 8);
    expect([inside[2], outside[2]]).toEqual(['false', 'true']);

    const before = readFileSync(join(cwd, 'p.json'), 'utf8');
    expect((await proxy('fit', 'inputs.csv', 'results.csv', '--out', 'p.json', '--degree', '1')).status).toBe(2);
    expect(readFileSync(join(cwd, 'p.json'), 'utf8')).toBe(before);
  });

  test('takes a column named SE for a factor if it has negative numbers', async () => {
    const cwd = folderWith({ 'a.csv': `FR,SE,value\n${points.map((x) => `${x},${curved(x)}`).join('\n')}` });
    const { stdout } = await tailbound(['proxy', 'fit', 'a.csv', '--out', 'p.json', '--json'], { cwd });
    expect(JSON.parse(stdout).factors).toEqual(['FR', 'SE']);
  });

  test('takes a numbering for the key, and does not guess at other whole numbers', async () => {
    const fitWith = (first) => {
      const table = `n,equity,value\n${points.map(([x], i) => `${first(i)},${x},${2 * x}`).join('\n')}`;
      return tailbound(['proxy', 'fit', 'a.csv', '--out', 'p.json', '--json'], { cwd: folderWith({ 'a.csv': table }) });
    };
    expect(JSON.parse((await fitWith((i) => `${i}.0`)).stdout).factors).toEqual(['equity']);
    expect(await fitWith((i) => 5 * i)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('a key or a factor'),
    });
  });

  test('refuses a result without an input, and a proxy of a later format', async () => {
    const cwd = folderWith({ ...files, 'more.csv': `${files['results.csv']}\n999,1`, 'p.json': { formatVersion: 2 } });
    const unmatched = await tailbound(['proxy', 'fit', 'inputs.csv', 'more.csv', '--out', 'q.json'], { cwd });
    expect(unmatched).toMatchObject({ status: 2, stderr: expect.stringContaining('no row with the key "999"') });
    const later = await tailbound(['proxy', 'predict', 'p.json', 'new.csv'], { cwd });
    expect(later).toMatchObject({ status: 2, stderr: expect.stringContaining('formatVersion') });
  });
});
