// Words for units that conflict, ages as offices of statistics write them, and curves that lack their maturities.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { readLocalFile } from '../../../lib/hosts/local-files.ts';
import { currenciesIn } from '../../../lib/inputs/tables/currencies.ts';
import { readTable } from '../../../lib/inputs/tables/read.ts';
import { range } from '../../../lib/math/order.ts';
import { readCurve } from '../../../lib/models/builtin/files/curve-file.ts';
import { readMortality } from '../../../lib/models/builtin/files/life-table-file.ts';
import { PointColumns } from '../../../lib/models/builtin/files/point-columns.ts';
import { from, linesOf } from '../../support/ask.ts';
import { hasShared, SHARED } from '../../support/study.ts';
import { workbook } from '../../support/workbook.ts';

const unread = (_, path) => readLocalFile(join(SHARED, 'unread', path));
const curveOf = (content, options) => readCurve(from(content), { file: 'c', ...options }, 3);

describe('a column of model points', () => {
  async function read(column, unit, { title = [], kind = 'payment' } = {}) {
    const table = await readTable('p', Buffer.from(linesOf(title, `age;${column}`, '65;2', '70;3')));
    return new PointColumns(table, ['x'], { x: unit ? { column, unit } : column }).numbers('x', kind, 0)[0];
  }
  const offered = (reading) =>
    reading.then(
      (value) => `no question, but ${value}`,
      ({ message }) => [...message.matchAll(/"unit": (.*?)}}/g)].map(([, unit]) => JSON.parse(unit)),
    );

  test.each([
    'Monthly pension, indexed annually',
    'Pension per month (escalating 3% p.a.)',
    'Annual pension, paid monthly',
    'Annuity payable monthly',
    'Rente mensuelle revalorisée annuellement',
    'Monatsrente (jährliche Anpassung)',
    'Jaarrente, maandelijks uitgekeerd',
    'Pensión mensual con revalorización anual',
    'Rendita annua in rate mensili',
    'Benefício mensal (reajuste anual)',
    'Årlig pension, udbetalt månedligt',
    'Årspension (utbetalas per månad)',
    'Renta roczna płatna miesięcznie',
    'Roční důchod, vyplácený měsíčně',
    'Vuosieläke, maksetaan kuukausittain',
    'Éves járadék, havi kifizetés',
    'Годовая пенсия, выплата ежемесячно',
  ])('headed %s may be for a month or a year', async (column) => {
    expect((await offered(read(column))).toSorted()).toEqual(['per month', 'per year']);
    expect([await read(column, 'per month'), await read(column, 'per year')]).toEqual([24, 2]);
  });

  test.each([
    ['Monthly pension (indexed)', 24],
    ['Monthly pension at year-end', 24],
    ['Semi-annual pension', 4],
    ['Halbjahresrente', 4],
    ['Halfjaarlijkse uitkering', 4],
    ['Vierteljährliche Rente', 8],
    ['Pension, indexed annually', 2],
    ['Rente par an', 2],
  ])('headed %s has one period', async (column, amount) => {
    expect(await read(column)).toBe(amount);
  });

  test('whose header only dates its increases takes its period from a title', async () => {
    const title = ['Amounts per month', ''];
    expect(await offered(read('Pension, indexed annually', undefined, { title }))).toEqual(['per month', 'per year']);
  });

  test.each([
    ['Reserva (R$ mil)', ['thousands']],
    ['Provisão (R$ milhões)', ['millions']],
    ['Provisão (R$ bi)', ['billions']],
    ['Provisión (mil €)', ['thousands', 'millions']],
    ['Rezerva (mil. Kč)', ['thousands', 'millions']],
    ['Provisión (miles de euros)', ['thousands']],
    ['Provisión (miles de millones)', ['billions']],
    ['Reserva (mil milhões)', ['billions']],
    ['Riserva (mila euro)', ['thousands']],
    ['Riserva (milioni)', ['millions']],
    ['Tartalék (eFt)', ['thousands']],
    ["Reserve (€'000 000)", ['millions']],
    ['Reserve in millions (kEUR)', ['millions', 'thousands']],
  ])('headed %s may be in %s', async (column, units) => {
    expect(await offered(read(column, undefined, { kind: 'balance' }))).toEqual([...units, 'units']);
  });

  test('under a title in Brazilian thousands is asked about', async () => {
    expect(await offered(read('x', undefined, { title: ['Valores em R$ mil', ''] }))).toEqual(['thousands', 'units']);
  });

  test('keeps its period when its multiple is given, and its multiple when its period is', async () => {
    expect(await read('Monthly pension (kEUR)', 'thousands')).toBe(24_000);
    const [both] = await offered(read('Monthly pension (kEUR), indexed annually', 'per month'));
    expect(await read('Monthly pension (kEUR), indexed annually', both)).toBe(24_000);
    expect(await read('PENSION_M', 'per month')).toBe(24);
    expect(await read('Monthly pension (kEUR)', 'as written')).toBe(2);
    await expect(read('Pension', 'months')).rejects.toThrow('its "unit" must be among');
  });

  test.each([
    ['Term in years (from months)', 'whole', ['months', 'years']],
    ['Fee (bp), % of reserve', 'rate', ['percent', 'basis points', 'fractions']],
  ])('headed %s is asked about', async (column, kind, units) => {
    expect(await offered(read(column, undefined, { kind }))).toEqual(units);
  });
});

describe('a curve', () => {
  test.each([
    ['Maturity,Spot in % incl. VA in bp', 'values'],
    ['Maturity,Spot % (annual compounding; from continuous)', 'compounding'],
    ['Laufzeit (Jahre/Monate),Zins %', 'maturityUnit'],
  ])('headed %s asks for %s', async (header, option) => {
    await expect(curveOf(linesOf(header, '1,2.1', '2,2.3'))).rejects.toThrow(new RegExp(`in doubt.*"${option}"`));
  });

  test.each([
    'Maturity;Rate\n1;1,459%\n2;1,622%\n',
    'Tenor,Zero\n1Y,"1,459 %"\n2Y,"1,622 %"\n',
    'Laufzeit;Zins (%)\n1;1,459\n2;1,622\n',
    'Term\tSpot\n1\t1.459%\n2\t1.622%\n',
    'Échéance;1;2;3\nTaux;1,459%;1,622%;2%\n',
  ])('in percent with three decimals has no thousands (%#)', async (content) => {
    expect((await curveOf(content)).curve[2]).toBeCloseTo(1.01622 ** -2, 14);
  });

  test.each([
    'Term structure\n2.23%\n2.34%\n2.43%\n',
    'date,currency,rate\n2025-12-31,EUR,0.0223\n2025-12-31,EUR,0.0234\n2025-12-31,EUR,0.0243\n',
    'EUR;USD\n0,0223;0,041\n0,0234;0,042\n0,0243;0,043\n',
    ',spot\n0,0.0223\n1,0.0234\n2,0.0243\n',
    '0.0223\n0.0234\n0.0243\n',
    workbook([['Zinssatz'], [0.0223], [0.0234], [0.0243]]),
  ])('without maturities is told to add them (%#)', async (content) => {
    await expect(curveOf(content)).rejects.toThrow(/^c.*: it has no maturities. Add a column of them[^"]*$/);
  });

  test.skipIf(!hasShared)('that is only a date over its rates has no maturities', async () => {
    await expect(readCurve(unread, 'curve-without-maturities/rates.csv', 3)).rejects.toThrow('it has no maturities');
  });
});

test('percentages in the hundreds may have thousands', async () => {
  const { columns } = await readTable('t', Buffer.from('id;ratio\na;850%\nb;1,459%\n'));
  expect(() => columns[1].numbers()).toThrow('could have a decimal mark or a thousands separator');
});

describe('a life table', () => {
  const q = (age) => (age === 100 ? 1 : Number((0.0003 + 0.00002 * Math.exp(0.095 * age)).toFixed(6)));
  const lives = (age) => Math.round(range(age).reduce((left, at) => left * (1 - q(at)), 1e5));
  const rows = (line) => range(101).map(line);
  const read = (...lines) => readMortality(from(linesOf(...lines)), 'm');

  test.each([
    [
      'Age (years),Probability of dying between ages x and x + 1,Number surviving to age x,Number dying between ages x and x + 1,Person-years lived between ages x and x + 1,Expectation of life at age x',
      (x) =>
        `${x < 100 ? `${x}-${x + 1}` : '100 and older'},${q(x)},${lives(x)},${lives(x) - lives(x + 1)},${lives(x)},${(101 - x) / 2}`,
    ],
    [
      'Age group,Number of survivors at age x (lx),Death probability between age x and x+1 (qx),Life expectancy (in years) at age x (ex)',
      (x) => `${x} year${x > 1 ? 's' : ''}${x < 100 ? '' : ' and over'},${lives(x)},${q(x)},${(101 - x) / 2}`,
    ],
    [
      'Vollendetes Alter;Sterbewahrscheinlichkeiten;Überlebende',
      (x) => `${x < 100 ? `${x} bis unter ${x + 1}` : '100 und mehr'};${q(x)};${lives(x)}`,
    ],
    ['age,OBS_VALUE', (x) => `${x === 0 ? 'Y_LT1' : x < 100 ? `Y${x}` : 'Y_GE100'},${q(x)}`],
    ['Edades;Tasas de mortalidad', (x) => `${x}${x < 100 ? ' años' : ' y más años'};${q(x)}`],
    ['Âges;Quotients de mortalité;Survivants', (x) => `[${x}, ${x + 1}[;${q(x)};${lives(x)}`],
    ['Ages,Death probabilities,Exposures', (x) => `${x.toExponential(2)},${q(x)},${lives(x)}`],
  ])('headed %s gives its rates', async (header, line) => {
    expect((await read(header, rows(line))).mortality).toEqual({ firstAge: 0, rates: [rows(q)] });
  });

  test.each([
    [['0-1', '1-4', '5-9'], 'line 3, column "Age": "1-4" is not allowed'],
    [['20-24', '25-29', '30-34'], 'line 2, column "Age": "20-24" is not allowed'],
    [['20-21', '22-23', '24-25'], 'line 3, column "Age": "22-23" is not allowed'],
    [['1 month', '2 months', '3 months'], 'line 2, column "Age": "1 month" is not allowed'],
    [['20+', '21', '22'], 'line 2, column "Age": "20+" is not allowed'],
  ])('with the ages %j is refused for those', async (ages, message) => {
    const lines = ages.map((age, at) => `${age},0.001,${1000 - at}`);
    await expect(read('Age,qx,Survivors to age x', lines)).rejects.toThrow(message);
  });

  test.each([
    ['Issue age,Dur 1,Dur 2,Ultimate', '0.004,0.005,', 'column "Ultimate": it is empty'],
    ['Age,qx (from mx)', '0.004', 'two kinds of death rate'],
  ])('headed %s is refused', async (header, cells, message) => {
    await expect(read(header, `60,${cells}`, `61,${cells}`)).rejects.toThrow(message);
  });

  test('holds central rates though its header names their years', async () => {
    expect((await read('Age,mx (years 2020-22)', '60,0.02')).mortality.rates[0][0]).toBeCloseTo(0.02 / 1.01, 14);
  });

  test('says when it has no rate at its first or last ages, and refuses an infinite one', async () => {
    const withEnds = (cell) =>
      read(
        'age,qx',
        rows((x) => `${x},${x % 100 ? q(x) : cell}`),
      );
    expect((await withEnds('NA')).notes).toEqual(['In m, "qx" has values only for the ages 1 to 99.']);
    await expect(withEnds('inf')).rejects.toThrow('line 2, column "qx": "inf" is not a finite number');
  });

  test.skipIf(!hasShared)('with ages such as 0–1 gives what its plain form does', async () => {
    const [ranges, plain] = ['mortality', 'plain'].map((name) =>
      readMortality(unread, `life-ages-as-ranges/${name}.csv`),
    );
    expect((await ranges).mortality).toEqual((await plain).mortality);
  });
});

test.each([
  ['SEK_spot', ['SEK']],
  ['Sweden', ['SEK']],
  ['EURm', ['EUR']],
  ['R$ mil', ['BRL']],
  ['Sekunde, Europe', []],
])('%s names the currencies %j', (text, codes) => {
  expect(currenciesIn(text)).toEqual(codes);
});
