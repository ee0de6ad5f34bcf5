import { Document, isCollection, isPair, visit } from 'yaml';

/** The longest line on which a map or a list is written whole. */
const LONGEST_LINE = 72;

/** As YAML, with each short map or list of plain values on one line. */
export function runFileText(runFile: object): string {
  const document = new Document(runFile, { aliasDuplicateObjects: false });
  visit(document, {
    Collection(_, node) {
      const isPlain = !node.items.some((item) => isCollection(isPair(item) ? item.value : item));
      node.flow = isPlain && JSON.stringify(node).length <= LONGEST_LINE;
    },
  });
  return document.toString({ lineWidth: 0 });
}
