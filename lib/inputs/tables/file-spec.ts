import * as z from 'zod';
import { filePathSchema } from '../../settings.ts';
import { readTable } from './read.ts';
import type { ReadOptions, Table } from './table.ts';

export const readOptionsShape = {
  sheet: z.string().optional().describe('The sheet of a workbook.'),
  decimal: z.enum(['.', ',']).optional().describe('The decimal mark of numbers written as text.'),
  delimiter: z.string().length(1).optional().describe('The character between the cells of a text file.'),
  encoding: z.string().optional().describe('The encoding of a text file, such as windows-1250.'),
  headerRow: z
    .int()
    .min(0)
    .optional()
    .describe('The line or row that holds the column names, from 1. With 0 it has none.'),
  entry: z.string().optional().describe('The file to read in a zip archive.'),
  dash: z.literal('zero').optional().describe('Read a cell that holds only a dash as zero.'),
  summaryRows: z
    .enum(['skip', 'keep'])
    .optional()
    .describe('What to do with rows that look like totals or percentiles.'),
  check: z.boolean().optional().describe('With false, the numbers are taken as they are, however implausible.'),
};

/** A table in a run file: a path, or an object with the path as `file` and options. */
export function fileSpec<Shape extends z.ZodRawShape>(more: Shape) {
  return z.union([filePathSchema, z.strictObject({ file: filePathSchema, ...readOptionsShape, ...more })]);
}

export type FileSpec = string | ({ file: string } & ReadOptions);

/** Reads a file that a run file names. The run keeps a copy and a hash of everything read this way. */
export type ReadInput = (role: string, path: string) => Promise<Uint8Array>;

/** The options of a file, which are all absent if it was given as a bare path. */
export function optionsOf<Options extends { file: string }>(
  spec: string | Options,
): Partial<Options> & { file: string } {
  return typeof spec === 'string' ? ({ file: spec } as Partial<Options> & { file: string }) : spec;
}

export async function openTable(read: ReadInput, role: string, spec: FileSpec, needsNoNames = false): Promise<Table> {
  const options = optionsOf(spec);
  return readTable(options.file, await read(role, options.file), { ...options, needsNoNames });
}
