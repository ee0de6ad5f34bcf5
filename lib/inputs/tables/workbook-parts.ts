// What the sheets of an xlsx workbook have in common: their names, their texts, and the formats of their cells.

import { posix } from 'node:path';
import { elements, walk } from './xml.ts';

/** The text of a file in the workbook, which is empty if there is none. */
export type PartReader = (path: string) => string;

export type Format = 'percent' | 'date' | undefined;

export interface Book {
  sheets: { name: string; path: string }[];
  texts: string[];
  /** For each style of cell. */
  formats: Format[];
  /** The serial number of 1 January 1970. */
  epoch: number;
  /** Whether a spreadsheet program has left a sign of calculating it, and whether it asks for that on opening. */
  wasCalculated: boolean;
  asksToCalculate: boolean;
}

/** A character that XML cannot hold is written as `_x000D_`. */
export const unescaped = (text: string): string =>
  text.includes('_x')
    ? text.replace(/_x([\dA-F]{4})_/g, (_, code) => String.fromCharCode(Number.parseInt(code, 16)))
    : text;

/** A text may be in several runs. Its phonetic guide is no part of it. */
function sharedTexts(xml: string): string[] {
  const texts: string[] = [];
  let [inText, inGuide] = [false, false];
  walk(xml, {
    open(name) {
      if (name === 'si') texts.push('');
      inGuide ||= name === 'rPh';
      inText = name === 't' && !inGuide;
    },
    text(text) {
      if (inText) texts[texts.length - 1] += text;
    },
    close(name) {
      inText = false;
      if (name === 'rPh') inGuide = false;
    },
  });
  return texts.map(unescaped);
}

/** The numbers are those of the formats that ECMA-376 builds in. A quoted or escaped % is only a label. */
function formatOf(id: number, code?: string): Format {
  if (code === undefined) {
    if (id === 9 || id === 10) return 'percent';
    return [
      [14, 22],
      [27, 36],
      [45, 47],
      [50, 58],
    ].some(([from, to]) => id >= from && id <= to)
      ? 'date'
      : undefined;
  }
  const own = code.replace(/"[^"]*"|[\\_*].|\[[^\]]*\]|General/gi, '');
  if (own.includes('%')) return 'percent';
  return /[ymdhs]/i.test(own) && !/[#?]|(?<!s\.0*)0/i.test(own) ? 'date' : undefined;
}

function cellFormats(styles: string): Format[] {
  // Conditional formats have lists of their own, whose numbers may be the same.
  const section = (name: string): string =>
    new RegExp(`<(\\w+:)?${name}[\\s>].*?</(\\w+:)?${name}>`, 's').exec(styles)?.[0] ?? '';
  const codes = new Map(
    elements(section('numFmts'), 'numFmt').map(({ numFmtId, formatCode }) => [numFmtId, formatCode]),
  );
  return elements(section('cellXfs'), 'xf').map(({ numFmtId }) => formatOf(Number(numFmtId), codes.get(numFmtId)));
}

export function readBook(part: PartReader): Book {
  const workbook = part('xl/workbook.xml');
  if (workbook === '') throw new Error('it has no xl/workbook.xml');
  const relations = elements(part('xl/_rels/workbook.xml.rels'), 'Relationship');
  const pathOf = (target = ''): string => (target.startsWith('/') ? target.slice(1) : posix.join('xl', target));
  const related = (type: string): string =>
    part(pathOf(relations.find(({ Type }) => Type?.endsWith(`/${type}`))?.Target ?? `${type}.xml`));
  const isSet = (element: string, key: string): boolean =>
    ['1', 'true'].includes(elements(workbook, element)[0]?.[key]);
  return {
    sheets: elements(workbook, 'sheet').map(({ name, id }) => ({
      name,
      path: pathOf(relations.find(({ Id }) => Id === id)?.Target),
    })),
    texts: sharedTexts(related('sharedStrings')),
    formats: cellFormats(related('styles')),
    epoch: isSet('workbookPr', 'date1904') ? 24_107 : 25_569,
    wasCalculated: part('xl/calcChain.xml') !== '' || part('docProps/app.xml').includes('LibreOffice'),
    asksToCalculate: isSet('calcPr', 'fullCalcOnLoad'),
  };
}
