import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { beforeAll, describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { mean } from '../../lib/math/statistics.ts';
import { lambdaKind } from '../../lib/models/adapters/lambda.ts';
import { CHROMIUM, launch } from '../support/browser.ts';
import { copyOf, forge, forgeValue, replacing } from '../support/forge.ts';
import { COMPANY, REGULATION } from '../support/regulation.ts';
import { folderWith, normalRows, scenarioCsv, tailbound } from '../support/study.ts';
import { EXAMPLE } from './reference.ts';

const { default: given, revision: _, ...VALUED } = EXAMPLE.charges;
const { ownFunds, futureDiscretionaryBenefits, ...company } = EXAMPLE.company;
const ANALYSIS = {
  ...REGULATION,
  ...EXAMPLE,
  shocks: Object.keys(VALUED),
  charges: { default: given, others: 0 },
  company: { ...company, riskMarginDeducted: true },
};

/** The source of a function that gives the worked example's charges. */
const VALUE = `({ equity, rates }, shock) => {
  const { gross, net } = ${JSON.stringify(VALUED)}[shock] ?? { gross: 0, net: 0 };
  return { value: ${ownFunds} + 20 * equity + 30 * rates - net, futureDiscretionaryBenefits: ${futureDiscretionaryBenefits} - gross + net };
}`;
const FILES = {
  's.csv': scenarioCsv(normalRows(200)),
  'model.mjs': `export default (row, { shock }) => (${VALUE})(row, shock);`,
  'batch.mjs': `import fs from 'node:fs';
    const [head, ...rows] = fs.readFileSync(0, 'utf8').trim().split('\\n').map((line) => line.split(','));
    fs.appendFileSync('heads', head + '\\n');
    console.log('shock,value,future_discretionary_benefits');
    for (const [, equity, rates, , , , shock = ''] of rows) console.log([shock, ...Object.values((${VALUE})({ equity, rates }, shock))].join());`,
  'kept.mjs': `import { createInterface } from 'node:readline';
    for await (const line of createInterface({ input: process.stdin })) {
      const { call, row, shock } = JSON.parse(line);
      console.log(JSON.stringify({ call, ...(${VALUE})(row, shock) }));
    }`,
};
const MODULE = { module: 'model.mjs', today: true };
const COMMAND = { command: [process.execPath, 'batch.mjs'], today: true, batchSize: 500 };

function study(model, analysis = ANALYSIS, { files, ...keys } = {}) {
  const runFile = {
    scenarios: 's.csv',
    method: 'exhaustive',
    model,
    discount: 1,
    analyses: analysis ? [analysis] : [],
    ...keys,
  };
  const home = folderWith({ ...FILES, ...files, 'run.json': runFile });
  const out = join(home, 'out');
  return { home, out, go: (options) => run(join(home, 'run.json'), { out, workers: 1, ...options }) };
}

/** Functions as the model, which values `today` by the shock's name. */
function ofFunctions(today, analysis, { economy, ...keys } = {}) {
  const partOf = (valueToday, at) => ({
    name: `part ${at + 1}`,
    today: true,
    retries: 0,
    economy,
    module: ({ equity }, context) => (context.today ? valueToday(context.shock, context.economy) : 50 + equity),
  });
  const model = Array.isArray(today) ? today.map(partOf) : partOf(today, 0);
  const scenarios = join(folderWith(FILES), 's.csv');
  const analyses = [{ ...REGULATION, ...analysis }];
  return run(
    { scenarios, method: 'exhaustive', innerPaths: 2, discount: 1, model, analyses, ...keys },
    { out: folderWith() },
  );
}

describe('the worked example', () => {
  let [aggregated, first] = [];
  beforeAll(async () => {
    const { stdout } = await tailbound(['aggregate', join(folderWith({ 'f.json': EXAMPLE }), 'f.json'), '--json']);
    aggregated = JSON.parse(stdout).filing;
    first = await study(MODULE, ANALYSIS, { report: { currency: '<b>EUR' } }).go();
  });

  async function expectExample({ result: { filing, notes }, folder }) {
    const { charges, ...figures } = filing;
    expect(figures).toEqual(aggregated);
    expect(charges).toMatchObject(VALUED);
    expect(notes.join()).not.toMatch(/different values|very same/);
    expect((await verify(folder)).checks.at(-2)).toMatchObject({
      passed: true,
      detail: expect.stringContaining('15 valued shocks'),
    });
  }

  test('valued by a module is the filing of aggregate, and verifies', () => expectExample(first));

  test('valued after the default screen is too, as the shocks get all their paths', async () => {
    const model = `export default (row, { shock, paths }) => {
      const outcome = (${VALUE})(row, shock);
      return { ...outcome, value: outcome.value + (1000 - paths) / 500 };
    }`;
    const finished = await study(MODULE, ANALYSIS, { method: undefined, files: { 'model.mjs': model } }).go();
    expect(finished.result).toMatchObject({
      status: 'verified',
      scr: first.result.scr,
      screen: { pathsEach: 10, scenarios: 200 },
    });
    await expectExample(finished);
  });

  test('valued by a persistent program is too', async () =>
    expectExample(await study({ command: [process.execPath, 'kept.mjs'], today: true, persistent: true }).go()));

  test('valued by a command is too, which gets the column only in such a run', async () => {
    const [shocked, plain] = [study(COMMAND), study(COMMAND, null)];
    await expectExample(await shocked.go());
    await plain.go();
    const heads = [shocked, plain].map(({ home }) => [
      ...new Set(readFileSync(join(home, 'heads'), 'utf8').trim().split('\n')),
    ]);
    expect(heads).toEqual([['id,equity,rates,paths,seed,today,shock'], ['id,equity,rates,paths,seed,today']]);
  });

  test('is exported as a table', async () => {
    const rows = (await tailbound(['export', first.folder, 'filing'])).stdout.split('\n');
    expect(rows).toEqual(
      expect.arrayContaining([
        `scr,${aggregated.scr},`,
        `modules.life.net,${aggregated.modules.life.net},`,
        'charges.equity.gross,100,valued',
        'charges.default.net,15,given',
        'charges.revision.net,0,does not apply',
      ]),
    );
  });

  test.each([
    ['a shock', (folder) => forgeValue(folder, (_, purpose) => purpose === 'shock', 1), /net charge "ratesUp"/],
    [
      'a gross charge',
      (folder) => forge(folder, 'result.json', replacing('"gross": 120', '"gross": 12')),
      /ratesUp.gross/,
    ],
    ['the MCR', (folder) => forge(folder, 'result.json', replacing('"mcr": 62', '"mcr": 61')), /filing.mcr/],
    [
      "the run-off's rates",
      (folder) =>
        ['study.json', 'lineage.json'].map((key) =>
          forge(folder, key, replacing(/(?<="runOffRates": \[\s*)0.02/, '0.2')),
        ),
      /rates in lineage.json are not those of its curve/,
    ],
    ['the filing away', (folder) => forge(folder, 'result.json', replacing('"filing"', '"other"')), /has none/],
  ])('does not verify with %s forged', async (_, alter, message) => {
    const folder = copyOf(first.folder);
    alter(folder);
    const { passed, checks } = await verify(folder);
    expect([passed, checks.at(-1).detail]).toEqual([false, expect.stringMatching(message)]);
  });

  test.skipIf(!CHROMIUM)('has a page that leads to the SCR, and fits a phone', async () => {
    const browser = await launch();
    try {
      const page = await browser.newPage({ viewport: { width: 360, height: 800 } });
      await page.goto(pathToFileURL(join(first.folder, 'report.html')).href);
      const text = (await page.innerText('.filing')).replace(/\s+/g, ' ');
      for (const part of [
        'SCR 138.638',
        'rates up valued by the model, and not chosen 120.000',
        'Revision does not apply',
        '<b>EUR',
      ])
        expect(text).toContain(part);
      const rightEdge = (step) =>
        page
          .locator('.filing tr', { hasText: step })
          .first()
          .locator('.track div')
          .evaluate((bar) => {
            return Number.parseFloat(bar.style.marginLeft) + Number.parseFloat(bar.style.width);
          });
      expect((await rightEdge("Internal model's SCR")) / (await rightEdge('Basic SCR'))).toBeCloseTo(
        first.result.internalModel.scr / 325.038,
        2,
      );
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    } finally {
      await browser.close();
    }
  });

  test('stops on a shock that fails or lacks its benefits, and goes on once the model is mended', async () => {
    const { home, out, go } = study({ ...MODULE, retries: 0 });
    const giving = (reply) =>
      writeFileSync(
        join(home, 'model.mjs'),
        `export default (row, { shock }) => shock === 'longevity' ? ${reply} : (${VALUE})(row, shock);`,
      );
    giving('undefined');
    await expect(go()).rejects.toThrow(/failed on the shock "longevity": it returned undefined/);
    giving('275');
    await expect(go({ resume: true })).rejects.toThrow(/"longevity": it returned no futureDiscretionaryBenefits/);
    writeFileSync(join(home, 'model.mjs'), FILES['model.mjs']);
    expect((await go({ resume: true })).result.filing).toEqual(first.result.filing);
    expect((await verify(out)).passed).toBe(true);
  });
});

test('a charge is floored at zero only after the fall in benefits is added', async () => {
  const replies = { equity: [105, 20], property: [90, 70] };
  const { result } = await ofFunctions(
    (shock) => {
      const [value, futureDiscretionaryBenefits] = replies[shock] ?? [100, 50];
      return { value, futureDiscretionaryBenefits };
    },
    { shocks: ['equity', 'property', 'mortality'], company: { ...COMPANY, otherProvisions: 0, ownFunds: 7 } },
  );
  expect(result.filing.charges).toMatchObject({ equity: { gross: 25, net: 0 }, property: { gross: 0, net: 10 } });
  expect(result.filingBasis.company).toMatchObject({ ownFunds: 7, futureDiscretionaryBenefits: 50 });
  expect(result.notes.join()).toContain('very same own funds with and without the shock "mortality"');
});

test("in a list, one portfolio's gain offsets another's loss in the market, and not under a shock to deaths", async () => {
  const { result, folder } = await ofFunctions(
    [
      (shock) => ({ value: shock ? 70 : 100, futureDiscretionaryBenefits: shock ? 5 : 9 }),
      (shock) => (shock ? 110 : 100),
      () => 1,
    ],
    { shocks: ['ratesUp', 'mortality'] },
  );
  expect(result.filing.charges).toMatchObject({ ratesUp: { gross: 24, net: 20 }, mortality: { gross: 34, net: 30 } });
  expect(result.notes.join()).toContain('No shock moved the own funds of "part 3"');
  expect((await verify(folder)).passed).toBe(true);
});

test('the signer is told which parts of the 2027 rules the study applies, and not the run', async () => {
  const notesOf = async (keys, company) => {
    const analysis = { shocks: ['ratesUp', 'mortality'], company: { ...REGULATION.company, ...company }, ...keys };
    const { result } = await ofFunctions((shock) => (shock ? 70 : 100), analysis);
    return result.notes.join(' ');
  };
  const amended = await notesOf({ rules: 'solvency2-2027' });
  expect(amended).toMatch(/applies 2 shocks .* itself.*2027 rules change the shocks to interest rates/);
  expect(amended).toContain('2027 rules change the risk margin');
  expect(amended).toContain('returned no "futureDiscretionaryBenefits"');
  const earlier = await notesOf({ rules: 'solvency2' }, { futureDiscretionaryBenefits: 0 });
  expect(earlier).toContain('applies 2 shocks');
  expect(earlier).not.toMatch(/2027|futureDiscretionaryBenefits/);
});

test.each(['generated', 'rescaled'])('%s paths come shocked for rates, equity and property', async (kind) => {
  const rows = [1, 2].flatMap((path) =>
    range(3).map((year) => [path, year, 1.02 ** -year, 1.02 ** year, 1.02 ** year, 1.02 ** -10]),
  );
  const home = folderWith({
    'curve.csv': 'years,spot\n1,0.02\n30,0.02\n',
    'base.csv': `path,year,deflator,equity,property,zc10\n${rows.join('\n')}\n`,
  });
  const economy = {
    curve: join(home, 'curve.csv'),
    years: 2,
    terms: [10],
    ...(kind === 'rescaled' && { base: join(home, 'base.csv') }),
  };
  const { result } = await ofFunctions(
    (_, { equity, property, zc10, deflator }) =>
      100 * equity[0] + 40 * property[0] + 1000 * zc10[0] - 10 * mean(deflator.subarray(2, 4)),
    { rules: 'solvency2-2027', shocks: ['ratesUp', 'equity', 'property'], symmetricAdjustment: 0.12, equityType: 1 },
    { economy },
  );
  const [one, ten] = [0.02 * 1.61 + 0.0214, 0.02 * 1.3 + 0.0105];
  const falls = {
    equity: 51,
    property: 10,
    ratesUp: 1000 * (1.02 ** -10 - (1 + ten) ** -10) - 10 * (1 / 1.02 - 1 / (1 + one)),
  };
  for (const [name, fall] of Object.entries(falls)) expect(result.filing.charges[name].net).toBeCloseTo(fall, 8);
  expect(result.notes.join()).toContain('not checked against official figures');
});

test('compare names the charges that moved, and none that differs only by rounding', async () => {
  const folders = [];
  for (const replies of [
    { equity: 60, property: 90 },
    { equity: 55, property: 90 + 1e-13 },
  ]) {
    folders.push((await ofFunctions((shock) => replies[shock] ?? 100, { shocks: Object.keys(replies) })).folder);
  }
  const { stdout } = await tailbound(['compare', ...folders]);
  expect(stdout).toMatch(/Equity, net charge +40\.00 +45\.00 +5\.00\n/);
  expect(stdout).not.toContain('Property');
});

test('a Lambda function is told the shock', async () => {
  const invokeLambda = async (_arn, request) => {
    const values = JSON.parse(request).rows.map((row) => ('shock' in row ? row.shock.length : -1));
    return { failed: false, payload: JSON.stringify({ values }) };
  };
  const model = lambdaKind.load({ spec: { lambda: 'arn', batchSize: 2, today: true } }, ['x'], { invokeLambda });
  const jobs = [undefined, 'equity'].map((shock) => ({ point: [], today: true, shock, paths: 2, seed: 1 }));
  expect((await Array.fromAsync(model(jobs))).flat().map(({ value }) => value)).toEqual([-1, 6]);
});

test('the built-in models value all that they can, and run their capital off with the provisions', async () => {
  const model = [{ builtin: 'savings' }, { builtin: 'annuities' }];
  const { result, folder } = await study(
    model,
    { ...REGULATION, charges: { catastrophe: 1e5, others: 0 }, equityType: 1, company: COMPANY },
    { innerPaths: 20, discount: undefined },
  ).go();
  const { filing, filingBasis, ownFunds0 } = result;
  const { company, sources, runOff, curve } = filingBasis;
  expect(Object.keys(sources).filter((name) => sources[name] !== 'valued')).toEqual([
    'spread',
    'concentration',
    'currency',
    'default',
    'disability',
    'revision',
    'catastrophe',
  ]);
  const provisions = company.guaranteedProvisions + company.futureDiscretionaryBenefits + company.otherProvisions;
  expect(provisions / result.model.today.figures.bestEstimate).toBeCloseTo(1, 12);
  expect(runOff[0] / (filing.modules.life.net + 0.0045 * provisions)).toBeCloseTo(1, 12);
  expect([runOff.length > 40, 1 / (1 + curve[0])]).toEqual([true, expect.closeTo(result.discount, 12)]);
  expect(filing.riskMargin).toBeGreaterThan(0.06 * 5 * runOff[0]);
  expect(company.ownFunds).toBe(ownFunds0 - filing.riskMargin);
  expect((await verify(folder)).passed).toBe(true);
});

test.each([
  [{ module: 'model.mjs' }, ANALYSIS, /Set "today" to true/],
  [MODULE, { name: 'regulation' }, /"shocks": the list of the charges/],
  [MODULE, { ...ANALYSIS, shocks: ['ratesup'] }, /shocks.0" must be one of .*Did you mean "ratesUp"/],
  [MODULE, { ...ANALYSIS, shocks: ['default'] }, /"default" is in "charges" too/],
  [MODULE, { ...ANALYSIS, rules: 'solvency3' }, /rules" must be one of/],
  [MODULE, { ...ANALYSIS, company: { taxRate: 25 } }, /taxRate" .* it is 25/],
  [{ builtin: 'savings' }, { name: 'regulation', rules: 'solvency2', symmetricAdjustment: 0.12 }, /from -0.1 to 0.1/],
  [{ builtin: 'savings' }, { name: 'regulation', shocks: ['currency'] }, /cannot value the shock "currency"/],
])('a run is refused before it starts (%#)', (model, analysis, message) =>
  expect(study(model, analysis).go()).rejects.toMatchObject({
    name: 'InputError',
    message: expect.stringMatching(message),
  }),
);
