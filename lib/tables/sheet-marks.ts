/// <reference path="./saxen.d.ts" />
// What a sheet says beside its values, which the library that reads those leaves out: percentages, errors, formulas with
// no stored result, and merged cells.

import { posix } from 'node:path';
import { Parser } from 'saxen';
import { UNCALCULATED } from './number-text.ts';

/** From 0. */
type Place = [row: number, column: number];
export type Area = [from: Place, to: Place];

export interface SheetMarks {
  /** Cells that hold a fraction and show it as a percentage. */
  percent: Place[];
  /** Cells without a value, and what stands for each. */
  faults: [...Place, text: string][];
  merged: Area[];
}

/** The text of a file in the workbook, which is empty if there is none. */
export type PartReader = (path: string) => string;

interface Visitor {
  open?(name: string, attributes: Record<string, string>): void;
  text?(text: string): void;
  close?(name: string): void;
}

function walk(xml: string, visitor: Visitor): void {
  const local = (name: string): string => name.slice(name.indexOf(':') + 1);
  const parser = new Parser();
  parser.on('openTag', (name, attributes, decode) => {
    const own = attributes() || {};
    for (const key in own) own[local(key)] = decode(own[key]);
    visitor.open?.(local(name), own);
  });
  parser.on('text', (text, decode) => visitor.text?.(decode(text)));
  parser.on('closeTag', (name) => visitor.close?.(local(name)));
  if (xml !== '') parser.parse(xml);
}

function elements(xml: string, wanted: string): Record<string, string>[] {
  const found: Record<string, string>[] = [];
  walk(xml, { open: (name, attributes) => name === wanted && found.push(attributes) });
  return found;
}

function placeOf(reference: string): Place {
  const [, letters = '', digits] = /^\$?([A-Z]+)\$?(\d+)/.exec(reference) ?? [];
  return [Number(digits) - 1, [...letters].reduce((column, letter) => 26 * column + letter.charCodeAt(0) - 64, 0) - 1];
}

function areaOf(reference: string): Area {
  const [from, to = from] = reference.split(':').map(placeOf);
  return [from, to];
}

const within = ([from, to]: Area, [row, column]: Place): boolean =>
  row >= from[0] && row <= to[0] && column >= from[1] && column <= to[1];

/** For each style of cell, whether it shows a percentage. A quoted or escaped % is only a label. */
function percentStyles(styles: string): boolean[] {
  const custom = elements(styles, 'numFmt').filter(({ formatCode }) =>
    formatCode.replace(/"[^"]*"|[\\_*]./g, '').includes('%'),
  );
  const formats = ['9', '10', ...custom.map(({ numFmtId }) => numFmtId)];
  const own = /<(\w+:)?cellXfs[\s>].*<\/(\w+:)?cellXfs>/s.exec(styles)?.[0] ?? '';
  return elements(own, 'xf').map(({ numFmtId }) => formats.includes(numFmtId));
}

function sheetXml(part: PartReader, sheet: string): string {
  const { id } = elements(part('xl/workbook.xml'), 'sheet').find(({ name }) => name === sheet) ?? {};
  const { Target = '' } =
    elements(part('xl/_rels/workbook.xml.rels'), 'Relationship').find(({ Id }) => Id === id) ?? {};
  return part(Target.startsWith('/') ? Target.slice(1) : posix.join('xl', Target));
}

/**
 * A program that writes formulas without calculating them stores 0 for each. Most then ask for a calculation on opening.
 * The rest are known by leaving no sign of having calculated, and no result but 0.
 */
function zerosAreStandIns(part: PartReader, onlyZeros: boolean): boolean {
  const [{ fullCalcOnLoad = '' } = {}] = elements(part('xl/workbook.xml'), 'calcPr');
  const wasCalculated = part('xl/calcChain.xml') !== '' || part('docProps/app.xml').includes('LibreOffice');
  return ['1', 'true'].includes(fullCalcOnLoad) || (onlyZeros && !wasCalculated);
}

export function readMarks(part: PartReader, sheet: string): SheetMarks {
  const isPercent = percentStyles(part('xl/styles.xml'));
  const marks: SheetMarks = { percent: [], faults: [], merged: [] };
  const [zeros, arrays]: [Place[], Area[]] = [[], []];
  let results = 0;
  let [place, type, stored, isFormula, inValue]: [Place, string, string, boolean, boolean] = [
    [-1, -1],
    '',
    '',
    false,
    false,
  ];
  walk(sheetXml(part, sheet), {
    open(name, { r, s, t = '', ref }) {
      inValue = name === 'v';
      if (name === 'row') place = [r ? Number(r) - 1 : place[0] + 1, -1];
      if (name === 'mergeCell') marks.merged.push(areaOf(ref));
      if (name === 'f') isFormula = true;
      if (name === 'f' && t === 'array' && ref.includes(':')) arrays.push(areaOf(ref));
      if (name !== 'c') return;
      [place, type, stored, isFormula] = [r ? placeOf(r) : [place[0], place[1] + 1], t, '', false];
      if (isPercent[Number(s)]) marks.percent.push(place);
    },
    text(text) {
      if (inValue) stored += text.trim();
    },
    close(name) {
      inValue = false;
      if (name !== 'c') return;
      if (type === 'e') marks.faults.push([...place, stored || '#N/A']);
      else if (!isFormula && !arrays.some((area) => within(area, place))) return;
      // A formula may well give an empty text.
      else if (stored === '' && type !== 'str' && type !== 'inlineStr') marks.faults.push([...place, UNCALCULATED]);
      else if (type !== 's' && type !== 'inlineStr' && Number(stored) === 0) zeros.push(place);
      else results++;
    },
  });
  if (zeros.length > 0 && zerosAreStandIns(part, results === 0))
    for (const zero of zeros) marks.faults.push([...zero, UNCALCULATED]);
  return marks;
}
