import * as z from 'zod';
import { partsOf } from '../../models/kinds.ts';
import type { ModelFile } from '../../models/model.ts';
import { storedFileSchema } from '../../record-schema.ts';
import { sha256 } from '../../sha256.ts';
import { failureSchema, recheckedResumptionSchema, type Study, studySchema } from './records.ts';
import { batchesOf, type Round, roundSchema } from './rounds.ts';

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

/**
 * The hash of the hashes of a run's inputs, valuations and result, in order and one to a line. It is the lineage hash of a
 * page that is not sealed, as none was before release 0.3, so it must never change.
 */
export function sealOf(
  { inputs, model, scenarios, rounds }: Pick<Lineage, 'inputs' | 'model' | 'scenarios' | 'rounds'>,
  resultSha256: string,
): string {
  const files = [
    ...inputs,
    model,
    scenarios,
    ...rounds.flatMap(({ requests, batches, conclusion }) => [
      requests,
      ...batches.flatMap(({ shards }) => shards),
      ...(conclusion?.files ?? []),
    ]),
  ];
  return sha256(Buffer.from([...files.map((file) => file.sha256), resultSha256].join('\n')));
}

/** Where a sealed page shows its lineage hash. Users' text is escaped, and so cannot pass for it. */
const SEAL = /(?<=<code data-seal>)[^<]*/;

export const sealShownBy = (page: string): string | undefined => SEAL.exec(page)?.[0];

/**
 * The lineage hash of a sealed page. It also covers the settings, the rounds' records, and the page itself with that hash left
 * out. Stored runs rest on it, so it must never change either.
 */
export function pageSealOf(study: Study, rounds: Round[], resultSha256: string, page: string): string {
  const parts = [sealOf({ ...study, rounds }, resultSha256), JSON.stringify([study, rounds]), page.replace(SEAL, '')];
  return sha256(Buffer.from(parts.join('\n')));
}

export const sealedPage = (study: Study, rounds: Round[], resultSha256: string, page: string): string =>
  page.replace(SEAL, pageSealOf(study, rounds, resultSha256, page));

/** The files that the run's models list: those on its own computer, and those that its workers reported. */
export function modelFilesOf({ model, screen, rounds }: Pick<Lineage, 'model' | 'screen' | 'rounds'>): ModelFile[] {
  const workers = batchesOf(rounds).flatMap(({ shards }) => shards.flatMap((shard) => shard.workers ?? []));
  const ofWorkers = workers.flatMap(({ name, files = [] }) =>
    files.map((file) => ({ ...file, path: `${name}: ${file.path}` })),
  );
  const all = [...(model.files ?? []), ...(screen?.files ?? []), ...ofWorkers];
  return [...new Map(all.map((file) => [file.path, file])).values()];
}

/** Whether a model of the user's own lists no files, so that the lineage has the hash of its entry point alone. */
export function coversEntryPointAlone(lineage: Pick<Lineage, 'model' | 'screen' | 'rounds' | 'runFile'>): boolean {
  const listed = modelFilesOf(lineage);
  return partsOf(lineage.runFile.model).some(({ spec }) =>
    'worker' in spec
      ? !listed.some(({ path }) => path.startsWith(`${spec.worker}: `))
      : ('module' in spec || 'command' in spec) && spec.files === undefined,
  );
}
