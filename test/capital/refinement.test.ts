import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { range } from '../../lib/math/order.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { mean } from '../../lib/math/statistics.ts';
import { failedChecks } from '../support/checks.ts';
import { folderWith, normalRows } from '../support/study.ts';

const RANK = 20;
/** Its standard deviation is 100. */
const noiseless = ([equity, rates]) => 1000 + 60 * equity + 80 * rates;

/** Each scenario has noise of its own, which is half that deviation on 1,000 paths. */
function noisy({ equity, rates }, { paths, seed }) {
  const own = seededRandom((Math.round(1e8 * equity) + 7919 * paths + 104_729 * seed) >>> 0);
  return noiseless([equity, rates]) + 50 * Math.sqrt(1000 / paths) * own.normal();
}

/** The errors of the run's capital and of the refined one, as shares of the noiseless capital. */
async function errorsOf(seed, size, method) {
  const rows = normalRows(size, 2, seed);
  const exact = 1000 - rows.map(noiseless).sort((a, b) => a - b)[RANK - 1];
  const columns = { equity: rows.map(([x]) => x), rates: rows.map(([, x]) => x) };
  const keys = { model: noisy, method, seed, alpha: RANK / size, ownFunds0: 1000, discount: 1, refinePaths: 1e6 };
  const { result, folder } = await run({ scenarios: { columns }, ...keys }, { out: folderWith() });
  expect(await failedChecks(folder)).toEqual([]);
  expect(result.refinement.atEdge).toBe(false);
  return { own: result.scr / exact - 1, refined: result.refinement.scr / exact - 1 };
}

test('refining removes the bias of noise by scenario, though that noise chose the first scenarios to refine', async () => {
  const errors = await Promise.all(range(6).map((at) => errorsOf(at + 1, 2000, 'exhaustive')));
  expect(mean(errors.map(({ own }) => own))).toBeGreaterThan(0.08);
  expect(Math.abs(mean(errors.map(({ refined }) => refined)))).toBeLessThan(0.005);
});

test('it does so after the default method too', async () => {
  expect(Math.abs((await errorsOf(1, 500)).refined)).toBeLessThan(0.01);
});
