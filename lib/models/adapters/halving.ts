import type { Job, Model, Outcome } from '../model.ts';

/** The outcomes of a batch; or why it failed as a whole. */
export type BatchCall = (jobs: readonly Job[]) => Promise<Outcome[] | string>;

/** A model that is called in batches. One that fails as a whole is halved, down to the row that is at fault. */
export function halvingModel(batchSize: number, call: BatchCall): Model {
  async function* attempt(jobs: readonly Job[]): AsyncGenerator<Outcome[]> {
    const reply = await call(jobs);
    if (typeof reply !== 'string') {
      yield reply;
    } else if (jobs.length === 1) {
      yield [{ failure: reply }];
    } else {
      yield* attempt(jobs.slice(0, jobs.length >> 1));
      yield* attempt(jobs.slice(jobs.length >> 1));
    }
  }
  return async function* (jobs) {
    for (let start = 0; start < jobs.length; start += batchSize) yield* attempt(jobs.slice(start, start + batchSize));
  };
}
