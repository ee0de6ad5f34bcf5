import Papa from 'papaparse';
import { InputError } from '../../errors.ts';
import { gridToTable } from './grid.ts';
import { type Grid, mostCommon } from './header.ts';
import { MAX_ROWS, type ReadOptions, type Table, tooManyRows } from './table.ts';
import { isSpaced, spacesToTabs, withoutCommentMarks, withoutProphetMarks } from './text-layouts.ts';
import { readXtbml } from './xtbml.ts';

// A tab or a semicolon is seldom in a cell, while a comma may be a decimal mark, so the comma comes last.
const DELIMITERS = ['\t', ';', '|', ','];
const MOST_TITLE_LINES = 200;
const MAX_CELLS = 50_000_000;

/** The first delimiter that splits most of the opening lines into the same number of cells. */
function findDelimiter(text: string): string {
  const opening = text.slice(0, 1 << 20);
  const found = DELIMITERS.find((delimiter) => {
    const { data } = Papa.parse<string[]>(opening, { delimiter, newline: '\n', preview: 60, skipEmptyLines: 'greedy' });
    return data.length > 0 && mostCommon(data.map((row) => row.filter((cell) => cell.trim() !== '').length)) > 1;
  });
  // One name over lines such as `-0,25` is a single column with decimal commas.
  const [first = '', ...rest] = opening.split('\n', 60).slice(0, -1);
  if (found === ',' && !first.includes(',') && rest.every((line) => /^\s*(-?\d+( \d{3})*(,\d[^,]*)?)?$/.test(line)))
    return ';';
  return found ?? DELIMITERS.find((delimiter) => opening.includes(delimiter)) ?? ',';
}

/** Lines that start with a cell: a quick count that refuses a file of too many rows before they are parsed. */
function countLines(text: string, delimiter: string): number {
  let lines = 0;
  for (let at = text.indexOf('\n'); at >= 0; at = text.indexOf('\n', at + 1)) {
    if (text[at + 1] !== '\n' && text[at + 1] !== delimiter) lines++;
  }
  return lines;
}

function linesIn(cells: string[]): number {
  let lines = 1;
  for (const cell of cells) if (cell.includes('\n')) lines += cell.split('\n').length - 1;
  return lines;
}

/** CSV, TSV and their kin. */
export function readDelimited(source: string, content: string, options: ReadOptions): Table {
  let text = content;
  if (!/[^\s,;|"]/.test(text)) throw new InputError(`${source}: it is empty, but for spaces, line ends or separators.`);
  if (/^\s*(<[?!][^>]*>\s*)*<XTbML[\s>]/.test(text.slice(0, 4096))) return readXtbml(source, text, options);
  if (text.includes('\r'))
    text = text.replace(/\r+\n?/g, (ends) => (ends.endsWith('\n') ? '\n' : '\n'.repeat(ends.length)));
  if (text.endsWith('\x1a')) text = text.slice(0, -1);
  // Excel's own way to declare a delimiter. The line stays, empty, so that line numbers hold.
  const declared = /^"?sep=(.)"?(?=\n)/i.exec(text);
  if (declared) text = text.slice(declared[0].length);
  text = withoutProphetMarks(source, withoutCommentMarks(text));
  const given = options.delimiter ?? declared?.[1];
  const spaced = given === undefined ? !options.neverSpaced && isSpaced(text) : given === ' ';
  if (spaced) text = spacesToTabs(text);
  const delimiter = spaced ? '\t' : (given ?? findDelimiter(text));
  if (countLines(text, delimiter) > MAX_ROWS + MOST_TITLE_LINES) throw tooManyRows(source);
  const hasQuotes = text.includes('"');

  const grid: Grid = {
    source,
    unit: 'line',
    commaSeparated: delimiter === ',',
    forEachRow(visit) {
      let line = 1;
      let cellsRead = 0;
      Papa.parse<string[]>(text, {
        delimiter,
        newline: '\n',
        step({ data, errors }) {
          if (errors.length > 0) throw new InputError(`${source}, line ${line}: a quoted cell is not closed properly.`);
          cellsRead += data.length;
          if (cellsRead > MAX_CELLS) {
            throw new InputError(`${source}: it has more than 50 million cells, the limit for text. Save it as Arrow.`);
          }
          // A quote after padding, as in `a, "b"`, does not open a quoted cell, so it is taken off here.
          const cells = data.map((cell) => (hasQuotes ? cell.replace(/^\s+"([^"]*)"\s*$/, '$1') : cell).trim());
          if (cells.some((cell) => cell !== '')) visit({ cells, number: line });
          line += hasQuotes ? linesIn(data) : 1;
        },
      });
    },
  };
  return gridToTable(grid, options);
}
