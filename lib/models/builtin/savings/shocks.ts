// Today's fund just after each of the standard formula's shocks. Book values stay as they are.

import { crossing } from '../../../math/minimise.ts';
import { sum } from '../../../math/statistics.ts';
import type { ShockName } from '../../../regulation/charges.ts';
import { UNAMENDED } from '../../../regulation/rules.ts';
import { marketUnder, type ShockSettings, spreadLoss } from '../../../regulation/shocks.ts';
import type { QualityStep } from '../../../regulation/tables.ts';
import { AS_EXPECTED, copyFund, ladderPrices, scheduleOf } from './fund.ts';
import type { ModelPoint } from './model-points.ts';
import type { SavingsData } from './prepare.ts';
import { marketValue } from './projection.ts';
import type { Start } from './start.ts';

const { life } = UNAMENDED;

function revalued(start: Start): Start {
  const { fund, curve, rules } = start;
  return { ...start, held: marketValue(fund, ladderPrices(curve, fund.nominals.length, rules.bondSurvival)) };
}

/** What the ladder would lose if all of it were corporate. Each rung has the modified duration at its own yield. */
function ladderLoss({ fund: { nominals, coupons }, curve, rules }: Start, step: QualityStep): number {
  const prices = ladderPrices(curve, nominals.length, rules.bondSurvival);
  return sum(
    nominals.map((nominal, last) => {
      const flows = prices.slice(0, last + 1).map((_, m) => coupons[last] + (m === last ? nominal : 0));
      const value = sum(flows.map((flow, m) => flow * prices[m]));
      const discounted = (rate: number): Float64Array => flows.map((flow, m) => flow / (1 + rate) ** (m + 1));
      const rate = crossing((each) => value - sum(discounted(each)), -0.9, 10);
      const duration = sum(discounted(rate).map((flow, m) => flow * (m + 1))) / value / (1 + rate);
      return value > 0 ? value * spreadLoss(step, duration) : 0;
    }),
  );
}

/** The spread widens until the bonds have lost what the regulation takes from their corporate share. */
function underSpread({ spec: { credit } }: SavingsData, today: Start): Start {
  const loss = credit ? credit.share * ladderLoss(today, credit.qualityStep ?? 'unrated') : 0;
  if (loss === 0) return today;
  const at = (bondSurvival: number): Start => revalued({ ...today, rules: { ...today.rules, bondSurvival } });
  return at(crossing((survival) => at(survival).held - (today.held - loss), 0, today.rules.bondSurvival));
}

function underExpense({ spec, points, mortality }: SavingsData, today: Start): Start {
  const expenses = { ...spec.expenses, inflation: spec.expenses.inflation + life.expenseInflation };
  return {
    ...today,
    rules: { ...today.rules, expenseRate: today.rules.expenseRate * (1 + life.expense) },
    schedule: scheduleOf({ ...spec, expenses }, points, mortality, 0, { ...AS_EXPECTED, expenses: 1 + life.expense }),
  };
}

/** For a shock that falls on the whole fund. One to which it is not exposed leaves it as it is. */
export function underShock(data: SavingsData, today: Start, shock: ShockName, settings: ShockSettings): Start {
  if (shock === 'spread') return underSpread(data, today);
  if (shock === 'expense') return underExpense(data, today);
  const { curve, equity, property } = marketUnder(shock, settings, today.curve);
  const fund = copyFund(today.fund);
  fund.equity *= equity;
  fund.property *= property;
  return revalued({ ...today, fund, curve });
}

/**
 * Those who leave take their reserves, and the capital that was held for them is released. If they are over half of the
 * reserves, the projection begins by winding up a part of the fund for them, as it does in any year.
 */
function afterMassLapse(today: Start, book: readonly ModelPoint[], points: readonly number[]): Start {
  const fund = copyFund(today.fund);
  let surrendered = 0;
  for (const i of points) {
    const leaving = book[i].groupPension ? life.lapseMassGroup : life.lapseMass;
    surrendered += leaving * fund.reserves[i];
    fund.reserves[i] *= 1 - leaving;
    fund.policies[i] *= 1 - leaving;
  }
  fund.excessExits = Math.max(0, surrendered - sum(fund.reserves));
  const released = today.rules.capital * surrendered;
  fund.cash -= surrendered + released;
  return { ...today, fund, held: today.held - surrendered - released, earned: released, surrendered };
}

/** For a shock that applies only to some policies: the function that applies it to the model points at these positions. */
export function selectiveShock(
  { spec, points, mortality }: SavingsData,
  today: Start,
  shock: ShockName,
): (points: readonly number[]) => Start {
  if (shock === 'lapseMass') return (some) => afterMassLapse(today, points, some);
  if (shock === 'lapseUp' || shock === 'lapseDown') {
    return (some) => {
      const lapseScales = new Float64Array(points.length).fill(1);
      for (const i of some) lapseScales[i] = 1 + life[shock];
      return { ...today, schedule: { ...today.schedule, lapseScales } };
    };
  }
  const shocked =
    shock === 'mortality' || shock === 'longevity'
      ? scheduleOf(spec, points, mortality, 0, { ...AS_EXPECTED, mortality: 1 + life[shock] }).survival
      : today.schedule.survival.map((share, at) =>
          at < points.length ? Math.max(0, share - life.catastrophe) : share,
        );
  return (some) => {
    const survival = today.schedule.survival.slice();
    for (const i of some) for (let at = i; at < survival.length; at += points.length) survival[at] = shocked[at];
    return { ...today, schedule: { ...today.schedule, survival } };
  };
}
