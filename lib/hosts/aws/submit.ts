import { basename, dirname, extname, posix, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseDocument } from 'yaml';
import { errorNamed, InputError } from '../../errors.ts';
import { modelColumns } from '../../inputs/scenarios/scenarios.ts';
import { pathIn } from '../../inputs/study/extends.ts';
import { EXTENDED } from '../../inputs/study/inputs.ts';
import { refuseUnanswered } from '../../inputs/study/questions.ts';
import { readStudy, type StudySource } from '../../inputs/study/read-study.ts';
import { allParts } from '../../inputs/study/run-file.ts';
import { textOf } from '../../inputs/tables/read.ts';
import { readEarlierRun } from '../../run/run.ts';
import { readSupplied } from '../../run/steps/supplied/tables.ts';
import { KEYS } from '../../run/store/keys.ts';
import { failureSchema } from '../../run/store/records.ts';
import { inParallel, RunFolder } from '../../run/store/run-folder.ts';
import { SOURCE_SHA256 } from '../../version.generated.ts';
import { quote } from '../../wording.ts';
import { localSource } from '../local-files.ts';
import type { Deployment } from './deployment.ts';
import { isUnderWay, runIdIn } from './executions.ts';
import {
  isVersioned,
  keyInStudy,
  parseTableKey,
  RUN_FILE_NAMES,
  type RunInput,
  refuseCode,
  requireKeyInStudy,
  runFilesOf,
  runIdStem,
  START_SUFFIX,
  studyPrefix,
  TABLES,
  type Upload,
  writtenTable,
} from './inbox.ts';
import { refuseTooLarge, type StudySize } from './memory.ts';
import { startRun } from './start.ts';

export interface Submission {
  upload: Upload;
  table: Uint8Array;
  /** Of a study that may be too large for the stack. */
  size?: StudySize;
  /** The run file first, by their keys under the study. */
  files: [key: string, bytes: Uint8Array][];
}

const POLL_MILLISECONDS = 1000;
/** After this wait, the user is told why the start may be slow. */
const QUIET_SECONDS = 30;
/** S3 sends no events for about five minutes after they are turned on. */
const DEAF_MINUTES = 6;
/** A function in a network takes minutes to wake, and Lambda may then wait five more before it calls it again. */
const EVENT_MINUTES = 15;
/** A new run is among the latest, even on a busy stack. */
const RUNS_SEARCHED = 100;

/** A table from outside the study's folder is uploaded into it, and the run file must then not point outside. */
function pointingAt(runFile: Uint8Array, key: string): Uint8Array {
  const table = writtenTable(runFile);
  if (!table || keyInStudy(table.path) !== undefined) return runFile;
  const document = parseDocument(textOf(runFile));
  document.setIn(table.at, key);
  return Buffer.from(document.toString());
}

/** A study has one run file, so one that it extends cannot keep such a name. */
const extendedKey = (key: string): string => (RUN_FILE_NAMES.includes(key) ? `extended-${key}` : key);

/** The run file at `key`, with the name that the one it extends has in the bucket. */
function extendingInStudy(key: string, runFile: Uint8Array): Uint8Array {
  const document = parseDocument(textOf(runFile));
  const named = document.get('extends');
  const extended = typeof named === 'string' && pathIn(posix.dirname(key), named);
  if (!extended || extendedKey(extended) === extended) return runFile;
  document.set('extends', posix.relative(posix.dirname(key), extendedKey(extended)));
  return Buffer.from(document.toString());
}

/** Checks a study as Prepare will, and gathers its files, before anything is uploaded. */
export async function gatherStudy(
  runFile: string,
  study: string = basename(dirname(resolve(runFile))),
): Promise<Submission> {
  const source = localSource(runFile);
  const admit: StudySource['admit'] = (parsed) => refuseCode(source.runFile, allParts(parsed));
  const read = await readStudy({ ...source, overrides: {}, admit, bundledHash: () => '' }, readEarlierRun);
  refuseUnanswered(source.runFile, read.runFile, read.questions);
  const found = [...read.inputs, ...(await readSupplied(read, modelColumns(read.scenarios).names, source.fetch))];
  const [written, ...inputs] = found.map(({ record, bytes }) => ({ ...record, bytes }));
  const { scenarios } = read.runFile;
  const table =
    (typeof scenarios === 'string' || 'file' in scenarios) && inputs.find(({ role }) => role === 'scenarios');
  const tableKey = TABLES + (table ? basename(table.path.replaceAll('\\', '/')) : `run${START_SUFFIX}`);
  const upload = parseTableKey(studyPrefix(study) + tableKey);
  if (upload?.study !== study)
    throw new InputError(`The study ${quote(study)} and the table ${quote(tableKey)} make no valid key.`);

  const files = inputs
    .filter((input) => input !== table)
    .map(({ role, path, bytes }): [string, Uint8Array] => {
      const key = requireKeyInStudy(source.runFile, path);
      if (role === EXTENDED && !key.startsWith(TABLES)) return [extendedKey(key), extendingInStudy(key, bytes)];
      if (!key.startsWith(TABLES)) return [key, bytes];
      throw new InputError(`${path}: every file under ${TABLES} would start a run. Move it out of that folder.`);
    });
  const name = RUN_FILE_NAMES.find((each) => extname(each) === extname(runFile).toLowerCase()) ?? 'run.yaml';
  return {
    upload,
    table: table ? table.bytes : Buffer.from('start\n'),
    size: { ...read, scenarios: { count: read.scenarios.ids.length, factors: read.scenarios.factors } },
    files: [[name, extendingInStudy(name, pointingAt(written.bytes, tableKey))], ...files],
  };
}

async function findRun(deployment: Deployment, upload: Upload, earlier: Set<string>): Promise<string | undefined> {
  for (const runId of await latestRuns(deployment, upload)) {
    if (earlier.has(runId)) continue;
    const started = (JSON.parse((await deployment.executions.describe(runId))?.input ?? '{}') as Partial<RunInput>)
      .upload;
    const same = (['study', 'table', 'etag', 'versionId'] as const).every(
      (key) => upload[key] === undefined || started?.[key] === upload[key],
    );
    if (same) return runId;
  }
  return undefined;
}

async function latestRuns(deployment: Deployment, upload: Upload): Promise<string[]> {
  const names = (await deployment.executions.list(RUNS_SEARCHED)).map(({ name = '' }) => runIdIn(name));
  return names.filter((name) => name.startsWith(runIdStem(upload)));
}

/**
 * Starts an upload's run without waiting for its event, which may be late or lost. The event then finds the name taken.
 * Only a stack of this very code is sure to choose the same name, and any other would run the study twice.
 */
async function startAhead({ sfn, executions, settings }: Deployment, upload: Upload): Promise<string | undefined> {
  if (!isVersioned(upload) || settings.source !== SOURCE_SHA256) return undefined;
  // If this fails, the event still starts the run.
  return (await startRun(upload, sfn, executions.machine).catch(() => undefined))?.runId;
}

/** Whether the run needs the inbox no more. It throws if the run was refused. */
async function hasTakenInputs({ bucket, executions }: Deployment, runId: string): Promise<boolean> {
  const execution = await executions.describe(runId);
  if (!execution) return false;
  const folder = new RunFolder(bucket.store(runId));
  if (await folder.store.has(KEYS.study)) return true;
  const failure = await folder.find(KEYS.failure, failureSchema);
  if (failure) throw errorNamed(failure.error, `The run ${runId} was refused. ${failure.message}`);
  return !isUnderWay(execution);
}

interface Waiting {
  /** Told once, if the start is slow. */
  tell?(line: string): void;
  /**
   * Whether this is doctor's trial. It tests the trigger, so only S3's event may start it. It costs little, so it is
   * uploaded again if that event may have been lost.
   */
  isTrial?: boolean;
  signal?: AbortSignal;
}

/**
 * Uploads a study, with the table last, and returns the id of its run. It waits until the run has frozen its inputs, so
 * that the next submission cannot change them.
 */
export async function submit(
  deployment: Deployment,
  { upload, table, size, files }: Submission,
  { tell, isTrial = false, signal }: Waiting = {},
): Promise<string> {
  const { bucket, settings } = deployment;
  if (size) refuseTooLarge(files[0][0], size, settings);
  const prefix = studyPrefix(upload.study);
  const earlier = new Set(await latestRuns(deployment, upload));
  // A study with two run files is refused, so this one replaces the one that is there, whose name says nothing of its form.
  const [runFile = files[0][0]] = await runFilesOf(bucket, upload.study);
  await inParallel(files, ([key, bytes], index) => bucket.put(prefix + (index === 0 ? runFile : key), bytes));
  const putTable = async (): Promise<Upload> => ({
    ...upload,
    ...(await bucket.put(prefix + TABLES + upload.table, table)),
  });
  let pinned = await putTable();

  let runId = isTrial ? undefined : await startAhead(deployment, pinned);
  let [hasTold, mayRepeat] = [false, isTrial];
  for (const started = Date.now(); ; await sleep(POLL_MILLISECONDS, undefined, { signal })) {
    runId ??= await findRun(deployment, pinned, earlier);
    if (runId && (await hasTakenInputs(deployment, runId))) return runId;
    const seconds = (Date.now() - started) / 1000;
    if (seconds > QUIET_SECONDS && !hasTold) {
      hasTold = true;
      tell?.(
        `The study is uploaded, and ${runId ? `the run ${runId}` : 'its run'} has yet to read it. A large table takes ` +
          'minutes, and so does waking a regulated stack after two idle weeks.',
      );
    }
    if (runId) continue;
    if (seconds > 60 * EVENT_MINUTES)
      throw new Error(
        `The table is uploaded, but no run has started in ${EVENT_MINUTES} minutes. An upload in a stack's first five ` +
          'minutes may start none. Otherwise it may yet start, so look at `tailbound runs` before you submit again. ' +
          '`tailbound doctor` checks the trigger and the dead-letter queue.',
      );
    if (mayRepeat && seconds > 60 * DEAF_MINUTES) [pinned, mayRepeat] = [await putTable(), false];
  }
}
