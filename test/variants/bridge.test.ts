import { join } from 'node:path';
import { expect, test } from 'vitest';
import { failedChecks } from '../support/checks.ts';
import { bookFolder, bruteForce, movedModel, printed, ROWS, STUDY, scenariosValued } from '../support/moved-book.ts';
import { flatCurve } from '../support/paths.ts';
import { REGULATION } from '../support/regulation.ts';
import { LINEAR, normalRows, scenarioCsv } from '../support/study.ts';

async function stepsOf(folder, old = 'run.json', next = 'new.json') {
  const { steps } = await printed(folder, 'bridge', old, next, '--out', 'bridge');
  expect(await failedChecks(join(folder, 'bridge'))).toEqual([]);
  return steps;
}

const EXHAUSTIVE = { ...STUDY, scenarios: 'small.csv', method: 'exhaustive' };
const SMALL = { 'small.csv': scenarioCsv(ROWS.slice(0, 400)), 'other.mjs': movedModel(430), 'deaf.mjs': LINEAR };

const namesOf = (steps) => steps.slice(1).map(({ name }) => name);

test('the market, the model and a new table are steps of their own, which agree with brute force', async () => {
  const [move, rows] = [{ equity: -0.12, rates: 0.004 }, normalRows(2000, 2, 7)];
  const folder = bookFolder({
    'q1/table.csv': scenarioCsv(rows),
    'q1/model.mjs': movedModel(430),
    'q1/run.json': { ...STUDY, move },
  });
  const steps = await stepsOf(folder, 'run.json', 'q1/run.json');
  expect(namesOf(steps)).toEqual(['The market', 'The model', 'New scenarios or paths']);
  expect(steps.map(({ changed }) => changed)).toEqual([
    undefined,
    'equity down 12% and interest rates up 40 basis points',
    'model.mjs',
    'table.csv',
  ]);
  const right = [
    bruteForce(),
    bruteForce(move),
    bruteForce(move, { strike: 430 }),
    bruteForce(move, { strike: 430, rows }),
  ];
  steps.forEach(({ ownFunds, scr }, at) => {
    expect(ownFunds).toBeCloseTo(right[at].ownFunds, 9);
    expect(Math.abs(scr / right[at].scr - 1)).toBeLessThan(at % 3 === 0 ? 1e-12 : 0.005);
  });
});

test("steps in the rules and the company's figures value no scenario again", async () => {
  const company = { ...REGULATION.company, premiums: 400, previousPremiums: 400, taxRate: 0.25, taxLimit: 20 };
  const folder = bookFolder({
    'run.json': { ...STUDY, analyses: [{ ...REGULATION, shocks: [] }, 'attribution'], report: { date: '2026-12-31' } },
    'new.json': {
      extends: 'run.json',
      analyses: [{ ...REGULATION, shocks: [], rules: 'solvency2-2027', company }, 'attribution'],
      report: { entity: 'A new name', date: '2027-03-31' },
    },
  });
  await printed(folder, 'run', 'run.json');
  const ofOneRun = scenariosValued(folder);
  const steps = await stepsOf(folder);
  expect(scenariosValued(folder)).toBe(2 * ofOneRun);
  expect(namesOf(steps)).toEqual(['The rules', "The company's figures"]);
  expect(steps.at(-1).changed).toBe('company.premiums, company.previousPremiums, company.taxLimit, company.taxRate');
  // Operational risk is 4% of the premiums, and tax relief is at its limit.
  expect(steps.map(({ scr }) => scr - bruteForce().scr)).toEqual([0, 0, expect.closeTo(16 - 20, 9)]);
});

test('a copy of the table is no cause, but the same script in another folder may be', async () => {
  const model = movedModel("Number(fs.readFileSync(import.meta.dirname + '/strike'))");
  const files = { 'model.mjs': model, 'small.csv': SMALL['small.csv'], 'run.json': EXHAUSTIVE };
  const copies = Object.fromEntries(Object.entries(files).map(([name, content]) => [`q1/${name}`, content]));
  const folder = bookFolder({ ...files, ...copies, strike: '380', 'q1/strike': '430' });
  const steps = await stepsOf(folder, 'run.json', 'q1/run.json');
  expect(namesOf(steps)).toEqual(['The model']);
  expect(steps[1].scr).toBe(bruteForce({}, { strike: 430, rows: ROWS.slice(0, 400) }).scr);
});

test('a model that needs a new factor shares a step with its table', async () => {
  const folder = bookFolder({
    'three.csv': scenarioCsv(normalRows(400, 3), ['equity', 'rates', 'lapse']),
    'three.mjs': movedModel().replace('return ownFunds(', 'return 9 * row.lapse + ownFunds('),
    ...SMALL,
    'run.json': EXHAUSTIVE,
    'new.json': { extends: 'run.json', scenarios: 'three.csv', model: { module: 'three.mjs', today: true } },
  });
  expect(namesOf(await stepsOf(folder))).toEqual(['The model and new scenarios or paths']);
});

test("a built-in model's new curve is the market, its other assumptions the model, and a seed is chance", async () => {
  const model = { builtin: 'savings', years: 10, curve: '3.csv' };
  const old = { scenarios: 'small.csv', model, innerPaths: 20, method: 'exhaustive' };
  const folder = bookFolder({
    'small.csv': scenarioCsv(ROWS.slice(0, 200)),
    '3.csv': flatCurve(0.03),
    '4.csv': flatCurve(0.04),
    'run.json': old,
    'market.json': { ...old, model: { ...model, curve: '4.csv' } },
    'new.json': { ...old, model: { ...model, curve: '4.csv', assets: { equity: 0.05 } }, seed: 2 },
  });
  const steps = await stepsOf(folder);
  expect(namesOf(steps)).toEqual(['The market', 'The model', 'New scenarios or paths']);
  expect(steps[1].scr).toBe((await printed(folder, 'run', 'market.json')).scr);
});

test('a listed model whose unlisted code differs is a new model, and takes no values of the old', async () => {
  const model = "import { book } from './book.mjs'; export default ({ equity }) => book * (5 + equity);";
  const study = { ...STUDY, model: { ...STUDY.model, files: ['rates.txt'] }, method: 'exhaustive' };
  const filesIn = (name, book) => ({
    [`${name}/run.json`]: { ...study, scenarios: '../small.csv' },
    [`${name}/model.mjs`]: model,
    [`${name}/rates.txt`]: '',
    [`${name}/book.mjs`]: `export const book = ${book};`,
  });
  const folder = bookFolder({ ...SMALL, ...filesIn('a', 100), ...filesIn('b', 90), ...filesIn('copy', 100) });
  const steps = await stepsOf(folder, 'a/run.json', 'b/run.json');
  expect(namesOf(steps)).toEqual(['The model']);
  expect(steps[1].scr).toBeCloseTo(0.9 * steps[0].scr, 9);
  const { steps: same } = await printed(folder, 'bridge', 'a/run.json', 'copy/run.json', '--out', 'same');
  expect(same[1]).toMatchObject({ name: 'Other settings', valuesFrom: '0-old', scr: steps[0].scr });
});

const withModel = (module) => ({ model: { module, today: true } });

test.each([
  [
    'a table that is drawn around another market',
    {},
    { ...withModel('other.mjs'), scenarios: 'shifted.csv' },
    ['The model and new scenarios or paths'],
  ],
  [
    'a method that is not exact',
    {},
    { move: { rates: '1bp' }, method: { name: 'lsmc', points: 200 } },
    ['The market', 'The method'],
  ],
  [
    'own funds that the run file gives',
    { ownFunds0: 500, discount: 0.98 },
    { ...withModel('other.mjs'), ownFunds0: 480, discount: 0.97 },
    ['The market and the model'],
  ],
  [
    "a new discount, with the rest of the market in the model's files,",
    { discount: 0.98 },
    { ...withModel('other.mjs'), discount: 0.97 },
    ['The market and the model'],
  ],
  ['a new discount alone', { discount: 0.98 }, { discount: 0.97 }, ['The market']],
  [
    'a move that only the new model applies',
    withModel('deaf.mjs'),
    { ...withModel('model.mjs'), move: { equity: -0.1 } },
    ['The market and the model'],
  ],
])('%s gives no false step', async (_, old, next, names) => {
  const shifted = scenarioCsv(ROWS.slice(0, 400).map(([equity, rates]) => [equity, rates + 1]));
  const files = { 'run.json': { ...EXHAUSTIVE, ...old }, 'new.json': { ...EXHAUSTIVE, ...next } };
  expect(namesOf(await stepsOf(bookFolder({ ...SMALL, 'shifted.csv': shifted, ...files })))).toEqual(names);
});

test('a discount that holds the move of rates already is not moved again', async () => {
  const later = { ...STUDY, discount: 1 / 1.024, move: { rates: '+40bp' } };
  const folder = bookFolder({ 'run.json': { ...STUDY, discount: 1 / 1.02 }, 'new.json': later });
  await expect(stepsOf(folder)).rejects.toThrow(/new\.json: "discount" has gone from .* would count twice/);
});

test("a finished run's folder is no run file", async () => {
  const folder = bookFolder({ 'done/study.json': {} });
  await expect(stepsOf(folder, 'done')).rejects.toThrow('done: it is the folder of a run.');
});

test('a solvency ratio is not bridged to a ratio of another kind', async () => {
  const folder = bookFolder({ 'new.json': { ...STUDY, analyses: [{ ...REGULATION, shocks: [] }] } });
  await expect(stepsOf(folder)).rejects.toThrow('run.json: it lacks the analysis "regulation"');
});
