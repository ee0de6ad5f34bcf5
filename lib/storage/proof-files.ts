// A proof as two Arrow files, with one column for each vertex, weight and slope.
import { range } from '../math/order.ts';
import type { Proof } from '../methods/method.ts';
import type { Scenarios } from '../scenarios/scenarios.ts';
import { decodeTable, encodeTable, type StoredColumn } from '../tables/stored.ts';
import { FORMAT_VERSION, KEYS } from './records.ts';

export type BoundsHeader = Pick<Proof, 'whitening' | 'curvature' | 'tolerance'>;
export type SlopesHeader = { curvature: number };

/** Columns `name:0`, `name:1`, ... from an array that is stored row by row. */
function split(name: string, values: Float64Array | Int32Array, width: number): [string, StoredColumn][] {
  return range(width).map((column) => {
    const part = values.slice(0, values.length / width);
    for (let row = 0; row < part.length; row++) part[row] = values[row * width + column];
    return [`${name}:${column}`, part];
  });
}

/** The positions in the ledger that any bound rests on. */
export function proofVertices(source: string, bounds: Uint8Array): number[] {
  const table = decodeTable(source, bounds);
  const used = new Set<number>();
  for (const name of table.names.filter((each) => each.startsWith('vertex:'))) {
    const weights = table.doubles(name.replace('vertex', 'weight'));
    table.integers(name).forEach((position, row) => {
      if (weights[row] > 0) used.add(position);
    });
  }
  return [...used];
}

export function encodeProof(proof: Proof, { factors }: Scenarios): [key: string, bytes: Uint8Array][] {
  const { whitening, curvature, tolerance, agreement } = proof;
  const corners = factors.length + 1;
  const bounds = encodeTable(
    [
      ['row', proof.rows],
      ['bound', proof.bounds],
      ...split('vertex', proof.vertices, corners),
      ...split('weight', proof.weights, corners),
    ],
    { formatVersion: FORMAT_VERSION, whitening, curvature, tolerance },
  );
  const slopes = encodeTable(
    [['valuation', agreement.positions], ...split('slope', agreement.slopes, factors.length)],
    {
      formatVersion: FORMAT_VERSION,
      curvature: agreement.curvature,
    },
  );
  return [
    [KEYS.bounds, bounds],
    [KEYS.slopes, slopes],
  ];
}
