import { indicesWhere } from '../../math/order.ts';
import { quote } from '../../wording.ts';
import { scaleIn } from './header-words.ts';
import {
  currencyOf,
  type DecimalMark,
  isDash,
  isErrorText,
  isMissingText,
  isNumberText,
  markShown,
  parseNumber,
  UNCALCULATED,
  UNCALCULATED_CAUSE,
} from './number-text.ts';
import { type Column, cellError, type Table } from './table.ts';

/** Trimmed text, or a number that a spreadsheet stored as one. An empty cell is the empty string. */
export type Cell = string | number;

const CHUNK = 2048;
/** It cannot occur in a cell, since text that holds it is refused as binary data. */
const SEPARATOR = '\0';

/**
 * A column's cells. Runs of text are kept joined, since ten million small strings that outlive their row would cost
 * more in garbage collection than in parsing.
 */
export class CellList {
  readonly #full: (string | Cell[])[] = [];
  #open: Cell[] = [];

  push(cell: Cell): void {
    if (this.#open.push(cell) < CHUNK) return;
    this.#full.push(this.#open.every((each) => typeof each === 'string') ? this.#open.join(SEPARATOR) : this.#open);
    this.#open = [];
  }

  *chunks(): Generator<Cell[]> {
    for (const chunk of this.#full) yield typeof chunk === 'string' ? chunk.split(SEPARATOR) : chunk;
    yield this.#open;
  }
}

export interface TextSource {
  name: string;
  heading?: string;
  percentRows?: ReadonlySet<number>;
  /** All its cells in order, some at a time. */
  chunks(): Iterable<Cell[]>;
}

export function isNumber(cell: Cell): boolean {
  return typeof cell === 'number' || isNumberText(cell);
}

export function findCell(
  source: Pick<TextSource, 'chunks'>,
  test: (cell: Cell) => unknown,
): { cell: Cell; row: number } | undefined {
  let start = 0;
  for (const chunk of source.chunks()) {
    const at = chunk.findIndex(test);
    if (at >= 0) return { cell: chunk[at], row: start + at };
    start += chunk.length;
  }
  return undefined;
}

function provenMark(source: TextSource): DecimalMark | undefined {
  const shown = (cell?: Cell) => (typeof cell === 'string' ? markShown(cell) : undefined);
  return shown(findCell(source, (cell) => shown(cell) === '.' || shown(cell) === ',')?.cell) as DecimalMark | undefined;
}

function whyNotNumber(text: string, mark: DecimalMark): string {
  if (text === '') return 'the value is missing.';
  if (text === UNCALCULATED) return UNCALCULATED_CAUSE;
  if (isErrorText(text)) return `${quote(text)} is not a finite number. It is a spreadsheet's error: mend its formula.`;
  if (isDash(text))
    return `${quote(text)} is not a finite number. If the dash means zero, set "dash" to "zero" for this file.`;
  if (isMissingText(text) || !Number.isNaN(parseNumber(text, mark))) return `${quote(text)} is not a finite number.`;
  if (isNumberText(text)) return `${quote(text)} is not a number with "${mark}" as the decimal mark.`;
  return `${quote(text)} is not a number.`;
}

function joined(chunks: Iterable<Cell[]>): Cell[] {
  const parts = [...chunks];
  return parts.length === 1 ? parts[0] : ([] as Cell[]).concat(...parts);
}

/** The cells of some rows, without unpacking them all at once. */
function cellsAt(source: TextSource, rows: readonly number[]): Cell[] {
  const wanted = rows.map((_, index) => index).sort((a, b) => rows[a] - rows[b]);
  const cells = new Array<Cell>(rows.length);
  let [start, next] = [0, 0];
  for (const chunk of source.chunks()) {
    for (; rows[wanted[next]] < start + chunk.length; next++) cells[wanted[next]] = chunk[rows[wanted[next]] - start];
    if (next === rows.length) break;
    start += chunk.length;
  }
  return cells;
}

/** Columns whose numbers are written as text. */
export function textColumns(
  table: Table,
  sources: TextSource[],
  chosenMark: DecimalMark | undefined,
  commaSeparated: boolean,
): Column[] {
  /** The decimal mark comes from the column's own cells, then from the other columns, and never from a guess. */
  const findMark = (source: TextSource): DecimalMark => {
    const own = chosenMark ?? provenMark(source);
    if (own) return own;
    const open = findCell(
      source,
      (cell) => typeof cell === 'string' && markShown(cell) && (!commaSeparated || cell.includes(',')),
    );
    if (!open) return '.';
    // 1,459 per cent is no rate. Only a column that also has hundreds, as one of solvency ratios does, may mean it.
    const isShare = /[%‰]/.test(String(open.cell)) || /^per/.test(scaleIn(source.heading ?? source.name) ?? '');
    if (isShare && !findCell(source, (cell) => /^\D*\d{3}\D*$/.test(String(cell))))
      return String(open.cell).includes(',') ? ',' : '.';
    const others = new Set(sources.flatMap((other) => provenMark(other) ?? []));
    if (others.size === 1) return [...others][0];
    const cause = `${quote(String(open.cell))} could have a decimal mark or a thousands separator.`;
    throw cellError(table, open.row, source.name, `${cause} Set "decimal" to "." or "," for this file.`);
  };

  // The decimal mark is that of the whole column, whichever of its rows are selected.
  const view = (source: TextSource, rows?: readonly number[]): Column => {
    const chunks = (): Iterable<Cell[]> => (rows ? [cellsAt(source, rows)] : source.chunks());
    return {
      name: source.name,
      heading: source.heading,
      percentRows:
        source.percentRows && rows
          ? new Set(indicesWhere(rows.length, (at) => source.percentRows?.has(rows[at]) === true))
          : source.percentRows,
      isNumeric: () => findCell({ chunks }, (cell) => isNumber(cell) || isErrorText(String(cell))) !== undefined,
      texts() {
        const cells = joined(chunks());
        return cells.every((cell) => typeof cell === 'string') ? cells : cells.map(String);
      },
      select: (some) => view(source, rows ? some.map((row) => rows[row]) : some),
      numbers(gaps) {
        const mark = findMark(source);
        const values = new Float64Array(rows?.length ?? table.rows);
        let currency: string | undefined;
        let row = 0;
        for (const chunk of chunks()) {
          for (const cell of chunk) {
            const value = typeof cell === 'number' ? cell : parseNumber(cell, mark);
            if (!Number.isFinite(value) && !(gaps && cell !== UNCALCULATED && isMissingText(String(cell)))) {
              throw cellError(table, rows?.[row] ?? row, source.name, whyNotNumber(String(cell), mark));
            }
            const own = typeof cell === 'string' && Number.isNaN(+cell) ? currencyOf(cell) : undefined;
            currency ??= own;
            if (own && own !== currency)
              throw cellError(
                table,
                rows?.[row] ?? row,
                source.name,
                `it is in ${own}, and an earlier row is in ${currency}. Convert them to one currency.`,
              );
            values[row++] = value;
          }
        }
        return values;
      },
    };
  };
  return sources.map((source) => view(source));
}
