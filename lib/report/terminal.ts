// Text for a terminal.

import { sum } from '../math/statistics.ts';

/** Longer lines are hard to read, however wide the terminal. */
const WIDEST = 100;
const NARROWEST = 20;
const WITHOUT_TERMINAL = 80;

/** A user's text must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

function terminalWidth(): number {
  const known = process.stdout.columns || Number.parseInt(process.env.COLUMNS ?? '', 10) || WITHOUT_TERMINAL;
  return Math.max(NARROWEST, Math.min(WIDEST, known));
}

/** A word that is longer than a line is left whole. */
function wrapTo(width: number, text: string): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${width}}$)([^\\n]{1,${width}}|\\S+) `, 'gm'), '$1\n');
}

export const wrap = (text: string): string => wrapTo(terminalWidth(), text);

/** The rows of a table, in which a cell that is longer than its column's width goes on in further rows. */
export const folded = (rows: readonly (readonly string[])[], widths: readonly number[]): string[][] =>
  rows.flatMap((row) => {
    const cells = row.map((cell, index) => wrapTo(widths[index], cell).split('\n'));
    return Array.from({ length: Math.max(...cells.map(({ length }) => length)) }, (_, line) =>
      cells.map((lines) => lines[line] ?? ''),
    );
  });

/** Aligned columns. `alignment` has an `l` or an `r` for each, and right is the default. A last one with a `w` wraps. */
export function columns(rows: readonly (readonly string[])[], alignment = 'l'): string {
  const widths = rows[0].map((_, index) => Math.max(...rows.map((row) => row[index].length)));
  const pad = (cell: string, index: number): string => {
    if (alignment[index] !== 'w')
      return alignment[index] === 'l' ? cell.padEnd(widths[index]) : cell.padStart(widths[index]);
    const indent = sum(widths.slice(0, index)) + 2 * (index + 1);
    return wrapTo(Math.max(NARROWEST, terminalWidth() - indent), cell).replaceAll('\n', `\n${' '.repeat(indent)}`);
  };
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}
