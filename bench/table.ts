/** Prints a Markdown table, as the docs show it. The first row is the header. */
export function printTable(title: string, [head, ...rows]: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string =>
    `| ${cells.map((cell) => cell.toLocaleString('en-US')).join(' | ')} |`;
  console.log(`\n${title}\n\n${[head, head.map(() => '---'), ...rows].map(line).join('\n')}`);
}
