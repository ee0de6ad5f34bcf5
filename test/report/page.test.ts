import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { convexHull } from '../../lib/math/hull.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean } from '../../lib/math/statistics.ts';
import { tailDrivers } from '../../lib/report/drivers.ts';
import { renderReport } from '../../lib/report/page/page.ts';
import { moneyOf } from '../../lib/report/plain.ts';
import { amount } from '../../lib/wording.ts';
import { CHROMIUM, launch } from '../support/browser.ts';
import { exampleRun } from '../support/example-runs.ts';
import { COMPANY, REGULATION } from '../support/regulation.ts';
import { linear, moduleStudy, NO_SCREEN, normalRows, ON_PATHS, readJson, scenarioCsv } from '../support/study.ts';

const MARKUP = '</text><img src=x onerror=alert(1)>';
const SUM = 'export default (row) => Object.values(row).reduce((total, x, j) => total + (50 + 20 * j) * x, 1000);';

async function finished(keys) {
  const study = moduleStudy(keys);
  return run(study.runFile, { out: study.out });
}

describe.skipIf(!CHROMIUM)('in Chromium', () => {
  let browser: Awaited<ReturnType<typeof launch>>;
  beforeAll(async () => {
    browser = await launch();
  });
  afterAll(() => browser.close());

  /** Opens a report, and checks what holds for every one. */
  async function open({ folder, result }, fitsOneSheet = true) {
    const page = await browser.newPage();
    const events = [];
    page.on('request', (request) => events.push(request.url())).on('console', (message) => events.push(message.text()));
    const url = pathToFileURL(join(folder, 'report.html')).href;
    await page.goto(url);
    expect(events).toEqual([url]);
    expect(await page.content()).not.toMatch(/NaN|undefined|Infinity|\[object/);
    expect(await page.textContent('.figure > [data-field]')).toBe(
      moneyOf(result)((result.internalModel ?? result).scr),
    );
    expect(await page.textContent('body')).toContain(amount(result.scr));
    for (const width of [1280, 360]) {
      await page.setViewportSize({ width, height: 900 });
      expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(width);
    }

    // On A4 no figure and no ordinary word is broken over two lines, and nothing runs off the page.
    await page.emulateMedia({ media: 'print' });
    await page.setViewportSize({ width: 670, height: 900 });
    const broken = await page.$$eval('td:not(.text)', (cells) =>
      cells
        .filter((cell) => {
          const text = document.createRange();
          text.selectNodeContents(cell);
          return new Set(Array.from(text.getClientRects(), ({ top }) => top)).size > 1;
        })
        .map((cell) => cell.textContent),
    );
    expect([broken, await page.evaluate(() => document.documentElement.scrollWidth)]).toEqual([[], 670]);
    const split = await page.$$eval('th, .own td.text', (cells) =>
      cells.flatMap(({ firstChild }) =>
        [...(firstChild?.data ?? '').matchAll(/(?<!\S)\w{2,20}(?!\S)/g)].flatMap(({ 0: word, index }) => {
          const text = document.createRange();
          text.setStart(firstChild, index);
          text.setEnd(firstChild, index + word.length);
          return new Set([...text.getClientRects()].map(({ top }) => top)).size > 1 ? [word] : [];
        }),
      ),
    );
    expect(split).toEqual([]);
    // The first page has 970 pixels within its margins on Letter, and more on A4.
    expect((await page.locator('.first').boundingBox()).height < 970).toBe(fitsOneSheet);
    return page;
  }

  test("the example's opens with its status, draws its worst scenarios and polytope, and prints", async () => {
    const example = await exampleRun('savings/run.yaml');
    const page = await open(example);
    expect(await page.textContent('.statement')).toContain(example.result.certificate.statement);
    // Scenarios on one pixel share a dot.
    expect((await page.getAttribute('path.worst', 'd')).match(/M/g).length).toBeGreaterThan(20);
    const [polytope, cloud] = await Promise.all(
      ['polyline.polytope', 'path.cloud'].map((each) => page.locator(each).boundingBox()),
    );
    expect(polytope.width).toBeGreaterThan(0.7 * cloud.width);
    expect(await page.textContent('body')).toContain(readJson(example.folder, 'lineage.json').inputs[1].sha256);
    expect((await page.pdf()).toString('latin1').match(/\/Type \/Page\b/g).length).toBeLessThan(8);
  });

  test('a filing with an attribution, a move and two portfolios fits one sheet', async () => {
    const company = { ...COMPANY, taxRate: 0.25, taxLimit: 5e6 };
    const regulation = {
      name: 'regulation',
      symmetricAdjustment: 0,
      equityType: 1,
      charges: { default: 1e6, others: 0 },
      company,
    };
    const files = {
      'scenarios.csv': scenarioCsv(normalRows(400, 4), ['equity', 'rates', 'lapse', 'longevity']),
      'run.json': {
        scenarios: 'scenarios.csv',
        model: [{ builtin: 'savings' }, { builtin: 'annuities' }],
        method: 'exhaustive',
        innerPaths: 100,
        move: { equity: '-12%', rates: '+40bp' },
        analyses: ['attribution', regulation],
        report: { entity: 'Example Life', date: '2027-03-31' },
      },
    };
    expect(await (await open(await finished({ files }))).locator('.first figure').count()).toBe(1);
  });

  test("has a section for each finding, a picture for each pair, and users' markup as text", async () => {
    const table = scenarioCsv(normalRows(600, 3), ['a', MARKUP, 'c']).replaceAll(/^S(?=\d)/gm, '<b>');
    const files = { 'scenarios.csv': table, 'model.mjs': SUM };
    const page = await open(await finished({ files, method: 'curve-fit', analyses: ['standard-formula'] }));
    expect(await page.locator('h2').allTextContents()).toEqual(
      expect.arrayContaining([
        'The distribution',
        "The proxy's validation",
        'From the square-root formula to the capital',
      ]),
    );
    expect(await page.locator('path.cloud').count()).toBe(3);
    expect(await page.locator('img, b, script').count()).toBe(0);
    expect(await page.locator('td').allTextContents()).toContain(MARKUP);
  });

  test('draws the predictions of a targeted run, and how its interval closed', async () => {
    const files = {
      'scenarios.csv': scenarioCsv(normalRows(3000, 3), ['a', 'b', 'c']),
      'model.mjs': 'export default ({ a, b, c }) => 1000 + 100 * a + 60 * b + 30 * Math.sin(2 * a + c) + 20 * b * c;',
    };
    const targeted = await finished({ files, method: 'targeted' });
    const page = await open(targeted);
    expect((await page.locator('figcaption').allTextContents()).join()).toMatch(
      /against its prediction.*residuals in errors.*interval of the capital/,
    );
    expect(await page.textContent('body')).toContain(`${targeted.result.certificate.audit.scenarios} drawn at random`);
  });

  test('prints the worst scenarios in many columns', async () => {
    const names = range(12).map((j) => `a_rather_long_name_${j}`);
    const files = { 'scenarios.csv': scenarioCsv(normalRows(400, 12), names), 'model.mjs': SUM.replace('1000', '1e9') };
    const page = await open(await finished({ files, method: 'exhaustive', analyses: ['attribution'] }));
    expect(await page.locator('.own td.text').allTextContents()).toEqual(expect.arrayContaining(names));
  });

  test('puts the signature after every warning, if they do not fit one sheet', async () => {
    const names = range(8).map((j) => `risk${j}`);
    const long = (text) => text.repeat(40).slice(0, 200);
    const files = {
      'scenarios.csv': scenarioCsv(normalRows(2000, 8), names),
      'model.mjs': `export default (row, { paths }) => ({
        value: Object.values(row).reduce((total, x, j) => total + (50 + 20 * j) * x + x * x / paths, 3000 + 9 * row.risk0 * row.risk1),
        standardError: 1,
        warnings: [...'abcdefghijkl'].map((letter) => (letter + ' is a long warning ').repeat(8)),
      })`,
      'run.json': {
        scenarios: 'scenarios.csv',
        model: { module: 'model.mjs', name: long('A fund '), today: true },
        discount: 0.98,
        method: { name: 'targeted', target: 'quantile', precision: 0.01 },
        screen: { paths: 10, sample: 1000 },
        analyses: ['attribution', { ...REGULATION, charges: { equity: 500, others: 0 } }],
        report: {
          entity: long('Example Life '),
          date: '2026-12-31',
          labels: Object.fromEntries(names.map((name) => [name, long('Equity ')])),
        },
      },
    };
    const crowded = await finished({ files });
    const page = await open(crowded, false);
    const [before, after] = (await page.textContent('body')).split('Name and role');
    expect(before).toMatch(/Solvency ratio \(own funds over the SCR\).*If it missed that share/s);
    expect(crowded.result.notes.filter((note) => !before.includes(note))).toEqual([]);
    expect(after).not.toContain('a long warning');
  });

  test('says on its first page what a run without a screen rests on', async () => {
    const unscreened = await finished({ screen: false, analyses: ['attribution'] });
    expect(unscreened.result.notes).toEqual([NO_SCREEN]);
    expect(await (await open(unscreened)).textContent('.first ul')).toEqual(NO_SCREEN);
  });

  test.each([
    ['cheap', { model: ON_PATHS, screen: { sample: 400 } }, undefined],
    ['full', { screen: undefined }, true],
  ])('has an interval that allows for the loss which a %s sample could have missed', async (_, keys, inFull) => {
    const sampled = await finished({ ...keys, alpha: 0.02, ownFunds0: 1000, analyses: ['attribution'] });
    const { scr, screen } = sampled.result;
    expect(screen.inFull).toBe(inFull);
    expect(screen.scrIfUnseen).toBeGreaterThan(scr);
    const text = await (await open(sampled)).textContent('.first');
    const [, upper] = /lies between \d+ and (\d+)\. .*Its upper end also allows for a loss/.exec(text);
    expect(Number(upper)).toBeGreaterThanOrEqual(screen.scrIfUnseen);
    expect(text).not.toEqual(NO_SCREEN);
  });

  test('draws a single factor, constant own funds and portfolios', async () => {
    const files = {
      'scenarios.csv': scenarioCsv(normalRows(400, 1), ['equity']),
      'model.mjs': 'export default () => 5;',
      'run.json': {
        scenarios: 'scenarios.csv',
        method: 'exhaustive',
        model: ['a', 'b'].map((name) => ({ name, module: 'model.mjs' })),
      },
    };
    expect(await (await open(await finished({ files }))).locator('h2').allTextContents()).toContain('Portfolios');
  });
});

test('a million scenarios that fill every picture stay under 2 MB', async () => {
  const { folder, result } = await finished({ method: 'exhaustive' });
  const { uniform } = seededRandom(1);
  const factors = ['a', 'b', 'c', 'd'];
  const columns = factors.map(() => new Float64Array(1e6).map(uniform));
  const pointAt = (row) => columns.map((column) => column[row]);
  const ledger = range(100_000).map((row) => ({
    purpose: 'scenario',
    row: row % 2 ? row : -1,
    point: pointAt(row),
    value: columns[0][row],
  }));
  const worst = range(5000).map((row) => ({
    id: `S${row}`,
    value: 0,
    factors: Object.fromEntries(factors.map((name, j) => [name, columns[j][row]])),
  }));
  const page = renderReport({
    result: { ...result, factors, worst, rank: 5000 },
    notes: [],
    analyses: [],
    quoters: [],
    scenarios: { factors, columns },
    ledger,
    vertices: range(500),
    lineage: { ...readJson(folder, 'lineage.json'), modelFiles: [] },
  });
  expect(Buffer.byteLength(page)).toBeGreaterThan(readFileSync(join(folder, 'report.html')).length);
  expect(Buffer.byteLength(page)).toBeLessThan(2e6);
});

test("a linear model's factors cost their slope times their distance", () => {
  const rows = normalRows(300);
  const columns = [0, 1].map((j) => Float64Array.from(rows, (row) => row[j]));
  const ledger = rows.map((point) => ({ purpose: 'scenario', point, value: linear(point) }));
  const worst = [{ factors: { equity: -1, rates: -3 } }, { factors: { equity: -2, rates: -1 } }];
  const [first, second] = tailDrivers({ scenarios: { factors: ['equity', 'rates'], columns }, ledger }, { worst });
  expect(first.cost).toBeCloseTo(150 * (2 + mean(columns[1])), 6);
  expect(second.cost).toBeCloseTo(100 * (1.5 + mean(columns[0])), 6);
});

test('a hull keeps the corners and nothing else', () => {
  const grid = range(25).map((at) => [at % 5, Math.floor(at / 5)]);
  expect(convexHull(grid)).toEqual([
    [0, 0],
    [4, 0],
    [4, 4],
    [0, 4],
  ]);
});
