import { range } from '../../math/order.ts';
import { mean } from '../../math/statistics.ts';

/** Yearly death rates: `rates[selectYear][attainedAge - firstAge]`. The last select year is the ultimate rate. */
export interface Mortality {
  firstAge: number;
  rates: number[][];
}

/** Nobody outlives the table. */
export function deathRate({ firstAge, rates }: Mortality, age: number, yearsSinceEntry: number): number {
  return rates[Math.min(yearsSinceEntry, rates.length - 1)][age - firstAge] ?? 1;
}

/** A made-up Gompertz-Makeham table, for ages 0 to 120. */
export function sampleMortality(): Mortality {
  const rate = (age: number): number => (age === 120 ? 1 : 1 - Math.exp(-(0.0003 + 0.000012 * Math.exp(0.103 * age))));
  return { firstAge: 0, rates: [Array.from({ length: 121 }, (_, age) => Math.round(1e6 * rate(age)) / 1e6)] };
}

/** The trend of a table's end is that of its last so many ages. */
const TREND_AGES = 10;
const OLDEST = 120;

/** The last age of a table that stops while some still live. */
export function openEnd({ firstAge, rates }: Mortality): number | undefined {
  const ultimate = rates[rates.length - 1];
  const lastAge = firstAge + ultimate.length - 1;
  return lastAge < OLDEST && ultimate[ultimate.length - 1] < 1 ? lastAge : undefined;
}

/** Continues such a table by Gompertz's law: the force of mortality goes on growing as it does over the table's last ages. */
export function closed(mortality: Mortality): Mortality {
  const lastAge = openEnd(mortality);
  if (lastAge === undefined) return mortality;
  const { firstAge, rates } = mortality;
  const forces = rates[rates.length - 1].slice(-TREND_AGES).map((rate) => -Math.log1p(-rate));
  const rises = forces.slice(1).map((force, at) => Math.log(force / forces[at]));
  const growth = Math.max(0, mean(rises.filter(Number.isFinite)) || 0);
  const later = range(OLDEST - lastAge - 1).map(
    (at) => -Math.expm1(-forces[forces.length - 1] * Math.exp(growth * (at + 1))),
  );
  return { firstAge, rates: rates.map((own) => [...own, ...later, 1]) };
}
