import type { Result } from '../capital/result.ts';
import { renderSummary } from '../report/summary.ts';
import type { RunEvent } from '../run/steps/state.ts';
import type { RunOptions } from '../runners/local.ts';
import { duration } from '../wording.ts';
import { Progress } from './progress.ts';

/** Shows a run's progress and then its result, with a closing line on where it is. Returns the exit status. */
export async function follow(
  run: (listener: (event: RunEvent) => void) => Promise<{ result: Result; closing: string }>,
  json?: boolean,
): Promise<number> {
  const progress = new Progress(process.stderr);
  const timer = setInterval(() => progress.tick(), 1000);
  const { result, closing } = await run((event) => progress.listen(event)).finally(() => {
    clearInterval(timer);
    progress.clear();
  });
  if (json) console.error(closing);
  console.log(json ? JSON.stringify(result, null, 2) : `\n${renderSummary(result)}\n\n${closing}`);
  return result.status === 'incomplete' ? 1 : 0;
}

export function runCommand(runFile: string | undefined, options: RunOptions & { json?: boolean }): Promise<number> {
  return follow(async (listener) => {
    const { result, folder } = await (await import('../runners/local.ts')).runLocally(runFile, options, listener);
    const closing = `Finished in ${duration(performance.now() / 1000)}. The result, report and lineage are in ${folder}`;
    return { result, closing };
  }, options.json);
}
