import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tableFromArrays } from 'apache-arrow';
import { expect, test } from 'vitest';
import { InputError, ModelError, run, verify } from '../dist/lib/index.js';
import { folderWith, linear, NO_SCREEN, normalRows, onPaths } from './support/study.ts';

const rows = normalRows(1000);
const columns = { equity: rows.map(([x]) => x), rates: Float64Array.from(rows, ([, x]) => x) };
const model = ({ equity, rates }) => linear([equity, rates]);
const quantile = rows.map(linear).sort((a, b) => a - b)[4];

test.each([
  ['arrays', { columns }],
  ['an Arrow table', tableFromArrays({ id: BigInt64Array.from(rows, (_, at) => BigInt(at)), ...columns })],
])('%s and a function give a folder that verifies', async (_, scenarios) => {
  const seen = [];
  const { result, folder } = await run(
    { scenarios, model: onPaths },
    { out: folderWith(), onProgress: (now) => seen.push(now) },
  );
  expect(result).toMatchObject({ status: 'verified', quantile });
  expect(seen.at(-1)).toMatchObject({ round: result.rounds, valuations: result.valuations, quantile, scr: result.scr });
  const { passed, sealSha256 } = await verify(folder);
  expect(passed).toBe(true);
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain(sealSha256);
});

test('a function is screened by default, which finds a loss among ordinary scenarios, unless `screen` is false', async () => {
  const pocket = (equity, rates) => (Math.hypot(equity - 0.5, rates - 0.5) < 0.15 ? 900 : 0);
  const exact = rows.map((row) => linear(row) - pocket(...row)).sort((a, b) => a - b)[4];
  expect(exact).toBeLessThan(quantile - 100);
  const resultOf = async (keys) => {
    const asked = [];
    const model = (row, context) => {
      asked.push(context.paths);
      return onPaths(row, context) - pocket(row.equity, row.rates);
    };
    const { result, folder } = await run({ scenarios: { columns }, model, ...keys }, { out: folderWith() });
    expect((await verify(folder)).passed).toBe(true);
    return { ...result, cheapCalls: asked.filter((paths) => paths < 1000).length };
  };
  const screened = await resultOf({});
  expect(screened).toMatchObject({
    status: expect.stringMatching(/verified|probable/),
    quantile: exact,
    screen: { source: 'paths', pathsEach: 10, scenarios: 1000 },
  });
  expect(screened.cheapCalls).toBeGreaterThan(1000);
  expect(screened.equivalentValuations).toBeLessThan(200);
  const unscreened = await resultOf({ screen: false });
  expect(unscreened).toMatchObject({ cheapCalls: 0, notes: [NO_SCREEN] });
  expect(unscreened.screen).toBeUndefined();
});

test('functions may be portfolios and take options, and the head of the report holds markup as text', async () => {
  const parts = [
    { module: onPaths, name: 'savings' },
    { module: async ({ rates }) => -50 * rates, name: 'hedge' },
  ];
  const report = { entity: '<b>Life</b> & Co', date: '2026-12-31', currency: '<i>' };
  const { result, folder } = await run({ scenarios: { columns }, model: parts, report }, { out: folderWith() });
  expect(result.portfolios.map(({ name }) => name)).toEqual(['savings', 'hedge']);
  const page = readFileSync(join(folder, 'report.html'), 'utf8');
  expect(page).toContain('&#60;b&#62;Life');
  expect(page).not.toMatch(/<b>|<i>/);
});

test('an abort rejects with an AbortError, though the function never returns, and the run can be resumed', async () => {
  const [stop, out] = [new AbortController(), folderWith()];
  let calls = 0;
  const hanging = (row, context) => {
    if (++calls !== 20) return onPaths(row, context);
    stop.abort();
    return new Promise(() => {});
  };
  const study = { scenarios: { columns }, model: hanging };
  await expect(run(study, { out, signal: stop.signal })).rejects.toMatchObject({ name: 'AbortError' });
  expect((await run(study, { out, resume: true })).result.quantile).toBe(quantile);
});

test.each([
  [{}, { onprogress() {} }, InputError, /"onprogress" is not an option. Did you mean "onProgress"/],
  [{}, { signal: 5 }, InputError, /must be an AbortSignal/],
  [{ alhpa: 0.01 }, {}, InputError, /^The study: "alhpa" is not a known key/],
  [{ scenarios: { columns: { ...columns, rates: [1] } } }, {}, InputError, /"rates": it has 1 value/],
  [{ scenarios: { columns: { equity: columns.equity.with(3, null) } } }, {}, InputError, /"equity", index 3: null/],
  [{ model: { module: () => Number.NaN, retries: 0 } }, {}, ModelError, /failed on/],
])('a mistake is refused: %#', async (keys, options, kind, message) => {
  const running = run({ scenarios: { columns }, model, ...keys }, { out: folderWith(), ...options });
  await expect(running).rejects.toThrow(message);
  await expect(running).rejects.toBeInstanceOf(kind);
});
