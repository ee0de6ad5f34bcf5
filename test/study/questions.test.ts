// A run invents no input. Each case ends in the right figure or in a question.
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { run, verify } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { closed, sampleMortality } from '../../lib/models/builtin/mortality.ts';
import { rulesOn } from '../../lib/regulation/settings.ts';
import { example, folderWith, LINEAR, normalRows, readJson, scenarioCsv, tailbound } from '../support/study.ts';

const [RATES] = sampleMortality().rates;
const lifeTable = (rates) => `age,qx\n${rates.map((rate, age) => `${age},${rate}`).join('\n')}\n`;
const selectTable = (rateAt) =>
  `age,0,1,2\n${range(101)
    .map((age) => [age, ...range(3).map((year) => (0.6 + 0.2 * year) * rateAt(age, year))])
    .join('\n')}\n`;

const FILES = {
  's.csv': scenarioCsv(normalRows(200)),
  'curve.csv': 'years,spot\n1,0.01\n100,0.01\n',
  'life.csv': lifeTable(RATES),
  'points.csv': 'age,seniority,term,policies,reserve,guaranteed_rate,fee\n50,2,10,100,2500,0.01,0.005\n',
  'model.mjs': LINEAR,
  'index.mjs': 'export default (_, { economy }) => 100 * economy.equity[0];',
};
const ECONOMY = { curve: 'curve.csv', years: 1, terms: [1] };
const ON_INDEX = { module: 'index.mjs', today: true, retries: 0, economy: ECONOMY };
const COMPANY = { premiums: 0, previousPremiums: 0, minimumCapitalFloor: 0 };
const TOLD = { name: 'regulation', rules: 'solvency2', charges: { others: 0 }, symmetricAdjustment: 0, equityType: 1 };
const OF_OWN_MODEL = {
  ...TOLD,
  shocks: ['equity'],
  company: { ...COMPANY, otherProvisions: 0, riskMarginDeducted: true },
};

function study(keys, files = {}) {
  const runFile = { scenarios: 's.csv', method: 'exhaustive', innerPaths: 2, ...keys };
  const home = folderWith({ ...FILES, ...files, 'run.json': runFile });
  const out = join(home, 'out');
  return { home, out, go: (options) => run(join(home, 'run.json'), { out, workers: 1, ...options }) };
}

const resultOf = async (keys, files) => (await study(keys, files).go()).result;

/** The keys that a study is asked for, before it has begun. */
async function askedOf(keys, files) {
  const { go, out } = study(keys, files);
  const error = await go().then(expect.unreachable, (thrown) => thrown);
  expect([error.name, existsSync(join(out, 'study.json'))]).toEqual(['InputError', false]);
  return [...error.message.matchAll(/"(\w+)": "FILL_IN"/g)].map(([, key]) => key);
}

describe('a run asks', () => {
  const savings = { builtin: 'savings', years: 5 };
  const ofSavings = (analysis, model = savings) => ({ model, analyses: [{ ...TOLD, company: COMPANY, ...analysis }] });
  const ofOwnModel = (company) => ({
    model: ON_INDEX,
    analyses: [{ ...OF_OWN_MODEL, company: { ...OF_OWN_MODEL.company, ...company } }],
  });
  const misnamed = { 's.csv': scenarioCsv(normalRows(200), ['EQ_EUR', 'rates']) };

  test.each([
    ['own funds today', { model: { module: 'model.mjs' }, ownFunds0: 1000 }, ['discount']],
    ['a model that values today', { model: { module: 'model.mjs', today: true } }, ['discount']],
    [
      'model points of savings',
      { model: { ...savings, modelPoints: 'points.csv' } },
      ['curve', 'mortality', 'perPolicy'],
    ],
    [
      'annuitants',
      { model: [savings, { builtin: 'annuities', modelPoints: 'a.csv' }] },
      ['curve', 'mortality'],
      { 'a.csv': 'age,annuity,deferral\n70,1000,0\n' },
    ],
    [
      'a select table by issue age',
      { model: { builtin: 'annuities', mortality: 'select.csv' } },
      ['ages'],
      { 'select.csv': selectTable((age, year) => RATES[age + year]) },
    ],
    [
      'a select table whose numbers fit both readings',
      { model: { builtin: 'annuities', mortality: 'select.csv' } },
      ['ages'],
      { 'select.csv': selectTable((age) => 5e-5 * Math.exp(0.088 * age)) },
    ],
    ['paths with no curve', { model: { ...ON_INDEX, economy: {} } }, ['curve']],
    ['paths whose equity has another name', { model: ON_INDEX }, ['equity'], misnamed],
    [
      'a built-in model beside one that may read such a column',
      { model: [savings, { module: 'model.mjs' }] },
      ['equity'],
      misnamed,
    ],
    [
      'no rules, and a date that leaves them open',
      { ...ofSavings({ rules: undefined }), report: { date: '01/03/2027' } },
      ['rules'],
    ],
    ['charges that nobody gives', ofSavings({ charges: { default: 1 } }), ['others']],
    ['one type of equity', ofSavings({ shocks: [], charges: { equityType1: 1 } }), ['others']],
    ['no company', ofSavings({ company: undefined }), Object.keys(COMPANY)],
    ['no previous premiums', ofSavings({ company: { premiums: 1, minimumCapitalFloor: 0 } }), ['previousPremiums']],
    [
      'unit-linked premiums',
      ofSavings({ company: { ...COMPANY, premiums: 9, linkedPremiums: 1 } }),
      ['previousLinkedPremiums', 'linkedExpenses'],
    ],
    [
      'equity',
      ofSavings({ symmetricAdjustment: undefined, equityType: undefined }),
      ['symmetricAdjustment', 'equityType'],
    ],
    ['corporate bonds', ofSavings({}, { ...savings, credit: {} }), ['qualityStep']],
    [
      'another currency from 2027',
      { ...ofSavings({ rules: 'solvency2-2027' }), report: { currency: 'SEK' } },
      ['lastLiquid', 'ufr'],
    ],
    ['no word on the risk margin', ofOwnModel({ riskMarginDeducted: undefined }), ['riskMarginDeducted']],
    ['a risk margin that is still to be deducted', ofOwnModel({ riskMarginDeducted: false }), ['riskMargin']],
  ])('with %s', async (_, keys, asked, files) => expect(await askedOf(keys, files)).toEqual(asked));

  test('for everything at once, and the lines that plan --out writes need only be filled in', async () => {
    const cwd = folderWith({
      ...FILES,
      'run.yaml': 'scenarios: s.csv # mine\nmodel: { module: shocked.mjs, today: true }\nanalyses: [regulation]\n',
      'shocked.mjs': 'export default ({ equity }, { shock }) => (shock ? 60 : 100 + 10 * equity);',
    });
    const refused = await tailbound(['run', 'run.yaml'], { cwd });
    const pasted = parse(refused.stderr.split('FILL_IN:\n')[1]);
    expect([refused.status, pasted]).toMatchObject([2, { discount: 'FILL_IN', analyses: [{ name: 'regulation' }] }]);

    expect((await tailbound(['plan', 'run.yaml', '--out', 'advised.yaml'], { cwd })).status).toBe(0);
    const advised = readFileSync(join(cwd, 'advised.yaml'), 'utf8');
    expect([advised.includes('# mine'), parse(advised)]).toMatchObject([true, pasted]);
    expect((await tailbound(['run', 'advised.yaml'], { cwd })).stderr).toBe(
      refused.stderr.replace('run.yaml', 'advised.yaml'),
    );

    const answers = { discount: 1, rules: 'solvency2', shocks: '[equity]', riskMarginDeducted: true };
    writeFileSync(
      join(cwd, 'advised.yaml'),
      advised.replace(/(\w+): FILL_IN/g, (_, key) => `${key}: ${answers[key] ?? 0}`),
    );
    const { status, stdout } = await tailbound(['run', 'advised.yaml', '--json'], { cwd });
    expect([status, JSON.parse(stdout).filing.scr]).toEqual([0, 40]);
  });

  test('for the provisions at its first valuation, if the model does not return them, and goes on once it does', async () => {
    const { home, go } = study(ofOwnModel({ otherProvisions: undefined }));
    await expect(go()).rejects.toMatchObject({
      name: 'InputError',
      message: expect.stringContaining('company.otherProvisions'),
    });
    writeFileSync(
      join(home, 'index.mjs'),
      'export default (_, { economy }) => ({ value: 100 * economy.equity[0], otherProvisions: 1000 });',
    );
    expect((await go({ resume: true })).result.filing.operational).toBeCloseTo(4.5, 12);
  });

  test('nothing where a risk is said to have no factor, and moves the paths by the column that it is told', async () => {
    const withColumns = (equity) =>
      resultOf({ model: { ...ON_INDEX, economy: { ...ECONOMY, columns: { equity } } } }, misnamed);
    expect((await withColumns('EQ_EUR')).scr).toBe((await resultOf({ model: ON_INDEX })).scr);
    expect((await withColumns(false)).scr).toBeCloseTo(100 - 100 * Math.exp(0.04), 9);
  });
});

describe('the rules', () => {
  test.each([
    ['2026-12-31', 'solvency2'],
    ['2027-01-29', 'solvency2'],
    ['2027-01-30', 'solvency2-2027'],
    ['2027-03-01T00:00:00Z', 'solvency2-2027'],
    [20270331, 'solvency2-2027'],
    ['31.03.2027', 'solvency2-2027'],
    ['3/31/2027', 'solvency2-2027'],
    ['15/01/2027', 'solvency2'],
    ['15 January 2027', 'solvency2'],
    ['June 30, 2027', 'solvency2-2027'],
    ['Q1 2027', 'solvency2-2027'],
    ['Year-end 2026', 'solvency2'],
    [2028, 'solvency2-2027'],
    ['01/03/2027', undefined],
    ['January 2027', undefined],
    [2027, undefined],
    ['31/03/27', undefined],
  ])('on %s are %s', (date, rules) => expect(rulesOn(date)).toBe(rules));

  const onBond = (rules, date) =>
    study(
      {
        model: { ...ON_INDEX, module: 'bond.mjs' },
        analyses: [{ ...OF_OWN_MODEL, rules, shocks: ['ratesUp'] }],
        report: { date },
      },
      { 'bond.mjs': 'export default (_, { economy }) => 100 * economy.zc1[0];' },
    ).go();

  test('follow from the date', async () => {
    const { result, folder } = await onBond(undefined, '2027-03-31');
    expect(result.filing.scr).toBeCloseTo(100 / 1.01 - 100 / (1 + 0.01 * 1.61 + 0.0214), 9);
    expect([result.filingBasis.rules, (await verify(folder)).passed]).toEqual(['solvency2-2027', true]);
  });

  test.each([
    ['solvency2', '2027-03-31'],
    ['solvency2-2027', '2026-12-31'],
  ])('%s stop a run dated %s', (rules, date) =>
    expect(onBond(rules, date)).rejects.toThrow(/"report.date" of .* in force/),
  );
});

describe('the equity charge', () => {
  const chargeWith = async (keys) =>
    (await resultOf({ model: ON_INDEX, analyses: [{ ...OF_OWN_MODEL, ...keys }] })).filing.charges.equity.gross;
  const together = (first, second) => Math.sqrt(first ** 2 + 1.5 * first * second + second ** 2);

  test.each([
    [{}, 39],
    [{ equityType: 2 }, 49],
    [{ symmetricAdjustment: 0.05 }, 44],
    [{ equityType: 2, charges: { equityType1: 10, others: 0 } }, together(10, 49)],
    [{ shocks: ['equityType1', 'equityType2'], symmetricAdjustment: -0.02 }, together(37, 47)],
  ])('with %j', async (keys, charge) => expect(await chargeWith(keys)).toBeCloseTo(charge, 9));

  test('is refused if the type that the model holds is given too', () =>
    expect(chargeWith({ charges: { equityType1: 10, others: 0 } })).rejects.toThrow(/Give only the type/));

  test('stops the run if it leaves own funds as they were, and the run goes on once the model is mended', async () => {
    const deaf = 'export default (_, { economy, today }) => (today ? 100 : 100 * economy.equity[0]);';
    const { home, go } = study({ model: ON_INDEX, analyses: [OF_OWN_MODEL] }, { 'index.mjs': deaf });
    await expect(go()).rejects.toThrow(/shock "equity": its own funds are 100 with and without the shock/);
    writeFileSync(join(home, 'index.mjs'), FILES['index.mjs']);
    expect((await go({ resume: true })).result.filing.scr).toBeCloseTo(39, 9);
  });

  test('of the cash-flow example is the fall of its shares, and rates move its bonds', async () => {
    const home = folderWith();
    cpSync(example('cash-flow'), home, { recursive: true });
    const analysis = { ...OF_OWN_MODEL, shocks: ['equity', 'ratesUp', 'ratesDown'] };
    const keys = { ...parse(readFileSync(join(home, 'run.yaml'), 'utf8')), scenarios: 's.csv', analyses: [analysis] };
    writeFileSync(join(home, 's.csv'), scenarioCsv(normalRows(4, 3), ['equity', 'rates', 'lapse']));
    writeFileSync(join(home, 'run.json'), JSON.stringify({ ...keys, method: 'exhaustive', alpha: 0.25 }));
    const { filing } = (await run(join(home, 'run.json'), { out: join(home, 'out'), workers: 1 })).result;
    expect(filing.charges.equity.gross).toBeCloseTo(0.39 * 0.15 * 1.2e9, 0);
    expect(filing.scr / 1e6).toBeCloseTo(93.6, 1);
  });
});

describe('a life table', () => {
  const ofAnnuities = (model, files) => resultOf({ model: { builtin: 'annuities', ...model } }, files);
  const bestEstimate = async (...given) => (await ofAnnuities(...given)).model.today.figures.bestEstimate;

  test('of the user is improved only as the run file says', async () => {
    const [plain, none, improved] = await Promise.all(
      [undefined, 0, 0.01].map((improvement) => bestEstimate({ mortality: 'life.csv', improvement })),
    );
    expect([plain, improved]).toEqual([none, await bestEstimate({})]);
    expect(improved / plain).toBeGreaterThan(1.03);
  });

  test('that stops at 100 gives the capital of the whole table, unless it ends with a rate of 1', async () => {
    const withLongevity = { 's.csv': scenarioCsv(normalRows(200), ['longevity', 'rates']) };
    const capitalOn = async (rates) =>
      (
        await ofAnnuities(
          { mortality: 'life.csv', improvement: 0.01 },
          { ...withLongevity, 'life.csv': lifeTable(rates) },
        )
      ).scr;
    const whole = await capitalOn(RATES);
    expect((await capitalOn(RATES.slice(0, 101))) / whole).toBeCloseTo(1, 3);
    expect((await capitalOn([...RATES.slice(0, 100), 1])) / whole).toBeLessThan(0.97);
  });

  test("is continued exactly if it follows Gompertz's law, and never with falling rates", () => {
    const gompertz = range(120).map((age) => -Math.expm1(-2e-5 * 1.1 ** age));
    const [continued] = closed({ firstAge: 0, rates: [gompertz.slice(0, 100)] }).rates;
    expect(continued).toEqual([...gompertz.map((rate) => expect.closeTo(rate, 12)), 1]);
    expect(closed({ firstAge: 98, rates: [[0.4, 0.35, 0.3]] }).rates[0].at(-2)).toBeCloseTo(0.3, 12);
  });

  test('that stops at 85 is refused for annuities, and serves policies that end before then', async () => {
    const files = { 'life.csv': lifeTable(RATES.slice(0, 86)) };
    await expect(ofAnnuities({ mortality: 'life.csv' }, files)).rejects.toThrow(/life.csv ends at age 85, and some/);
    const model = {
      builtin: 'savings',
      curve: 'curve.csv',
      mortality: 'life.csv',
      modelPoints: 'points.csv',
      expenses: { perPolicy: 0.035 },
    };
    expect((await resultOf({ model }, files)).scr).toBe((await resultOf({ model })).scr);
  });

  test('by issue age gives the values of the same table by attained age, which its numbers show it to be', async () => {
    const byIssue = { 'select.csv': selectTable((age, year) => RATES[age + year]) };
    const byAttained = { 'select.csv': selectTable((age) => RATES[age]) };
    const issue = await bestEstimate({ mortality: { file: 'select.csv', ages: 'issue' } }, byIssue);
    expect(issue / (await bestEstimate({ mortality: 'select.csv' }, byAttained))).toBeCloseTo(1, 5);
  });
});

test('a central scenario that stands for own funds today is discounted as the quantile is', async () => {
  const parts = ['a', 'b'].map((name) => ({ name, module: 'model.mjs' }));
  const keys = { model: parts, refinePaths: 4, analyses: ['attribution'] };
  const [{ result, folder }, plain] = [await study({ ...keys, discount: 0.9 }).go(), await resultOf(keys)];
  expect(result.scr).toBeCloseTo(0.9 * plain.scr, 9);
  expect(result.refinement.scr).toBeCloseTo(result.scr, 9);
  expect(result.attribution.portfolios.contributions.a).toBeCloseTo(result.attribution.scr / 2, 9);
  expect((await verify(folder)).passed).toBe(true);
  expect(readJson(folder, 'result.json').basis.centreDiscounted).toBe(true);
});
