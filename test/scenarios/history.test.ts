import { describe, expect, test } from 'vitest';
import { refuseHistory } from '../../lib/inputs/scenarios/history.ts';
import { readTable } from '../../lib/inputs/tables/read.ts';
import { range } from '../../lib/math/order.ts';
import { HISTORIES, levels, SCENARIO_TABLES } from '../support/histories.ts';
import { moduleStudy, normalRows, tailbound } from '../support/study.ts';

async function refusals(make) {
  let refused = 0;
  for (const seed of range(20)) {
    const rows = make(300, 7000 + seed);
    const names = rows[0].map((_, j) => `factor_${j}`);
    const table = await readTable('table.csv', Buffer.from([names, ...rows].join('\n')));
    try {
      refuseHistory(table, { names, values: table.columns.map((column) => column.numbers()) });
    } catch (error) {
      expect(error.message).toContain('history of levels');
      refused++;
    }
  }
  return refused;
}

test.each(Object.entries(HISTORIES))('a history is refused: %s', async (_, make) => {
  expect(await refusals(make)).toBeGreaterThanOrEqual(19);
});

test.each(Object.entries(SCENARIO_TABLES))('scenarios pass: %s', async (_, make) => {
  expect(await refusals(make)).toBe(0);
});

describe('the commands', () => {
  const monthEnd = (row) => new Date(Date.UTC(2000, row + 1, 0));
  const dated = (rows, dateOf, keys = {}) =>
    moduleStudy({
      files: { 'scenarios.csv': ['date,equity,rates', ...rows.map((row, at) => [dateOf(at), row])].join('\n') },
      method: 'exhaustive',
      ...keys,
    });
  const runOf = ({ folder }) => tailbound(['run', 'run.json', '--out', 'out'], { cwd: folder });

  test.each([
    (row) => monthEnd(row).toISOString().slice(0, 10),
    (row) => monthEnd(300 - row).toLocaleDateString('de-DE', { timeZone: 'UTC' }),
    (row) => monthEnd(row).toISOString().slice(0, 10).replaceAll('-', ''),
  ])('neither run nor offer dated levels: %#', async (dateOf) => {
    const study = dated(levels(300, 1), dateOf);
    const inspected = await tailbound(['inspect', 'scenarios.csv'], { cwd: study.folder });
    for (const { status, stderr } of [await runOf(study), inspected])
      expect([status, stderr]).toEqual([
        2,
        expect.stringMatching(/scenarios.csv, column "equity":.*one-year\s+changes/s),
      ]);
    expect(inspected.stdout).not.toContain('run file');
  });

  test('run scenarios with a valuation date, and a table that is said to be right', async () => {
    expect(await runOf(dated(normalRows(300), () => '2025-12-31'))).toMatchObject({ status: 0 });
    const scenarios = { file: 'scenarios.csv', check: false };
    expect(await runOf(dated(levels(300, 1), () => '2025-12-31', { scenarios }))).toMatchObject({ status: 0 });
  });
});
