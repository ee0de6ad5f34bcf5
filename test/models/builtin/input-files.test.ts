import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readTable } from '../../../lib/inputs/tables/read.ts';
import { annuitiesSchema, prepareAnnuities } from '../../../lib/models/builtin/annuities/prepare.ts';
import { matchRisks } from '../../../lib/models/builtin/economy/drivers.ts';
import { readCurve } from '../../../lib/models/builtin/files/curve-file.ts';
import { readMortality as readLifeTable } from '../../../lib/models/builtin/files/life-table-file.ts';
import { PointColumns } from '../../../lib/models/builtin/files/point-columns.ts';
import { deathRate } from '../../../lib/models/builtin/mortality.ts';
import { MODEL_POINT_COLUMNS, modelPointsFromTable } from '../../../lib/models/builtin/savings/model-points.ts';
import { wholeRemark } from '../../../lib/wording.ts';
import { hasShared, SHARED } from '../../support/study.ts';

const from = (text) => async () => Buffer.from(text);
const readMortality = async (...call) => (await readLifeTable(...call)).mortality;
const spot = (curve, t) => curve[t] ** (-1 / t) - 1;

describe('a curve', () => {
  test.each([
    ['rates', 'maturity,rate\n1,0.02\n2,0.03\n', {}],
    ['percentages', 'Term;Spot\n1;2,0%\n2;3,0%\n', {}],
    ['rates in percent by their header', 'Term,Spot (%)\n1,2\n2,3\n', {}],
    ['prices by their header', `t,price\n0,1\n1,${1 / 1.02}\n2,${1.03 ** -2}\n`, {}],
    ['prices by an option', `t,EUR\n1,${1 / 1.02}\n2,${1.03 ** -2}\n`, { values: 'prices' }],
    ['prices in percent', `t,Price (%)\n1,${100 / 1.02}\n2,${100 * 1.03 ** -2}\n`, {}],
    ['rates in percent whose header mentions a price', 'Term,Spot % (mid price)\n1,2\n2,3\n', {}],
    ['rates by year whose header mentions a month', 'Years (month-end),rate\n1,0.02\n2,0.03\n', {}],
    ['rates by month', 'Maturity (months),rate\n12,0.02\n24,0.03\n', {}],
    [
      'rates with an index and an unknown name for the maturity',
      ',Laufzeit,EUR,USD\n0,1,0.02,0\n1,2,0.03,0\n',
      { column: 'EUR' },
    ],
    ['rates whose index is the maturity', ',EUR,USD\n1,0.02,0\n2,0.03,0\n', { column: 'EUR' }],
    ['continuous rates', `t,r\n1,${Math.log(1.02)}\n2,${Math.log(1.03)}\n`, { compounding: 'continuous' }],
    ["rates beside pandas' index", ',maturity,rate\n0,1,0.02\n1,2,0.03\n', {}],
  ])('reads as %s, and holds its last forward rate', async (_, text, options) => {
    const { curve, notes } = await readCurve(from(text), { file: 'c.csv', ...options }, 4);
    expect(spot(curve, 1)).toBeCloseTo(0.02, 14);
    expect(spot(curve, 2)).toBeCloseTo(0.03, 14);
    expect(curve[4] / curve[3]).toBeCloseTo(curve[2] / curve[1], 14);
    expect(notes[0]).toContain('ends at 2 years');
  });

  test.each([
    ['t,EUR\n1,0.98\n2,0.95\n', 'Set "values" to "percent" or "prices"'],
    ['t,EUR,USD\n1,0.01,0.02\n', 'more than one curve ("EUR", "USD")'],
    ['t,r\n2,0.01\n1,0.02\n', 'c.csv, line 3, column "t": 1 is not allowed'],
  ])('is refused if it is ambiguous or out of order (%#)', async (text, message) => {
    await expect(readCurve(from(text), 'c.csv', 4)).rejects.toThrow(message);
  });
});

test.each([
  ['age,male,female\n20,0.01,0.02\n', 'more than one set of death rates'],
  ['age,TV\n20,0.999\n21,0.998\n', 'line 2, column "TV": 0.999 falls with age'],
  ['age,TV\n20,98000\n21,97000\n', 'line 2, column "TV": 98000 is not allowed'],
  ['age,q\n20,0.01\n25,0.02\n', 'line 3, column "age": 25 is not allowed'],
])('a bad mortality table is refused (%#)', async (text, message) => {
  await expect(readMortality(from(text), 'm.csv')).rejects.toThrow(message);
});

test('an index that does not count the rows is the age', async () => {
  expect(await readMortality(from(',duration,qx\n20,0,0.01\n21,1,0.02\n'), { file: 'm.csv', column: 'qx' })).toEqual({
    firstAge: 20,
    rates: [[0.01, 0.02]],
  });
});

test('a column of model points that the model ignores gets a note, and a short mortality table a question', async () => {
  const files = { 'p.csv': 'id,Age,annuity,deferral,count\n1,70,100,0,250\n', 'm.csv': 'age,q\n70,0.02\n71,0.03\n' };
  const spec = annuitiesSchema.parse({ builtin: 'annuities', modelPoints: 'p.csv', mortality: 'm.csv' });
  const { traits, questions } = await prepareAnnuities(spec, async (_, path) => Buffer.from(files[path]), {
    names: [],
    values: [],
  });
  expect(traits.notes.map(wholeRemark).join()).toContain('did not use "count" in p.csv');
  expect(questions.map(({ text }) => text).join()).toContain('m.csv ends at age 71');
});

test('rates that may as well be low ones in percent are refused, unless the run file settles it', async () => {
  const notesOf = async (options) =>
    (await readCurve(from('t,JPY\n1,0.05\n2,0.37\n'), { file: 'c.csv', ...options }, 2)).notes;
  await expect(notesOf({})).rejects.toThrow('rates of up to 37%');
  expect(await notesOf({ values: 'rates' })).toEqual([]);
});

test("a scenario curve's columns may give their maturities in days, weeks, months or years", () => {
  const names = ['r_73d', 'r_13W', 'r_6mo', 'r_9 months', 'r_1y', 'r_18m_eur', 'r_10_mid'];
  const columns = { source: 't', names, values: names.map(() => Float64Array.of(0.02)) };
  const rates = { curve: 'r_*', values: 'rates', maturitiesFrom: 'year one' };
  expect(matchRisks(columns, { rates: 'curve' }, { columns: { rates } }).rates.terms).toEqual([
    0.2, 0.25, 0.5, 0.75, 1, 1.5, 10,
  ]);
});

test('model points read under loosely written names, and a rate in percent is refused', async () => {
  const load = async (rate) => {
    const text = `Age,Seniority,Term,Policies,Reserve,Guaranteed rate,Fee\n50,3,10,7,1000,${rate},0.6%\n`;
    return modelPointsFromTable(new PointColumns(await readTable('p.csv', Buffer.from(text)), MODEL_POINT_COLUMNS), 18);
  };
  expect(await load('1.5%')).toEqual([
    { age: 50, seniority: 3, term: 10, policies: 7, reserve: 1000, guaranteedRate: 0.015, fee: 0.006 },
  ]);
  await expect(load('1.5')).rejects.toThrow('p.csv, line 2, column "Guaranteed rate": 1.5 is not allowed');
});

describe.skipIf(!hasShared)('published files', () => {
  const read = async (_, path) => readFileSync(join(SHARED, path));

  test.each([
    [{ file: 'eiopa/Curves_no_VA.csv' }, [0.03472, 0.03315]],
    [{ file: 'eiopa/EIOPA_RFR_20221231_Term_Structures.xlsx', sheet: 'RFR_spot_no_VA' }, [0.03176, 0.03295, 0.03203]],
  ])("EIOPA's Euro curve reads from %j", async (file, rates) => {
    const { curve, notes } = await readCurve(read, { ...file, column: 'euro' }, 150);
    for (const [index, rate] of rates.entries()) expect(spot(curve, index + 1)).toBeCloseTo(rate, 13);
    expect(notes).toEqual([]);
  });

  test('a select table gives its last column after the select period', async () => {
    const table = await readMortality(read, 'mortality/mort_table.csv');
    expect([0, 1, 5, 30].map((year) => deathRate(table, 18, year))).toEqual([
      0.0002310671048780701, 0.0002541738153658771, 0.0003721358830771808, 0.0003721358830771808,
    ]);
    expect(deathRate(table, 121, 0)).toBe(1);
  });
});
