import { expect, test } from 'vitest';
import { range } from '../../../lib/math/order.ts';
import { auditOutcome } from '../../../lib/methods/proof/audit.ts';
import { auditRows } from '../../../lib/methods/search/round.ts';
import { emptyContext } from '../../support/context.ts';

const plane = ([x, y]) => 100 * x + 30 * y;

/**
 * A plane, valued at 30 scenarios and at corners that enclose the table. Every bound is then the value itself, less the
 * tolerance.
 */
function enclosed() {
  const made = emptyContext();
  for (const row of range(30)) made.addRow(row, plane(made.rows[row]));
  for (const x of [-6, 6]) for (const y of [-6, 6]) made.addProbe([x, y], plane([x, y]));
  const audit = (row, error, round) => made.addRow(row, plane(made.rows[row]) + error, 'audit', round);
  return { ...made, audit };
}

test('a run that has had no audit has not passed one', () => {
  expect(auditOutcome(enclosed().context, 0, 0)).toEqual({ scenarios: 0, belowBound: 0, latest: 0, passed: false });
});

test.each([
  ['on its bound', 0, 0],
  ['above it', 20, 0],
  ['under it by rounding', -1e-4, 0],
  ['under it', -20, 1],
])('an audited scenario %s', (_, error, belowBound) => {
  const { context, audit } = enclosed();
  audit(100, 0, 2);
  audit(101, error, 2);
  expect(auditOutcome(context, 0, 0)).toEqual({ scenarios: 2, belowBound, latest: 2, passed: belowBound === 0 });
});

test('a later audit can pass, and the earlier miss is still counted', () => {
  const { context, audit } = enclosed();
  audit(100, -20, 2);
  audit(101, 0, 3);
  audit(102, 0, 3);
  expect(auditOutcome(context, 0, 0)).toEqual({ scenarios: 3, belowBound: 1, latest: 2, passed: true });
});

test('an audit lapses once more curvature is seen than it tested', () => {
  const { context, audit } = enclosed();
  audit(100, 0, 2);
  expect([4, 6].map((seen) => auditOutcome(context, seen, 5).passed)).toEqual([true, false]);
});

test('an audit takes unvalued scenarios, half of them those with the thinnest margins', () => {
  const chosen = auditRows(enclosed().context, 6, [40, 41], [40, 50, 51, 52, 53]);
  expect(chosen.slice(0, 3)).toEqual([50, 51, 52]);
  expect(new Set([...range(30), 40, 41, ...chosen]).size).toBe(38);
});
