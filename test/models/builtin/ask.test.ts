// Curves, life tables and model points in other words and layouts. Each is read rightly, at once or after a question.
import { describe, expect, test } from 'vitest';
import { range } from '../../../lib/math/order.ts';
import { annuitiesSchema, prepareAnnuities } from '../../../lib/models/builtin/annuities/prepare.ts';
import { logPricesOfPar } from '../../../lib/models/builtin/economy/curve.ts';
import { readCurve } from '../../../lib/models/builtin/files/curve-file.ts';
import { readMortality } from '../../../lib/models/builtin/files/life-table-file.ts';
import { readBuiltinFiles } from '../../../lib/models/builtin/inputs.ts';
import { deathRate } from '../../../lib/models/builtin/mortality.ts';
import { MODEL_POINT_COLUMNS, modelPointsFromTable } from '../../../lib/models/builtin/savings/model-points.ts';
import { from, linesOf, settled } from '../../support/ask.ts';
import { workbook } from '../../support/workbook.ts';

describe('a curve', () => {
  const spots = [0.021, 0.024, 0.026, 0.0275, 0.028];
  const forwards = spots.map((rate, t) => (1 + rate) ** (t + 1) / (1 + (spots[t - 1] ?? 0)) ** t - 1);
  const rows = (line, rates = spots) => rates.map((rate, t) => line(t + 1, rate));
  const [MONTHS, FORWARD] = [{ maturityUnit: 'months' }, { rateType: 'forward to' }];

  test.each([
    [
      'months in a title',
      linesOf(
        'Maturities in months',
        'maturity,rate',
        rows((t, r) => `${12 * t},${r}`),
      ),
    ],
    [
      'months in a Spanish title',
      linesOf(
        'Curva libre de riesgo - plazos en meses',
        '',
        'Plazo;Tipo',
        rows((t, r) => `${12 * t};${r}`),
      ),
      MONTHS,
    ],
    [
      'months in Italian cells',
      linesOf(
        'scadenza,unità,tasso',
        rows((t, r) => `${12 * t},mesi,${r}`),
      ),
      MONTHS,
    ],
    [
      'months in a row of units',
      linesOf(
        'term,zero',
        'mths,decimal',
        rows((t, r) => `${12 * t},${r}`),
      ),
      MONTHS,
    ],
    [
      'months in a Finnish header',
      linesOf(
        'Maturiteetti (kk);Korko',
        rows((t, r) => `${12 * t};${String(r).replace('.', ',')}`),
      ),
      MONTHS,
    ],
    [
      'quarters in a Czech header',
      linesOf(
        'Splatnost (čtvrtletí),Sazba',
        rows((t, r) => `${4 * t},${r}`),
      ),
      { maturityUnit: 'quarters' },
    ],
    [
      'forward rates in cells',
      linesOf(
        'basis,year,rate',
        rows((t, r) => `Fwd 1y,${t},${r}`, forwards),
      ),
      FORWARD,
    ],
    [
      'forward rates in a Swedish header',
      linesOf(
        'År,Terminsränta',
        rows((t, r) => `${t},${r}`, forwards),
      ),
      FORWARD,
    ],
    [
      'forward rates in a footer',
      linesOf(
        'year,rate',
        rows((t, r) => `${t},${r}`, forwards),
        'Note: one-year forward rates',
      ),
      FORWARD,
    ],
    ['no header, with tabs', linesOf(rows((t, r) => `${t}\t${r}`))],
    ['no header, with labels', linesOf(rows((t, r) => `${t}Y;${(100 * r).toFixed(2).replace('.', ',')}%`))],
    ['a row, in a workbook', workbook([['Zinsstruktur'], ['Jahre', 1, 2, 3, 4, 5], ['Kassazins', ...spots]])],
    ['a row, beside its date', linesOf('years:,1.0,2.0,3.0,4.0,5.0', `31 Dec 25,${spots}`)],
  ])('%s', async (_, content, answer) => {
    const { curve } = await settled((options) => readCurve(from(content), { file: 'c', ...options }, 5), answer);
    for (const [t, rate] of spots.entries()) expect(curve[t + 1]).toBeCloseTo((1 + rate) ** -(t + 1), 10);
  });

  test('of par rates prices each of its bonds at par', () => {
    const pars = [0.01, 0.018, 0.024, 0.027, 0.0265];
    const prices = logPricesOfPar([1, 2, 3, 4, 5], pars).map(Math.exp);
    for (const [t, coupon] of pars.entries())
      expect(prices.slice(0, t + 1).reduce((total, price) => total + coupon * price, prices[t])).toBeCloseTo(1, 12);
  });
});

describe('a life table', () => {
  const q = (age) => Number((0.0004 * Math.exp(0.095 * (age - 30))).toFixed(6));
  const ages = (first, last) => range(last - first + 1).map((at) => first + at);
  const select = (age) => [0.6 * q(age), 0.8 * q(age + 1), q(age + 2), q(age + 3)].map((rate) => rate.toFixed(6));
  const ASKS_FOR_AGES = expect.objectContaining({ text: expect.stringContaining('are these issue ages?') });
  const xtbml = (prefix, tables) =>
    `${prefix}<XTbML><ContentClassification><ContentType tc="4">Insured Lives Mortality</ContentType></ContentClassification>${tables
      .map(
        ([axes, values]) =>
          `<Table><MetaData><ScalingFactor>0</ScalingFactor>${axes.map((name) => `<AxisDef id="${name}"><AxisName>${name}</AxisName></AxisDef>`).join('')}</MetaData><Values>${values}</Values></Table>`,
      )
      .join('\r\n')}</XTbML>`;
  const ultimate = [
    ['Age'],
    `<Axis>${ages(30, 100)
      .map((age) => `<Y t="${age}">${q(age).toExponential(6)}</Y>`)
      .join('\r\n')}</Axis>`,
  ];
  const selected = [
    ['Age', 'Duration'],
    ages(30, 80)
      .map((age) => `<Axis t="${age}"><Axis><Y t="1">${select(age)[0]}</Y><Y t="2">${select(age)[1]}</Y></Axis></Axis>`)
      .join(''),
  ];

  test.each([
    [
      'padded with zeros, in Dutch',
      linesOf(
        'leeftijd;sterftekans',
        ages(30, 115).map((age) => `${age};${String(age > 100 ? '0.000' : q(age)).replace('.', ',')}`),
      ),
    ],
    [
      'padded with zeros, in per mille',
      linesOf(
        'x,qx (‰)',
        ages(30, 130).map((age) => `${age},${age > 100 ? 0 : 1000 * q(age)}`),
      ),
    ],
    [
      'by issue age, in Spanish',
      linesOf(
        'Edad,0,1,2,3',
        ages(30, 97).map((age) => `${age},${select(age)}`),
      ),
      { ages: 'issue' },
    ],
    [
      'by issue age, with named years',
      linesOf(
        'x,Dur 1,Dur 2,Dur 3,Ult',
        ages(30, 97).map((age) => `${age},${select(age)}`),
      ),
      { ages: 'issue' },
    ],
    ['in XTbML, with a byte order mark', xtbml('\ufeff<?xml version="1.0" encoding="utf-8"?>\r\n', [ultimate])],
    ['in XTbML, select and ultimate', xtbml('', [selected, ultimate])],
  ])('%s', async (_, content, answer) => {
    const read = (options) => readMortality(from(content), { file: 'm', ...options });
    if (answer) expect((await read()).questions).toEqual([ASKS_FOR_AGES]);
    const { mortality, questions } = await read(answer);
    expect(questions).toEqual([]);
    expect(deathRate(mortality, 70, Infinity)).toBeCloseTo(q(70), 9);
    expect(deathRate(mortality, 105, Infinity)).toBe(1);
  });

  test('whose select rates never repeat is asked about too', async () => {
    const content = linesOf(
      'Edad,0,1,2',
      ages(30, 98).map((age) => `${age},${select(age).slice(0, 3)}`),
    );
    expect((await readMortality(from(content), 'm')).questions).toEqual([ASKS_FOR_AGES]);
  });
});

describe('annuitants', () => {
  const [ages, amounts] = [
    [61, 66, 72, 79, 85],
    [360_000, 912_000, 744_000, 228_000, 96_000],
  ];
  const rows = (line) => ages.map((age, at) => line(age, amounts[at], at));
  const spaced = (amount) => amount.toLocaleString('en').replaceAll(',', ' ');
  const SKIP = { summaryRows: 'skip' };

  test.each([
    [
      'monthly, in French',
      linesOf(
        'age;Rente mensuelle;deferral',
        rows((age, x) => `${age};${x / 12};0`),
      ),
      'Rente mensuelle',
      'per month',
    ],
    [
      'quarterly, abbreviated',
      linesOf(
        'age,Pension p.q.,deferral',
        rows((age, x) => `${age},${x / 4},0`),
      ),
      'Pension p.q.',
      'per quarter',
    ],
    [
      'monthly, in Hungarian',
      linesOf(
        'age,annuity (Ft/hó),deferral',
        rows((age, x) => `${age},${x / 12},0`),
      ),
      'annuity (Ft/hó)',
      'per month',
    ],
    [
      'with a Polish total',
      linesOf(
        'grupa,age,annuity,deferral',
        rows((age, x, at) => `G${at},${age},${x},0`),
        'Razem,70,2340000,0',
      ),
      'annuity',
      SKIP,
    ],
    [
      'with a total on top',
      linesOf(
        'cohort,age,annuity,deferral',
        'All,,2340000,',
        rows((age, x, at) => `C${at},${age},${x},0`),
      ),
      'annuity',
      SKIP,
    ],
    [
      'with euro signs behind',
      linesOf(
        'age;annuity;deferral',
        rows((age, x) => `${age};${spaced(x)},00 €;0`),
      ),
      'annuity',
    ],
    [
      'with Swiss francs in front',
      linesOf(
        'age,annuity,deferral',
        rows((age, x) => `${age},CHF ${spaced(x).replace(' ', "'")}.00,0`),
      ),
      'annuity',
    ],
    [
      "with Prophet's formats",
      linesOf(
        'OUTPUT_FORMAT, mpf',
        'NUMLINES, 5',
        'VARIABLE_TYPES,T1,I,N,I',
        '!,AGE,ANNUITY,DEFERRAL',
        '&,I,N,I',
        rows((age, x) => `*,${age},${x},0`),
      ),
      'ANNUITY',
    ],
    [
      "with Prophet's formats and an end",
      linesOf(
        '!,PLAN,AGE,ANNUITY,DEFERRAL',
        '&,T8,S,N,S',
        rows((age, x) => `*,"IMM",${age},${x},0`),
        '',
        '##END##',
      ),
      'ANNUITY',
    ],
  ])('%s', async (_, content, column, answer) => {
    const read = ({ unit, ...options }) => {
      const modelPoints = { file: 'p', columns: { annuity: unit ? { column, unit } : column }, ...options };
      return prepareAnnuities(annuitiesSchema.parse({ builtin: 'annuities', modelPoints }), from(content), {
        names: [],
        values: [],
      });
    };
    const { data } = await settled(read, typeof answer === 'string' ? { unit: answer } : answer);
    expect(data.points.map(({ age, annuity }) => [age, annuity])).toEqual(ages.map((age, at) => [age, amounts[at]]));
  });
});

test.each([
  ['', 'Deckungskapital (TEUR)'],
  ['', 'Provision (tis. Kč)'],
  ["All amounts in £'000\n", 'reserve'],
])('reserves in thousands: %s%s', async (title, column) => {
  const content = linesOf(
    `${title}age,seniority,term,policies,${column},guaranteed_rate,fee`,
    '41,4,12,150,3150,0.01,0.005',
    '55,9,8,90,2720,0.02,0.005',
  );
  const reader = {
    columns: MODEL_POINT_COLUMNS,
    amounts: ['reserve'],
    fromTable: modelPointsFromTable,
    oldestAge: ({ age }) => age,
  };
  const read = ({ unit }) =>
    readBuiltinFiles(
      { modelPoints: { file: 'p', columns: { reserve: unit ? { column, unit } : column } } },
      from(content),
      30,
      reader,
    );
  const { points } = await settled(read, { unit: 'thousands' });
  expect(points.map(({ reserve }) => reserve)).toEqual([3_150_000, 2_720_000]);
});
