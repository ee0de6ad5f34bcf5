// Text for a terminal.

const WIDTH = 100;

/** A user's text must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

export function wrap(text: string): string {
  return text.replace(new RegExp(`(?![^\\n]{1,${WIDTH}}$)([^\\n]{1,${WIDTH}}) `, 'gm'), '$1\n');
}

/** Aligned columns. `alignment` has an `l` or an `r` for each, and right is the default. */
export function columns(rows: readonly (readonly string[])[], alignment = 'l'): string {
  const widths = rows[0].map((_, index) => Math.max(...rows.map((row) => row[index].length)));
  const pad = (cell: string, index: number): string =>
    alignment[index] === 'l' ? cell.padEnd(widths[index]) : cell.padStart(widths[index]);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}
