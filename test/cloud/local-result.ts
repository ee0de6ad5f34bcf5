import { exampleRun } from '../support/example-runs.ts';

const { scr, worst } = (await exampleRun('module/run.json', 'exhaustive')).result;

/** What the bundled example gives on this computer, and so must give in the cloud by any method. */
export const localModule = { scr, worst };
