// Where a finished run found its losses, for a table that is drawn towards them.

import { InputError } from '../errors.ts';
import type { Generated } from '../inputs/scenarios/generators/generate.ts';
import { modelColumns } from '../inputs/scenarios/scenarios.ts';
import { positionOfName } from '../inputs/tables/names.ts';
import { isValuedPoint } from '../methods/context.ts';
import { fitToLedger } from '../methods/surrogate/fit.ts';
import { openFinishedRun } from '../run/run.ts';
import { quoteAll } from '../wording.ts';

/** The run's tail probability, and a fit to its ledger that gives rough own funds for a table with its columns. */
export async function earlierLosses(
  path: string,
): Promise<{ alpha: number; ownFunds(table: Generated): Float64Array }> {
  const run = await openFinishedRun(path);
  const { names } = modelColumns(await run.scenarios());
  const valued = (await run.ledger()).filter(isValuedPoint);
  const ledger = valued.map((entry) => ({ ...entry, point: entry.columns ?? entry.point }));
  return {
    alpha: run.result.alpha,
    ownFunds(table) {
      const missing = names.filter((name) => positionOfName(table.names, name) < 0);
      if (missing.length > 0)
        throw new InputError(
          `${path}: this run has the columns ${quoteAll(missing)}, and the generator draws only ${quoteAll(table.names)}.`,
        );
      const scenarios = {
        ids: table.ids,
        factors: names,
        columns: names.map((name) => table.columns[positionOfName(table.names, name)]),
      };
      return fitToLedger(scenarios, ledger).means();
    },
  };
}
