import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ValuesNeeded, verify } from '../../lib/index.ts';
import { outliers } from '../../lib/math/outliers.ts';
import { resultOf, withModel } from '../support/own-model.ts';
import { normalRows, readJson, scenarioCsv } from '../support/study.ts';

const ownFunds = ([equity, rates]) =>
  Math.round(100 * (600 + 450 * Math.exp(0.2 * equity) + 60 * rates - 9 * rates * rates)) / 100;
const ROWS = normalRows(300);
const byHand = (model = { table: 'values.csv', today: true }) =>
  withModel(model, { 'scenarios.csv': scenarioCsv(ROWS) }, { discount: 1, alpha: 0.02 });
const resume = (study) =>
  resultOf(study, { resume: true, workers: 1 }).catch((error) =>
    error instanceof ValuesNeeded ? error : Promise.reject(error),
  );
const figuresOf = (result) => ({ ...result, notes: undefined });

/** Types the values into the file that the message names. `slip` may change one, by its line. */
function typeIn({ message }, slip = (value) => value) {
  const path = /They are in (\S+\.csv)/.exec(message)[1];
  const [header, ...lines] = readFileSync(path, 'utf8').trim().split('\n');
  const valueAt = ([id, ...cells]) => (id === 'today' ? 1040 : ownFunds(cells.map(Number)));
  const filled = lines.map((line, at) => line.replace(/[^,]*$/, slip(valueAt(line.split(',')), at)));
  writeFileSync(path, [header, ...filled].join('\n'));
  return { path, ids: lines.map((line) => line.split(',')[0]) };
}

async function finish(study) {
  for (let trips = 0; trips < 20; trips++) {
    const outcome = await resume(study);
    if (!(outcome instanceof Error)) return outcome;
    typeIn(outcome);
  }
}

test("values typed beside their rows are taken, today's too, and as a French spreadsheet saves them", async () => {
  const study = byHand();
  const { path } = typeIn(await resume(study));
  writeFileSync(
    path,
    `\ufeff${readFileSync(path, 'utf8').replaceAll(',', ';').replaceAll('.', ',').replaceAll('\n', '\r\n')}`,
  );
  const quantile = ROWS.map(ownFunds).sort((a, b) => a - b)[5];
  expect(await finish(study)).toMatchObject({
    status: 'verified',
    scr: 1040 - quantile,
    notes: [expect.stringContaining('The run had no screen')],
  });
  expect(existsSync(join(study.folder, 'values.csv'))).toBe(false);
  expect((await verify(study.out)).passed).toBe(true);
});

test('a value that has lost a digit is asked about before it is used, and its correction leaves no mark', async () => {
  const study = byHand();
  const asked = await resume(study);
  const { ids } = typeIn(asked, (value, at) => (at === 3 ? value / 10 : value));
  expect((await resume(study)).message).toMatch(
    new RegExp(`round-001.csv: is [\\d.]+ the right value for scenario "${ids[3]}"\\?`),
  );
  expect(existsSync(join(study.out, 'ledger'))).toBe(false);
  typeIn(asked);
  expect(await finish(study)).toEqual(await finish(byHand()));
});

test('a value that is left as it was stands, with a note', async () => {
  const study = byHand();
  const { ids } = typeIn(await resume(study), (value, at) => (at === 3 ? -500 : value));
  expect((await resume(study)).message).toContain('is -500 the right value');
  let outcome = await resume(study);
  for (let trips = 0; outcome instanceof Error && trips < 40; trips++) {
    if (outcome.message.includes('They are in')) typeIn(outcome);
    outcome = await resume(study);
  }
  expect(outcome.worst[0]).toMatchObject({ id: ids[3], value: -500 });
  expect(outcome.notes).toContainEqual(expect.stringContaining('the value was left as it was'));
});

test.each([
  ['alone', undefined],
  ['beside a module', [{ table: 'values.csv' }, { module: 'model.mjs' }]],
])('a value that is corrected after its use takes the run back to that round, %s', async (_, model) => {
  const study = byHand(model);
  const first = await resume(study);
  const { ids } = typeIn(first, (value, at) => (at === 3 ? value + 9 : value));
  typeIn(await resume(study));
  await resume(study).then((outcome) => expect(outcome).toBeInstanceOf(ValuesNeeded));
  typeIn(first);
  const result = await finish(study);
  expect(figuresOf(result)).toEqual(figuresOf(await finish(byHand(model))));
  expect(result.notes).toContainEqual(expect.stringContaining(`"${ids[3]}" was corrected from`));
  expect(await verify(study.out)).toMatchObject({ passed: true });
  const { files } = readJson(study.out, 'lineage.json').resumptions.find((each) => each.correction).correction;
  writeFileSync(join(study.out, files[0].key), 'changed');
  expect((await verify(study.out)).passed).toBe(false);
});

test('two values for one scenario are refused, and so are typed values that could be of either of two tables', async () => {
  const study = byHand();
  const { ids } = typeIn(await resume(study));
  writeFileSync(join(study.folder, 'values.csv'), `id,value\n${ids[2]},1\n`);
  await expect(resume(study)).rejects.toThrow('and in values.csv it has 1');
  const two = byHand([{ table: 'a.csv' }, { table: 'b.csv' }]);
  typeIn(await resume(two));
  await expect(resume(two)).rejects.toThrow("not which model's they are");
});

test('two slips do not hide each other, and the predictions are those of the other values', () => {
  const points = normalRows(30, 3, 5);
  const values = Float64Array.from(points, ([a, b, c]) => 900 + 80 * a - 40 * b * c);
  expect(outliers(points, values)).toEqual([]);
  const found = outliers(points, values.with(4, values[4] / 10).with(9, -values[9]));
  expect(found.map(({ position }) => position).sort()).toEqual([4, 9]);
  for (const { position, predicted } of found) expect(predicted).toBeCloseTo(values[position], 6);
});

test("a spreadsheet's error in place of a value is named, and so are ids that match no scenario", async () => {
  const study = byHand();
  const { ids } = typeIn(await resume(study), (value, at) => (at === 2 ? '#DIV/0!' : value));
  await expect(resume(study)).rejects.toThrow(`line 4, column "value": scenario "${ids[2]}" has "#DIV/0!"`);
  const other = withModel({ table: 'values.csv' }, { 'values.csv': 'id,value\nScen1,5\n' });
  expect((await resume(other)).message).toContain('these ids match no scenario: "Scen1"');
});

test('values whose ids count from 1 are not joined to an index that counts from 0', async () => {
  const rows = normalRows(200);
  const files = {
    'scenarios.csv': `,equity,rates\n${rows.map((row, at) => [at, ...row]).join('\n')}`,
    'values.csv': `id,value\n${rows.map((row, at) => [at + 1, ownFunds(row)]).join('\n')}`,
  };
  await expect(resume(withModel({ table: 'values.csv' }, files))).rejects.toThrow('its ids count from 1');
});

test("a slip in today's value is asked about, and one that is noticed only in the result can still be corrected", async () => {
  const study = byHand();
  const first = await resume(study);
  typeIn(first, (value, at) => (at === 0 ? 10 * value : value));
  expect((await resume(study)).message).toContain('is 10400 the right value for scenario "today"?');
  typeIn(first, (value, at) => (at === 0 ? 1004 : value));
  const { scr } = await finish(study);
  typeIn(first);
  expect((await finish(study)).scr).toBeCloseTo(scr + 36, 9);
  expect((await verify(study.out)).passed).toBe(true);
});
