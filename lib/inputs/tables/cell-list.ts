/** Trimmed text, or a number that a spreadsheet stored as one. An empty cell is the empty string. */
export type Cell = string | number;

const CHUNK = 2048;
/** No decoded text holds it. */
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
