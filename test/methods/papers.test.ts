import { describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { falseStopBeyond, falseStopProbability } from '../../lib/methods/classic/false-stop.ts';
import { failedChecks } from '../support/checks.ts';
import { moduleStudy, normalRows } from '../support/study.ts';

const rows = normalRows(3000, 2, 4);

async function runOf(own, method) {
  const { runFile, out } = moduleStudy({ model: `export default ${own};`, rows, method, ownFunds0: 1000 });
  const { result } = await run(runFile, { out, workers: 1 });
  expect(await failedChecks(out)).toEqual([]);
  const truth = rows.map(([equity, rates]) => own({ equity, rates })).sort((a, b) => a - b);
  return { ...result, truth: truth.slice(0, 15), found: result.worst.map(({ value }) => value) };
}

describe('a false stop by the size of its miss', () => {
  test('is any false stop when the miss is one rank', () => {
    expect(falseStopBeyond(5000, 25, 900, 100, 26)).toBeCloseTo(falseStopProbability(5000, 25, 900, 100), 12);
  });

  test('is as frequent as in shuffled tables', () => {
    const random = seededRandom(1);
    let found = 0;
    for (let trial = 0; trial < 20000; trial++) {
      const order = Array.from({ length: 40 }, (_, at) => [random.uniform(), at + 1]).sort((a, b) => a[0] - b[0]);
      const [before, after] = [15, 20].map(
        (count) =>
          order
            .slice(0, count)
            .map(([, rank]) => rank)
            .sort((a, b) => a - b)[2],
      );
      if (before === after && after >= 7) found++;
    }
    expect(Math.abs(found / 20000 - falseStopBeyond(40, 3, 15, 5, 7))).toBeLessThan(0.008);
  });
});

describe('partial concavity', () => {
  // Concave where rates are above 0. Under that it is convex in rates, and rises with both factors.
  const own = (r) =>
    1000 + 100 * r.equity + (r.rates > 0 ? 40 * r.rates - 25 * r.rates ** 2 : 80 * Math.expm1(r.rates / 2));
  const partialConcavity = {
    factor: 'rates',
    concave: 'above',
    at: 0,
    elsewhere: { equity: 'rising', rates: 'rising' },
  };
  const classic = { name: 'classic', verification: true };

  test('verifies what plain concavity cannot', async () => {
    expect((await runOf(own, classic)).status).toBe('stable');
    const { status, certificate, found, truth, valuations } = await runOf(own, { ...classic, partialConcavity });
    expect(status).toBe('verified');
    expect(found).toEqual(truth);
    expect(certificate.monotone).toBeGreaterThan(1000);
    expect(certificate.falseStopByMiss.map(({ rank }) => rank)).toEqual([23, 31, 61]);
    expect(valuations).toBeLessThan(400);
  });

  test.each([
    [{ elsewhere: { equity: 'rising', rates: 'falling' } }, 'contradict the directions'],
    [{ concave: 'below' }, 'contradict concavity'],
  ])('is contradicted with %j', async (change, obstacle) => {
    const { status, certificate } = await runOf(own, {
      ...classic,
      partialConcavity: { ...partialConcavity, ...change },
    });
    expect(status).toBe('stable');
    expect(certificate.obstacle).toContain(obstacle);
  });
});

test("an exact tail gives a poor proxy the exhaustive run's worst scenarios", async () => {
  const own = (r) => 1000 + 100 * r.equity + 60 * r.rates - 25 * Math.abs(r.rates + 1) + 6 * Math.sin(4 * r.equity);
  const proxy = { name: 'curve-fit', points: 40, degree: 2 };
  const rough = await runOf(own, proxy);
  expect(rough.found).not.toEqual(rough.truth);
  const { found, truth, certificate, distribution, status } = await runOf(own, { ...proxy, exactTail: true });
  expect(found).toEqual(truth);
  expect(status).toBe('estimated');
  expect(certificate.exactTail.scenarios).toBeLessThan(150);
  expect(distribution.quantiles[1]).toEqual({ level: 0.005, value: truth[14] });
});
