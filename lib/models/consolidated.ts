import { sum } from '../math/statistics.ts';
import { addedGroupMeans, errorOfGroups } from './group-means.ts';
import { type Caller, type Model, nextLotSize, type Outcome, type Valued } from './model.ts';

/** The figure that holds a portfolio's own value. */
export const portfolioFigure = (name: string): string => `portfolio:${name}`;

/** One portfolio's own funds in a valuation of the whole, discounted as that is. */
export function portfolioValue(
  name: string,
  { figures, discountedBy = 1 }: Pick<Valued, 'figures'> & { discountedBy?: number },
): number {
  return Number(figures?.[portfolioFigure(name)]) * discountedBy;
}

function total(names: readonly string[], outcomes: Outcome[]): Outcome {
  const failed = outcomes.findIndex((outcome) => 'failure' in outcome);
  if (failed >= 0) return { failure: `in ${names[failed]}, ${(outcomes[failed] as { failure: string }).failure}` };
  const parts = outcomes as Valued[];
  const figures = Object.fromEntries(parts.map(({ value }, index) => [portfolioFigure(names[index]), value]));
  const all = (name: string): number[] => parts.map((part) => part.figures?.[name] ?? Number.NaN);
  const [opening, returns] = [all('openingAssets'), all('firstYearReturn')];
  const added = {
    assets: sum(all('assets')),
    bestEstimate: sum(all('bestEstimate')),
    firstYearReturn: sum(returns.map((each, index) => each * opening[index])) / sum(opening),
  };
  for (const [name, value] of Object.entries(added)) if (!Number.isNaN(value)) figures[name] = value;
  // A figure that may not add up, or that some part lacks, is kept under its portfolio's name.
  parts.forEach((part, index) => {
    for (const [name, value] of Object.entries(part.figures ?? {}))
      if (!Object.hasOwn(figures, name)) figures[`${names[index]}: ${name}`] = value;
  });
  const errors = parts.flatMap(({ standardError }) => standardError ?? []);
  const checks = parts.flatMap(({ checks = [] }, index) =>
    checks.map((check) => ({ ...check, asset: `${names[index]}: ${check.asset}` })),
  );
  const groupMeans = addedGroupMeans(parts);
  // The parts share their seed, so their errors are not independent. Their sum is the most that they can come to.
  const mostError = errors.length > 0 ? sum(errors) : undefined;
  return {
    value: sum(parts.map(({ value }) => value)),
    standardError: groupMeans ? errorOfGroups(groupMeans) : mostError,
    groupMeans,
    figures,
    remarks: parts.flatMap(({ remarks = [] }) => remarks),
    warnings: parts.flatMap(({ warnings = [] }, index) => warnings.map((text) => `${names[index]}: ${text}`)),
    checks: checks.length > 0 ? checks : undefined,
  };
}

/** Several models, whose values add up. They take turns on `lot` jobs at a time, or on more while that is quick. */
export function consolidatedModel(names: readonly string[], parts: readonly Model[], lot: number): Model {
  return async function* (jobs, caller) {
    const callers = names.map(
      (name, index): Caller | undefined =>
        caller && {
          ...caller,
          ahead: index === names.length - 1 ? caller.ahead : () => {},
          retrying: (some, cause) => caller.retrying(some, `in ${name}, ${cause}`),
        },
    );
    for (let [start, size] = [0, lot]; start < jobs.length; ) {
      let some = jobs.slice(start, start + size);
      const asked = some.length;
      const started = performance.now();
      const byPart: Outcome[][] = [];
      for (const [index, part] of parts.entries()) {
        const outcomes: Outcome[] = [];
        for await (const each of part(some, callers[index])) for (const outcome of each) outcomes.push(outcome);
        byPart.push(outcomes);
        // A part that is short of time ends early.
        some = some.slice(0, outcomes.length);
      }
      start += some.length;
      size = Math.max(lot, nextLotSize(some.length, (performance.now() - started) / 1000));
      const outcomesOf = (job: number): Outcome[] => byPart.map((outcomes) => outcomes[job]);
      yield some.map((_, job) => total(names, outcomesOf(job)));
      if (some.length < asked) return;
    }
  };
}
