import { expect, test } from 'vitest';
import { range } from '../../../lib/math/order.ts';
import { Assessment } from '../../../lib/methods/certified/assessment.ts';
import { chooseAudit } from '../../../lib/methods/certified/audit.ts';
import { certifiedSchema } from '../../../lib/methods/certified/options.ts';
import { auditOutcome } from '../../../lib/methods/proof/audit.ts';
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

test('an audit takes unvalued scenarios, the thinnest margin first, and leaves no wide band', () => {
  const { context, rows } = enclosed();
  const options = certifiedSchema.parse({ name: 'certified', bandShare: 0.03 });
  const now = new Assessment(context, options);
  const taken = [40, 41];
  const chosen = chooseAudit(context, options, now, taken);
  const valued = new Set([...range(30), ...taken, ...chosen]);
  expect(valued.size).toBe(32 + chosen.length);

  const { threshold, tolerance } = now.evidence;
  const clear = range(rows.length).filter((row) => row >= 30 && plane(rows[row]) > threshold + 1.01 * tolerance);
  expect(plane(rows[chosen[0]])).toBeCloseTo(Math.min(...clear.map((row) => plane(rows[row]))), 1);
  for (const j of [0, 1]) {
    const order = range(rows.length).sort((a, b) => rows[a][j] - rows[b][j]);
    const bands = order
      .map((row) => (valued.has(row) ? ' ' : 'x'))
      .join('')
      .split(' ');
    expect(Math.max(...bands.map(({ length }) => length))).toBeLessThanOrEqual(0.03 * rows.length);
  }
});
