import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { sum } from '../../lib/math/statistics.ts';
import { linear, moduleStudy, normalRows, scenarioCsv } from '../support/study.ts';

const rows = normalRows(3000);
/** On few paths every value is 600 too high, which is over three standard deviations. */
const BIASED =
  'export default ({ equity, rates }, { paths }) => 1000 + 100 * equity + 150 * rates + (paths < 1000 ? 600 : 0)';

/** The picture as it is drawn, with its bars in the units of its own axis. */
async function pictureOf(keys) {
  const { runFile, out } = moduleStudy({ rows, ownFunds0: 1000, discount: 0.9, ...keys });
  const { result } = await run(runFile, { out, workers: 1 });
  const [figure] = /<figure class="small">.*?<\/figure>/s.exec(readFileSync(join(out, 'report.html'), 'utf8')) ?? [];
  if (!figure) return { result };
  const [[x0, loss0], [x1, loss1]] = Array.from(
    figure.matchAll(/<text x="([\d.]+)" y="\d+">([-\d,]+)</g),
    ([, x, tick]) => [Number(x), Number(tick.replace(',', ''))],
  );
  const lossAt = (x) => loss0 + ((loss1 - loss0) * (Number(x) - x0)) / (x1 - x0);
  const bars = Array.from(figure.matchAll(/M([\d.]+) \d+v-([\d.]+)H([\d.]+)/g), ([, left, height, right]) => ({
    loss: (lossAt(left) + lossAt(right)) / 2,
    area: height * (right - left),
  }));
  const average = (of) => sum(bars.map(({ loss, area }) => area * of(loss))) / sum(bars.map(({ area }) => area));
  const mean = average((loss) => loss);
  return {
    result,
    mean,
    deviation: Math.sqrt(average((loss) => (loss - mean) ** 2)),
    mark: lossAt(/<polyline class="mark" points="([\d.]+)/.exec(figure)[1]),
    caption: /<figcaption>(.*)</.exec(figure)[1].replaceAll('&#39;', "'"),
  };
}

const column = {
  files: {
    'scenarios.csv': scenarioCsv(
      rows.map((row) => [...row, linear(row) / 1000]),
      ['equity', 'rates', 'proxy'],
    ),
  },
  factors: ['equity', 'rates'],
  screen: { column: 'proxy' },
};

test.each([
  ['every value', { method: 'exhaustive' }, 'all 3,000 scenarios, as the model valued them'],
  ['a proxy', { method: 'curve-fit' }, 'all 3,000 scenarios, estimated by a fit'],
  ['predictions', { method: 'targeted', screen: false }, 'all 3,000 scenarios, most of them predicted'],
  ['a biased screen', { model: BIASED, screen: { paths: 10 } }, "all 3,000 scenarios, estimated from the screen's"],
  ['a screen in another unit', column, "all 3,000 scenarios, estimated from the screen's"],
  [
    'a sampled screen',
    { model: BIASED, screen: { paths: 10, sample: 1000 } },
    '1,000 scenarios drawn at random, estimated',
  ],
  ['a sample in full', { screen: { sample: 1000 } }, '1,000 scenarios drawn at random, as the model valued them'],
])('the picture from %s says so, and has the true distribution and capital', async (_, keys, words) => {
  const { result, mean, deviation, mark, caption } = await pictureOf(keys);
  const spread = 0.9 * Math.hypot(100, 150);
  expect(caption).toContain(words);
  expect(Math.abs(mean - 100) / spread).toBeLessThan(0.1);
  expect(Math.abs(deviation / spread - 1)).toBeLessThan(0.1);
  expect(Math.abs(mark - result.scr) / spread).toBeLessThan(0.02);
});

test.each([
  ['knows only its worst scenarios', { method: 'classic' }],
  ['is incomplete', { method: { name: 'certified', budget: 20 } }],
])('a run that %s has no picture', async (_, keys) => {
  expect((await pictureOf(keys)).caption).toBeUndefined();
});
