// The request that a user's code gets, whichever way it is called.

import type { CarriedRow } from '../../inputs/scenarios/scenarios.ts';
import type { Job } from '../model.ts';

/** What a model has asked to get. */
export interface RequestForm {
  columns: readonly string[];
  carry?: readonly string[];
  /** Only a model that values today is told whether this is today. */
  today?: boolean;
}

export const namesInRow = ({ columns, carry = [] }: RequestForm): string[] => [...columns, ...carry];

/** Today's balance sheet, unless it is shocked, has a row of zeros. */
export function cellsOf({ point, carried }: Job, { columns, carry = [] }: RequestForm): (number | string)[] {
  return [...columns.map((_, j) => point[j] ?? 0), ...carry.map((name) => (carried as CarriedRow)[name])];
}

/** As a module, a Lambda function or a persistent program gets it. */
export function requestOf(job: Job, form: RequestForm) {
  const cells = cellsOf(job, form);
  const row: CarriedRow = Object.fromEntries(namesInRow(form).map((name, j) => [name, cells[j]]));
  const { id, paths, seed, shock } = job;
  return { id, row, paths, seed, ...(form.today && { today: job.today === true }), ...(shock && { shock }) };
}
