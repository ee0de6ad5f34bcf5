import { expect, test, vi } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { moduleStudy, normalRows, scenarioCsv } from '../support/study.ts';

// The run's own discounting is made wrong by a thousandth, wherever it is used.
vi.mock('../../lib/run/steps/context.ts', async (original) => {
  const module = await original();
  const methodContext = async (...args) => {
    const context = await module.methodContext(...args);
    return {
      ...context,
      ledger: context.ledger.map((each) => ({ ...each, value: each.value * (each.discountedBy ? 1.001 : 1) })),
    };
  };
  return { ...module, methodContext };
});

test.each([
  ['scenario', false],
  [{ returnColumn: 'earned' }, false],
  [0.97, true],
])("an error in the run's discounting does not verify itself (%j)", async (discount, passed) => {
  const rows = normalRows(300).map((row) => [...row, 0.01 * row[0]]);
  const { runFile, out } = moduleStudy({
    files: { 'scenarios.csv': scenarioCsv(rows, ['equity', 'rates', 'earned']) },
    model: 'export default (r) => ({ value: 1000 + 100 * r.equity, firstYearReturn: 0.01 * r.equity })',
    factors: ['equity', 'rates'],
    method: 'exhaustive',
    discount,
  });
  await run(runFile, { out });
  expect((await verify(out)).checks).toContainEqual(expect.objectContaining({ name: 'result', passed }));
});
