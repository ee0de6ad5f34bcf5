import { cpSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, test } from 'vitest';
import { estimate } from '../../lib/studies/variants/estimate.ts';
import { leadSentence } from '../../lib/studies/variants/words.ts';
import { CHROMIUM, launch } from '../support/browser.ts';
import { failedChecks } from '../support/checks.ts';
import { bookFolder, bruteForce, movedModel, printed, ROWS, STUDY, scenariosValued } from '../support/moved-book.ts';
import { folderWith, LINEAR, readJson, scenarioCsv, tailbound } from '../support/study.ts';

const LABEL = 'Shares <b>& funds</b>';
const folder = bookFolder({ 'run.json': { ...STUDY, report: { entity: 'Example Life', labels: { equity: LABEL } } } });
const { stresses, leftOut } = await printed(folder, 'stress', 'run.json', '--standard', '--out', 'set');

const expectNear = (found, right) => {
  expect(found.ownFunds).toBeCloseTo(right.ownFunds, 9);
  expect(Math.abs(found.scr / right.scr - 1)).toBeLessThan(0.005);
  expect(found.ratio).toBe(found.ownFunds / found.scr);
};

test('the standard stresses are those that the model feels, and agree with brute force', async () => {
  expect(stresses.map(({ move }) => move)).toEqual([
    {},
    { equity: -0.25 },
    { equity: 0.25 },
    { rates: -0.005 },
    { rates: 0.005 },
    { equity: -0.2, rates: 0.004 },
    { equity: -0.15, rates: -0.004 },
  ]);
  expect(leftOut.flatMap(Object.keys)).toEqual(['property', 'property', 'spread', 'spread']);
  for (const stress of stresses) expectNear(stress, bruteForce(stress.move));
  expect(await failedChecks(join(folder, 'set'))).toEqual([]);
});

test('the lead names the worst move that was chosen, and keeps a test of the estimate apart', () => {
  const lead = (...moves) =>
    leadSentence({ variants: 'stresses', rows: moves.map((move, at) => ({ move, ratio: 2 - at / 10 })) });
  const single = [{}, { rates: 0.005 }, { equity: -0.25 }];
  expect(lead(...single, { equity: -0.2, rates: 0.004 })).toMatch(
    /worst .* is equity down 25%, which gives 180%. A test .* 170%/,
  );
  expect(lead(...single, { equity: -0.3, rates: 0.004 })).toMatch(/worst .* is equity down 30% and .* 170%.$/);
});

test('a stress takes at most half the valuations of the first run', () => {
  const [first, ...others] = stresses.map(({ valuations }) => valuations);
  expect(others.toSorted((a, b) => a - b)[others.length / 2]).toBeLessThanOrEqual(first / 2);
});

test('a loss that only the move brings, among ordinary scenarios, is found', async () => {
  const isHit = ({ equity }, move) => move?.equity < -0.1 && Math.abs(equity - 0.3) < 0.012;
  const model = movedModel().replace('return ownFunds(', `return -900 * (${isHit})(row, context.move) + ownFunds(`);
  expect(ROWS.filter(([equity]) => isHit({ equity }, { equity: -0.2 })).length).toBeGreaterThanOrEqual(10);
  const own = bookFolder({ 'model.mjs': model });
  const found = await printed(own, 'stress', 'run.json', '--move', 'equity=-20%', '--out', 'set');
  const keys = { extends: 'run.json', move: { equity: -0.2 }, method: 'exhaustive' };
  writeFileSync(join(own, 'all.json'), JSON.stringify(keys));
  const { scr } = await printed(own, 'run', 'all.json');
  expect(scr).toBeGreaterThan(700);
  expect(Math.abs(found.stresses[1].scr / scr - 1)).toBeLessThan(0.005);
});

test("the reverse stress finds the ratio to one point, on top of the study's own move", async () => {
  const own = bookFolder({ 'today.yaml': 'extends: run.json\nmove: {equity: -10%}' });
  const found = await printed(own, 'stress', 'today.yaml', '--move', 'equity=-10%', '--until', '130%', '--out', 'set');
  const { move } = found.stresses.at(-1);
  expect(Math.abs(bruteForce({ equity: 0.9 * (1 + move.equity) - 1 }).ratio - 1.3)).toBeLessThan(0.01);
  expect(await failedChecks(join(own, 'set'))).toEqual([]);
});

test('a ratio that the move cannot reach is said to be so', async () => {
  const own = bookFolder({
    'table.csv': scenarioCsv(ROWS.slice(0, 400)),
    'run.json': { ...STUDY, method: 'exhaustive' },
  });
  const { status, stdout, stderr } = await tailbound(
    ['stress', 'run.json', '--move', 'rates=+200bp', '--until', '100%', '--out', 'set'],
    { cwd: own },
  );
  expect({ status, stdout }).toEqual({ status: 1, stdout: '' });
  expect(stderr).toContain('No multiple of the move was found that takes the ratio to 100%');
});

test('a set that fails goes on where it stopped, under any name, unless its model has changed', async () => {
  const model = movedModel().replace(
    'return ownFunds(',
    "return Number(fs.readFileSync(import.meta.dirname + '/extra')) + ownFunds(",
  );
  const own = bookFolder({ broken: '', extra: '0', 'model.mjs': model });
  const command = ['stress', 'run.json', '--move', 'equity=-25%', '--move', 'rates=+50bp', '--out', 'set'];
  expect(await tailbound(command.with(-1, 'begun'), { cwd: own })).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('no licence'),
  });
  expect((await tailbound(['verify', 'begun'], { cwd: own })).stderr).toContain('this set of runs is unfinished');
  renameSync(join(own, 'begun'), join(own, 'set'));
  const before = scenariosValued(own);
  rmSync(join(own, 'broken'));
  const found = await printed(own, ...command);
  for (const stress of found.stresses) expectNear(stress, bruteForce(stress.move));
  expect(scenariosValued(own) - before).toBeLessThanOrEqual(found.stresses[2].valuations);

  const page = readFileSync(join(own, 'set/report.html'));
  expect(await printed(own, ...command, '--resume')).toEqual(found);
  expect((await tailbound([...command, '--move', 'rates=-1%'], { cwd: own })).stderr).toContain('never overwritten');
  expect(readFileSync(join(own, 'set/report.html'))).toEqual(page);

  writeFileSync(join(own, 'extra'), '5');
  expect((await tailbound(command, { cwd: own })).stderr).toContain('0-unmoved: the model has changed');
});

test('moves that cancel, a model that lists its run file, and a portfolio that ignores the move', async () => {
  const model = [
    { module: 'linear.mjs', today: true, files: ['.'] },
    { module: 'deaf.mjs', today: true, name: 'Protection' },
  ];
  const own = folderWith({
    'table.csv': scenarioCsv(ROWS.slice(0, 200)),
    'linear.mjs': 'export default ({ equity }, { move }) => 1000 * (1 + move.equity) + 100 * equity;',
    'deaf.mjs': LINEAR,
    'run.json': { ...STUDY, model, method: 'exhaustive', move: { equity: '-20%' } },
  });
  const command = ['stress', 'run.json', '--move', 'equity=+25%', '--move', 'equity=-50%', '--out', 'set'];
  expect((await printed(own, ...command)).stresses.map(({ ownFunds }) => ownFunds)).toEqual([1800, 2000, 1400]);
  expect(await failedChecks(join(own, 'set'))).toEqual([]);
  expect(readFileSync(join(own, 'set/report.html'), 'utf8')).toMatch(
    /Protection.* exactly as they were in 0-unmoved, 2-equity-down/,
  );
});

test.each([
  [['--move', 'equty=-25%'], 'the move "equty" leaves own funds today exactly as they were. Did you mean "equity"?'],
  [['--move', 'equity=-125%'], '"move.equity" is not valid: -125% is a fall of more than 100%'],
  [['--move', 'rates=50'], 'Give its unit, as in 50bp or 0.5%'],
  [['--move', 'equity=-12,5%'], 'with a decimal point'],
  [['--move', 'rates=0'], 'it moves nothing'],
  [['--standard', '--until', '100%'], '--until scales one move'],
  [['--move', 'rates=1bp', '--until', '100'], 'give the ratio as a percentage'],
  [[], 'Give --standard, or a move'],
])('%j is refused before any run', async (flags, message) => {
  const before = scenariosValued(folder);
  expect(await tailbound(['stress', 'run.json', ...flags, '--out', 'refused'], { cwd: folder })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(message),
  });
  expect(scenariosValued(folder)).toBe(before);
});

test.each([
  ['variants.json', /"ratio": [\d.]+/, '"ratio": 9', 'figures'],
  ['variants.json', '"equity": -0.25', '"equity": -0.35', 'figures'],
  ['report.html', 'Example Life', 'Other Life', 'report'],
  ['2-equity-up/result.json', /"scr": [\d.]+/, '"scr": 1', '2-equity-up'],
])('verify sees a change to %s (%s)', async (file, from, to, name) => {
  const copy = folderWith();
  cpSync(join(folder, 'set'), copy, { recursive: true });
  writeFileSync(join(copy, file), readFileSync(join(copy, file), 'utf8').replace(from, to));
  expect(await failedChecks(copy)).toMatchObject([{ name }]);
});

test.skipIf(!CHROMIUM)(
  "the board's page is one sheet, with the user's words as text and the runs' own hashes",
  async () => {
    const browser = await launch();
    try {
      const page = await browser.newPage();
      await page.goto(pathToFileURL(join(folder, 'set/report.html')).href);
      const text = await page.textContent('body');
      expect(text).toContain(`${LABEL} down 25%`);
      expect(text).toContain('Interest rates up 50 basis points');
      expect(text).toContain((await printed(folder, 'verify', 'set/1-equity-down')).sealSha256);
      expect((await page.pdf({ format: 'A4' })).toString('latin1').match(/\/Type \/Page\b/g)).toHaveLength(1);
    } finally {
      await browser.close();
    }
  },
);

describe('estimate', () => {
  const valued = readJson(folder, 'set/variants.json').rows;

  test('calls no model, and is within its error of brute force all over the range', async () => {
    const before = scenariosValued(folder);
    const found = await printed(folder, 'estimate', 'set', '--move', 'equity=-12%,rates=+40bp');
    expect(scenariosValued(folder)).toBe(before);
    expect(found).toMatchObject(estimate('set', valued, { equity: -0.12, rates: 0.004 }));
    for (const equity of [-0.25, -0.12, 0, 0.07, 0.25])
      for (const rates of [-0.005, -0.001, 0, 0.003]) {
        const { ratio, error, isErrorMeasured } = estimate('set', valued, { equity, rates });
        expect(Math.abs(ratio - bruteForce({ equity, rates }).ratio), `${equity} ${rates}`).toBeLessThan(error);
        expect(error).toBeLessThan(0.05 * ratio);
        expect(isErrorMeasured).toBe(true);
      }
  });

  test('gives a stress that was valued as it is, and says when its error is a guess', () => {
    for (const { move, ratio } of valued) expect(estimate('set', valued, move).ratio).toBeCloseTo(ratio, 5);
    expect(estimate('set', valued.slice(0, 5), { equity: -0.1, rates: 0.002 }).isErrorMeasured).toBe(false);
    const half = estimate('set', [valued[0], valued[5]], { equity: -0.1, rates: 0.002 });
    expect(half).toMatchObject({ scr: expect.closeTo((valued[0].scr + valued[5].scr) / 2), isErrorMeasured: false });
  });

  test.each([
    [
      'set',
      'equity=-30%',
      'equity=-30% is outside the range that was valued. The stresses move "equity" from -25% to +25%',
    ],
    ['set', 'equity=-10%,rates=+51bp', 'rates=+51bp is outside the range'],
    ['set', 'equty=-10%', 'no stress here moves "equty". Did you mean "equity"?'],
    ['set/0-unmoved', 'equity=-10%', 'not a folder in which `tailbound stress` has finished'],
  ])('%s under %s is refused', async (set, move, message) => {
    expect(await tailbound(['estimate', set, '--move', move], { cwd: folder })).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
  });
});
