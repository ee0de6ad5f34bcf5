import { columns, wrap } from '../../report/terminal.ts';
import { amount, count, grouped, percent, quote, quoteAll, rounded } from '../../wording.ts';
import type { Allocation } from './allocate.ts';
import type { Principle } from './classical.ts';

const TITLES: Record<Principle, string> = {
  proportional: 'Proportional',
  covariance: 'Covariance',
  eulerVar: 'Euler VaR',
  eulerTvar: 'Euler TVaR',
};
const PRINCIPLES = Object.keys(TITLES) as Principle[];

function table(result: Allocation): string {
  const { lines, allocation, standardErrors, capital, value, valueStandardError, comparisons } = result;
  const others = PRINCIPLES.flatMap((name) => {
    const comparison = comparisons[name];
    return 'reason' in comparison ? [] : [{ title: TITLES[name], ...comparison }];
  });
  return columns([
    ['Line', 'Capital', 'Share', 'Std error', ...others.map(({ title }) => title)],
    ...lines.map((line) => [
      line.replace(/\s/g, ' '),
      amount(allocation[line]),
      percent(allocation[line] / capital),
      rounded(standardErrors[line], 2),
      ...others.map((other) => amount(other.allocation[line])),
    ]),
    ['(indicator)', amount(value), '', rounded(valueStandardError, 2), ...others.map((other) => amount(other.value))],
  ]);
}

function methodSentences(result: Allocation): string {
  const { lines, descent, periods } = result;
  const listed = (label: string, values: Record<string, number>, usual: number): string =>
    lines.every((line) => values[line] === usual)
      ? ''
      : ` ${label}: ${lines.map((line) => `${quote(line)} ${amount(values[line])}`).join(', ')}.`;
  const solved = descent
    ? `The allocation is the mean of ${descent.runs} mirror descents of ${count(descent.steps, 'step')}. The exact solver's indicator is ${amount(descent.leastValue)}.`
    : 'No allocation has a lower indicator on this sample.';
  return (
    `The indicator counts ${grouped(result.counted)} of ${count(result.simulations, 'simulation')}` +
    `${periods > 1 ? ` of ${periods} periods` : ''}, with the ${result.penalty} penalty.` +
    `${listed('Weights', result.weights, 1)}${listed('Premiums for a period', result.premiums, 0)} ${solved}`
  );
}

function comparisonSentences({ comparisons, lines, alpha, periods }: Allocation): string {
  const remarks = PRINCIPLES.flatMap((name) => {
    const comparison = comparisons[name];
    if ('reason' in comparison) return [`${TITLES[name]} is not given: ${comparison.reason}.`];
    const hedges = lines.filter((line) => comparison.contributions[line] < 0);
    return hedges.length > 0 ? [`${TITLES[name]} gives 0 for the negative contribution of ${quoteAll(hedges)}.`] : [];
  });
  const basis = `VaR and TVaR are at ${percent(1 - alpha, 6)}${periods > 1 ? ', over all the periods' : ''}`;
  return [
    `The classical allocations are scaled to the capital. ${basis}, and proportional is to each line's own VaR.`,
    ...remarks,
  ].join(' ');
}

export function renderAllocation(result: Allocation): string {
  const paragraphs = [
    `Allocation of ${amount(result.capital)} by the ${result.indicator} indicator`,
    table(result),
    ...[
      result.suits,
      methodSentences(result),
      comparisonSentences(result),
      ...result.notes.map((note) => `Note: ${note}`),
    ].map(wrap),
  ];
  return paragraphs.join('\n\n');
}
