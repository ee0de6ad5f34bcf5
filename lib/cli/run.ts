import { renderSummary } from '../report/summary.ts';
import { type RunOptions, runLocally } from '../runners/local.ts';
import { duration } from '../wording.ts';
import { Progress } from './progress.ts';

export async function runCommand(
  runFile: string | undefined,
  options: RunOptions & { json?: boolean },
): Promise<number> {
  const progress = new Progress(process.stderr);
  const timer = setInterval(() => progress.tick(), 1000);
  try {
    const { result, folder } = await runLocally(runFile, options, (event) => progress.listen(event));
    progress.clear();
    const where = `Finished in ${duration(performance.now() / 1000)}. The result, report and lineage are in ${folder}`;
    if (options.json) console.error(where);
    console.log(options.json ? JSON.stringify(result, null, 2) : `\n${renderSummary(result)}\n\n${where}`);
    return result.status === 'incomplete' ? 1 : 0;
  } finally {
    clearInterval(timer);
    progress.clear();
  }
}
