import Papa from 'papaparse';

type Row = readonly (string | number)[];

/** For a program. Numbers keep every digit. */
export function toCsv(header: Row, rows: readonly Row[]): string {
  return `${Papa.unparse([header, ...rows] as Row[], { newline: '\n' })}\n`;
}

/** A spreadsheet takes a cell that starts with one of these for a formula, unless an apostrophe comes first. */
const FORMULA = /^[=+\-@\t\r]/;

/** For a person with a spreadsheet: text stays text, and the byte-order mark tells Excel that it is UTF-8. */
export function toSpreadsheetCsv(header: Row, rows: readonly Row[]): Uint8Array {
  const guarded = (row: Row): Row =>
    row.map((cell) => (typeof cell === 'string' && FORMULA.test(cell) ? `'${cell}` : cell));
  const text = toCsv(guarded(header), rows.map(guarded));
  return Buffer.from(/^\p{ASCII}*$/u.test(text) ? text : `\ufeff${text}`);
}

/** Text as it was before `toSpreadsheetCsv` guarded it. */
export function unguarded(text: string): string {
  return text.startsWith("'") && FORMULA.test(text.slice(1)) ? text.slice(1) : text;
}

/** Names with commas between them, read as a row of CSV so that one with a comma of its own can be quoted. */
export function namesIn(list: string | undefined): string[] | undefined {
  return list === undefined ? undefined : Papa.parse<string[]>(list, { delimiter: ',' }).data.flat();
}
