/** Markup that is safe to insert as it is. */
export class Html {
  readonly markup: string;

  constructor(markup: string) {
    this.markup = markup;
  }
}

export type Content = Html | string | number | undefined | false | readonly Content[];

function toMarkup(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(toMarkup).join('');
  if (content === undefined || content === false) return '';
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A template that escapes all that is put into it, so users' text stays text. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Html(parts.reduce((markup, part, index) => markup + toMarkup(contents[index - 1]) + part));
}

/**
 * Text that ends with a field of the result, such as `internalModel.scr`. `verify` holds it against that field. Every page
 * must so mark its headline and its status, and have `<code data-seal></code>` where the lineage hash is to go.
 */
export const marked = (field: string, text: string): Html => html`<span data-field="${field}">${text}</span>`;

/** `alignment` has an `l` for each column of text. The others hold numbers. */
export function table(head: readonly Content[], rows: readonly (readonly Content[])[], alignment = 'l'): Html {
  if (rows.length === 0) return html``;
  const kind = (index: number): Html => new Html(alignment[index] === 'l' ? ' class="text"' : '');
  return html`<div class="scroll"><table>
${head.length > 0 && html`<thead><tr>${head.map((cell, index) => html`<th${kind(index)}>${cell}</th>`)}</tr></thead>`}
<tbody>${rows.map((row) => html`<tr>${row.map((cell, index) => html`<td${kind(index)}>${cell}</td>`)}</tr>\n`)}</tbody>
</table></div>`;
}
