import { join } from 'node:path';
import { expect, test } from 'vitest';
import { drawCloud } from '../../bench/families.ts';
import { run, verify } from '../../lib/index.ts';
import { coverFigures, coverRows } from '../../lib/methods/search/cover.ts';
import { checkCover } from '../../lib/verify/cover.ts';
import { copyOf, filesOf, forge, forgeValue, inPlace, replacing } from '../support/forge.ts';
import { moduleStudy, normalRows, ROOT } from '../support/study.ts';

const lastCheck = async (folder) => (await verify(folder)).checks.at(-1);

test('a cover with a gap fails', () => {
  const { scenarios } = drawCloud('gaussian', 3000, 4, 1);
  const cover = coverRows(scenarios, []);
  const ledgerOf = (rows) => rows.map((row) => ({ row, purpose: 'scenario' }));
  const figuresOf = (rows) => coverFigures({ scenarios, ledger: ledgerOf(rows) });
  const check = (rows, stated = figuresOf(rows)) =>
    checkCover({
      scenarios,
      ledger: ledgerOf(rows),
      values: rows.map(() => 0),
      screenLedger: [],
      lineage: { rounds: [] },
      result: { certificate: { cover: stated } },
    });
  expect(check(cover)).toMatch(/both ends of 4 factors/);
  expect(() => check(cover.slice(1))).toThrow('No scenario with the lowest "x1" was valued.');
  expect(() => check(cover.slice(0, -1))).toThrow(/Only \d+ of the 480 ways out/);
  expect(() => check(cover, { ...figuresOf(cover), covered: 480 })).toThrow('cover.covered');
});

test('a probable run must state its cover and no tiny chance, unless release 0.1 made it', async () => {
  const { runFile, out } = moduleStudy({ method: 'targeted' });
  const { result } = await run(runFile, { out, workers: 1 });
  const last = `rounds/00${result.rounds}/round.json`;
  for (const [pattern, text, message] of [
    [/,\s*"cover": \{[^}]*\}/, '', /states no cover/],
    [/"missProbability": 0.001,/, '"missProbability": 1e-9,', /no run's evidence carries one under 0.1%/],
  ]) {
    const folder = copyOf(out);
    for (const key of filesOf(folder).filter((name) => /result.json|lineage.json/.test(name) || name === last))
      forge(folder, key, replacing(pattern, text));
    expect(await lastCheck(folder)).toMatchObject({ passed: false, detail: expect.stringMatching(message) });
  }
  const earlier = await verify(join(ROOT, 'test/fixtures/format-1-1c04a9e/targeted'));
  expect(earlier.passed).toBe(true);
  expect(earlier.checks.find(({ name }) => name === 'cover').detail).toContain('may have missed a guarantee');
});

test('a verified run fails if its screen puts an unvalued scenario under its bound', async () => {
  const rows = normalRows(1000);
  const { runFile, out } = moduleStudy({ rows, screen: { paths: 10 } });
  const { result } = await run(runFile, { out, workers: 1 });
  expect([result.status, (await verify(out)).passed]).toEqual(['verified', true]);
  const row = rows.findIndex(([equity, rates]) => Math.abs(equity - 1) < 0.1 && Math.abs(rates - 1) < 0.3);
  forgeValue(out, (id, purpose) => id === `S${row + 1}` && purpose === 'screen', -1000);
  forge(
    out,
    'screen.arrow',
    inPlace((table) => table.doubles('value').set([table.doubles('value')[row] - 1000], row)),
  );
  expect(await lastCheck(out)).toMatchObject({
    name: 'bounds',
    passed: false,
    detail: expect.stringContaining(`"S${row + 1}" was not valued, though its screen puts it at`),
  });
});
