import type { Result } from '../capital/result.ts';
import { renderSummary } from '../report/summary.ts';
import { type RunOptions, runLocally } from '../runners/local.ts';
import type { RunEvent } from '../steps/state.ts';
import { duration } from '../wording.ts';
import { withHeartbeat } from './heartbeat.ts';
import { EXIT, type OutputOptions, show } from './output.ts';
import { Progress } from './progress.ts';

/** Shows a run's progress and then its result, with a closing line on where it is. */
export async function follow(
  run: (listener: (event: RunEvent) => void) => Promise<{ result: Result; closing: string }>,
  options: OutputOptions,
): Promise<void> {
  const terminal = withHeartbeat();
  const progress = new Progress(terminal);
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

export function runCommand(runFile: string | undefined, options: RunOptions & OutputOptions): Promise<void> {
  return follow(async (listener) => {
    const { result, folder } = await runLocally(runFile, options, listener);
    const closing = `Finished in ${duration(performance.now() / 1000)}. The result, report and lineage are in ${folder}`;
    return { result, closing };
  }, options);
}
