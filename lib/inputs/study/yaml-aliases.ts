// An alias stands for a copy of what its anchor marks. A few lines of them can stand for more than any memory holds.

import { type Alias, type Document, isAlias, isCollection, isNode, isPair } from 'yaml';

const MOST_COPIED_VALUES = 100_000;

/** The first alias that cannot be written out, and why. */
export function endlessAlias(document: Document): { alias: Alias; cause: string } | undefined {
  /** How many values each anchor marks. That has no end until its last one has been passed. */
  const anchors = new Map<string, { size: number }>();
  let copied = 0;
  let found: ReturnType<typeof endlessAlias>;
  const sizeOf = (node: unknown): number => {
    if (isPair(node)) return sizeOf(node.key) + sizeOf(node.value);
    if (isAlias(node)) {
      const size = anchors.get(node.source)?.size ?? 0;
      copied += size;
      const cause =
        size === Infinity
          ? 'is inside the very value that it stands for'
          : 'makes the aliases stand for over 100,000 values, which is the limit';
      if (copied > MOST_COPIED_VALUES) found ??= { alias: node, cause };
      return size;
    }
    const [marked, items] = [{ size: Infinity }, isCollection(node) ? (node.items as unknown[]) : []];
    if (isNode(node) && node.anchor) anchors.set(node.anchor, marked);
    marked.size = items.reduce((total: number, item) => total + sizeOf(item), 1);
    return marked.size;
  };
  sizeOf(document.contents);
  return found;
}
