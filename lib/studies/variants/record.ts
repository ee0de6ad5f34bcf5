// The record of a folder of variants: a set of stresses, or a bridge. Each of its rows is a run in a folder of its own.

import * as z from 'zod';
import type { Result } from '../../analyses/registry.ts';
import { STATUSES } from '../../methods/method.ts';
import { countSchema, versioned } from '../../record-schema.ts';
import { ratioInterval } from '../../report/plain.ts';
import type { FinishedRun } from '../../run/run.ts';
import { folderStore } from '../../run/store/folder-store.ts';
import { KEYS } from '../../run/store/keys.ts';
import { sealShownBy } from '../../run/store/lineage.ts';
import { RunFolder } from '../../run/store/run-folder.ts';

export const RECORD_KEY = 'variants.json';

export const FIRST_FOLDERS = { stresses: '0-unmoved', steps: '0-old' };

/** The share of its capital to which a variant's search settles it. */
export const PRECISION = 0.005;

export interface Figures {
  ownFunds: number;
  scr: number;
  /** Null unless the SCR is above zero. */
  ratio: number | null;
}

export const withRatio = (ownFunds: number, scr: number): Figures => ({
  ownFunds,
  scr,
  ratio: scr > 0 ? ownFunds / scr : null,
});

/** Those of the internal model, if the run has the regulation's analysis. */
export const figuresOf = ({ internalModel, ownFunds0, scr }: Result): Figures =>
  withRatio(internalModel?.ownFunds ?? ownFunds0, internalModel?.scr ?? scr);

const rowSchema = z.object({
  name: z.string(),
  /** Of a step: what it changed. */
  changed: z.string().optional(),
  /** Of a stress. It comes on top of any move of the study's own. */
  move: z.record(z.string(), z.number()).optional(),
  ownFunds: z.number(),
  scr: z.number(),
  ratio: z.number().nullable(),
  /** Of the ratio, as its report gives it. `verify` takes it on trust. */
  interval: z.tuple([z.number(), z.number()]).optional(),
  status: z.enum(STATUSES),
  /** The share of its capital to which its search settled that, if it did not find the very figure. */
  precision: z.number().optional(),
  /** The portfolios whose own funds its move left as they were. */
  ignoredBy: z.array(z.string()).optional(),
  folder: z.string().regex(/^\w[\w-]*$/),
  /** The run's lineage hash, as its own report shows it. */
  lineageHash: z.string(),
  valuations: countSchema,
  /** The folder of the run whose values it took for the scenarios that both asked for. */
  valuesFrom: z.string().optional(),
});

export type Row = z.infer<typeof rowSchema>;

const variantsSchema = z.object({
  ...versioned,
  variants: z.enum(['stresses', 'steps']),
  /** Of a reverse stress: the ratio that its last row has. */
  until: z.number().optional(),
  /** The standard moves that left own funds as they were, and so were not run. */
  leftOut: z.array(z.record(z.string(), z.number())).optional(),
  /** The user's words for the names of moves. */
  labels: z.record(z.string(), z.string()).optional(),
  /** Of a bridge: the valuation dates of its two ends. */
  dates: z.array(z.string().nullable()).optional(),
  rows: z.array(rowSchema).min(1),
  reportSha256: z.string(),
});

export type Variants = z.infer<typeof variantsSchema>;

export async function rowOf(
  run: FinishedRun,
  named: Pick<Row, 'name' | 'changed' | 'move' | 'folder' | 'valuesFrom'>,
): Promise<Row> {
  const { name, changed, move, folder, valuesFrom } = named;
  const [{ status, valuations, move: moved }, { method }] = [run.result, run.lineage.runFile];
  const precision = ('precision' in method && method.precision) || undefined;
  const lineageHash = String(sealShownBy(Buffer.from(await run.folder.bytes(KEYS.report)).toString()));
  return {
    name,
    changed,
    move,
    ...figuresOf(run.result),
    interval: ratioInterval(run.result),
    status,
    precision,
    ignoredBy: moved?.ignoredBy,
    folder,
    lineageHash,
    valuations,
    valuesFrom,
  };
}

/** Nothing unless the folder holds a finished set. */
export const findVariants = (folder: string): Promise<Variants | undefined> =>
  new RunFolder(folderStore(folder)).find(RECORD_KEY, variantsSchema);
