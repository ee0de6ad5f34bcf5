import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError } from '../../../lib/errors.ts';
import { readTable } from '../../../lib/inputs/tables/read.ts';
import { range } from '../../../lib/math/order.ts';
import { readCurve } from '../../../lib/models/builtin/files/curve-file.ts';
import { readMortality } from '../../../lib/models/builtin/files/life-table-file.ts';
import { maturitiesInNames } from '../../../lib/models/builtin/files/maturities.ts';
import { PointColumns } from '../../../lib/models/builtin/files/point-columns.ts';
import { deathRate } from '../../../lib/models/builtin/mortality.ts';
import { MODEL_POINT_COLUMNS, modelPointsFromTable } from '../../../lib/models/builtin/savings/model-points.ts';
import { example, folderWith, tailbound } from '../../support/study.ts';
import { workbook, zipOf } from '../../support/workbook.ts';

const from = (content) => async () => Buffer.from(content);
const lifeTable = async (content, options) => (await readMortality(from(content), { file: 'm', ...options })).mortality;

/** Rows of cells, as the workbook's builder takes them, in one of the ways in which people save a table. */
const saving = fc.record({
  format: fc.constantFrom(',', ';', '\t', 'spaces', 'xlsx', 'zip'),
  encoding: fc.constantFrom('utf8', 'utf16le'),
  counter: fc.constantFrom(undefined, undefined, '', 'No', 'Nr.'),
  title: fc.constantFrom([], [['Own assumptions']], [['Name:', 'Made up'], ['Number:', 17], ['']]),
  reversed: fc.boolean(),
});

function saved(table, { format, encoding, counter, title, reversed }) {
  const turned = reversed ? table.map((cells) => cells.toReversed()) : table;
  const counted =
    counter === undefined || (counter === '' && format === 'spaces')
      ? turned
      : turned.map((cells, row) => [row || counter, ...cells]);
  const rows = [...title, ...counted];
  if (format === 'xlsx') return workbook(rows);
  if (format === 'zip') return zipOf({ 'inner.xlsx': workbook(rows) });
  const textOf = (cell) => {
    if (typeof cell === 'string') return format === 'spaces' && cell.includes(' ') ? `"${cell}"` : cell;
    const text = cell.percent ? `${100 * cell.value}%` : String(cell.value ?? cell);
    return format === ';' ? text.replace('.', ',') : text;
  };
  const text = rows.map((cells) => cells.map(textOf).join(format === 'spaces' ? '   ' : format)).join('\r\n');
  return Buffer.from(`\ufeff${text}`, encoding);
}

/** Each form gives the right rates, or a refusal that names an option, after which the options that it `needs` give them. */
async function expectRightOrRefused(read, needs, right, tally) {
  const plain = await read({}).catch((error) => error);
  tally[plain instanceof Error ? 'refused' : 'read']++;
  if (plain instanceof Error) {
    expect(plain).toBeInstanceOf(InputError);
    expect(
      Object.keys(needs).some((option) => plain.message.includes(`"${option}"`)),
      plain.message,
    ).toBe(true);
  }
  for (const rates of [plain, await read(needs)].filter(Array.isArray))
    for (const [at, rate] of rates.entries()) expect(rate).toBeCloseTo(right[at], 10);
}

test('a curve in any mixture of forms gives its rates, or a refusal that names the option', async () => {
  const YEARS = [0.5, 1, 2, 3, 5, 10, 20, 30];
  const axis = (name, perYear, needs = {}) => ({ name, cell: (years) => years * perYear, needs });
  const AXES = [
    ...['Maturity', 'Term (years)', 'Échéance', 'Laufzeit in Jahren', 'EIOPA'].map((name) => axis(name, 1)),
    ...['Projection month', 'proj_month', 'duration_mth', 'Échéance (mois)', 'Laufzeitmonate'].map((name) =>
      axis(name, 12),
    ),
    ...['Quarter', 'Trimestre'].map((name) => axis(name, 4)),
    axis('Term', 12, { maturityUnit: 'months' }),
    { name: 'Tenor', cell: (years) => (years < 1 ? '6M' : `${years}Y`), needs: {} },
  ];
  const KINDS = [
    ...['Spot', 'Taux zéro', 'Zins'].map((name) => ({ name, of: (price, t) => price(t) ** (-1 / t) - 1 })),
    ...['Rate continuous', 'Taux continu', 'Zins stetig'].map((name) => ({
      name,
      of: (price, t) => -Math.log(price(t)) / t,
    })),
    ...['Forward', 'Taux à terme', 'Terminzins'].map((name) => ({
      name,
      of: (price, t, before) => (price(before) / price(t)) ** (1 / (t - before)) - 1,
      needs: { rateType: 'forward to' },
    })),
    ...['Discount factor', 'Prix', 'Diskontfaktor'].map((name) => ({
      name,
      of: (price, t) => price(t),
      isPrice: true,
    })),
  ];
  const UNITS = [
    { cell: (value) => value },
    ...[' (%)', ' en pour cent', ' in Prozent'].map((suffix) => ({ suffix, cell: (value) => 100 * value })),
    { suffix: ' (%)', cell: (value) => ({ value: 100 * value, label: true }) },
    ...['', ' (%)'].map((suffix) => ({
      suffix,
      cell: (value) => ({ value, percent: true }),
      needs: { values: 'percent' },
    })),
    { suffix: ' (bp)', cell: (value) => 1e4 * value, ratesOnly: true },
    { suffix: ' (%)', cell: (value) => value, needs: { values: 'rates' }, ratesOnly: true },
    { cell: (value) => 100 * value, needs: { values: 'percent' }, ratesOnly: true },
  ];
  const tally = { read: 0, refused: 0 };
  const levels = fc.integer({ min: 2, max: 60 }).map((each) => each / 1000);
  const forms = [AXES, KINDS, UNITS].map((each) => fc.constantFrom(...each));
  await fc.assert(
    fc.asyncProperty(levels, ...forms, saving, async (level, across, kind, unit, how) => {
      fc.pre(!(kind.isPrice && unit.ratesOnly));
      const price = (t) => Math.exp(-t * (level + 0.00031 * t ** 0.7));
      const rows = YEARS.map((t, at) => [across.cell(t), unit.cell(kind.of(price, t, YEARS[at - 1] ?? 0))]);
      const content = saved([[across.name, kind.name + (unit.suffix ?? '')], ...rows], how);
      const read = async (options) => {
        const { curve } = await readCurve(from(content), { file: 'c', ...options }, 30);
        return YEARS.slice(1).map((t) => curve[t]);
      };
      await expectRightOrRefused(
        read,
        { ...across.needs, ...kind.needs, ...(!kind.isPrice && unit.needs) },
        YEARS.slice(1).map(price),
        tally,
      );
    }),
    { seed: 18, numRuns: 250 },
  );
  expect(tally.read).toBeGreaterThan(tally.refused);
});

test('a life table in any mixture of forms gives its rates, or a refusal that names the option', async () => {
  const scaled = (name, by, needs) => ({ name, of: (q, age) => by * q(age), needs });
  const survivors = (radix) => (q, age, first) =>
    range(age - first).reduce((lives, at) => lives * (1 - q(first + at)), radix);
  const KINDS = [
    ...['qx', 'Death rate', 'Taux de mortalité', 'Sterbewahrscheinlichkeit', 'TV'].map((name) => scaled(name, 1)),
    ...['qx (%)', 'q in Prozent'].map((name) => scaled(name, 100)),
    ...['qx (‰)', '1000qx', 'q pour mille', 'q in Promille', 'Deaths per 1000'].map((name) => scaled(name, 1000)),
    scaled('qx', 100, { values: 'percent' }),
    scaled('qx', 1000, { values: 'per mille' }),
    scaled('qx (%)', 1, { values: 'rates' }),
    { name: 'qx (%)', of: (q, age) => ({ value: q(age), percent: true }) },
    ...['lx', 'Survivants', 'Überlebende', 'TH'].map((name) => ({ name, of: survivors(1e5) })),
    { name: 'l(x)', of: survivors(1) },
    { name: 'px', of: (q, age) => 1 - q(age) },
    { name: 'mx', of: (q, age) => q(age) / (1 - q(age) / 2) },
  ];
  const tally = { read: 0, refused: 0 };
  const shapes = fc.record({
    first: fc.constantFrom(0, 18, 40),
    last: fc.constantFrom(45, 65, 105),
    level: fc.constantFrom(0.4, 1, 2),
    name: fc.constantFrom('Age', 'Âge', 'Alter', 'x', 'Attained age', 'Age (years)'),
    isOpen: fc.boolean(),
  });
  await fc.assert(
    fc.asyncProperty(
      shapes,
      fc.constantFrom(...KINDS),
      saving,
      async ({ first, last, level, name, isOpen }, kind, how) => {
        const q = (age) => level * (0.00021 + 0.0000171 * Math.exp(0.095 * age));
        const ages = range(last - first + 1).map((at) => first + at);
        const rows = ages.map((age) => [isOpen && age === last ? `${age}+` : age, kind.of(q, age, first)]);
        const content = saved([[name, kind.name], ...rows], how);
        const read = async (options) => {
          const table = await lifeTable(content, options);
          return ages.slice(0, -1).map((age) => deathRate(table, age, 0));
        };
        await expectRightOrRefused(read, kind.needs ?? {}, ages.map(q), tally);
      },
    ),
    { seed: 18, numRuns: 250 },
  );
  expect(tally.read).toBeGreaterThan(tally.refused);
});

test("the Human Mortality Database's layout gives the death rates of one year", async () => {
  const rows = [2020, 2021].flatMap((year) =>
    ['60', '61', '62+'].map(
      (age, at) => `  ${year}   ${age}   0.9   0.0${year - 2019}${at}  0.50  900  9  895  9000  20.1`,
    ),
  );
  const text = `Nowhere, Life tables (period 1x1), Males\tLast modified: 01 Jan 2026;  Methods Protocol: v6 (2017)\n\n  Year  Age  mx  qx  ax  lx  dx  Lx  Tx  ex\n${rows.join('\n')}\n`;
  await expect(lifeTable(text)).rejects.toThrow('a table for each year from 2020 to 2021. Set "year"');
  expect(await lifeTable(text, { year: 2021 })).toEqual({ firstAge: 60, rates: [[0.02, 0.021, 0.022]] });
});

test("the Society of Actuaries' select table is by issue age, and columns may end at different ages", async () => {
  const text =
    'Table Name:,Made up\nTable Identity:,1\n\nTable # ,1\nScaling Factor:,0\n\nRow\\Column,1,2,3\n60,0.004,0.007,0.011\n61,0.005,0.008,0.012\n62,0.006,0.009,\n';
  const table = await lifeTable(text);
  expect([0, 1, 2, 3, 4].map((year) => deathRate(table, 60 + year, year))).toEqual([0.004, 0.007, 0.011, 0.012, 1]);
  const sexes = 'Age,Male,Female\n60,0.01,0.005\n61,0.02,0.006\n62,,0.007\n';
  expect((await lifeTable(sexes, { column: 'Male' })).rates).toEqual([[0.01, 0.02]]);
});

test.each([
  ['age,1,2,3\n60,0.01,0.005,0.008\n61,0.02,0.006,0.009\n', 'select years?'],
  ['age,0,1\n60,0.005,0.01\n', 'select years?'],
  ['Issue age,qx\n60,0.01\n', 'these are issue ages'],
  ['No,qx\n1,0.01\n2,0.02\n', 'which column is the age?'],
  ['age,qx\n60,0.01\n61,\n62,0.02\n', 'line 3, column "qx": the value is missing'],
])('a life table in doubt is refused (%#)', async (text, message) => {
  await expect(lifeTable(text)).rejects.toThrow(message);
});

test.each([
  ['t,rate\n10,0.03\n19,0.03\n20,0.003\n', 'line 4, column "rate": as read, the curve has a forward rate of'],
  ['No,rate\n1,0.01\n2,0.02\n', 'which column is the maturity?'],
  ['t,Swap rate\n1,0.01\n2,0.02\n', 'par or swap rates'],
  ['Forward curve at 31 December\n\nt,EUR\n1,0.01\n2,0.02\n', 'forward rates'],
  ['t,Discount\n1,0.03\n2,0.031\n', 'forward rate of'],
])('a curve in doubt is refused (%#)', async (text, message) => {
  await expect(readCurve(from(text), 'c', 4)).rejects.toThrow(message);
});

test.each([
  ['zc_0,25 zc_1 zc_10', [0.25, 1, 10]],
  ['zc_2026_0_25 zc_2026_1_5 zc_2026_10', [0.25, 1.5, 10]],
  ['zc_1_5 zc_1_10', [5, 10]],
  ['zc_0.25 zc_0.5', [0.25, 0.5]],
  ['ZCB(1;3) ZCB(5;3)', [1, 5]],
  ['r_M6 r_M18 r_1Y3M', [0.5, 1.5, 1.25]],
  ['zc_0_25 zc_0_5', 'can be read in two ways'],
  ['ZCB(1,3) ZCB(5,3)', 'can be read in two ways'],
  ['r_12 r_24 r_120', 'give the maturities 12, 24, 120, which could be years or months'],
])('the names %s give the maturities %j', (names, expected) => {
  expect(maturitiesInNames(names.split(' '))).toEqual(
    typeof expected === 'string' ? expect.stringContaining(expected) : expected,
  );
});

test("model points are mapped from the user's own names, with the units that those state", async () => {
  const text = 'AGE_NOW,ENTRY_AGE,DUR_M,Term (years),N,MATH_RES,TMG (%),Fee (bp)\n50,47,36,10,7,1000,1.5,60\n';
  const columns = { age: 'AGE_NOW', seniority: 'DUR_M', policies: 'N', reserve: 'MATH_RES', guaranteedRate: 'TMG (%)' };
  const table = await readTable('p', Buffer.from(text));
  const load = (more) =>
    modelPointsFromTable(new PointColumns(table, MODEL_POINT_COLUMNS, { ...columns, ...more }), 18);
  expect(load()).toEqual([
    { age: 50, seniority: 3, term: 10, policies: 7, reserve: 1000, guaranteedRate: 0.015, fee: 0.006 },
  ]);
  expect(() => load({ age: 'ENTRY_AGE' })).toThrow('issue ages');
  expect(load({ age: { column: 'ENTRY_AGE', unit: 'as written' } })[0].age).toBe(47);
  expect(() => load({ resrve: 'N' })).toThrow('Did you mean "reserve"?');
});

test('inspect and the report say how a curve and a life table were read', async () => {
  const model = { builtin: 'savings', curve: 'c.csv', mortality: 'm.csv' };
  const cwd = folderWith({
    'c.csv': 'Échéance (mois);<b>Taux (%)\n12;2,5\n120;3\n',
    'm.csv': `Alter,q (‰)\n${range(90)
      .map((at) => `${20 + at},${(0.4 * 1.08 ** at).toFixed(4)}`)
      .join('\n')}`,
    'run.json': { scenarios: example('savings/scenarios.arrow'), model, innerPaths: 2, screen: false },
  });
  const flat = async (...args) => (await tailbound(args, { cwd })).stdout.replace(/\s+/g, ' ');
  const curve =
    /in months, and reach 10 years.*spot rates in percent, with annual compounding.*2.5% at 1 year.*3% at 10 years/;
  const table = /death rates, in per mille. The rates run from age 20 to 109.*0.08636% at age 30/;
  expect(await flat('inspect', 'c.csv')).toMatch(curve);
  expect(await flat('inspect', 'm.csv')).toMatch(table);
  await flat('run', 'run.json', '--out', 'out');
  const page = readFileSync(join(cwd, 'out/report.html'), 'utf8');
  for (const text of [await flat('inspect', 'run.json'), page])
    for (const part of [curve, table]) expect(text).toMatch(part);
  expect(page).not.toContain('<b>Taux');
});
