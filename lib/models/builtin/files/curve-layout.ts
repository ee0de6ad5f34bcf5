// A curve whose maturities run along a row, as the Bank of England publishes it, turned so that they run down a column.

import { gridToTable } from '../../../inputs/tables/grid.ts';
import { yearsOfLabel } from '../../../inputs/tables/header-words.ts';
import { isNumberText, parseNumber } from '../../../inputs/tables/number-text.ts';
import { type Table, tryNumbers } from '../../../inputs/tables/table.ts';
import { range } from '../../../math/order.ts';

const LEAST_MATURITIES = 3;

function areMaturities(texts: readonly string[]): boolean {
  const numberOf = (text: string): number =>
    isNumberText(text) ? parseNumber(text, text.includes(',') ? ',' : '.') : Number.NaN;
  const years = texts.map((text) => yearsOfLabel(text) ?? numberOf(text));
  const rises = years.every((each, at) => each >= 0 && (at === 0 || each > years[at - 1]));
  return years.length >= LEAST_MATURITIES && rises && years[0] < 1900 && years[years.length - 1] >= 1;
}

/** The table itself, unless its first row holds maturities and its first column cannot. */
export function runningDown(table: Table): Table {
  const columns = table.columns.map((column) => {
    // A workbook's percentage is a fraction already, and must not be divided again.
    const cells = column.texts().map((text, row) => ({ text, isPercent: column.percentRows?.has(row) === true }));
    return table.headerless ? cells : [{ text: column.name, isPercent: false }, ...cells];
  });
  const first = columns.map(([{ text }]) => text);
  const down =
    table.rows >= LEAST_MATURITIES && table.columns[0].isNumeric() ? tryNumbers(table.columns[0]) : undefined;
  const runsDown =
    (down && down[0] < 1900 && areMaturities(Array.from(down, String))) || areMaturities(table.columns[0].texts());
  if (runsDown || !areMaturities(first.slice(1))) return table;

  const hasNames = !areMaturities(first);
  const turned = gridToTable(
    {
      source: table.source,
      unit: 'column',
      commaSeparated: table.commaSeparated === true,
      forEachRow(visit) {
        columns.forEach((cells, at) => {
          const texts = cells.map(({ text }, row) => (at === 0 && hasNames ? text || `row ${row + 1}` : text));
          visit({ cells: texts, number: at + 1, percent: range(cells.length).filter((row) => cells[row].isPercent) });
        });
      },
    },
    { ...table.options, headerRow: hasNames ? 1 : 0 },
  );
  return Object.assign(turned, { titles: table.titles, options: table.options });
}
