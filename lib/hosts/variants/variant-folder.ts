// Runs variants of a study on this computer, each in a folder of its own within one. Every run is resumed if it is there, so
// the same command goes on with a set that was interrupted.

import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { InputError } from '../../errors.ts';
import type { Keys } from '../../inputs/study/extends.ts';
import { refuseUnanswered } from '../../inputs/study/questions.ts';
import { type CheckedStudy, readStudy } from '../../inputs/study/read-study.ts';
import { valuesToday } from '../../models/model.ts';
import { FORMAT_VERSION } from '../../record-schema.ts';
import { type FinishedRun, openFinishedRun, readEarlierRun } from '../../run/run.ts';
import type { RunEvent } from '../../run/steps/state.ts';
import { folderStore } from '../../run/store/folder-store.ts';
import { KEYS } from '../../run/store/keys.ts';
import { jsonBytes } from '../../run/store/store.ts';
import { sha256 } from '../../sha256.ts';
import { renderVariants } from '../../studies/variants/page.ts';
import { findVariants, RECORD_KEY, type Row, rowOf, type Variants } from '../../studies/variants/record.ts';
import { withValuesOf } from '../../studies/variants/same-values.ts';
import { variantKeys } from '../../studies/variants/variant.ts';
import type { Findings } from '../../studies/variants/words.ts';
import { quote } from '../../wording.ts';
import { type LocalOptions, runLocally } from '../local.ts';
import { IN_SET, localSource } from '../local-files.ts';
import { refuseWorkers } from '../local-machine.ts';

export interface VariantOptions extends Pick<LocalOptions, 'workers' | 'signal'> {
  out: string;
  /** It is told as each run begins, and returns the listener for that run. */
  onRun?(name: string): (event: RunEvent) => void;
}

/** A finished run of the set. */
export interface Member {
  row: Row;
  run: FinishedRun;
}

/** Reads and checks a run file, or other `keys` in its place. */
export async function checkedStudy(runFile: string, keys?: Keys): Promise<CheckedStudy> {
  if (await folderStore(runFile).has(KEYS.study))
    throw new InputError(
      `${runFile}: it is the folder of a run. This command calls the model again, so give it the run file. \`compare\` takes finished runs.`,
    );
  const source = localSource(runFile, keys && new Map([[basename(runFile), jsonBytes(keys)]]));
  const study = await readStudy(
    { ...source, overrides: {}, admit: (parsed) => refuseWorkers(runFile, parsed) },
    readEarlierRun,
  );
  refuseUnanswered(source.runFile, study.runFile, study.questions);
  return study;
}

/** Such as `3-rates-down`. */
export const folderName = (position: number, words: string): string =>
  [position, ...(words.toLowerCase().match(/[a-z\d]+/g) ?? [])].join('-').slice(0, 40);

/** The keys of a variant that starts from what `earlier` has learned. */
export function keysAfter(keys: Keys, study: CheckedStudy, earlier: Member): Keys {
  const isFromToday = valuesToday(study.model) || study.runFile.ownFunds0 !== undefined;
  return variantKeys(keys, study.runFile, { path: IN_SET + earlier.row.folder, isFromToday });
}

export class VariantFolder {
  readonly #options: VariantOptions;
  /** The record, if the set has been finished before. Its runs are then only checked against their inputs. */
  readonly #finished?: Variants;

  private constructor(options: VariantOptions, finished?: Variants) {
    this.#options = options;
    this.#finished = finished;
  }

  /** `first` is the folder of the set's first run. */
  static async open(options: VariantOptions, first: string): Promise<VariantFolder> {
    const entries = await readdir(options.out).catch((): string[] => []);
    if (!entries.includes(first) && entries.some((name) => !name.startsWith('.')))
      throw new InputError(
        `${options.out}: it is not empty, and holds no runs of this command. Choose a new or empty folder.`,
      );
    return new VariantFolder(options, await findVariants(options.out));
  }

  #refuse(): never {
    throw new InputError(
      `${this.#options.out}: it holds another finished set, which is never overwritten. Choose another folder.`,
    );
  }

  /** Runs the run file, or other `keys` as if they stood in a file beside it. `valuesFrom` has the same model and table. */
  async run(
    named: Pick<Row, 'name' | 'folder' | 'move'>,
    runFile: string,
    keys?: Keys,
    valuesFrom?: Member,
  ): Promise<Member> {
    const { workers, signal, onRun } = this.#options;
    if (this.#finished?.rows.every(({ folder }) => folder !== named.folder)) this.#refuse();
    const out = join(this.#options.out, named.folder);
    const path = keys ? join(dirname(runFile), `${basename(runFile)}, as ${named.folder}`) : runFile;
    const { result } = await runLocally(path, { out, workers, signal, resume: true }, onRun?.(named.name), {
      files: new Map(keys && [[basename(path), jsonBytes(keys)]]),
      functions: new Map(),
      variantOf: { runFile: basename(runFile), set: this.#options.out },
      valuesFrom: valuesFrom && {
        runId: valuesFrom.run.lineage.runId,
        around: (model) => withValuesOf(valuesFrom.run, model),
      },
    });
    if (result.status === 'incomplete')
      throw new Error(
        `The run ${quote(named.name)} in ${out} ended incomplete, so it has no ratio. If its budget ran out, raise that.`,
      );
    const run = await openFinishedRun(out);
    return { run, row: await rowOf(run, { ...named, valuesFrom: valuesFrom?.row.folder }) };
  }

  /** Writes the page, and last the record. */
  async finish(found: Omit<Findings, 'formatVersion'>, main: Member): Promise<Findings> {
    const findings = { formatVersion: FORMAT_VERSION, ...found } as const;
    if (this.#finished) return this.#finished.rows.length === found.rows.length ? this.#finished : this.#refuse();
    const [store, page] = [folderStore(this.#options.out), Buffer.from(renderVariants(findings, main.run))];
    await store.replace(KEYS.report, page);
    await store.create(RECORD_KEY, jsonBytes({ ...findings, reportSha256: sha256(page) }));
    return findings;
  }
}
