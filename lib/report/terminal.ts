// Text for a terminal.

/** Longer lines are hard to read, however wide the terminal. */
const WIDEST = 100;
const WITHOUT_TERMINAL = 80;

/** A user's text must not move the cursor or recolour the terminal. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

/** To the terminal's width. A word that is longer than a line is left whole. */
export function wrap(text: string): string {
  const known = process.stdout.columns || Number.parseInt(process.env.COLUMNS ?? '', 10) || WITHOUT_TERMINAL;
  const width = Math.max(20, Math.min(WIDEST, known));
  return text.replace(new RegExp(`(?![^\\n]{1,${width}}$)([^\\n]{1,${width}}|\\S+) `, 'gm'), '$1\n');
}

/** Aligned columns. `alignment` has an `l` or an `r` for each, and right is the default. */
export function columns(rows: readonly (readonly string[])[], alignment = 'l'): string {
  const widths = rows[0].map((_, index) => Math.max(...rows.map((row) => row[index].length)));
  const pad = (cell: string, index: number): string =>
    alignment[index] === 'l' ? cell.padEnd(widths[index]) : cell.padStart(widths[index]);
  return rows.map((row) => `  ${row.map(pad).join('  ')}`.trimEnd()).join('\n');
}
