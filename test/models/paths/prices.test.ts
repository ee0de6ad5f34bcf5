import { tableFromIPC } from 'apache-arrow';
import { describe, expect, test } from 'vitest';
import { seededRandom } from '../../../lib/math/random.ts';
import { pathFile } from '../../../lib/models/paths/path-file.ts';
import { wholeRemark } from '../../../lib/wording.ts';
import { blackScholesPut, economyOf, flatCurve, priceOf } from '../../support/paths.ts';

const within = ({ mean, error }, wanted, share = 0) =>
  expect(Math.abs(mean - wanted), `${mean} for ${wanted}`).toBeLessThan(4 * error + share * wanted + 1e-12);
const put = (strike) => (at) => Math.max(0, strike - at('equity'));

/** A table that gives the index and a flat curve in a year outright, so that the scenario's market needs no formula of ours. */
const LEVELS = {
  spec: {
    curve: 'curve.csv',
    columns: {
      equity: { index: 'index' },
      rates: { curve: ['r1', 'r100'], values: 'rates', maturitiesFrom: 'year one' },
    },
  },
  table: {
    names: ['index', 'r1', 'r100'],
    values: [
      [0.7, 1.3],
      [0.015, 0.04],
      [0.015, 0.04],
    ].map((each) => Float64Array.from(each)),
  },
};
const MARKETS = [
  ['today', { today: true }, 1, 0.03],
  ['in a scenario', { point: [0.7, 0.015, 0.015] }, 0.7, 0.015],
];

/** Black and Scholes' paths at a flat 3%, drawn apart from the product's generator. `change` may alter a row's cells. */
function baseCsv({ paths = 400, years = 10, drift = 0, seed = 5, change = (cells) => cells } = {}) {
  const { normal } = seededRandom(seed);
  const lines = ['path,year,deflator,equity,zc1,zc10'];
  for (let path = 1; path <= paths; path++)
    for (let [year, equity] = [0, 1]; year <= years; year++) {
      lines.push(String(change([path, year, 1.03 ** -year, equity, 1 / 1.03, 1.03 ** -10]) ?? ''));
      equity *= 1.03 * Math.exp(drift - 0.02 + 0.2 * normal());
    }
  return `${lines.filter(Boolean).join('\n')}\n`;
}

describe.each(MARKETS)('%s', (_, job, spot, rate) => {
  const price = (years) => (1 + rate) ** -years;

  test('a put on supplied paths, and on a rescaled set, is worth what Black and Scholes say', async () => {
    const spec = { ...LEVELS.spec, years: 10, rateVolatility: 0, equityVolatility: 0.2, sampling: 'sobol' };
    const generated = (await economyOf(spec, LEVELS.table)).paths({ ...job, paths: 4000 });
    const files = { 'base.csv': baseCsv({ paths: 4000 }) };
    const rescaled = await economyOf({ ...LEVELS.spec, base: 'base.csv' }, { ...LEVELS.table, files });
    const wanted = blackScholesPut(spot, 1.2, price(10), 0.2, 10);
    expect(priceOf(generated, 10, put(1.2)).mean / wanted).toBeCloseTo(1, 2);
    within(priceOf(rescaled.paths({ ...job, paths: 4000 }), 10, put(1.2)), wanted);
  });

  test('with stochastic rates, options are worth what QuantLib says, and deflated prices keep their means', async () => {
    const terms = [1, 2, 3, 4, 5];
    const economy = {
      ...LEVELS.spec,
      years: 20,
      terms,
      rateVolatility: 0.01,
      equityVolatility: 0.2,
      sampling: 'sobol',
    };
    const { paths } = await economyOf(economy, LEVELS.table);
    const set = paths({ ...job, paths: 20_000 });
    // From QuantLib 1.29, with HullWhite(0.05, 0.01): JamshidianSwaptionEngine, and AnalyticBSMHullWhiteEngine at a correlation of 0.1.
    const swaptions = spot === 1 ? [0.0285653, 0.0510126, 0.0063352] : [0.0090452, 0.0278678, 0.0041675];
    [
      [5, 5, 0.03],
      [10, 5, 0.02],
      [20, 1, 0.03],
    ].forEach(([expiry, term, strike], at) => {
      const annuity = (of) => terms.slice(0, term).reduce((sum, each) => sum + of(`zc${each}`), 0);
      const { mean } = priceOf(set, expiry, (of) => Math.max(0, 1 - of(`zc${term}`) - strike * annuity(of)));
      expect(Math.abs(mean / swaptions[at] - 1)).toBeLessThan(0.01);
    });
    // Cash is rolled over once a year and not continuously, which takes up to 0.8% from these. Fixed rates would take 2% to 6%.
    const { mean } = priceOf(set, 10, put(1.2));
    expect(Math.abs(mean / (spot === 1 ? 0.1959323 : 0.4283055) - 1)).toBeLessThan(0.015);

    const files = { 'base.arrow': pathFile(paths({ today: true, paths: 2000, seed: 9 }), 'arrow') };
    const own = await economyOf({ ...LEVELS.spec, base: 'base.arrow' }, { ...LEVELS.table, files });
    for (const each of [set, own.paths({ ...job, paths: 2000 })])
      for (const year of [0, 1, 7, 20]) {
        within(
          priceOf(each, year, () => 1),
          price(year),
        );
        within(
          priceOf(each, year, (of) => of('zc5')),
          price(year + 5),
        );
        within(
          priceOf(each, year, (of) => of('equity')),
          spot,
        );
        within(
          priceOf(each, year, (of) => of('property')),
          job.today ? 1 : 1.03 * Math.exp(0.02),
        );
      }
  });
});

test('a rescaled set of the generator is the set that the generator makes for the scenario', async () => {
  const spec = { curve: 'curve.csv', years: 12, terms: [1, 10] };
  const names = ['equity', 'rates', 'property', 'slope'];
  const { paths } = await economyOf(spec, { names });
  const files = { 'base.csv': pathFile(paths({ today: true, paths: 100 }), 'csv') };
  const own = await economyOf({ ...spec, base: 'base.csv' }, { names, files });
  for (const today of [false, true]) {
    const job = { point: [-2, 1.5, 0.3, -1], today, paths: 100 };
    const [a, b] = [paths(job).series, own.paths(job).series];
    for (const name in a)
      expect(
        a[name].every((x, at) => Math.abs(x / b[name][at] - 1) < 1e-12),
        name,
      ).toBe(true);
  }
});

test('fewer paths are the first of more, odd or even, and both kinds of file hold them', async () => {
  const { paths } = await economyOf({ years: 3, terms: [7] });
  const [few, more] = [3, 10].map((size) => paths({ point: [1, -1], paths: size }));
  const rows = (set) => String(pathFile(set, 'csv')).trim().split('\n');
  expect(rows(few)).toEqual(rows(more).slice(0, 1 + 3 * 4));
  const table = tableFromIPC(pathFile(few, 'arrow'));
  expect(
    [table.schema.fields.map(({ name }) => name), ...table.toArray().map((row) => row.toArray())].map(String),
  ).toEqual(rows(few));
  expect(rows(few)[0]).toBe('path,year,deflator,equity,property,zc7');
  expect(rows(few)[2 * 4 + 2].split(',').map(Number)).toEqual([
    3,
    1,
    ...Object.values(few.series).map((each) => each[3 + 2]),
  ]);
});

describe('a base set', () => {
  const read = (csv, spec = {}, more = {}) =>
    economyOf(
      { curve: 'curve.csv', base: 'base.csv', ...spec },
      { files: { 'base.csv': csv, 'other.csv': flatCurve(0.02) }, ...more },
    );
  const at = (path, year, change) =>
    baseCsv({ change: (cells) => (cells[0] === path && cells[1] === year ? change(cells) : cells) });

  test.each([
    [
      'an empty cell',
      at(7, 3, (cells) => cells.with(3, '')),
      /line 71.*"equity": in year 3 of path "7", the series has a gap/,
    ],
    ['NA', at(7, 3, (cells) => cells.with(5, 'NA')), /"zc10": in year 3 of path "7", the series has a gap/],
    ['a missing row', at(7, 3, () => undefined), /path "7" has no row for year 3, so the series "deflator"/],
    ['a row twice', at(7, 3, (cells) => cells.with(1, 4)), /path "7" has year 4 twice/],
    ['a real-world drift', baseCsv({ drift: 0.04 }), /"equity" fails its martingale test in year \d/],
    [
      'one wrong year',
      baseCsv({ change: (cells) => (cells[1] === 6 ? cells.with(5, 0.8) : cells) }),
      /"zc10" fails its martingale test in year 6/,
    ],
    [
      'rates for prices',
      baseCsv({ change: (cells) => cells.with(4, 0.03) }),
      /"zc1" does not look like the prices.*"spot rates"/,
    ],
  ])('with %s is refused', (_, csv, message) => expect(read(csv)).rejects.toThrow(message));

  test.each([
    [{ curve: 'other.csv' }, {}, /"deflator" fails its martingale test in year 1/],
    [{ years: 11 }, {}, /end at year 10, and "years" asks for 11/],
    [{ terms: [5] }, {}, /no column "zc5"/],
    [{}, { names: ['equity', 'volatility'] }, /"volatility" cannot move the paths/],
    [{}, { names: ['rateVolatility'] }, /"rateVolatility" cannot move the paths/],
    [{}, { innerPaths: 1000 }, /has 400 paths, and "innerPaths" asks for 1000/],
  ])('is refused with %j %j', (spec, more, message) => expect(read(baseCsv(), spec, more)).rejects.toThrow(message));

  test('that fails is taken with a note if the run file says so', async () => {
    const { traits } = await read(baseCsv({ drift: 0.04 }), { base: { file: 'base.csv', check: false } });
    expect(traits.notes.map(wholeRemark).join()).toMatch(/"equity" fails its martingale test.*used as it is/);
  });

  test('may come in any order, with an index from 100 and no curve', async () => {
    const [header, ...lines] = baseCsv({ change: (cells) => [...cells.with(3, 100 * cells[3]), 0.02] })
      .trim()
      .split('\n');
    const byYear = lines.toSorted((a, b) => b.split(',')[1] - a.split(',')[1]);
    const { traits, paths } = await read(`${header.toUpperCase()},cpi\n${byYear.join('\n')}\n`, { curve: undefined });
    const job = { point: [-1, 2], paths: 400 };
    const [found, wanted] = [paths(job).series, (await read(baseCsv())).paths(job).series];
    for (const name in wanted)
      expect(
        found[name].every((x, at) => Math.abs(x / wanted[name][at] - 1) < 1e-9),
        name,
      ).toBe(true);
    expect(traits.discount).toBeCloseTo(1 / 1.03, 12);
    expect(traits.notes.join()).toMatch(/starts at 100.*did not get "cpi".*mean deflators/);
  });

  test('with stochastic rates and no curve is held against its own deflators', async () => {
    const set = (await economyOf({ years: 15, rateVolatility: 0.01 })).paths({ today: true, paths: 60 });
    await read(pathFile(set, 'csv'), { curve: undefined });
    set.series.zc1 = set.series.zc1.map((price, at) => (at >= 4 * 60 ? 1.01 * price : price));
    await expect(read(pathFile(set, 'csv'), { curve: undefined })).rejects.toThrow(
      /"zc1" fails its martingale test in year 4/,
    );
  });

  test('gives another seed other paths', async () => {
    const { paths } = await read(baseCsv());
    const ends = [1, 2, 3, 4].map((seed) => paths({ today: true, paths: 2, seed }).series.equity.at(-1));
    expect(new Set(ends).size).toBe(4);
  });
});
