// `curve` and `aggregate` on files as markets and filings give them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseRunFile } from '../../lib/inputs/study/parse-run-file.ts';
import { commandHere } from '../support/command-here.ts';
import { folderWith, hasShared, SHARED } from '../support/study.ts';

async function said(line, folder) {
  const { status, stdout, stderr } = await commandHere(line.trim().split(' '), folder);
  return { status, stderr: stderr.replace(/\s+/g, ' '), ...(status === 0 && JSON.parse(stdout)) };
}
const curve = (text, flags, name = 'c.csv') => said(`curve ${name} ${flags} --json`, folderWith({ [name]: text }));
const aggregate = (text) => said('aggregate f.yaml --json', folderWith({ 'f.yaml': `rules: solvency2\n${text}` }));
const lines = (...rows) => `${rows.flat().join('\n')}\n`;
const growth = (rates, year) => year * Math.log1p(rates[year - 1]);
const parRate = (rates, term) => {
  const prices = rates.slice(0, term).map((rate, at) => (1 + rate) ** -(at + 1));
  return (1 - prices[term - 1]) / prices.reduce((total, price) => total + price);
};
const LATER = '--rules solvency2-2027 --last-liquid 20 --ufr 0.033';

describe.skipIf(!hasShared)('the samples beside the checkout', () => {
  const read = (name, file) => readFileSync(join(SHARED, 'unread', name, file), 'utf8');
  const sample = (name) => said(read(name, 'cmd').replace('tailbound ', ''), join(SHARED, 'unread', name));

  test.each(['2027-shock-with-va', '2027-weighted-last-forward', 'krona-unnoticed', 'swaps-at-liquid-terms'])(
    'curve-%s',
    async (name) => {
      const { rates } = await sample(`curve-${name}`);
      const expected = [...read(`curve-${name}`, 'expected').matchAll(/^year (\d+): (.*)/gm)];
      expect(expected.length).toBeGreaterThan(3);
      for (const [, year, rate] of expected) expect(rates[year - 1]).toBeCloseTo(Number(rate), 5);
    },
  );

  test.each([
    ['commas-in-run-off', /line 3: a thousands separator .* "1,200"/],
    ['module-totals', /line 2: "charges.market" names the total of a module, as in S.25.01.*"modules"/],
    ['net-above-gross', /above the gross one for "equity".*"lapseMass", so the two may be swapped/],
  ])('aggregate-%s', async (name, message) => expect((await sample(`aggregate-${name}`)).stderr).toMatch(message));
});

describe('swaps', () => {
  const SWAPS = Object.entries({ 1: 3.4, 2: 3.1, 3: 2.9, 5: 2.75, 7: 2.7, 10: 2.8, 15: 2.95, 20: 2.6, 30: 2.3 });
  const tenors = lines(
    'Tenor;Swapsatz (%)',
    '6M;3,6',
    SWAPS.map(([term, rate]) => `${term}Y;${rate}`.replace('.', ',')),
  );
  const months = lines(
    'months,par rate (bp)',
    SWAPS.map(([term, rate]) => `${12 * term},${Math.round(100 * rate)}`),
  );

  test.each([
    ['solvency2', tenors, ''],
    ['solvency2', months, ' --maturity-unit months'],
    ['solvency2-2027', tenors, ''],
  ])('are each worth par on the curve of %s (%#)', async (rules, text, more) => {
    const { rates } = await curve(text, `--rules ${rules} --rate-type par --last-liquid 20 --ufr 0.033${more}`);
    for (const [term, rate] of SWAPS.slice(0, -1)) expect(parRate(rates, Number(term))).toBeCloseTo(rate / 100, 10);
    const forward = (year) => growth(rates, year) - growth(rates, year - 1);
    // Smith-Wilson bends between two terms, where the later rules hold the forward rate.
    expect(Math.abs(forward(20) - forward(16)) < 1e-10).toBe(rules === 'solvency2-2027');
  });

  test('and spot rates with gaps give one curve where they are the same instrument', async () => {
    const text = lines('years,rate', '1,0', '5,0', '10,0', '20,0');
    const [par, spot] = await Promise.all(
      ['par', 'spot'].map((type) => curve(text, `--rate-type ${type} --last-liquid 20 --ufr 0.033`)),
    );
    expect(spot.rates).toEqual(par.rates.map((rate) => expect.closeTo(rate, 10)));
    expect(Math.abs(spot.rates[14])).toBeGreaterThan(1e-4);
  });
});

describe('the weights of the last liquid forward rate', () => {
  const ROWS = [
    [1, 2],
    [10, 2.5],
    [15, 2.7],
    [20, 2.8, 40],
    [30, 2.6, 50],
    [50, 2.2, 10],
  ];
  const market = Object.fromEntries(ROWS.map(([term, rate]) => [term, term * Math.log1p(rate / 100)]));
  const table = (head, cell) =>
    lines(
      head,
      ROWS.map(([term, rate, weight]) => `${term};${rate};${cell(weight)}`),
    );
  const french = table('Maturité;Taux (%);Pondération', (weight) => (weight ? `${weight}%` : ''));
  /** The last liquid forward rate that a curve was extrapolated from. */
  function lastForward(rates, ufr = 0.033) {
    const [w, mean] = [Math.log1p(ufr), (growth(rates, 40) - growth(rates, 20)) / 20];
    return w + ((mean - w) * 2.2) / (1 - Math.exp(-2.2));
  }
  const meanOf = (first, at) => 0.4 * first + (0.5 * (at[30] - at[20])) / 10 + (0.1 * (at[50] - at[20])) / 30;
  const RIGHT = meanOf((market[20] - market[15]) / 5, market);

  test.each([
    ['in French, in percent, with blanks', french, ''],
    ['under a word that is not known', table('term;rate (%);Waga', (weight) => (weight ?? 0) / 100), ''],
    ['as volumes', table('term;rate (%);Traded volume', (weight) => (weight ? 37 * weight : '-')), ''],
    ['in a column that is named', table('term;rate (%);k', (weight) => weight ?? 0), ' --weights k'],
  ])('may be %s', async (_, text, more) => {
    const { rates, stderr } = await curve(text, LATER + more);
    expect(stderr).toMatch(/has the weights of .*50% at 30 years/);
    expect(stderr).not.toContain('passed over');
    expect(lastForward(rates)).toBeCloseTo(RIGHT, 10);
  });

  test('leave the volatility adjustment to the first forward rate', async () => {
    const { rates } = await curve(french, `${LATER} --va 0.002`);
    expect(lastForward(rates)).toBeCloseTo(RIGHT + 0.4 * Math.log1p(0.002), 10);
  });

  test('take the shocked rates of the later terms', async () => {
    const { rates } = await curve(french, `${LATER} --shock up`);
    const up = { 20: 0.028 * 1.25 + 0.0088, 30: 0.026 * 1.2 + 0.0069, 50: 0.022 * 1.21 + 0.0073 };
    const shocked = Object.fromEntries(Object.entries(up).map(([term, rate]) => [term, term * Math.log1p(rate)]));
    expect(lastForward(rates, 0.0345)).toBeCloseTo(meanOf(shocked[20] - growth(rates, 19), shocked), 10);
  });

  test('are passed over on request', async () => {
    const { rates } = await curve(french.replace('Taux (%)', 'taux%'), `${LATER} --column taux% --no-weights`);
    expect(lastForward(rates)).toBeCloseTo((market[20] - market[15]) / 5, 10);
  });

  test.each([
    [french.replace(';10%', ';'), LATER, /adds up to 0.9,/],
    [french, LATER.replace('d 20', 'd 30'), /starts at year 20, before/],
    [french.replace('50;2.2', '50;'), LATER, /ends at 30 years, before the last weight/],
    [french, '--last-liquid 20 --ufr 0.033 --weights Pondération', /--weights needs --rules/],
  ])('are refused if they do not fit (%#)', async (text, flags, message) =>
    expect(await curve(text, flags)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) }),
  );
});

test.each([
  ['down', 0.0019, [-0.006, -0.002, 0.001, 0.004, 0.006]],
  ['up', -0.001, [0.05, 0.055, 0.06, 0.06, 0.058]],
])('from 2027 the adjustment compounds with a rate that is shocked %s', async (shock, va, spots) => {
  const text = lines(
    'years,rate',
    spots.map((rate, at) => `${at + 1},${rate}`),
  );
  const flags = `--rules solvency2-2027 --last-liquid 5 --ufr 0.033 --shock ${shock}`;
  const [{ rates: without }, { rates }] = await Promise.all([curve(text, flags), curve(text, `${flags} --va=${va}`)]);
  expect(rates.slice(0, 5)).toEqual(without.slice(0, 5).map((rate) => expect.closeTo((1 + rate) * (1 + va) - 1, 12)));
});

describe('the krona', () => {
  const table = (...head) => lines(head, '1,0.004', '2,0.0055', '5,0.0088', '10,0.0118');
  const FLAGS = '--last-liquid 10 --ufr 0.036';

  test.each([
    [true, table('Löptid,SEK_spot'), 'c.csv', ''],
    [true, table('Riskfri ränta i svenska kronor', 'maturity,rate'), 'c.csv', ''],
    [true, table('maturity,rate'), 'rfr_sek_2026.csv', ''],
    [true, table('maturity,rate'), 'c.csv', ' --currency sek'],
    [false, table('maturity,Norway'), 'sweden-and-others.csv', ''],
    [false, table('maturity,Icelandic króna'), 'c.csv', ''],
    [false, table('maturity,Sweden'), 'c.csv', ' --currency EUR'],
  ])('converges by year 20: %s (%#)', async (isKrona, text, name, more) => {
    const { rates } = await curve(text, FLAGS + more, name);
    expect(Math.abs((growth(rates, 21) - growth(rates, 19)) / 2 - Math.log1p(0.036)) < 1.1e-4).toBe(isKrona);
    expect((await curve(text, `${FLAGS} --rules solvency2-2027${more}`, name)).alpha).toBe(isKrona ? 0.4 : 0.11);
  });
});

describe('a list of amounts', () => {
  const runOff = (list) => aggregate(`curve: [0, 0, 0, 0, 0, 0, 0, 0]\nrunOff: ${list}`);

  test.each([
    ['[12,500,000, 9,750,000]', '12,500'],
    ['[1,250,1,100,900]', '1,250'],
    ['[1, 200, 1, 050]', '1,050'],
    ['[\n  120,500,\n  98,250\n ]', '120,500'],
    ['[120,5, 98,25, 60]', '120,5'],
    ['[1.200,50, 980,25]', '1.200,50'],
    ['[1.200, 1.050, 900]', '1.200'],
    ['\n  - 1.200\n  - 640', '1.200'],
  ])('is refused as %j', async (list, number) =>
    expect(await runOff(list)).toMatchObject({ status: 2, stderr: expect.stringContaining(`"${number}"`) }),
  );

  test.each([
    '[300,200,100]',
    '[300,200,\n  100,50]',
    '[1, 200, 100]',
    '[1.125, 1.05, 1]',
    '[3,2, 1]',
    '[1200,900, 640]',
  ])('is taken as %j', async (list) => {
    const total = JSON.parse(list).reduce((sum, each) => sum + each);
    expect((await runOff(list)).filing.riskMargin).toBeCloseTo(0.06 * total, 9);
  });

  test('is checked between braces too', async () =>
    expect((await aggregate('charges: {equity: 1,200, spread: 300}')).stderr).toContain('"1,200"'));

  test('is checked in a new run file, and not in one that a run has taken', () => {
    const text = `scenarios: s.csv\nmodel: {module: m.js}\nanalyses:\n- {name: regulation, runOff: [1,200, 900], curve: [0, 0, 0]}`;
    expect(() => parseRunFile('run.yaml', Buffer.from(text))).toThrow(/line 4: .*"1,200"/);
    const stored = parseRunFile('run.yaml', Buffer.from(text), {}, { code: { version: '0.2.0' } });
    expect(stored.analyses[0].runOff).toEqual([1, 200, 900]);
  });
});

test.each([
  ['charges:\n  Market risk: 420\n  Life underwriting risk: 280', 'total of a module'],
  ['charges: {R0010: 420, R0030: 280}', 'total of a module'],
  ['SCR_market: 420\nSCR_life: 280', 'total of a module'],
  ['charges: {lifeSCR: 280}', 'total of a module'],
  ['modules: {marketRisk: 420}', '"modules": {"market"'],
  ['modules: {market: 420, health: 30}', 'out of scope'],
  ['charges: {equity: 420, operational: 30}', 'worked out'],
  ['charges: {equty: 420}', 'Did you mean "equity"'],
  ['modules: {market: {net: 420, gross: 300}, life: 280}', '"market", so the two may be swapped'],
  ['charges: {equityType1: {gross: 9, net: 5}, lapseDown: {gross: 1, net: 2}}', 'for "lapseDown", so'],
])('a filing of %j is told its cause', async (text, cause) => expect((await aggregate(text)).stderr).toContain(cause));
