// XTbML, the XML in which the Society of Actuaries publishes life tables.

import { InputError, messageOf } from '../../errors.ts';
import { quote } from '../../wording.ts';
import { gridToTable } from './grid.ts';
import type { ReadOptions, Table } from './table.ts';
import { walk } from './xml.ts';

/** One of a file's tables. With one axis, each row has the single column ''. */
interface Part {
  axes: string[];
  rows: Map<number, Map<string, string>>;
}

function partsOf(source: string, xml: string): Part[] {
  const parts: Part[] = [];
  const at = { element: '', outer: undefined as string | undefined, inner: '', depth: 0 };
  const refuse = (cause: string): never => {
    throw new InputError(`${source}: ${cause}`);
  };
  walk(xml, {
    open(name, { t }) {
      at.element = name;
      if (name === 'Table') parts.push({ axes: [], rows: new Map() });
      if (name === 'Axis' && at.depth++ === 0) at.outer = t;
      if (name === 'Y') at.inner = t;
    },
    close(name) {
      at.element = '';
      if (name === 'Axis') at.depth--;
    },
    text(written) {
      const [text, part] = [written.trim(), parts.at(-1)];
      if (text === '') return;
      if (
        at.element === 'ContentType' &&
        /projection|improvement|termination|lapse|incidence|cost|factor|remarriage|recovery/i.test(text)
      )
        refuse(`its ContentType is ${quote(text)}, so it holds no death rates.`);
      if (at.element === 'ScalingFactor' && Number(text) !== 0)
        refuse(
          `its ScalingFactor is ${text}, and only 0 can be read. Save the table as CSV, with its unit in the header.`,
        );
      if (at.element === 'AxisName' && Number(part?.axes.push(text)) > 2)
        refuse('a table in it has more than two axes.');
      if (at.element !== 'Y' || !part) return;
      const [row, column] = at.outer === undefined ? [at.inner, ''] : [at.outer, at.inner];
      part.rows.set(Number(row), (part.rows.get(Number(row)) ?? new Map()).set(column, text));
    },
  });
  return parts;
}

type Named = [name: string, cellOf: (row: number) => string | undefined];

/** A select table is by issue age. Its ultimate rates, which follow it by attained age, become its last column. */
function columnsOf(parts: readonly Part[]): { axis: string; rows: number[]; columns: Named[] } {
  const keysOf = ({ rows }: Part): string[] =>
    [...new Set([...rows.values()].flatMap((row) => [...row.keys()]))].sort((a, b) => Number(a) - Number(b));
  const [first] = parts;
  const isSelect = /duration/i.test(first.axes[1] ?? '') && parts.length <= 2;
  const period = isSelect ? keysOf(first).length : 0;
  const columns = parts.flatMap((part, at) =>
    keysOf(part).map((key): Named => {
      if (isSelect && at > 0) return ['Ultimate', (row) => part.rows.get(row + period)?.get(key)];
      const name = isSelect ? `Duration ${key}` : [parts.length > 1 ? `Table ${at + 1}` : '', key].join(' ').trim();
      return [name || 'qx', (row) => part.rows.get(row)?.get(key)];
    }),
  );
  const least = Math.min(...first.rows.keys());
  const rows = parts.flatMap((part, at) => [...part.rows.keys()].map((row) => row - (at > 0 ? period : 0)));
  return {
    axis: isSelect ? 'Issue age' : (first.axes[0] ?? 'Age'),
    rows: [...new Set(rows)].filter((row) => !isSelect || row >= least).sort((a, b) => a - b),
    columns,
  };
}

export function readXtbml(source: string, xml: string, options: ReadOptions): Table {
  let parts: Part[];
  try {
    parts = partsOf(source, xml).filter(({ rows }) => rows.size > 0);
  } catch (error) {
    if (error instanceof InputError) throw error;
    throw new InputError(`${source}: this XML is damaged or truncated (${messageOf(error).split('\n')[0]}).`);
  }
  if (!/<\/XTbML>\s*$/.test(xml)) throw new InputError(`${source}: this XML is cut short.`);
  if (parts.length === 0) throw new InputError(`${source}: it holds no table.`);
  const { axis, rows, columns } = columnsOf(parts);
  const lines = [
    [axis, ...columns.map(([name]) => name)],
    ...rows.map((row) => [row, ...columns.map(([, of]) => of(row) ?? '')]),
  ];
  const table = gridToTable(
    {
      source,
      unit: 'row',
      commaSeparated: true,
      forEachRow: (visit) => lines.forEach((cells, at) => void visit({ cells, number: at + 1 })),
    },
    { ...options, headerRow: 1 },
  );
  table.place = (row) => `age ${rows[row]}`;
  return table;
}
