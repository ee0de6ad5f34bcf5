import { expect } from 'vitest';

export const codeBlocks = (text, language) =>
  [...text.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms'))].map(([, block]) => block);

const flat = (text) => text.replace(/\s+/g, ' ').trim();

/** What a page shows of an output is all in it, and in that order. `[...]` marks what the page leaves out. */
export function expectShown(shown, output) {
  let rest = flat(output);
  for (const part of shown.split('[...]').map(flat)) {
    expect(rest).toContain(part);
    rest = rest.slice(rest.indexOf(part) + part.length);
  }
}
