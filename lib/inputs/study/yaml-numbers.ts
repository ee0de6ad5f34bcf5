// Between brackets a comma ends a value, so `[1,200, 1,050]` is four numbers to YAML. Its writer meant two.

import { type Document, isMap, isScalar, type Scalar, visit, type YAMLMap, type YAMLSeq } from 'yaml';
import { quote } from '../../wording.ts';

/** A number as it is written, and what stands between it and the one before. */
interface Written {
  text: string;
  offset: number;
  gap: string;
}

const isNumber = (node: unknown): node is Scalar<number> => isScalar(node) && typeof node.value === 'number';

function writtenIn(text: string, nodes: readonly Scalar[]): Written[] {
  const ranges = nodes.map(({ range }) => range ?? [0, 0]);
  return ranges.map(([start, end], at) => ({
    text: text.slice(start, end),
    offset: start,
    gap: at > 0 ? text.slice(ranges[at - 1][1], start) : '',
  }));
}

const couldBeThousands = (head: Written, tail: Written): boolean =>
  /^[-+]?[1-9]\d{0,2}$/.test(head.text) && /^\d{3}(\.\d+)?$/.test(tail.text);

/** The two halves of a number in a list. A program writes JSON with no spaces, so their absence there shows nothing. */
function splitInList(numbers: Written[], isJson: boolean): Written[] | undefined {
  const pairs = numbers.slice(1).map((tail, at) => [numbers[at], tail]);
  const tight = pairs.filter(
    ([head, tail]) => tail.gap === ',' && /^[-+]?\d+(\.\d{3})*$/.test(head.text) && /^\d/.test(tail.text),
  );
  // A list may be wrapped anywhere, so a new line sets numbers apart only if each line could be one number.
  const isOneToALine = !isJson && tight.every(([head, tail]) => couldBeThousands(head, tail));
  const isSpaced = numbers.some(({ gap }) => /^, +$/.test(gap) || (isOneToALine && gap.includes('\n')));
  const falls = pairs.some(([first, second]) => Number(second.text) < Number(first.text));
  // In `[12,5, 10,3]` each comma with no space is a decimal one.
  const hasDecimalCommas =
    isSpaced && tight.length > 1 && tight.every(([head, tail]) => head.gap !== ',' && !tail.text.includes('.'));
  return (
    tight.find(
      ([head, tail]) =>
        /^0\d/.test(tail.text) ||
        hasDecimalCommas ||
        (couldBeThousands(head, tail) &&
          (isSpaced || (falls && Number(tail.text) > 10 * Math.abs(Number(head.text)) && !isJson))),
    ) ??
    // An editor that tidies a file puts a space after each comma, and leaves the zero of `050`.
    pairs.find(([head, tail]) => couldBeThousands(head, tail) && tail.text.startsWith('0'))
  );
}

/** In `[1.200, 1.050, 900]` the points separate thousands. */
function withThousandsPoint(numbers: Written[]): Written | undefined {
  const pointed = numbers.filter(({ text }) => /^-?[1-9]\d{0,2}\.\d{3}$/.test(text));
  const whole = numbers.filter(({ text }) => /^-?\d{1,3}$/.test(text));
  const largest = Math.max(0, ...whole.map(({ text }) => Math.abs(Number(text))));
  const areTiny = pointed.every(({ text }) => 10 * Math.abs(Number(text)) < largest);
  return pointed.length + whole.length === numbers.length && areTiny ? pointed[0] : undefined;
}

/** In `{equity: 1,200}` the second half becomes a key with no value. */
function splitInMap(text: string, { items }: YAMLMap): Written[] | undefined {
  const at = items.findIndex(({ key, value }, at) => isNumber(key) && value === null && isNumber(items[at - 1]?.value));
  return at < 0 ? undefined : writtenIn(text, [items[at - 1].value, items[at].key] as Scalar[]);
}

/** The first number that a separator has damaged. The cause is whole sentences. */
export function damagedNumber(document: Document, text: string): { offset: number; cause: string } | undefined {
  const isJson = /^\s*\{\s*"/.test(text);
  let found: ReturnType<typeof damagedNumber>;
  visit(document, {
    Collection(_, node: YAMLMap | YAMLSeq) {
      const numbers = !isMap(node) && node.items.every(isNumber) ? writtenIn(text, node.items) : [];
      const [head, tail] = (isMap(node) ? splitInMap(text, node) : node.flow && splitInList(numbers, isJson)) || [];
      const pointed = isJson ? undefined : withThousandsPoint(numbers);
      if (head)
        found ??= {
          offset: head.offset,
          cause: `a thousands separator or a decimal comma may have split ${quote(`${head.text},${tail.text}`)} in two, as a comma ends a value here. If it is one number, write it with a decimal point and no separators. If they are two, put a space after each comma, and no zero in front of a number.`,
        };
      if (pointed)
        found ??= {
          offset: pointed.offset,
          cause: `beside the other numbers, the point in ${quote(pointed.text)} may separate thousands. If it does, leave it out. If it is a decimal point, write ${pointed.text}0.`,
        };
    },
  });
  return found;
}
