/// <reference path="./saxen.d.ts" />
import { Parser } from 'saxen';

export type Attributes = Record<string, string>;

/** Names come without the prefix of their namespace. */
interface Visitor {
  open?(name: string, attributes: Attributes): void;
  text?(text: string): void;
  close?(name: string): void;
}

const local = (name: string): string => name.slice(name.indexOf(':') + 1);

export function walk(xml: string, visitor: Visitor): void {
  const parser = new Parser();
  parser.on('openTag', (name, attributes, decode) => {
    const own = attributes() || {};
    for (const key in own) own[local(key)] = decode(own[key]);
    visitor.open?.(local(name), own);
  });
  parser.on('text', (text, decode) => visitor.text?.(decode(text)));
  parser.on('cdata', (text) => visitor.text?.(text));
  parser.on('closeTag', (name) => visitor.close?.(local(name)));
  if (xml !== '') parser.parse(xml);
}

export function elements(xml: string, wanted: string): Attributes[] {
  const found: Attributes[] = [];
  walk(xml, { open: (name, attributes) => name === wanted && found.push(attributes) });
  return found;
}
