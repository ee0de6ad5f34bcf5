import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { sum } from '../../lib/math/statistics.ts';
import { renderSummary } from '../../lib/report/summary.ts';
import { copyOf, forge } from '../support/forge.ts';
import { folderWith, normalRows, scenarioCsv, tailbound } from '../support/study.ts';
import { EXAMPLE } from './reference.ts';

const scenarios = () => join(folderWith({ 's.csv': scenarioCsv(normalRows(200)) }), 's.csv');
const finished = (keys) =>
  run({ scenarios: scenarios(), method: 'exhaustive', innerPaths: 10, ...keys }, { out: folderWith(), workers: 1 });
const firstPageOf = (folder) =>
  readFileSync(join(folder, 'report.html'), 'utf8').split('<body>')[1].split('</section>')[0];
const near = (figures) =>
  Object.fromEntries(Object.entries(figures).map(([name, value]) => [name, expect.closeTo(value, 5)]));

describe("a user's model", () => {
  // Its one worst scenario of 200 loses 200, whatever the table.
  const worst = Math.min(...normalRows(200).map(([equity]) => equity));
  const model = { today: true, module: ({ equity }, { today }) => (today ? 500 : 500 - (200 * equity) / worst) };
  const { ownFunds: _, ...company } = EXAMPLE.company;
  const filed = (more, keys) =>
    finished({
      model,
      discount: 1,
      analyses: [{ name: 'regulation', ...EXAMPLE, company: { ...company, ...more }, ...keys }],
    });
  const NO_RUN_OFF = { runOff: undefined, curve: undefined };

  test('files the worked example, with its nested loss in place of the basic SCR', async () => {
    const { result, folder } = await filed({ riskMarginDeducted: false });
    const riskMargin = 0.06 * sum(EXAMPLE.runOff.map((scr, t) => scr / (1 + EXAMPLE.curve[t]) ** (t + 1)));
    const ownFunds = 500 - riskMargin;
    // 200 + (18.08 + 0.25 * 4) - 30. The linear MCR of 104.2 is above 45% of that.
    const scr = 189.08;
    expect(result.internalModel).toEqual(
      near({
        scr,
        operational: 19.08,
        adjustmentTax: -30,
        riskMargin,
        ownFunds,
        ratio: ownFunds / scr,
        mcr: 0.45 * scr,
      }),
    );
    expect([result.scr, result.filing.ratio]).toEqual([expect.closeTo(200, 9), expect.closeTo(ownFunds / 138.638, 4)]);

    const [page, terminal] = [firstPageOf(folder).replace(/<.*?>/g, ' '), renderSummary(result)];
    for (const text of [page, terminal]) {
      expect(text).toMatch(/Solvency capital requirement \(99.5%, one year\)\W+189/);
      expect(text).toMatch(/Solvency ratio \(own funds over the SCR\) +255% +348%/);
      expect(text).toMatch(/Own funds over the MCR +568% +774%/);
    }
    expect((await tailbound(['export', folder, 'filing'])).stdout).toMatch(
      /^chosen.rates,ratesDown,\nchosen.lapse,lapseDown,\ninternalModel.scr,189.0/m,
    );

    expect((await verify(folder)).passed).toBe(true);
    for (const name of [...Object.keys(result.internalModel), undefined]) {
      const forged = copyOf(folder);
      const internalModel = name && { ...result.internalModel, [name]: 1.001 * result.internalModel[name] };
      forge(forged, 'result.json', () => Buffer.from(JSON.stringify({ ...result, internalModel })));
      expect((await verify(forged)).checks.at(-1)).toMatchObject({
        passed: false,
        detail: expect.stringMatching(/internal ?model/i),
      });
    }
  });

  test.each([
    [{ riskMarginDeducted: true }, { riskMargin: null, ownFunds: 500 }],
    [
      { riskMarginDeducted: false, riskMargin: 80 },
      { riskMargin: 80, ownFunds: 420 },
    ],
    [{ ownFunds: 310 }, { ownFunds: 310 }],
    [
      { riskMarginDeducted: true, premiums: 5000, taxLimit: 1000 },
      near({ operational: 61, adjustmentTax: -65.25, mcr: 0.45 * 195.75 }),
    ],
  ])('with %j', async (more, expected) => {
    expect((await filed(more, NO_RUN_OFF)).result.internalModel).toMatchObject(expected);
  });

  test('without the analysis gives the capital for the modelled risks, and no ratio', async () => {
    const { result, folder } = await finished({ model, discount: 1 });
    expect(result.internalModel).toBeUndefined();
    for (const text of [firstPageOf(folder).replace(/<.*?>/g, ' '), renderSummary(result)]) {
      expect(text).toContain('Capital for the modelled risks');
      expect(text).not.toMatch(/solvency|\b(ratio|SCR)\b/i);
    }
  });
});

test.each(['savings', 'annuities'])('built-in %s takes its own funds after the risk margin', async (builtin) => {
  const company = { premiums: 9e6, previousPremiums: 5e6, minimumCapitalFloor: 4e6, taxRate: 0.2, taxLimit: 1e9 };
  const analysis = { rules: 'solvency2', charges: { others: 0 }, symmetricAdjustment: 0, equityType: 1, company };
  const { result, folder } = await finished({ model: { builtin }, analyses: [{ name: 'regulation', ...analysis }] });
  const { bestEstimate, futureDiscretionaryBenefits: bonuses = 0 } = result.model.today.figures;
  const { runOff, curve } = result.filingBasis;

  const operational = Math.min(0.3 * result.scr, Math.max(0.04 * 9e6 + 0.04 * 3e6, 0.0045 * bestEstimate));
  const scr = 0.8 * (result.scr + operational);
  const riskMargin = 0.06 * sum(runOff.map((each, t) => each / (1 + curve[t]) ** (t + 1)));
  const ownFunds = result.ownFunds0 - riskMargin;
  const linear = builtin === 'savings' ? 0.037 * (bestEstimate - bonuses) - 0.052 * bonuses : 0.021 * bestEstimate;
  const mcr = Math.max(4e6, Math.min(Math.max(linear, 0.25 * scr), 0.45 * scr));
  const adjustmentTax = -0.2 * (result.scr + operational);
  expect(riskMargin).toBeGreaterThan(0.05 * result.ownFunds0);
  expect(result.internalModel).toEqual(
    near({ scr, operational, adjustmentTax, riskMargin, ownFunds, ratio: ownFunds / scr, mcr }),
  );
  expect(firstPageOf(folder)).toContain(`"internalModel.ratio">${Math.round((100 * ownFunds) / scr)}%<`);
  expect((await verify(folder)).passed).toBe(true);
});

describe('aggregate', () => {
  const aggregate = (file, ...flags) =>
    tailbound(['aggregate', join(folderWith({ 'f.json': { rules: 'solvency2', ...file } }), 'f.json'), ...flags]);
  const filingOf = async (file) => JSON.parse((await aggregate(file, '--json')).stdout).filing;

  test('never rounds a shortfall up to 100%, and has no ratio without own funds', async () => {
    const charges = { default: 10_000 };
    expect((await aggregate({ charges, company: { ownFunds: 9996 } })).stdout).toMatch(/the SCR\) +99.9%/);
    expect((await aggregate({ charges })).stdout).toMatch(/the SCR\) +not known/);
    expect((await filingOf({ charges })).ratio).toBeNull();
  });

  test('combines the two types of equity', async () => {
    expect((await filingOf({ charges: { equityType1: 30, equityType2: 40 } })).scr).toBeCloseTo(
      Math.sqrt(900 + 1800 + 1600),
      9,
    );
  });

  test("gives the same filing from the modules' totals", async () => {
    const whole = await filingOf(EXAMPLE);
    expect(await filingOf({ ...EXAMPLE, charges: undefined, modules: whole.modules })).toEqual(whole);
    expect((await aggregate({ modules: whole.modules })).stdout).toMatch(
      /Market risk, gross +285.745\n +Life risk, gross +89.994/,
    );
  });

  test.each([
    [{ company: { premiums: 150 } }, /"company.premiums" .* needs "previousPremiums"/],
    [{ charges: { equity: 1, equityType2: 1 } }, /Give the whole, or the two types/],
    [{ charges: { equity: 1 }, modules: { market: 5 } }, /"charges.equity" .* a part of "modules.market"/],
  ])('refuses %j', async (file, message) => {
    expect(await aggregate(file)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
  });
});
