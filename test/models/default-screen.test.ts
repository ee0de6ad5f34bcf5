import { expect, test } from 'vitest';
import { pathFile } from '../../lib/models/paths/path-file.ts';
import { failedChecks } from '../support/checks.ts';
import { resultOf, withModel } from '../support/own-model.ts';
import { economyOf, flatCurve } from '../support/paths.ts';
import { normalRows, scenarioCsv } from '../support/study.ts';

const ROWS = normalRows(250);
/** It has a pocket of losses among ordinary scenarios, and an error that shrinks with the paths. */
const ownFunds = (equity, rates, paths) =>
  1000 + 100 * equity + 150 * rates - (Math.hypot(equity - 0.4, rates - 0.3) < 0.28 ? 700 : 0) + (50 + equity) / paths;
const TAIL = ROWS.map((row) => ownFunds(...row, 1000))
  .sort((a, b) => a - b)
  .slice(0, 15);

const FILES = {
  'scenarios.csv': scenarioCsv(ROWS),
  'model.mjs': `export default ({ equity, rates }, { paths }) => (${ownFunds})(equity, rates, paths)`,
  'fussy.mjs': `export default ({ equity, rates }, { paths }) => {
    if (paths < 500) throw new Error('too few paths');
    return (${ownFunds})(equity, rates, paths);
  }`,
  'nothing.mjs': 'export default () => 0',
  'batch.mjs': `import fs from 'node:fs';
    for (const line of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1))
      console.log((${ownFunds})(...line.split(',').slice(1, 4).map(Number)));`,
  'backwards.mjs': `import fs from 'node:fs';
    console.log('id,paths,value');
    for (const [id, ...cells] of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1).reverse().map((line) => line.split(',')))
      console.log(String([id, cells[2], (${ownFunds})(...cells.map(Number))]));`,
  'fussy-batch.mjs': `import fs from 'node:fs';
    const rows = fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1).map((line) => line.split(',').slice(1, 4).map(Number));
    if (rows.some(([, , paths]) => paths < 500)) process.exit(2);
    for (const row of rows) console.log((${ownFunds})(...row));`,
  'kept.mjs': `import { createInterface } from 'node:readline';
    for await (const line of createInterface({ input: process.stdin })) {
      const { call, row, paths } = JSON.parse(line);
      console.log(JSON.stringify({ call, value: (${ownFunds})(row.equity, row.rates, paths) }));
    }`,
  'curve.csv': flatCurve(0.03),
  'paths.mjs': `export default (_, { economy: { paths, years, deflator, equity, zc3 } }) => {
    let sum = 0;
    for (let at = years * paths; at < deflator.length; at++) sum += 1000 * deflator[at] * (Math.min(equity[at], 1.1) - 0.5 * zc3[at]);
    return sum / paths;
  }`,
};

async function screened(model, keys = {}, files = {}) {
  const study = withModel(
    model,
    { ...FILES, ...files },
    { screen: undefined, method: 'targeted', alpha: 0.06, ...keys },
  );
  const result = await resultOf(study, { workers: 1 });
  expect(await failedChecks(study.out)).toEqual([]);
  return result;
}

/** For a model whose values the test cannot work out, it holds the result against an exhaustive run's. */
async function screenOfExact(model, keys, files) {
  const result = await screened(model, keys, files);
  expect(result.scr).toBe((await screened(model, { ...keys, method: 'exhaustive' }, files)).scr);
  return result.screen;
}

test.each([
  ['a module', { module: 'model.mjs' }],
  ['a command', { command: [process.execPath, 'batch.mjs'] }],
  ['a command that answers by id in its own order', { command: [process.execPath, 'backwards.mjs'] }],
  ['a persistent command', { command: [process.execPath, 'kept.mjs'], persistent: true }],
  ['a list of which one model uses its paths', [{ module: 'nothing.mjs' }, { module: 'model.mjs' }]],
])('%s is screened on ten paths, which find its pocket', async (_, model) => {
  const result = await screened(model);
  expect(result).toMatchObject({ status: 'probable', screen: { pathsEach: 10, scenarios: 250 } });
  expect(result.worst.map(({ value }) => value)).toEqual(TAIL);
  expect(result.valuations).toBeLessThan(75);
});

test.each([
  ['module', { module: 'fussy.mjs', retries: 0 }],
  ['command', { command: [process.execPath, 'fussy-batch.mjs'], retries: 0 }],
])('a %s that fails on few paths has a sample valued in full', async (_, model) => {
  const result = await screened(model);
  expect(result).toMatchObject({ quantile: TAIL[14], screen: { inFull: true, valuations: 0 } });
  expect(result.notes.join()).toContain('fails on few paths');
});

test('a proxy has no paths, and so has a sample valued in full', async () => {
  const axis = { centre: 0, scale: 1, min: -9, max: 9 };
  const terms = [
    { degrees: [1, 0], coefficient: 100 },
    { degrees: [0, 1], coefficient: 150 },
  ];
  const proxy = { formatVersion: 1, factors: ['equity', 'rates'], basis: 'power', axes: [axis, axis], terms };
  expect(await screenOfExact({ proxy: 'proxy.json' }, {}, { 'proxy.json': proxy })).toMatchObject({ inFull: true });
});

test.each(['generated', 'rescaled'])('a model with %s paths is screened on ten of them', async (kind) => {
  const economy = { curve: 'curve.csv', years: 3, terms: [3] };
  const { paths } = await economyOf(economy);
  const files = { 'base.csv': pathFile(paths({ today: true, paths: 400 }), 'csv') };
  const model = {
    module: 'paths.mjs',
    today: true,
    economy: { ...economy, base: kind === 'rescaled' ? 'base.csv' : undefined },
  };
  expect(await screenOfExact(model, { innerPaths: 400 }, files)).toMatchObject({ pathsEach: 10, scenarios: 250 });
});

test('the built-in annuities are screened on ten paths', async () => {
  expect(await screenOfExact({ builtin: 'annuities' }, { innerPaths: 100 })).toMatchObject({ pathsEach: 10 });
});

test('savings on representative paths have no cheaper valuation, and so have a sample valued in full', async () => {
  const model = { builtin: 'savings', representativePaths: 20, years: 10 };
  expect(await screenOfExact(model, { innerPaths: 100 })).toMatchObject({ inFull: true, valuations: 0 });
});
