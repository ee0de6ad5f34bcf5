// A model that is a folder: the files that it reads, the place where it runs, and its variables.

import * as z from 'zod';
import { filePathSchema } from '../../settings.ts';
import { sha256 } from '../../sha256.ts';
import { type ModelFile, modelFileRecordSchema } from '../model.ts';

export const folderOptions = {
  files: z
    .union([z.array(filePathSchema).min(1), filePathSchema])
    .optional()
    .describe(
      'Files, folders and globs that it reads. Each file is hashed into the lineage. With "!", one is left out.',
    ),
  cwd: filePathSchema
    .optional()
    .describe(
      "The folder that it runs in. Default: the run file's. A module that lists no `files` runs where you started Tailbound.",
    ),
  env: z
    .record(
      z.string().refine((name) => /^[^=\0]+$/.test(name), { error: 'the name of a variable cannot have "=" in it' }),
      z.union([z.string(), z.number(), z.boolean()]),
    )
    .optional()
    .describe(
      'Variables to add to its environment. The run stores their names and a hash of each value, and never a value.',
    ),
};

const folderSchema = z.object(folderOptions);

export type FolderSpec = z.infer<typeof folderSchema>;

/** A model's files as they were when the run began, and how to find them again. */
export const listingSchema = z.object({
  patterns: z.array(z.string()),
  cwd: z.string().optional(),
  /** The run file is never listed among the model's files, as a resumed run has separate rules for its changes. */
  runFile: z.string().optional(),
  found: z.array(modelFileRecordSchema),
});

export type Listing = z.infer<typeof listingSchema>;

/** One hash for them all, the same on any machine. */
export const hashOfFiles = (files: readonly ModelFile[]): string =>
  sha256(Buffer.from(JSON.stringify(files.map((file) => [file.path, file.sha256]))));

/** A model's version, from the hashes of its entry points and from its files. */
export function versionWith(hashes: readonly string[], listing?: Listing): string {
  const parts = [
    ...hashes.map((hash) => `sha256:${hash}`),
    ...(listing ? [`files:${hashOfFiles(listing.found)}`] : []),
  ];
  return parts.join(' ') || 'unknown';
}

type Hashed = Pick<ModelFile, 'path' | 'sha256'>;

/** What became of the first file that differs, in words. */
export function changeOfFiles(before: readonly Hashed[] = [], now: readonly Hashed[] = []): string | undefined {
  const [was, is] = [before, now].map((files) => new Map(files.map((file) => [file.path, file.sha256])));
  const path = [...was.keys(), ...is.keys()].find((each) => was.get(each) !== is.get(each));
  if (path === undefined) return undefined;
  if (!was.has(path)) return `${path} has been added to the model's files`;
  return is.has(path) ? `${path}, one of the model's files, has changed` : `${path} has gone from the model's files`;
}
