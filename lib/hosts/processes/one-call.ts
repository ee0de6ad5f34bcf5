// A program that is started for one batch.

import { readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { type ProgramCall, type Ran, timeLimit } from '../../models/host.ts';
import { type Children, endOf, type Launch } from './children.ts';
import { onLines } from './lines.ts';

const MOST_OUTPUT_BYTES = 200e6;
const MOST_OUTPUT_LINES = 5e6;
/** The end of a line is enough to show progress. */
const LINE_END = 200;
/** A file of this size tests for a full disk. A smaller one might fit into the folder's own entry. */
const ROOM_BYTES = 8192;
/** A whole argument, or the value of a flag as in `--out={output}`. Braces inside a line of code are left alone. */
const FILE_ARGUMENT = /^([-/\w.]+[=:])?\{(input|output)\}$/;

/** Without a `file` to read its values from, they are its standard output. */
async function run(children: Children, launch: Launch, call: ProgramCall, file?: string): Promise<Ran> {
  const child = children.start({ ...launch, printsNothing: file !== undefined });
  const chunks: Buffer[] = [];
  let [bytes, lines, timedOut, printed] = [0, 0, false, ''];
  let flood: string | undefined;
  const cutOff = (amount: string): void => {
    flood ??= `printed over ${amount}`;
    child.stop();
  };
  const timer = timeLimit(call.seconds, () => {
    timedOut = true;
    child.stop();
  });
  child.process.stdout?.on('data', (chunk: Buffer) => {
    if (file) {
      printed = endOf(printed + chunk);
      return;
    }
    bytes += chunk.length;
    if (bytes > MOST_OUTPUT_BYTES) cutOff('200 MB');
    else chunks.push(chunk);
  });
  const hear = (line: string): void =>
    ++lines > MOST_OUTPUT_LINES ? cutOff('5 million lines') : call.onLine(line.slice(-LINE_END));
  if (!file) onLines(child.process.stdout, hear, LINE_END);
  child.process.stdin?.end(call.input);
  let ended = await child.ended.finally(() => clearTimeout(timer));
  children.signal.throwIfAborted();
  ended = flood ?? ended;
  const output = file ? await readFile(file).catch(() => undefined) : Buffer.concat(chunks);
  if (!output?.length && file) ended ??= 'wrote nothing to its {output} file';
  // A program that fails often gives its reason on standard output.
  if (ended && !file) printed = endOf(String(output?.subarray(-1000)));
  return { ended, timedOut, output: output ?? new Uint8Array(), log: child.log(printed) };
}

/** The arguments `{input}` and `{output}` become the paths of two files, which last for this call. */
export async function runOnce(children: Children, launch: Launch, call: ProgramCall): Promise<Ran> {
  const wanted = launch.argv.map((argument) => FILE_ARGUMENT.exec(argument)?.[2]);
  if (!wanted.some(Boolean)) return run(children, launch, call);
  return children.withFolder(async (folder) => {
    const pathOf = (name: string): string => join(folder, `${name}.csv`);
    if (wanted.includes('input')) await writeFile(pathOf('input'), call.input);
    const argv = launch.argv.map((each) => each.replace(FILE_ARGUMENT, (_, flag = '', name) => flag + pathOf(name)));
    if (!wanted.includes('output')) return run(children, { ...launch, argv }, call);
    const ran = await run(children, { ...launch, argv }, call, pathOf('output'));
    // A program may not notice a full disk, and a value that is cut short is still a number.
    await writeFile(join(folder, 'room'), new Uint8Array(ROOM_BYTES));
    return ran;
  });
}
