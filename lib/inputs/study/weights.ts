// What a run file must say of weights, and what cannot take them.

import { InputError } from '../../errors.ts';
import { definitionOf } from '../../methods/registry.ts';
import { quote } from '../../wording.ts';
import { sourceColumns } from '../scenarios/extraction/extract.ts';
import { needsEqualWeights, signOfWeights } from '../scenarios/weights.ts';
import { nameKey } from '../tables/names.ts';
import { type Column, type Table, tryNumbers } from '../tables/table.ts';
import { ownScreen, type RunFile } from './run-file.ts';

function varies(column: Column): boolean {
  const weights = tryNumbers(column);
  // Weights with a gap in them are weights all the same.
  return !weights || weights.some((weight) => weight !== weights[0]);
}

/** Weights that are taken for a factor, or passed over, give a wrong capital with no sign of trouble. */
export function refuseUnclaimedWeights(runFile: RunFile, table: Table): void {
  const { weights, factors = [], id, discount } = runFile;
  if (weights === false) return;
  const claimed = [
    ...factors.flatMap((spec) => sourceColumns(table, spec).map(({ name }) => name)),
    ...[weights, id, ownScreen(runFile).column, typeof discount === 'object' ? discount.returnColumn : undefined],
  ].flatMap((name) => (name ? nameKey(name) : []));
  const loose = table.columns.find(
    (column) =>
      !claimed.includes(nameKey(column.name)) && column.isNumeric() && signOfWeights(column) && varies(column),
  );
  // Once the weights are named and the factors listed, another such column can do no harm.
  if (!loose || (weights && factors.length > 0)) return;
  const name = quote(loose.name);
  const remedy = weights
    ? 'List the "factors", with it or without.'
    : `If it weights the scenarios, set "weights" to ${name}. If they are equally likely, set "weights" to false. If it is a risk factor, list it in "factors".`;
  throw new InputError(
    `${table.source}, column ${name}: ${signOfWeights(loose)}, and the run file does not say what it is. ${remedy}`,
  );
}

/** What keeps the method from serving a table with unequal weights, if anything. */
export function weightsProblem({ method }: RunFile): string | undefined {
  return definitionOf(method).needsEqualWeights ? needsEqualWeights(`the method ${quote(method.name)}`) : undefined;
}
