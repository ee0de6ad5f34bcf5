// Scenarios and values in other words and layouts. Each gives the right capital, at once or after a question.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { readScenarios } from '../../lib/inputs/study/read-scenarios.ts';
import { runFileSchema } from '../../lib/inputs/study/run-file.ts';
import { refuseUnclaimedWeights } from '../../lib/inputs/study/weights.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { from, linesOf, settled } from '../support/ask.ts';
import { folderWith, LINEAR, linear, normalRows, scenarioCsv } from '../support/study.ts';
import { workbook } from '../support/workbook.ts';

const points = normalRows(200, 2, 25).map((row) => row.map((x) => Number(x.toFixed(4))));
const rows = (line) => points.map(([a, b], at) => line(at + 1, a, b));
const sorted = (j) => points.map((row) => row[j]).sort((a, b) => a - b);
const comma = (line) => line.replaceAll('.', ',');
const behind = (x) => (x < 0 ? `${-x}-` : `${x}`);
const fortran = (x) => x.toExponential(8).replace(/e([+-])(\d)$/, 'D$10$2');

describe('scenarios', () => {
  const read = async (content, { id, weights, ...options }) => {
    const runFile = runFileSchema.parse({ scenarios: { file: 's', ...options }, id, weights, model: { table: 'v' } });
    const laid = await readScenarios(runFile, from(content));
    refuseUnclaimedWeights(runFile, laid.table);
    return laid;
  };
  const years = (line) => points.flatMap(([a, b], at) => [1, 2].map((year) => line(at + 1, year, year * a, year * b)));
  const SKIP = { summaryRows: 'skip' };

  test.each([
    [
      'quantiles in Danish',
      linesOf(
        'id;aktier;rente',
        rows((n, a, b) => comma(`${n};${a};${b}`)),
        [9, 99, 189].map((at) => comma(`Fraktil ${(at + 1) / 2};${sorted(0)[at]};${sorted(1)[at]}`)),
      ),
      SKIP,
    ],
    [
      'extremes on top, in Italian',
      linesOf(
        'scenario,azioni,tassi',
        `Minimo,${sorted(0)[0]},${sorted(1)[0]}`,
        `Massimo,${sorted(0)[199]},${sorted(1)[199]}`,
        rows((n, a, b) => `S${n},${a},${b}`),
      ),
      SKIP,
    ],
    [
      'two years, in Portuguese',
      linesOf(
        'cenário,ano,ações,juros',
        years((...cells) => String(cells)),
      ),
      { time: 'ano', at: 1, id: 'cenário' },
    ],
    [
      'two years, in Finnish',
      linesOf(
        'vuosi,polku,osake,korko',
        years((n, year, a, b) => `${2025 + year},${n},${a},${b}`),
      ),
      { time: 'vuosi', at: 2026, id: 'polku' },
    ],
    [
      'no header, with spaces',
      linesOf(rows((n, a, b) => `${String(n).padStart(5)}  ${a.toFixed(4)}  ${b.toFixed(4)}`)),
    ],
    ['no header and no ids', linesOf(rows((_, a, b) => comma(`${a};${b}`)))],
    [
      'a footer in German',
      linesOf(
        'id;Aktien;Zins',
        rows((n, a, b) => comma(`${n};${a};${b}`)),
        ';;',
        'Quelle: ESG Lauf 7;;',
        'Erstellt am 31.12.2025;;',
      ),
    ],
    [
      'a footer that counts',
      linesOf(
        'id|eq|ir',
        rows((n, a, b) => `${n}|${a}|${b}`),
        '',
        '(200 rows affected)',
      ),
    ],
    [
      'trailing minus signs, with commas',
      linesOf(
        'id;eq;ir',
        rows((n, a, b) => comma(`${n};${behind(a)};${behind(b)}`)),
      ),
    ],
    [
      'trailing minus signs, padded',
      linesOf(
        'id\teq\tir',
        rows((n, a, b) => `${n}\t  ${behind(a)} \t  ${behind(b)} `),
      ),
    ],
    [
      "Fortran's exponents",
      linesOf(
        'id eq ir',
        rows((n, a, b) => `${n} ${fortran(a)} ${fortran(b)}`),
      ),
    ],
  ])('%s', async (_, content, answer) => {
    const { scenarios } = await settled((options) => read(content, options), answer);
    expect(scenarios.columns.map((column) => [...column])).toEqual([0, 1].map((j) => points.map((row) => row[j])));
  });

  test.each([
    ['Súly', (n) => (n <= 100 ? 0.002 : 0.008)],
    ['Ağırlık %', (n) => (n <= 100 ? 0.2 : 0.8)],
  ])('weights named %s', async (name, weight) => {
    const content = linesOf(
      `id,eq,ir,${name}`,
      rows((n, a, b) => `${n},${a},${b},${weight(n)}`),
    );
    const { scenarios } = await settled((options) => read(content, options), { weights: name });
    expect([scenarios.factors, scenarios.weights[0]]).toEqual([['eq', 'ir'], expect.closeTo(0.002, 12)]);
  });
});

describe('values', () => {
  const SIZE = 40;
  const some = points.slice(0, SIZE);
  const values = some.map((row) => Number(linear(row).toFixed(2)));
  const capital = 1000 - values.toSorted((a, b) => a - b)[3];
  const ids = some.map((_, at) => `S${at + 1}`);
  const scrOf = async (model, files, keys = {}) => {
    const folder = folderWith({
      's.csv': linesOf(
        'id,equity,rates',
        some.map((row, at) => `${ids[at]},${row}`),
      ),
      'run.json': {
        scenarios: 's.csv',
        method: 'exhaustive',
        alpha: 0.1,
        ownFunds0: 1000,
        discount: 1,
        model,
        ...keys,
      },
      ...files,
    });
    return (await run(join(folder, 'run.json'), { out: join(folder, 'out'), workers: 1 })).result.scr;
  };
  const ofTable = (content) => (options) => scrOf({ table: { file: 'v.csv', ...options } }, { 'v.csv': content });
  const table = (header, cell) =>
    linesOf(
      header,
      values.map((value, at) => `${ids[at]},${cell(value, at)}`),
    );
  /** `print` is the source of a function from the rows, each `[id, value]`, to what the program prints. */
  const ofProgram = (print) => (options) =>
    scrOf(
      { command: [process.execPath, 'm.cjs'], retries: 0, batchSize: SIZE, ...options },
      {
        'm.cjs': `const rows = require('fs').readFileSync(0, 'utf8').trim().split('\\n').slice(1).map((line) => line.split(','));
        console.log((${print})(rows.map(([id, a, b]) => [id, (1000 + 100 * a + 150 * b).toFixed(2)])));`,
      },
    );

  test.each([
    ['losses, in Turkish', ofTable(table('id,zarar', (value) => (1000 - value).toFixed(2))), { values: 'losses' }],
    [
      'gains, from a program',
      ofProgram("(rows) => ['id,P&L', ...rows.map(([id, v]) => [id, (v - 1000).toFixed(2)])].join('\\n')"),
      { values: 'gains' },
    ],
    [
      'ids in another order, in Polish',
      ofProgram("(rows) => ['wynik;scenariusz', ...rows.reverse().map(([id, v]) => v + ';' + id)].join('\\n')"),
    ],
    [
      "ids in another order, as R's row names",
      ofProgram(`(rows) => ['"","value"', ...rows.sort().map(([id, v]) => '"' + id + '",' + v)].join('\\n')`),
    ],
    ['ids in front, with no header', ofProgram("(rows) => rows.reverse().map((row) => row.join(' ')).join('\\n')")],
    [
      "R's vector",
      ofProgram(
        "(rows) => rows.map(([, v], at) => (at % 6 ? ' ' : '\\n' + ('[' + (at + 1) + ']').padStart(4) + ' ') + v).join('')",
      ),
    ],
    ["R's list", ofProgram("(rows) => rows.map(([, v], at) => '[[' + (at + 1) + ']]\\n[1] ' + v + '\\n').join('\\n')")],
    [
      "NumPy's list of scalars",
      ofProgram("(rows) => '[' + rows.map(([, v]) => 'np.float64(' + v + ')').join(', ') + ']'"),
    ],
    ["NumPy's column", ofProgram("(rows) => '[' + rows.map(([, v]) => '[' + v + ']').join('\\n ') + ']'")],
    [
      "Fortran's leading zero",
      ofProgram("(rows) => rows.map(([, v]) => '   ' + (v / 1e4).toFixed(8) + 'D+04').join('\\n')"),
    ],
  ])('%s', async (_, attempt, answer) => {
    expect(await settled(attempt, answer)).toBeCloseTo(capital, 6);
  });

  const grouped = (value) => value.toLocaleString('en', { minimumFractionDigits: 2 });
  test.each([
    ['a separator before a spare column', ofTable(table('id,value,Bemerkung', grouped)), /separator/],
    [
      'a separator before the ids',
      ofProgram("(rows) => ['value,id', ...rows.map(([id, v]) => (+v).toLocaleString('en') + ',' + id)].join('\\n')"),
      /separator|cells|fields/,
    ],
    [
      'a code of nines',
      ofTable(table('id,value', (value, at) => (at === 7 ? -99999.99 : value))),
      /line 9.*overflow code/,
    ],
    [
      "a program's largest float",
      ofProgram("(rows) => rows.map(([id, v]) => (id === 'S8' ? '-3.402823E+38' : v)).join('\\n')"),
      /overflow|code/,
    ],
  ])('%s is refused', async (_, attempt, message) => {
    await expect(attempt({})).rejects.toThrow(message);
  });

  test.each([[{ alpha: '1e-1' }], [{ ownFunds0: '1000.0', innerPaths: '50' }]])(
    'numbers in quotes in a run file: %o',
    async (keys) => {
      expect(await scrOf({ module: './m.mjs' }, { 'm.mjs': LINEAR }, keys)).toBeCloseTo(capital, 1);
    },
  );
});

test('a workbook of 30,000 rows has the numbers of the same table as text', async () => {
  const many = normalRows(30_000, 4);
  const names = ['a', 'b', 'c', 'd'];
  const tables = [workbook([names, ...many]), Buffer.from(scenarioCsv(many, names))].map((bytes) =>
    readTable('t', bytes),
  );
  const [sheet, text] = (await Promise.all(tables)).map(({ columns }) => columns.at(-1).numbers());
  expect(sheet).toEqual(text);
});
