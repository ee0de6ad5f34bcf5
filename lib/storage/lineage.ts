import * as z from 'zod';
import { storedFileSchema } from '../record-schema.ts';
import { failureSchema, recheckedResumptionSchema, studySchema } from './records.ts';
import { roundSchema } from './rounds.ts';

/** The last file that a run writes. It repeats the other records, and holds the hash of everything else. */
export const lineageSchema = z.object({
  ...studySchema.shape,
  finishedAt: z.string(),
  /** The execution that started the run, and any that resumed it. */
  executions: z.array(z.string()),
  /** The last failure, if the run was resumed after one. */
  resumedAfter: failureSchema.optional(),
  resumptions: z.array(recheckedResumptionSchema).optional(),
  rounds: z.array(roundSchema).min(1),
  outputs: z.array(storedFileSchema),
});

export type Lineage = z.infer<typeof lineageSchema>;
