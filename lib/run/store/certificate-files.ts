// The files that a conclusion leaves beside its round.

import * as z from 'zod';
import type { Scenarios } from '../../inputs/scenarios/scenarios.ts';
import { decodeTable, encodeTable, type StoredColumn } from '../../inputs/tables/stored.ts';
import { range } from '../../math/order.ts';
import type { Attachments, Predictions } from '../../methods/method.ts';
import type { Proof } from '../../methods/proof/proof.ts';
import { FORMAT_VERSION, versioned } from '../../record-schema.ts';
import { KEYS } from './keys.ts';
import { conclusionFile, type Round } from './rounds.ts';
import type { RunFolder } from './run-folder.ts';
import { jsonBytes } from './store.ts';

const numbers = z.array(z.number());
const estimatesHeaderSchema = z.object(versioned);

export const boundsHeaderSchema = z.object({
  ...versioned,
  whitening: z.object({ centre: numbers, lower: z.array(numbers) }),
  curvature: z.number(),
  tolerance: z.number(),
});

export const slopesHeaderSchema = z.object({ ...versioned, curvature: z.number() });

const predictionsHeaderSchema = z.object({
  ...versioned,
  target: z.enum(['tail', 'quantile']),
  scale: z.number(),
  correlation: z.number(),
});

export type BoundsHeader = z.infer<typeof boundsHeaderSchema>;
export type SlopesHeader = z.infer<typeof slopesHeaderSchema>;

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
  const table = decodeTable(source, bounds, boundsHeaderSchema);
  const used = new Set<number>();
  for (const name of table.names.filter((each) => each.startsWith('vertex:'))) {
    const weights = table.doubles(name.replace('vertex', 'weight'));
    table.integers(name).forEach((position, row) => {
      if (weights[row] > 0) used.add(position);
    });
  }
  return [...used];
}

/** Two Arrow files, with one column for each vertex, weight and slope. */
function encodeProof(proof: Proof, { factors }: Scenarios): [key: string, bytes: Uint8Array][] {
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

function encodePredictions({ values, errors, ...header }: Predictions): Uint8Array {
  return encodeTable(
    [
      ['value', values],
      ['error', errors],
    ],
    { formatVersion: FORMAT_VERSION, ...header },
  );
}

export function encodeAttachments(
  { proof, predictions, estimates, proxy }: Attachments,
  scenarios: Scenarios,
): [key: string, bytes: Uint8Array][] {
  const files = proof ? encodeProof(proof, scenarios) : [];
  if (predictions) files.push([KEYS.predictions, encodePredictions(predictions)]);
  if (estimates) files.push([KEYS.estimates, encodeTable([['value', estimates]], { formatVersion: FORMAT_VERSION })]);
  if (proxy) files.push([KEYS.proxy, jsonBytes(proxy)]);
  return files;
}

/** A proxy's value for every scenario, if the method has one. */
export async function storedEstimates(folder: RunFolder, rounds: readonly Round[]): Promise<Float64Array | undefined> {
  const file = conclusionFile(rounds, KEYS.estimates);
  return (
    file &&
    decodeTable(folder.nameOf(file.key), await folder.checkedBytes(file), estimatesHeaderSchema).doubles('value')
  );
}

/** Where a search ended, if the method made one. */
export async function storedPredictions(folder: RunFolder, rounds: readonly Round[]): Promise<Predictions | undefined> {
  const file = conclusionFile(rounds, KEYS.predictions);
  if (!file) return undefined;
  const { header, doubles } = decodeTable(
    folder.nameOf(file.key),
    await folder.checkedBytes(file),
    predictionsHeaderSchema,
  );
  return { ...header, values: doubles('value'), errors: doubles('error') };
}
