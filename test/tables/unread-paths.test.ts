// A firm's own paths as generators write them. Each file gives the paths that it was written from, or asks a question whose
// answer does.
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { run, verify } from '../../lib/index.ts';
import { openLayout } from '../../lib/inputs/scenarios/layouts.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean } from '../../lib/math/statistics.ts';
import { economyOf, flatCurve } from '../support/paths.ts';
import { folderWith, hasShared, SHARED } from '../support/study.ts';

const SAMPLES = join(SHARED, 'unread');
const capitalOf = (file) => run(file, { out: folderWith(), workers: 1 });

/** What each must ask, and the options of the base that answer. */
const QUESTIONS = {
  'base-central-path-used': [/path "0".*central path.*"summaryRows"/, { summaryRows: 'skip' }],
  'base-months-taken-for-years': [/may be months.*"at" to 12/, { at: 12 }],
  'base-one-year-deflators': [
    /each step's own discount factor.*"factors"/,
    { columns: { deflator: { values: 'factors' } } },
  ],
  'base-weights-dropped': [/named like weights.*"weights" to "weight"/, { weights: 'weight' }],
  'base-yearly-returns-taken-for-index': [/may be returns.*"factors"/, { columns: { equity: { values: 'factors' } } }],
};
const names = hasShared ? readdirSync(SAMPLES).filter((name) => name.startsWith('base-')) : ['none'];

test.skipIf(!hasShared).each(names)('%s', async (name) => {
  let file = join(SAMPLES, name, 'run.yaml');
  const rightFile = join(SAMPLES, name, 'right.yaml');
  if (QUESTIONS[name]) {
    const [question, answer] = QUESTIONS[name];
    await expect(capitalOf(file)).rejects.toThrow(question);
    const [folder, study] = [folderWith(), parse(readFileSync(rightFile, 'utf8'))];
    for (const each of readdirSync(join(SAMPLES, name))) cpSync(join(SAMPLES, name, each), join(folder, each));
    study.model.economy.base = { file: 'paths.csv', ...answer };
    file = join(folder, 'answered.json');
    writeFileSync(file, JSON.stringify(study));
  }
  const [{ result, folder }, { result: right }] = await Promise.all([file, rightFile].map(capitalOf));
  // Factors that were rounded to six decimals are multiplied together.
  expect(result.scr / right.scr).toBeCloseTo(1, QUESTIONS[name]?.[1].columns ? 5 : 6);
  expect((await verify(folder)).passed).toBe(true);
});

const [PATHS, YEARS] = [24, 8];

/** By path and month: a short rate that reverts to its start, and an index that earns it. */
function worldOf({ seed = 3, rate = 0.03, paths = PATHS } = {}) {
  const { normal } = seededRandom(seed);
  return range(paths).map(() => {
    let [short, deflator, equity] = [rate, 1, 1];
    return range(12 * YEARS + 1).map(() => {
      const now = { deflator, equity, cash: 1 / deflator };
      deflator *= Math.exp(-short / 12);
      equity *= Math.exp((short - 0.18 ** 2 / 2) / 12 + (0.18 / Math.sqrt(12)) * normal());
      short += (0.1 * (rate - short)) / 12 + (0.006 / Math.sqrt(12)) * normal();
      return now;
    });
  });
}
const WORLD = worldOf();
const monthsOf = (step, from = 0) =>
  range((12 * YEARS) / step + 1)
    .slice(from)
    .map((at) => at * step);
const text = (rows, between = ',') => `${rows.map((row) => [row].flat().join(between)).join('\n')}\n`;
const european = (rows) =>
  text(
    rows.map((row) => [row].flat().map((cell) => (typeof cell === 'number' ? String(cell).replace('.', ',') : cell))),
    ';',
  );

/** A row for each path and time. `cells` gets the path's number, the month, its values and those of the step before. */
const long = (header, cells, { step = 12, from = 0, world = WORLD } = {}) => [
  header,
  ...world.flatMap((path, at) =>
    monthsOf(step, from).map((month) => cells(at + 1, month, path[month], path[month - step] ?? path[0])),
  ),
];
const plainRow = (id, month, { deflator, equity }) => [id, month / 12, deflator, equity];
const HEADER = 'path,year,deflator,equity';
const across = (name, months = monthsOf(12)) => WORLD.map((path) => months.map((month) => path[month][name]));
const meanAt = (name, month) => mean(WORLD.map((path) => path[month][name]));
const endOf = (month) => new Date(Date.UTC(2026, month, 0)).toISOString().slice(0, 10);

function read(content, options = {}, spec = {}, innerPaths = 2) {
  const isOne = typeof content === 'string';
  const variables = isOne || Object.fromEntries(Object.keys(content).map((name) => [name, name]));
  const base = isOne ? { file: 'base.csv', ...options } : { variables, ...options };
  return economyOf(
    { base, ...spec },
    { files: { ...(isOne ? { 'base.csv': content } : content), 'low.csv': flatCurve(-0.004) }, innerPaths },
  );
}

function expectWorld({ paths }, world = WORLD) {
  const { years, series } = paths({ today: true, paths: world.length });
  expect(years).toBe(YEARS);
  for (const name of ['deflator', 'equity']) {
    const misses = series[name].map((value, at) =>
      Math.abs(value / world[at % world.length][12 * Math.floor(at / world.length)][name] - 1),
    );
    expect(Math.max(...misses), name).toBeLessThan(1e-9);
  }
}

describe('is read as it stands', () => {
  test.each([
    [
      "a generator's long names, with an index of cash and no deflator",
      text(
        long(
          'Trial,Timestep,ESG.Economies.GBP.CashTotalReturnIndex,ESG.Assets.E_GBP.Equity.TotalReturnIndex,ESG.Assets.E_GBP.Equity.DividendYield',
          (id, month, now) => [id, month / 12, now.cash, now.equity, 0.02],
        ),
      ),
      /"deflator" is 1 over.*did not get/,
    ],
    ['German names', european(long('Pfad;Jahr;Diskontfaktor;Aktienindex', plainRow)), /"equity" is "Aktienindex"/],
    [
      'labels in several columns, and calendar years across',
      text([
        ['SIMULATION,ECONOMY,CLASS,MEASURE', ...range(YEARS + 1).map((year) => 2025 + year)],
        ...range(PATHS).flatMap((at) => [
          [at + 1, 'EUR,VALN,DEF', ...across('deflator')[at]],
          [at + 1, 'EUR,EQUITY,RET_IDX', ...across('equity')[at]],
        ]),
      ]),
      /"2026" was taken for one year/,
    ],
    [
      'a row for each variable and time',
      text([
        ['variable,sim,t,value'],
        ...['Deflator', 'Equity'].flatMap((name) =>
          long([], (id, month, now) => [name, id, month / 12, now[name.toLowerCase()]], { step: 3 }).slice(1),
        ),
      ]),
      /whole years only, and not the 24 times/,
    ],
    [
      'one row for each path',
      text([
        ['scenario', ...['deflator', 'equity'].flatMap((name) => range(YEARS + 1).map((year) => `${name}_${year}`))],
        ...range(PATHS).map((at) => [at + 1, ...across('deflator')[at], ...across('equity')[at]]),
      ]),
    ],
    [
      'a file for each variable, one with its paths across',
      {
        deflator: text([
          ['Scenario', ...range(YEARS + 1).map((year) => `${year}Y`)],
          ...across('deflator').map((row, at) => [at + 1, ...row]),
        ]),
        equity: text([
          ['Year', ...range(PATHS).map((at) => PATHS - at)],
          ...monthsOf(12).map((month) => [month / 12, ...WORLD.map((path) => 100 * path[month].equity).reverse()]),
        ]),
      },
      /starts at 100/,
    ],
    [
      'matrices with no header',
      { cash: text(across('cash'), ' '), equity: text(across('equity'), ' ') },
      /taken for one year/,
    ],
    [
      "the dates of quarters' ends",
      text(
        long('Simulation,Date,Deflator,Equity', (id, month, now) => [id, endOf(month), now.deflator, now.equity], {
          step: 3,
        }),
      ),
      /"2026-12-31" was taken/,
    ],
    [
      'dates with the day first, that begin after today',
      european(
        long(
          'Szenario;Datum;Deflator;Aktien',
          (id, month, now) => [id, endOf(month).split('-').reverse().join('.'), now.deflator, 100 * now.equity],
          { step: 1, from: 1 },
        ),
      ),
      /taken to start at 100/,
    ],
    [
      'steps that count from 1',
      text(long('path,step,deflator,equity', (id, month, now) => [id, 1 + month / 12, now.deflator, now.equity])),
      /"2" was taken/,
    ],
    [
      'rounded twelfths',
      text(
        long(
          'path,time,deflator,equity',
          (id, month, now) => [id, (month * 0.08333).toFixed(4), now.deflator, now.equity],
          { step: 1 },
        ),
      ),
      /not the 88 times/,
    ],
    [
      'months that are called so',
      european(
        long('trajectoire;mois;déflateur;actions', (id, month, now) => [id, month, now.deflator, now.equity], {
          step: 1,
        }),
      ),
      /"12" was taken/,
    ],
    [
      'months that a title states',
      `Time steps in months\n\n${text(long('Trial,Timestep,Deflator,Equity', (id, month, now) => [id, month, now.deflator, now.equity], { step: 1 }))}`,
      /"12" was taken/,
    ],
    ['units in words and dashes', text(long(HEADER, plainRow).toSpliced(1, 0, 'no.,years,-,-'))],
    [
      'units in brackets',
      text(
        long('path,t,deflator,equity', (id, month, now) => [id, month / 3, now.deflator, now.equity], {
          step: 3,
        }).toSpliced(1, 0, '[-],[quarters],[-],[EUR]'),
      ),
      /"4" was taken/,
    ],
    [
      'months by their names',
      text(
        long('Sim,Date,DISC_FACTOR,EQ_TRI', (id, month, now) => [
          id,
          `Dec-${25 + month / 12}`,
          now.deflator,
          now.equity,
        ]),
      ),
      /"Dec-26" was taken/,
    ],
    [
      'a step beside the time',
      text(
        long(
          'Trial,Timestep,Time,EUR.NominalYieldCurve.CashTotalReturnIndex,Equity',
          (id, month, now) => [id, month, month / 12, now.cash, now.equity],
          { step: 1 },
        ),
      ),
    ],
    [
      'a year beside the month',
      text(
        long(
          'Sim,Year,Month,Deflator,Equity',
          (id, month, now) => [id, Math.ceil(month / 12), month, now.deflator, now.equity],
          { step: 1 },
        ),
      ),
    ],
    ...[
      ['calendar years', (month) => [2025 + Math.ceil(month / 12), ((month + 11) % 12) + 1]],
      [
        'months by name, and years',
        (month) => [2025 + Math.ceil(month / 12), new Date(endOf(month)).toUTCString().slice(8, 11)],
      ],
      ['years from 0', (month) => [Math.floor(month / 12), month % 12]],
      ['years from 1', (month) => [Math.ceil(month / 12), month && ((month - 1) % 12) + 1]],
    ].map(([years, timeOf]) => [
      `${years} beside the month of the year`,
      text(
        long('Sim,Year,Month,Deflator,Equity', (id, month, now) => [id, ...timeOf(month), now.deflator, now.equity], {
          step: 1,
        }),
      ),
    ]),
    [
      'a year beside a period that counts its quarters',
      european(
        long(
          'Sim;Jahr;Period;Deflator;Aktien',
          (id, month, now) => [id, 2025 + Math.ceil(month / 12), ((month / 3 + 3) % 4) + 1, now.deflator, now.equity],
          { step: 3 },
        ),
      ),
    ],
    [
      'times under a foreign name, beside rates that are headed by their terms',
      european(long('Pfad;Zeit;Diskontfunktion;Aktien;1;10', (...each) => [...plainRow(...each), 0.03, 0.031])),
    ],
    [
      'one time in two spellings',
      text(long(HEADER, (id, month, now) => [id, (month / 12).toFixed(id % 2), now.deflator, now.equity])),
    ],
    [
      "the variables' names before the paths' numbers, and twelfths across",
      text([
        ['Run,Scenario', ...monthsOf(1).map((month) => month / 12)],
        ...['deflator', 'equity'].flatMap((name) => across(name, monthsOf(1)).map((row, at) => [name, at, ...row])),
      ]),
    ],
    [
      'matrices with a column for each path and no times',
      {
        deflator: text(monthsOf(12).map((month) => WORLD.map((path) => path[month].deflator))),
        equity: text([
          ['', ...range(PATHS).map((at) => at + 1)],
          ...monthsOf(12).map((month, at) => [at + 1, ...WORLD.map((path) => path[month].equity)]),
        ]),
      },
      /each column was taken for a path/,
    ],
    [
      'a year that a step repeats',
      text(
        long('Sim,Year,Step,Deflator,Equity', (id, month, now) => [
          id,
          month / 12,
          month / 12,
          now.deflator,
          now.equity,
        ]),
      ),
    ],
    ['Spanish names', text(long('Escenario,Año,Deflactor,Renta variable', plainRow))],
    ['a time with its unit', text(long('Trial,Time (years),Deflator,Equity', plainRow, { step: 3 }))],
    [
      'twelfths across',
      text([
        ['path,variable', ...monthsOf(1).map((month) => (month / 12).toFixed(4))],
        ...['deflator', 'equity'].flatMap((name) => across(name, monthsOf(1)).map((row, at) => [at + 1, name, ...row])),
      ]),
    ],
    ['equal weights', text(long(`${HEADER},weight`, (...each) => [...plainRow(...each), 1 / PATHS]))],
  ])('%s', async (_, content, note = /mean deflators/) => {
    const found = await read(content);
    expectWorld(found);
    expect(JSON.stringify(found.traits.notes).replaceAll('\\', '')).toMatch(note);
  });

  test("bonds that begin in year 1 get today's prices from the curve", async () => {
    const rows = long(
      `${HEADER},ZCB 5Y`,
      (id, month, now) => [id, month / 12, 1.03 ** (-month / 12), now.equity, 1.03 ** -5],
      { from: 1 },
    );
    const { paths } = await read(text(rows), {}, { curve: 'curve.csv' });
    expect(paths({ today: true, paths: 2 }).series.zc5[0]).toBeCloseTo(1.03 ** -5, 12);
  });

  test('a deflator that rises, if the curve has negative rates', async () => {
    const world = WORLD.map((path) =>
      path.map(({ equity, deflator }, month) => ({
        deflator: 0.996 ** (-month / 12),
        equity: equity * deflator * 0.996 ** (month / 12),
      })),
    );
    const content = text(long(HEADER, plainRow, { world }));
    await expect(read(content)).rejects.toThrow(/unless rates are negative/);
    expectWorld(await read(content, {}, { curve: 'low.csv' }), world);
  });

  test('sound sets raise no question, whatever their seed', async () => {
    for (const seed of range(40)) {
      const world = worldOf({ seed, paths: 8 + seed, rate: 0.015 + seed / 1000 });
      expectWorld(await read(text(long(HEADER, plainRow, { world }))), world);
    }
  });
});

describe('asks, and is read with the answer', () => {
  const stepped = (header, step) =>
    text(long(header, (id, month, now) => [id, month / step, now.deflator, now.equity], { step }));
  const withRow = (rows) => text([...long(HEADER, plainRow), ...monthsOf(12).flatMap(rows)]);

  test.each([
    ['quarters that are called years', stepped(HEADER, 3), /may be months or quarters/, { at: 4 }],
    ['months with no unit', stepped('Trial,Timestep,Deflator,Equity', 1), /may be months/, { at: 12 }],
    [
      'every twelfth month',
      text(long('path,t,deflator,equity', (id, month, now) => [id, month, now.deflator, now.equity])),
      /no year 1.*"at"/,
      { at: 12 },
    ],
    [
      'cash that is called a deflator',
      text(long(HEADER, (id, month, now) => [id, month / 12, 100 * now.cash, now.equity])),
      /seems to be an index of cash/,
      { columns: { cash: 'deflator' } },
    ],
    [
      "each month's discount factor",
      text(
        long(
          'path,month,DF,equity',
          (id, month, now, before) => [id, month, now.deflator / before.deflator, now.equity],
          { step: 1 },
        ),
      ),
      /each step's own discount factor/,
      { columns: { deflator: { values: 'factors' } } },
    ],
    [
      'returns in per cent',
      european(
        long(
          'path;year;deflator;Equity return (%)',
          (id, month, now, before) => [id, month / 12, now.deflator, 100 * (now.equity / before.equity - 1)],
          { from: 1 },
        ),
      ),
      /"values":"returns"/,
      { columns: { equity: { values: 'returns' } } },
    ],
    [
      'returns of cash and equity',
      text(
        long('path,year,cash,equity', (id, month, now, before) => [
          id,
          month / 12,
          now.cash / before.cash - 1,
          month ? Math.log(now.equity / before.equity) : '',
        ]),
      ),
      /"cash".*"values":"returns"/,
      { columns: { cash: { values: 'returns' }, equity: { values: 'log returns' } } },
    ],
    [
      'quarterly growth factors',
      text(
        long(
          'path,quarter,deflator,equity',
          (id, month, now, before) => [id, month / 3, now.deflator, now.equity / before.equity],
          { step: 3, from: 1 },
        ),
      ),
      /may be returns/,
      { columns: { equity: { values: 'factors' } } },
    ],
    [
      'a path of means with a number',
      withRow((month) => [[999, month / 12, meanAt('deflator', month), meanAt('equity', month)]]),
      /path "999".*mean of the others/,
      { summaryRows: 'skip' },
    ],
    [
      'a mean and a spread in Polish',
      withRow((month) => [
        ['Średnia', month / 12, meanAt('deflator', month), meanAt('equity', month)],
        ['Odchylenie', month / 12, 0, 0],
      ]),
      /path "Średnia".*"summaryRows"/,
      { summaryRows: 'skip' },
    ],
    [
      'a certainty equivalent as the last path',
      withRow((month) => [[PATHS + 1, month / 12, 1.03 ** (-month / 12), 1.03 ** (month / 12)]]),
      /central path/,
      { summaryRows: 'skip' },
    ],
    [
      'a path with every shock at zero',
      withRow((month) => [[0, month / 12, 1.03 ** (-month / 12), 1.013 ** (month / 12)]]),
      /path "0".*central path/,
      { summaryRows: 'skip' },
    ],
    [
      'two indices',
      text(
        long('path,year,deflator,Equity US,Equity EU', (id, month, now) => [
          id,
          month / 12,
          now.deflator,
          now.cash,
          now.equity,
        ]),
      ),
      /could each be "equity".*"columns"/,
      { columns: { equity: 'Equity EU' } },
    ],
    [
      'names that say nothing',
      text(long('n,k,A,B', plainRow)),
      /"columns"/,
      { columns: { deflator: 'A', equity: 'B' } },
    ],
    [
      'times that show in neither their name nor their place',
      text(long('n,A,B,k', (id, month, now) => [id, now.deflator, now.equity, month / 12])),
      /"time"/,
      { time: 'k', columns: { deflator: 'A', equity: 'B' } },
    ],
  ])('%s', async (_, content, question, answer) => {
    await expect(read(content)).rejects.toThrow(question);
    expectWorld(await read(content, answer));
  });

  test('the twelfth step of a matrix with no header is a year, and not its twelfth column', async () => {
    const content = { cash: text(across('cash', monthsOf(1))), equity: text(across('equity', monthsOf(1))) };
    await expect(read(content)).rejects.toThrow(/months, set "at" to 12 /);
    expectWorld(await read(content, { at: 12 }));
  });

  test('a matrix of returns begins a step later than one of levels', async () => {
    const returns = across('equity').map((row) => row.slice(1).map((level, year) => level / row[year] - 1));
    const content = { deflator: text(across('deflator')), equity: text(returns) };
    expectWorld(await read(content, { columns: { equity: { values: 'returns' } } }));
  });

  test('months that count from 1 do not make a year of 11', async () => {
    const content = text(
      long('path,step,deflator,equity', (id, month, now) => [id, 1 + month, now.deflator, now.equity], { step: 1 }),
    );
    await expect(read(content, { at: 12 })).rejects.toThrow(/11 steps.*"at" to 13/);
    expectWorld(await read(content, { at: 13 }));
  });

  test('months that give way to years need their own times', async () => {
    const months = [...range(12), ...monthsOf(12, 1)];
    const timed = (timeOf) =>
      text([
        'Trial,Timestep,Deflator,Equity',
        ...WORLD.flatMap((path, id) =>
          months.map((month, step) => [id + 1, timeOf(month, step), path[month].deflator, path[month].equity]),
        ),
      ]);
    for (const options of [{}, { at: 12 }])
      await expect(
        read(
          timed((_, step) => step),
          options,
        ),
      ).rejects.toThrow(/far more in each step after the time "12"/);
    expectWorld(
      await read(
        timed((month) => month),
        { at: 12 },
      ),
    );
  });

  test('months are asked about with a curve too', () =>
    expect(read(stepped(HEADER, 1), {}, { curve: 'curve.csv' })).rejects.toThrow(/may be months/));

  test("returns to date are not taken for each year's own", () => {
    const content = text(long(HEADER, (id, month, now) => [id, month / 12, now.deflator, now.equity - 1]));
    return expect(read(content, { columns: { equity: { values: 'returns' } } })).rejects.toThrow(/build up/);
  });

  test('returns in per cent that do not say so', async () => {
    const content = text(
      long(HEADER, (id, month, now, before) => [id, month / 12, now.deflator, 100 * (now.equity / before.equity - 1)]),
    );
    await expect(read(content, { columns: { equity: { values: 'returns' } } })).rejects.toThrow(/"unit":"percent"/);
    expectWorld(await read(content, { columns: { equity: { values: 'returns', unit: 'percent' } } }));
  });
});

describe('bonds', () => {
  /** Each path keeps one rate from year 1 on, so that a bond's price is known. */
  const rateOf = (id, year) => 0.03 + (year > 0 ? (id - PATHS / 2 - 0.5) / 20_000 : 0);
  const withBond = (name, cell) =>
    text(
      long(`path,year,deflator,"${name}"`, (id, month) => {
        const year = month / 12;
        return [id, year, (year && 1 / 1.03 / (1 + rateOf(id, 1)) ** (year - 1)) || 1, cell(rateOf(id, year))];
      }),
    );
  function expectBond({ paths }, term) {
    const prices = paths({ today: true, paths: PATHS }).series[`zc${term}`];
    for (const [at, price] of prices.entries())
      expect(price).toBeCloseTo((1 + rateOf((at % PATHS) + 1, Math.floor(at / PATHS))) ** -term, 10);
  }

  test.each(['ESG.Economies.EUR.NominalZCBP(Govt, 5, 3)', 'ZCB_60M'])('%s has a term of five years', async (name) =>
    expectBond(await read(withBond(name, (rate) => (1 + rate) ** -5)), 5),
  );

  test.each([
    [5, (rate) => rate, { values: 'spot rates' }],
    [60, (rate) => rate, { values: 'spot rates' }],
    [30, (rate) => 100 * rate, { values: 'spot rates', unit: 'percent' }],
    [10, Math.log1p, { values: 'continuous spot rates' }],
    [20, (rate) => 100 * (1 + rate) ** -20, { unit: 'percent' }],
  ])('of %i years that are no prices of 1 are asked about', async (term, cell, answer) => {
    const content = withBond(`ZC ${term}`, cell);
    await expect(read(content)).rejects.toThrow(/does not look like the prices.*"spot rates"/);
    expectBond(await read(content, { columns: { [`zc${term}`]: answer } }), term);
  });

  test('as rates in per cent must say so', () =>
    expect(
      read(
        withBond('zc5', (rate) => 100 * rate),
        { columns: { zc5: { values: 'spot rates' } } },
      ),
    ).rejects.toThrow(/too large for fractions/));
});

describe('weights', () => {
  const copies = (id) => 2 + (id % 2);
  const total = 2.5 * PATHS;
  const inLong = (name, weight) =>
    text(long(`${HEADER},${name}`, (...each) => [...plainRow(...each), weight(each[0])]));

  test.each([
    ['in a language that is not known', 'súly', inLong('súly', (id) => (copies(id) / total).toFixed(7))],
    [
      'beside years across',
      'Probability',
      text([
        ['path,Probability,variable', ...range(YEARS + 1)],
        ...['deflator', 'equity'].flatMap((name) =>
          across(name).map((row, at) => [at + 1, copies(at + 1), name, ...row]),
        ),
      ]),
    ],
  ])('%s give the weighted mean to a model that averages equally', async (_, name, content) => {
    await expect(read(content)).rejects.toThrow(`set "weights" to "${name}"`);
    await expect(read(content, { weights: name })).rejects.toThrow(`Set "innerPaths" to ${total}`);
    const { equity } = (await read(content, { weights: name }, {}, total)).paths({ today: true, paths: total }).series;
    const weighted = mean(WORLD.map((path, at) => (copies(at + 1) / 2.5) * path.at(-1).equity));
    expect(mean(equity.subarray(-total))).toBeCloseTo(weighted, 10);
    expectWorld(await read(content, { weights: false }));
  });

  test('under any name and on any scale are asked about', () =>
    expect(read(inLong('k', (id) => copies(id) / 2.5))).rejects.toThrow(/"k": it has one number for each path/));

  test('that repeats cannot stand for are refused', () =>
    expect(read(inLong('weight', Math.sqrt), { weights: 'weight' })).rejects.toThrow(
      /base.csv: the weights in "weight" are not in the ratios/,
    ));
});

test('scenarios may have a row for each variable and the years across, as paths may', async () => {
  const content = 'scenario,variable,0,1,2\n1,a,0,0.5,9\n1,b,0,1.5,9\n2,b,0,3.5,9\n2,a,0,2.5,9\n';
  const { table } = await openLayout(async () => Buffer.from(content), { file: 's.csv', variable: 'variable' });
  expect(table.columns.map((column) => [column.name, ...column.texts()].join())).toEqual([
    'scenario,1,2',
    'a,0.5,2.5',
    'b,1.5,3.5',
  ]);
});

test.each([
  ['a row of units', 'scenario,t,a\n[-],[quarters],[-]'],
  ['a title', 'Time steps in quarters\n\nscenario,t,a'],
])('scenarios heed the unit of their times in %s, as paths do', async (_, head) => {
  const content = text([head, ...[1, 2, 3].flatMap((id) => range(9).map((time) => [id, time, id + time / 8]))]);
  const open = (options) => openLayout(async () => Buffer.from(content), { file: 's.csv', ...options });
  await expect(open({})).rejects.toThrow('set "at" to 4');
  expect((await open({ at: 4 })).table.columns[1].texts()).toEqual(['1.5', '2.5', '3.5']);
});

describe('a study', () => {
  const studyOf = (model, header = 'equity,rates\n') => {
    const { normal } = seededRandom(1);
    const folder = folderWith({
      'base.csv': text(long(HEADER, plainRow)),
      'scenarios.csv': header + text(range(40).map(() => [normal(), normal()])),
      'property.mjs': 'export default (_, { economy }) => economy.property[3];',
      'fails.mjs': 'process.exit(3);',
      'sum.mjs': 'export default (row) => 100 + Object.values(row).reduce((a, b) => a + b);',
      'run.json': JSON.stringify({
        scenarios: 'scenarios.csv',
        method: 'exhaustive',
        alpha: 0.025,
        innerPaths: 4,
        ownFunds0: 100,
        discount: 1,
        model,
      }),
    });
    return join(folder, 'run.json');
  };

  test.each([{ module: 'property.mjs' }, { command: [process.execPath, 'fails.mjs'], batchSize: 1 }])(
    'that lacks a series fails with its name and the file: %j',
    (model) =>
      expect(capitalOf(studyOf({ ...model, retries: 0, economy: { base: 'base.csv' } }))).rejects.toThrow(
        /The paths of base.csv have no series "property"/,
      ),
  );

  test('needs no header on its scenarios if its model needs no names', async () => {
    const [named, bare] = await Promise.all(
      [undefined, ''].map((header) => capitalOf(studyOf({ module: 'sum.mjs' }, header))),
    );
    expect(bare.result.scr).toBe(named.result.scr);
    expect(bare.result.notes.join()).toContain('there is no header');
    await expect(capitalOf(studyOf({ module: 'property.mjs', economy: { base: 'base.csv' } }, ''))).rejects.toThrow(
      /looks like data/,
    );
  });
});
