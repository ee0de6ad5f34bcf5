import { InputError } from '../../../errors.ts';
import { range } from '../../../math/order.ts';
import { count, quote, quoteAll } from '../../../wording.ts';
import { matchNames } from '../../tables/names.ts';
import { type Column, checkedNumbers, columnNames, requireColumn, type Table } from '../../tables/table.ts';
import type { Extraction } from '../scenarios.ts';
import { fitExtraction, isConstant, lossOf, needsPositive } from './fit.ts';
import { factorsOf, IDENTITY } from './mapping.ts';
import type { FactorSpec } from './spec.ts';

/** The columns that a factor is taken from, under the names by which the model gets them. */
export function sourceColumns(table: Table, spec: FactorSpec): { name: string; column: Column }[] {
  const wanted = typeof spec === 'string' ? [spec] : 'column' in spec ? [spec.column] : spec.columns;
  const names = matchNames(columnNames(table), wanted);
  if (names.length === 0) throw new InputError(`${table.source}: no column matches ${quote(String(wanted))}.`);
  return names.map((name) => ({ name, column: requireColumn(table, name) }));
}

function newExtraction(table: Table, spec: FactorSpec, names: string[], values: Float64Array[]): Extraction {
  if (typeof spec === 'string') {
    return {
      extract: 'none',
      factors: [spec],
      columns: names,
      mapping: IDENTITY,
      parameters: {},
      varianceLost: 0,
      largestMiss: 0,
    };
  }
  if (values.every(isConstant))
    throw new InputError(`${table.source}: ${quoteAll(names)} is constant, so it holds no risk factor.`);
  const { mapping, parameters } = fitExtraction(spec, values);
  const name = spec.name ?? names[0];
  const factors = spec.extract === 'principal-components' ? range(spec.count).map((k) => `${name}${k + 1}`) : [name];
  if (mapping.kind === 'linear' && mapping.weights.length < factors.length) {
    const found = count(mapping.weights.length, 'principal component');
    throw new InputError(`${table.source}: the columns of ${quote(name)} have only ${found}. Lower its "count".`);
  }
  return { extract: spec.extract, factors, columns: names, mapping, parameters, ...lossOf(mapping, values) };
}

/** Reads a factor's columns, and extracts it by an earlier fit if there is one, or else by a new one. */
export function extract(
  table: Table,
  spec: FactorSpec,
  fitted?: Extraction,
): { extraction: Extraction; raw: Float64Array[]; factors: Float64Array[] } {
  const sources = sourceColumns(table, spec);
  const positive = typeof spec !== 'string' && needsPositive(spec);
  const raw = sources.map(({ column }) =>
    positive
      ? checkedNumbers(table, column, (value) => value > 0, 'above zero, as an index or a price is')
      : column.numbers(),
  );
  const extraction =
    fitted ??
    newExtraction(
      table,
      spec,
      sources.map(({ name }) => name),
      raw,
    );
  return { extraction, raw, factors: typeof spec === 'string' ? raw : factorsOf(extraction.mapping, raw) };
}
