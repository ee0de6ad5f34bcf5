import { expect, test } from 'vitest';
import { range } from '../../../lib/math/order.ts';
import { followUp } from '../../../lib/methods/certified/follow-up.ts';
import { certifiedSchema } from '../../../lib/methods/certified/options.ts';
import { probePlacer } from '../../../lib/methods/certified/probes.ts';
import { curvatureOf } from '../../../lib/methods/proof/curvature.ts';
import { evidenceOf } from '../../../lib/methods/proof/evidence.ts';
import { unexplainedDrops } from '../../../lib/methods/proof/steps.ts';
import { emptyContext } from '../../support/context.ts';

const smooth = ([x, y]) => 100 * x + 30 * y - 5 * y * y;
const cliff = (point) => smooth(point) - (point[0] > 3.1 ? 800 : 0);
const slope = (point) => smooth(point) - 130 * Math.max(0, point[0] - 2);
const FAR = [4, 0];

/** Values 60 scenarios on the near side of every loss, and one probe beyond. */
function valuedOn(model) {
  const { context, rows, addRow, addProbe } = emptyContext();
  for (const row of range(200)
    .filter((each) => rows[each][0] < 2)
    .slice(0, 60))
    addRow(row, model(rows[row]));
  addProbe(FAR, model(FAR));
  return { context, addProbe };
}

function dropsIn(context) {
  const evidence = evidenceOf(context);
  return unexplainedDrops(evidence, { centres: range(evidence.size), deviation: 105 });
}

/** Follows the steepest drop up, until it is a step or none is left. */
function bisect(model) {
  const { context, addProbe } = valuedOn(model);
  const placeProbe = probePlacer(context, certifiedSchema.parse({ name: 'certified' }));
  for (let probes = 0; probes < 10; probes++) {
    const [drop] = dropsIn(context);
    if (!drop || drop.isStep) return { drop, probes, ledger: context.ledger };
    const { point } = followUp(drop, context.scenarios, evidenceOf(context), placeProbe);
    addProbe(point, model(point), 2);
  }
  throw new Error('The bisection did not end.');
}

test('a smooth model has no drop', () => {
  expect(dropsIn(valuedOn(smooth).context)).toEqual([]);
});

test('one point beyond a cliff shows no curvature, and is found as a drop of its height', () => {
  const { context } = valuedOn(cliff);
  expect(curvatureOf(evidenceOf(context)).seen).toBe(0);
  const drops = dropsIn(context);
  expect(drops).toMatchObject([{ bottom: 60, isStep: false }]);
  expect(drops[0].size / 800).toBeCloseTo(1, 1);
});

test('bisection ends at a cliff with a step whose two points lie on either side of it', () => {
  const { drop, probes, ledger } = bisect(cliff);
  expect(drop.isStep).toBe(true);
  expect(ledger[drop.top].point[0]).toBeLessThan(3.1);
  expect(ledger[drop.bottom].point[0]).toBeGreaterThan(3.1);
  expect(probes).toBeLessThanOrEqual(3);
});

test('bisection explains a steeper slope, and calls it no step', () => {
  const { drop, probes } = bisect(slope);
  expect(drop).toBeUndefined();
  expect(probes).toBeGreaterThan(0);
});
