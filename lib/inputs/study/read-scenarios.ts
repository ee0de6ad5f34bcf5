import { InputError } from '../../errors.ts';
import { tailSize } from '../../methods/tail.ts';
import { carriedBy, partsOf } from '../../models/kinds.ts';
import { bearsOn, count, quoteAll, type Remark } from '../../wording.ts';
import { scenariosFromTable } from '../scenarios/from-table.ts';
import { openLayout } from '../scenarios/layouts.ts';
import type { Extraction, Scenarios } from '../scenarios/scenarios.ts';
import type { ReadInput } from '../tables/file-spec.ts';
import type { Table } from '../tables/table.ts';
import { allParts, ownScreen, type RunFile } from './run-file.ts';

/**
 * The scenarios that a run file describes, the name of their source for messages, notes for the result, and the table
 * itself.
 */
export async function readScenarios(
  runFile: RunFile,
  read: ReadInput,
  fitted?: readonly Extraction[],
): Promise<{ scenarios: Scenarios; source: string; notes: Remark[]; table: Table }> {
  const { table, id, notes } = await openLayout(read, runFile.scenarios, {
    id: runFile.id,
    factors: runFile.factors?.filter((spec) => typeof spec === 'string'),
    needsNoNames: partsOf(runFile.model).every(
      ({ kind, spec }) => kind.valuesFile || (kind.runsCode && !('economy' in spec)),
    ),
  });
  const alpha = Math.min(runFile.alpha, ...runFile.levels);
  if (tailSize(alpha, table.rows) < 1) {
    throw new InputError(
      `${table.source}: ${count(table.rows, 'scenario is', 'scenarios are')} too few for "alpha" ${alpha}. ` +
        `It takes at least ${count(Math.ceil(tailSize(1 / alpha, 1)), 'scenario')} for one to lie in the tail.`,
    );
  }
  const returnColumn = typeof runFile.discount === 'object' ? runFile.discount.returnColumn : undefined;
  const choice = {
    id,
    factors: runFile.factors,
    returnColumn,
    screenColumn: ownScreen(runFile).column,
    carry: carriedBy(allParts(runFile)),
    weights: runFile.weights,
    fitted,
  };
  const { scenarios, unused } = scenariosFromTable(table, choice);
  if (unused.length > 0)
    notes.push(
      bearsOn('omission', `These columns are not factors, and the model did not see them: ${quoteAll(unused)}.`),
    );
  return { scenarios, source: table.source, notes, table };
}
