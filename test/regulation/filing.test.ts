import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { filingOf, linearMcr, operationalMeasures, positionOf } from '../../lib/analyses/regulation/filing.ts';
import { COMPANY_KEYS } from '../../lib/analyses/regulation/inputs.ts';
import { CHARGE_NAMES } from '../../lib/regulation/charges.ts';
import { RULES_NAMES } from '../../lib/regulation/rules.ts';
import { folderWith, tailbound } from '../support/study.ts';
import { EXAMPLE } from './reference.ts';

const file = (given) => filingOf(positionOf({ rules: 'solvency2', ...given }, given.curve));
const near = (values, digits = 3) => values.map((value) => expect.closeTo(value, digits));

test.each([
  ['solvency2', 400, [285.745, 116.589, 325.038, 149.558, 17.1, -175.48, 138.638, 104.2, 62.387, 2.164, 17.06]],
  ['solvency2', 100, [285.745, 116.589, 325.038, 149.558, 15.75, -100, 214.118, 119.8, 96.353, 1.401, 17.06]],
  ['solvency2-2027', 400, [278.657, 113.657, 318.242, 146.907, 17.1, -171.335, 135.987, 104.2, 61.194, 2.206, 12.828]],
  ['solvency2-2027', 100, [278.657, 113.657, 318.242, 146.907, 15.75, -100, 207.322, 119.8, 93.295, 1.447, 12.828]],
])('the worked example under %s, with discretionary benefits of %i', (rules, benefits, expected) => {
  const company = { ...EXAMPLE.company, futureDiscretionaryBenefits: benefits };
  const { modules, ...filing } = file({ ...EXAMPLE, rules, company });
  const { onPremiums, onProvisions } = operationalMeasures(company);
  expect([
    modules.market.gross,
    modules.market.net,
    filing.basicScr,
    filing.netBasicScr,
    onProvisions,
    filing.adjustmentProvisions,
    filing.scr,
    linearMcr(company),
    filing.mcr,
    filing.ratio,
    filing.riskMargin,
  ]).toEqual(near(expected));
  expect([modules.life.gross, modules.life.net, onPremiums, filing.operational, filing.adjustmentTax]).toEqual(
    near([89.994, 60.684, 18.08, 19.08, -30]),
  );
});

test('a level SCR for 30 years reaches the least weight of the 2027 risk margin', () => {
  const [runOff, curve] = [100, 0.02].map((each) => Array(30).fill(each));
  expect(RULES_NAMES.map((rules) => file({ rules, runOff, curve }).riskMargin)).toEqual(near([134.379, 70.169]));
});

describe('the scenarios that count', () => {
  const market = (ratesUp, ratesDown) => file({ charges: { ratesUp, ratesDown, equity: 40 } }).modules.market.gross;

  test('are chosen on the net charge, which sets the correlations too', () => {
    expect(market({ gross: 90, net: 1 }, { gross: 30, net: 2 })).toBeCloseTo(Math.sqrt(900 + 1600 + 1200), 10);
    expect(market({ gross: 30, net: 2 }, { gross: 90, net: 1 })).toBeCloseTo(50, 10);
    const charges = { lapseUp: { gross: 7, net: 6 }, lapseDown: 5, lapseMass: { gross: 99, net: 1 } };
    expect(file({ charges }).modules.life).toEqual({ gross: 7, net: 6 });
  });

  test('on a tie are the larger gross, and then rates up', () => {
    expect(market({ gross: 20, net: 2 }, { gross: 30, net: 2 })).toBeCloseTo(Math.sqrt(3700), 10);
    expect(market(30, 30)).toBeCloseTo(50, 10);
  });
});

describe('for any company', () => {
  const amount = fc.integer({ min: 0, max: 5000 });
  const each = (names, value) => fc.record(Object.fromEntries(names.map((name) => [name, value])));
  const positions = fc
    .record({
      rules: fc.constantFrom(...RULES_NAMES),
      charges: each(CHARGE_NAMES, fc.record({ gross: amount, net: amount })),
      company: each(COMPANY_KEYS, amount),
      runOff: fc.array(amount, { minLength: 1, maxLength: 40 }),
    })
    .map(({ company, ...rest }) => ({
      ...rest,
      company: {
        ...company,
        premiums: company.premiums + company.linkedPremiums,
        taxRate: company.taxRate / 10_000,
        guaranteedProvisions: 30 * company.guaranteedProvisions,
      },
      curve: rest.runOff.map(() => 0.02),
    }));
  const holds = (property) => fc.assert(fc.property(positions, property), { seed: 27, numRuns: 300 });

  test('scaling every amount scales every figure but the ratio', () =>
    holds((given) => {
      const scaled = (value, key) => {
        if (typeof value === 'number') return key === 'taxRate' ? value : 1024 * value;
        if (Array.isArray(value)) return value.map(scaled);
        return value && Object.fromEntries(Object.entries(value).map(([name, part]) => [name, scaled(part, name)]));
      };
      const { rules, curve, ...amounts } = given;
      const { ratio, ...figures } = file(given);
      expect(file({ rules, curve, ...scaled(amounts) })).toEqual({ ratio, ...scaled(figures) });
    }));

  test('the MCR is in its corridor unless the floor binds', () =>
    holds((given) => {
      const { mcr, scr } = file(given);
      const floor = given.company.minimumCapitalFloor;
      expect(mcr).toBeGreaterThanOrEqual(Math.max(floor, 0.25 * scr));
      expect(mcr).toBeLessThanOrEqual(Math.max(floor, 0.45 * scr));
    }));

  test('relief stays within what can absorb it, and never adds to the SCR', () =>
    holds((given) => {
      const { adjustmentProvisions, adjustmentTax, scr, basicScr, netBasicScr, operational } = file(given);
      expect(-adjustmentProvisions).toBeLessThanOrEqual(given.company.futureDiscretionaryBenefits);
      expect(-adjustmentTax).toBeLessThanOrEqual(given.company.taxLimit);
      expect(scr).toBeLessThanOrEqual(basicScr + operational + 1e-9);
      expect(scr).toBeGreaterThanOrEqual((Math.min(basicScr, netBasicScr) + operational) / 2 - 1e-9);
    }));

  test('the 2027 rules give no higher a basic SCR or risk margin on the same charges', () =>
    holds((given) => {
      const [today, later] = RULES_NAMES.map((rules) => file({ ...given, rules }));
      expect(later.basicScr).toBeLessThanOrEqual(today.basicScr);
      expect(later.riskMargin).toBeLessThanOrEqual(today.riskMargin);
    }));
});

test('operational risk is capped by the basic SCR, and a negative provision adds nothing to the MCR', () => {
  const company = { premiums: 1e6, linkedExpenses: 8, guaranteedProvisions: 1500, linkedProvisions: -900 };
  expect(file({ charges: { equity: 100 }, company })).toMatchObject({ operational: 32, scr: 132, mcr: 55.5 });
});

describe.concurrent('tailbound aggregate', () => {
  const aggregate = (given, files, flags = ['--json']) =>
    tailbound(['aggregate', `${folderWith({ 'f.json': given, ...files })}/f.json`, ...flags]);

  test('prints the filing, with a curve from a file beside it', async () => {
    const curve = { file: 'c.csv', column: 'EUR' };
    const table = `term,EUR (%),USD (%)\n${EXAMPLE.curve.map((rate, at) => `${at + 1},${100 * rate},4`).join('\n')}`;
    const { stdout } = await aggregate({ ...EXAMPLE, curve: { ...curve, column: 'EUR (%)' } }, { 'c.csv': table });
    expect(JSON.parse(stdout)).toEqual({ filing: { ...file(EXAMPLE), riskMargin: expect.closeTo(17.06, 3) } });
  });

  test('refuses premiums without those of the year before', async () => {
    const said = (company) => aggregate({ rules: 'solvency2', charges: { equity: 50 }, company }, {}, []);
    expect(await said({ premiums: 100 })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('"previousPremiums"'),
    });
    expect((await said({ premiums: 100, previousPremiums: 90 })).status).toBe(0);
  });

  test('tells a person what is missing, and that the 2027 rules are unchecked', async () => {
    const given = { rules: 'solvency2-2027', charges: { equity: 50 }, company: { taxRate: 0.25, ownFunds: 75 } };
    const text = (await aggregate(given, {}, [])).stdout.replace(/\s+/g, ' ');
    for (const part of ['SCR 50.0000', '150.0%', 'not checked against official', 'no tax relief', 'zero: "ratesUp"'])
      expect(text).toContain(part);
  });

  test.each([
    [{ charges: { equty: 1 } }, /"charges.equty" is not a known key. Did you mean "equity"/],
    [{ rules: 'solvency3' }, /"rules" must be one of "solvency2", "solvency2-2027"/],
    [{ rules: undefined }, /"rules" is missing/],
    [{ company: { taxRate: 25 } }, /"company.taxRate" .* it is 25/],
    [{ charges: { equity: { gross: 1 } } }, /"charges.equity.net" is missing/],
    [{ charges: { equity: -1 } }, /"charges.equity" must be at least 0/],
    [{ company: { linkedPremiums: 1 } }, /"company.linkedPremiums" .* needs "premiums"/],
    [{ company: { ...EXAMPLE.company, linkedPremiums: 501 } }, /"company.linkedPremiums" .* more than "premiums"/],
    [{ curve: undefined }, /"runOff" .* needs "curve"/],
    [{ curve: [0.02] }, /"curve" .* has 1 rate/],
    [{ curve: [2, 2, 2, 2, 2] }, /"curve.0" .* it is 2,/],
  ])('refuses %j', async (change, message) => {
    const { status, stderr } = await aggregate({ ...EXAMPLE, ...change });
    expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
  });
});
