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
