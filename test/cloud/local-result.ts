import { readFileSync } from 'node:fs';
import { run } from '../../lib/index.ts';
import { example, moduleStudy } from '../support/study.ts';

/** The first scenarios of the module example's table. */
export const firstScenarios = (size) =>
  Buffer.from(
    `${readFileSync(example('module/scenarios.csv'), 'utf8')
      .split('\n', size + 1)
      .join('\n')}\n`,
  );

/** What the bundled example gives on this computer, and so must give in the cloud by any method. */
export async function localResult(table, alpha) {
  const files = { 'scenarios.csv': table, 'model.mjs': readFileSync(example('module/model.mjs')) };
  const { runFile, out } = moduleStudy({ files, alpha, method: 'exhaustive', ownFunds0: 1040, discount: 0.9747 });
  const { scr, worst } = (await run(runFile, { out, workers: 1 })).result;
  return { scr, worst };
}
