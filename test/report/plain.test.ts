import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { coverText } from '../../lib/analyses/regulation/rows.ts';
import { run } from '../../lib/index.ts';
import { intervalSentence, moneyOf, roundedCapital, statusSentences } from '../../lib/report/plain.ts';
import { runFileText } from '../../lib/report/run-file-text.ts';
import { beforeSigning } from '../../lib/report/warnings.ts';
import { firstPageOf } from '../support/first-page.ts';
import { REGULATION } from '../support/regulation.ts';
import { moduleStudy, normalRows, scenarioCsv } from '../support/study.ts';

const finished = ({ runFile, out }) => run(runFile, { out, workers: 1 });

test('a minor risk is named by the move that gives its bar, though the very worst scenarios lean the other way', async () => {
  const names = ['main', 'a', 'b', 'c', 'd'];
  const model = 'export default ({ main, a, b, c, d }) => 1e4 * main + 500 * (a + b + c + d)';
  for (const seed of [4, 5]) {
    const files = { 'scenarios.csv': scenarioCsv(normalRows(400, 5, seed), names) };
    const { folder } = await finished(moduleStudy({ model, files, method: 'exhaustive', analyses: ['attribution'] }));
    const bars = [
      ...firstPageOf(folder).matchAll(/A (fall|rise) of [\d.]+ standard deviations in [a-d] (-?)[\d,]*[1-9]/g),
    ];
    expect(bars.length).toBeGreaterThan(1);
    expect(bars.map(([, move]) => move)).toEqual(bars.map(([, , minus]) => (minus ? 'rise' : 'fall')));
  }
});

describe("the first page of a user's model", () => {
  const names = ['eq_eur', 'lapse', 'rates', 'hedge'];
  const rows = normalRows(2000, 4).map(([a, b, c, d]) => [a, b, c, 0.9 * a + 0.44 * d]);
  const LABEL = 'European <b>equity</b> & "more"';
  const studyOf = (keys) =>
    moduleStudy({
      files: {
        'scenarios.csv': scenarioCsv(rows, names),
        'model.mjs': `export default ({ eq_eur, lapse, rates, hedge }, { paths }) => ({
          value: 500 + 150 * eq_eur - 70 * lapse - 35 * rates ** 2 - 30 * hedge + 1 / paths,
          warnings: ['Low. Set "floor" higher.'],
        })`,
        'run.json': {
          scenarios: 'scenarios.csv',
          model: { module: 'model.mjs', name: 'Savings <i>fund' },
          innerPaths: 30,
          ownFunds0: 500,
          report: { labels: { EQ_EUR: LABEL, lapse: 'lapses' } },
          ...keys,
        },
      },
    });

  test.each([[[]], [['attribution']]])(
    'has its words, its whole cost and one total, with the analyses %j',
    async (analyses) => {
      const { result, folder } = await finished(
        studyOf({ analyses, method: 'targeted', screen: { paths: 3, sample: 1000 } }),
      );
      const page = firstPageOf(folder);
      for (const words of [
        'Model: Savings <i>fund, on 30 paths a valuation',
        `standard deviations in ${LABEL}`,
        'leaves out tax and operational risk',
        'valuations: Low. Set "floor" higher.',
      ])
        expect(page).toContain(words);
      expect(page).toMatch(/A fall of 2\.\d standard deviations in European/);
      expect(page).toMatch(/A rise of [\d.]+ standard deviations in lapses/);
      expect(page).toMatch(/A rise of [\d.]+ or a fall of [\d.]+ standard deviations in rates/);
      expect(page).toMatch(/A fall of [\d.]+ standard deviations in hedge -\d/);
      const { valuations, screen, scr } = result;
      expect(page).toContain(
        `${valuations} valuations for 2,000 scenarios, and a screen of ${screen.valuations.toLocaleString('en-US')} calls. In all, that is worth ${Number(result.equivalentValuations.toPrecision(3))} full valuations`,
      );
      expect(page).toMatch(/the capital lies between \d+ and \d+/);
      expect(page).not.toMatch(/smoothed|solvency ratio/i);
      if (analyses.length > 0) expect(page).toContain(` Capital ${moneyOf(result)(scr)} `);
      expect(readFileSync(join(folder, 'report.html'), 'utf8')).not.toMatch(/<b>equity|<i>fund/);
    },
  );

  test("with the regulation's analysis gives the ratio at each end of the SCR's interval", async () => {
    const model = { module: 'model.mjs', today: true };
    const analyses = [{ ...REGULATION, shocks: [] }];
    const page = firstPageOf((await finished(studyOf({ model, analyses, method: 'exhaustive' }))).folder);
    const [low, high, least, most] =
      /SCR lies between (\d+) and (\d+), and the solvency ratio between (\d+)% and (\d+)%/
        .exec(page)
        .slice(1)
        .map(Number);
    expect(Math.abs(least - 50_000 / high) + Math.abs(most - 50_000 / low)).toBeLessThan(4);
  });

  test('takes no label for a factor that does not exist', async () => {
    const study = studyOf({ report: { labels: { eq_eru: 'Equity' } } });
    await expect(finished(study)).rejects.toThrow(
      '"report.labels" names "eq_eru", which is no factor. Did you mean "eq_eur"?',
    );
  });

  test('tells a fall in yields from a fall in bond prices', async () => {
    const table = normalRows(1000).map(([a, b]) => [a, ...[5, 10].map((term) => Math.exp(-term * (0.03 + 0.005 * b)))]);
    const study = moduleStudy({
      files: { 'scenarios.csv': scenarioCsv(table, ['equity', 'zc5', 'zc10']) },
      model: 'export default ({ equity, zc10 }) => 2000 + 10 * equity - 1000 * zc10',
      factors: ['equity', { name: 'rates', extract: 'zero-coupon', columns: 'zc*' }],
    });
    expect(firstPageOf((await finished(study)).folder)).toMatch(
      /rates: zc10 ends 1\d% above its average, which is a fall in yields/,
    );
  });
});

test('a ratio under 100% is never shown as 100%', () => {
  expect([0.997, 1.002].map((ratio) => coverText(ratio, 0))).toEqual(['99%', '100%']);
});

test('an unfinished search gives a lower limit only if its capital is not predicted', async () => {
  const rows = normalRows(5000);
  const [valued, predicted] = await Promise.all(
    [
      { name: 'certified', budget: 32 },
      { name: 'targeted', target: 'quantile', budget: 14 },
    ].map(async (method) => (await finished(moduleStudy({ rows, method }))).result),
  );
  expect([valued.status, predicted.status]).toEqual(['incomplete', 'incomplete']);
  expect([valued, predicted].map((result) => roundedCapital(result, () => 'X'))).toEqual(['at least X', 'X']);
  expect(statusSentences(valued)).toContain('may well be higher,');
  expect(statusSentences(predicted)).toContain('higher or lower');
  expect(statusSentences({ ...predicted, status: 'stable' })).toContain('too high or too low');
});

test("the first page keeps a note's finding, and leaves its advice to the later pages", async () => {
  const names = [...'abcdefghijkl'];
  const files = { 'scenarios.csv': scenarioCsv(normalRows(600, 12), names) };
  const model = 'export default ({ a, b }) => 1000 + 100 * a + 50 * b;';
  const { result, folder } = await finished(moduleStudy({ files, model, method: 'targeted' }));
  const signing = firstPageOf(folder);
  expect(signing).toContain('If one does, it was probably missed.');
  expect(signing).not.toContain('To test that');
  expect(result.notes.join()).toContain('probably missed. To test that, start a new run');
  expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('To test that, start a new run');
});

test('a run file is shown as YAML that reads back the same', () => {
  const runFile = { id: 'a: b', factors: ['no', '1e3', '#x', 'a, b'], model: [{ command: ['sh', '-c', 'a\nb'] }] };
  expect(parse(runFileText(runFile))).toEqual(runFile);
});

test('a classic run in many factors warns the signer, and gives its interval only on a condition', async () => {
  const files = { 'scenarios.csv': scenarioCsv(normalRows(2000, 8), [...'abcdefgh']) };
  const model = 'export default ({ a, b }) => 1000 + 100 * a + 50 * b;';
  const { result } = await finished(moduleStudy({ files, model, method: 'classic' }));
  expect(beforeSigning(result, [])[0]).toContain('often stops too early');
  expect(intervalSentence(result, String)).toMatch(/^If the search missed no worse scenario/);
  expect(beforeSigning({ ...result, status: 'verified' }, []).join()).not.toContain('too early');
});

describe('the warnings', () => {
  const warningsOf = (folder) => firstPageOf(folder).split('Before you sign')[1].split('Lineage hash')[0];

  test('come worst first, whatever their order in the result, and portfolios share one that they both have', async () => {
    const curve = ['maturity,rate', ...[1, 2, 5, 10, 20].map((term) => `${term},0.03`)].join('\n');
    const model = ['north', 'south'].map((name) => ({ name, builtin: 'annuities', curve: 'curve.csv' }));
    const files = {
      'curve.csv': curve,
      'scenarios.csv': scenarioCsv(normalRows(300, 3), ['equity', 'rates', 'spare']),
      'run.json': {
        scenarios: 'scenarios.csv',
        factors: ['equity', 'rates'],
        model,
        innerPaths: 2,
        method: 'exhaustive',
      },
    };
    const { result, folder } = await finished(moduleStudy({ files }));
    const text = warningsOf(folder);
    const inOrder = [
      'north and south: The model used made-up sample data',
      'These columns are not factors',
      'A built-in model was used',
      'rests on the 2 worst scenarios alone',
      'north and south: The curve ends at 20 years',
    ];
    expect(inOrder.filter((each) => !text.includes(each))).toEqual([]);
    expect(inOrder.toSorted((a, b) => text.indexOf(a) - text.indexOf(b))).toEqual(inOrder);
    expect(result.notes.filter((note) => note.includes('The curve ends'))).toHaveLength(2);
    expect(readFileSync(join(folder, 'report.html'), 'utf8').match(/The curve ends/g)).toHaveLength(1);
  });

  test('name the charges that are left at zero and a refined capital, which later pages explain', async () => {
    const analyses = [{ ...REGULATION, shocks: [], charges: { equity: 50, others: 0 } }];
    const run = { scenarios: 'scenarios.csv', model: { module: 'model.mjs', today: true }, discount: 1 };
    const files = { 'run.json': { ...run, method: 'exhaustive', innerPaths: 10, refinePaths: 40, analyses } };
    const { result, folder } = await finished(moduleStudy({ files }));
    const charges = Object.keys(result.filing.charges).length;
    expect(warningsOf(folder)).toContain(`leaves at zero ${charges - 1} of its ${charges} charges`);
    expect(warningsOf(folder)).toContain(`the capital is ${moneyOf(result)(result.refinement.scr)}.`);
  });
});

test.each([[[]], [['attribution']]])('no bar rounds to zero, with the analyses %j', async (analyses) => {
  const files = { 'scenarios.csv': scenarioCsv(normalRows(1000, 4), ['main', 'tiny', 'idle', 'minor']) };
  const model = 'export default ({ main, tiny, minor }) => 1e4 * main + 0.01 * tiny + 4000 * minor';
  const { folder } = await finished(moduleStudy({ model, files, method: 'exhaustive', analyses }));
  const bars = firstPageOf(folder).split('What drives the capital')[1].split('Each')[0];
  expect(bars).toMatch(/in main [\d,]+ .* in minor [\d,]+ /);
  expect(bars).not.toMatch(/tiny|idle| -?0 /);
});
