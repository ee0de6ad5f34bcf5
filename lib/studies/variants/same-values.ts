// A step of a bridge that changes nothing of the model takes its scenarios' values from a run that has them.

import type { Job, Model, Outcome } from '../../models/model.ts';
import { isDatedToday } from '../../purposes.ts';
import type { Run } from '../../run/run.ts';
import { jobsOf } from '../../run/steps/jobs.ts';

const keyOf = ({ id, point, paths, seed, today, screen, move }: Job): string =>
  JSON.stringify([id, point, paths, seed, today, screen, move]);

/** By job. Today's balance sheet and its shocks are left out, as they depend on the rules. */
export async function outcomesOf(run: Run): Promise<Map<string, Outcome>> {
  const ledger = (await run.ledger('all')).filter((entry) => !isDatedToday(entry));
  const outcomes = jobsOf(ledger, run.lineage).map((job, at): [string, Outcome] => {
    const { value, standardError, groupMeans, figures, remarks, warnings, failure } = ledger[at];
    return [keyOf(job), failure ? { failure } : { value, standardError, groupMeans, figures, remarks, warnings }];
  });
  return new Map(outcomes);
}

export async function withValuesOf(earlier: Run, model: Model): Promise<Model> {
  const known = await outcomesOf(earlier);
  return async function* (jobs, caller) {
    const outcomes = jobs.map((job) => known.get(keyOf(job)));
    for (let [start, end] = [0, 0]; start < jobs.length; start = end) {
      const isKnown = outcomes[start] !== undefined;
      while (end < jobs.length && (outcomes[end] !== undefined) === isKnown) end++;
      if (isKnown) yield outcomes.slice(start, end) as Outcome[];
      // The model may end early, and then no later outcome can follow.
      else return yield* model(jobs.slice(start, end), caller);
    }
  };
}
