import { appendFileSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ValuesNeeded } from '../../../lib/index.ts';
import { failedChecks } from '../../support/checks.ts';
import { resultOf, withModel } from '../../support/own-model.ts';
import { linear, normalRows, scenarioCsv } from '../../support/study.ts';

const HEADER = 'id,equity,rates,paths,seed,value\n';
const ROWS = normalRows(300);
const inPocket = ([equity, rates]) => Math.hypot(equity - 0.4, rates - 0.3) < 0.28;
const inFull = (row) => linear(row) - (inPocket(row) ? 700 : 0);
/** On few paths every value is 200 too low, so one that passed for a full value would move the capital. */
const onPaths = (row, paths) => inFull(row) - (paths < 1000 ? 200 + row[0] / paths : 0);
const quantileOf = (valueAt) => ROWS.map(valueAt).sort((a, b) => a - b)[17];
const QUANTILE = quantileOf(inFull);

const studyOf = (keys = {}, files = {}, model = { table: 'values.csv' }) =>
  withModel(
    model,
    { 'scenarios.csv': scenarioCsv(ROWS), ...files },
    { screen: undefined, method: 'targeted', alpha: 0.06, ownFunds0: 1000, ...keys },
  );
const resume = (study) =>
  resultOf(study, { resume: true, workers: 1 }).catch((error) =>
    error instanceof ValuesNeeded ? error : Promise.reject(error),
  );
const ownFile = ({ folder }) => join(folder, 'values.csv');

/** The rows that a message asks for, valued. */
function valued({ message }, system = onPaths) {
  const path = /They are in (\S+\.csv)/.exec(message)[1];
  const lines = readFileSync(path, 'utf8').trim().split('\n').slice(1);
  const rows = lines.map((line) => {
    const [id, equity, rates, paths, seed] = line.split(',');
    const value = id === 'today' ? 1000 : system([Number(equity), Number(rates)], Number(paths));
    return { id, paths: Number(paths), value, line: `${[id, equity, rates, paths, seed, value]}\n` };
  });
  return { path, rows };
}

const wholeLines = (rows) => rows.map(({ line }) => line).join('');
const bareLines = (rows) => rows.map(({ id, value }) => `${id},${value}\n`).join('');
const append = (path, header, lines) => appendFileSync(path, (existsSync(path) ? '' : header) + lines);

const typeIn = (_, { path, rows }) => writeFileSync(path, HEADER + wholeLines(rows));
const paste = (study, { rows }) => append(ownFile(study), HEADER, wholeLines(rows));
const pasteBare = (study, { rows }) => append(ownFile(study), 'id,value\n', bareLines(rows));
const pasteWithHeader = (study, { rows }) => appendFileSync(ownFile(study), HEADER + wholeLines(rows));
const byTurns = (study, sheet) => (/[2468]\.csv$/.test(sheet.path) ? typeIn : pasteWithHeader)(study, sheet);

/** A question about a loss in the pocket is answered by leaving the value as it is. */
async function finish(study, supply, system = onPaths) {
  const [messages, asked] = [[], []];
  for (let trips = 0; trips < 30; trips++) {
    const result = await resume(study);
    if (!(result instanceof Error)) return { result, messages, asked };
    messages.push(result.message);
    if (!result.message.includes('They are in')) continue;
    const sheet = valued(result, system);
    asked.push(sheet.rows);
    supply(study, sheet);
  }
  throw new Error(messages.at(-1));
}

async function expectExact(study, result, quantile = QUANTILE) {
  expect(result.status).toMatch(/probable|exhaustive/);
  expect(result.quantile).toBeCloseTo(quantile, 9);
  expect(await failedChecks(study.out)).toEqual([]);
}

const completeTable = (paths) =>
  `id,${paths ? 'paths,' : ''}value\n${ROWS.map((row, at) => `S${at + 1},${paths ? `${paths},` : ''}${inFull(row)}`).join('\n')}`;

describe('a system that uses its paths', () => {
  test('has a pocket found by its screen, and its table serves new runs without a cheap value passing for a full one', async () => {
    const study = studyOf();
    const { result, messages, asked } = await finish(study, paste);
    await expectExact(study, result);
    expect(result.screen).toMatchObject({ pathsEach: 10, scenarios: 300 });
    expect(result.valuations).toBeLessThan(75);
    expect(asked[0].map(({ paths }) => paths)).toEqual([1000, 1000, 1000, 10, 10, 10]);
    expect(messages[0]).toContain('the same scenarios on 10 and on 1,000 paths');
    expect(messages[1]).toContain('This round is the screen');
    const pairs = asked.flat().map(({ id, paths }) => `${id} ${paths}`);
    expect(new Set(pairs).size).toBe(pairs.length);

    const files = { 'values.csv': readFileSync(ownFile(study)) };
    expect(await finish(studyOf({}, files), paste)).toMatchObject({ result: { scr: result.scr }, asked: [] });
    for (const keys of [{ method: 'exhaustive' }, { screen: { paths: 20 } }]) {
      const other = studyOf(keys, files);
      await expectExact(other, (await finish(other, paste)).result);
    }
  });

  test('would have that pocket missed without a screen', async () => {
    const { result } = await finish(studyOf({ screen: false }), paste);
    expect(result.quantile).toBeGreaterThan(QUANTILE + 10);
  });

  test('may have its values typed in and pasted by turns, beside a module, with the paths that the run file gives', async () => {
    const model = [{ table: 'values.csv' }, { module: 'model.mjs' }];
    const study = studyOf({ screen: { paths: 20 } }, {}, model);
    const { result, asked } = await finish(study, byTurns);
    expect(new Set(asked[0].map(({ paths }) => paths))).toEqual(new Set([20, 100]));
    await expectExact(
      study,
      result,
      quantileOf((row) => inFull(row) + linear(row)),
    );
  });

  test('must keep the column "paths" in the trial', async () => {
    const study = studyOf();
    pasteBare(study, valued(await resume(study)));
    await expect(resume(study)).rejects.toThrow(/values.csv, line 5.*another value.*keep the column "paths"/);
  });

  test.each([
    ['after a trial that was typed in', {}, typeIn],
    ['after a trial that it has overwritten', {}, paste],
    ['when the run file gives the paths', { screen: { paths: 10 } }, undefined],
  ])('must keep it in the screen, %s', async (_, keys, supplyTrial) => {
    const study = studyOf(keys);
    supplyTrial?.(study, valued(await resume(study)));
    const { rows } = valued(await resume(study));
    writeFileSync(ownFile(study), `id,value\n${bareLines(rows.filter(({ paths }) => paths === 10))}`);
    await expect(resume(study)).rejects.toThrow(/values.csv, line 2.*does not say on how many paths scenario "S1"/);
  });

  test("has its screen's values alone never taken for full ones by a run without a screen", async () => {
    const study = studyOf({ method: 'exhaustive' }, { 'values.csv': completeTable(10) });
    expect((await resume(study)).message).toContain('needs the values of 300 scenarios');
  });

  test('is asked for the trial, though an earlier run left the full values of its scenarios', async () => {
    const first = studyOf();
    const { rows } = valued(await resume(first));
    const study = studyOf({}, { 'values.csv': HEADER + wholeLines(rows.slice(0, 3)) });
    const sheet = valued(await resume(study));
    expect(sheet.rows).toEqual(rows.slice(3));
    paste(study, sheet);
    expect((await resume(study)).message).toContain('This round is the screen');
  });

  test("has a slip in the trial's round asked about later, and any value corrected, and may then drop its screen", async () => {
    const study = studyOf({ ownFunds0: undefined, discount: 1 }, {}, { table: 'values.csv', today: true });
    const change = (from, to) => writeFileSync(ownFile(study), readFileSync(ownFile(study), 'utf8').replace(from, to));
    const lost = ROWS.findIndex(inPocket);
    const system = (row, paths) => onPaths(row, paths) + (String(row) === String(ROWS[lost]) && paths === 10 ? 700 : 0);
    paste(study, valued(await resume(study)));
    change(/^(today,.*,1000)$/m, '$10');
    for (const _ of ['screen', 'first']) paste(study, valued(await resume(study), system));
    expect((await resume(study)).message).toContain('is 10000 the right value for scenario "today"?');
    change(/^(today,.*,1000)0$/m, '$1');
    expect((await finish(study, paste, system)).result.ownFunds0).toBe(1000);

    change(`,${system(ROWS[lost], 10)}\n`, `,${onPaths(ROWS[lost], 10)}\n`);
    const { result } = await finish(study, paste);
    await expectExact(study, result);
    expect(result.notes).toContainEqual(expect.stringContaining(`"S${lost + 1}" was corrected from`));
    change(/^.*,100?,1,.*\n/gm, '');
    expect(await resume(study)).toEqual(result);
  });

  test('may not change all its full values under cover of the many cheap ones', async () => {
    const study = studyOf();
    for (const _ of ['trial', 'screen']) paste(study, valued(await resume(study)));
    await resume(study);
    writeFileSync(ownFile(study), readFileSync(ownFile(study), 'utf8').replaceAll(',1000,1,', ',1000,1,1'));
    await expect(resume(study)).rejects.toThrow('With 3 values changed, these are no corrections');
  });
});

describe('a system that ignores its paths', () => {
  test.each([
    ['with no column "paths"', pasteBare],
    ['beside their rows', typeIn],
  ])(
    'gives its values %s, is told why it is asked for a sample, and is asked for no scenario twice',
    async (_, supply) => {
      const study = studyOf();
      const { result, messages, asked } = await finish(study, supply, inFull);
      await expectExact(study, result);
      expect(result.screen.inFull).toBe(true);
      expect(messages[1]).toMatch(/So many are needed.*same values on few paths\. To make it cheaper/);
      const ids = asked.flat().flatMap(({ id, paths }) => (paths === 1000 ? id : []));
      expect([new Set(ids).size, asked.flat().length]).toEqual([ids.length, ids.length + 3]);
    },
  );

  test('is asked for full values once, beside a module that uses its paths', async () => {
    const files = { 'model.mjs': 'export default ({ equity }, { paths }) => 50 * equity + 100 / paths' };
    const study = studyOf({}, files, [{ table: 'values.csv' }, { module: 'model.mjs' }]);
    const { result, asked } = await finish(study, pasteBare, inFull);
    await expectExact(
      study,
      result,
      quantileOf((row) => inFull(row) + 50 * row[0] + 0.1),
    );
    expect([asked.length, new Set(asked[1].map(({ paths }) => paths))]).toEqual([2, new Set([1000])]);
  });
});

test.each([
  [undefined, {}],
  [1000, {}],
  [1000, { screen: { paths: 10 } }],
  [500, {}],
])('a complete table of full values answers everything, with the paths %s and the keys %j', async (paths, keys) => {
  const study = studyOf(keys, { 'values.csv': completeTable(paths) });
  const result = await resultOf(study);
  await expectExact(study, result);
  expect(result.notes.some((note) => note.includes('values on 500 paths, which were taken for'))).toBe(paths === 500);
});

test('a screen by another model takes nothing from the table', async () => {
  const files = {
    'cheap.mjs': `export default ({ equity, rates }) => 100 * equity + 150 * rates - 600 * (${inPocket})([equity, rates])`,
  };
  const study = studyOf({ screen: { model: { module: 'cheap.mjs' }, paths: 10 } }, files);
  const { result, asked } = await finish(study, pasteBare);
  await expectExact(study, result);
  expect(new Set(asked.flat().map(({ paths }) => paths))).toEqual(new Set([1000]));
});
