import type { Result } from '../analyses/registry.ts';
import { DiskFull, ValuesNeeded } from '../errors.ts';
import { type LocalOptions, runLocally } from '../hosts/local.ts';
import { renderSummary } from '../report/summary.ts';
import type { RunEvent } from '../run/steps/state.ts';
import { count, duration, shellWord } from '../wording.ts';
import { EXIT, type OutputOptions, show } from './output.ts';
import { ProgressDisplay, withHeartbeat } from './progress.ts';
import { Interrupted, stopOnSignals } from './signals.ts';

/** Shows a run's progress and then its result, with a closing line on where it is. */
export async function follow(
  run: (listener: (event: RunEvent) => void) => Promise<{ result: Result; closing: string }>,
  options: OutputOptions,
): Promise<void> {
  const terminal = withHeartbeat();
  const progress = new ProgressDisplay(terminal);
  const timer = setInterval(() => progress.tick(), 1000);
  const { result, closing } = await run((event) => progress.listen(event)).finally(() => {
    clearInterval(timer);
    progress.clear();
    terminal.stop();
  });
  if (options.json) console.error(closing);
  show(options, result, `\n${renderSummary(result)}`, closing);
  if (result.status === 'incomplete') process.exitCode = EXIT.failure;
}

function resumeCommand(runFile: string | undefined, folder: string, { workers }: LocalOptions): string {
  const words = [...(runFile ? [runFile] : []), '--out', folder, ...(workers ? ['--workers', String(workers)] : [])];
  return `tailbound run ${words.map(shellWord).join(' ')} --resume`;
}

export function runCommand(runFile: string | undefined, options: LocalOptions & OutputOptions): Promise<void> {
  let begunIn: string | undefined;
  let failedCalls = 0;
  return follow(async (listener) => {
    const listen = (event: RunEvent): void => {
      if (event.type === 'prepared') begunIn = event.location;
      if (event.type === 'retrying') failedCalls++;
      listener(event);
    };
    try {
      const { result, folder } = await runLocally(runFile, { ...options, signal: stopOnSignals() }, listen);
      const recovered = failedCalls > 0 ? `, after ${count(failedCalls, 'failed call')} of the model` : '';
      const closing = `Finished in ${duration(performance.now() / 1000)}${recovered}.\nThe result, report and lineage are in ${folder}`;
      const hint = `\nIf its budget ran out, raise that in the run file, and go on:\n  ${resumeCommand(runFile, folder, options)}`;
      return { result, closing: result.status === 'incomplete' ? closing + hint : closing };
    } catch (error) {
      const folder = begunIn ?? (error instanceof Interrupted || error instanceof DiskFull ? options.out : undefined);
      if (folder === undefined || !(error instanceof Error) || error instanceof ValuesNeeded) throw error;
      const how = `Every finished valuation is kept. To go on${error instanceof Interrupted ? '' : ' once the cause is mended'}:`;
      throw Object.assign(error, { hint: `${how}\n  ${resumeCommand(runFile, folder, options)}` });
    }
  }, options);
}
