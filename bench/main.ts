// `npm run bench` runs every benchmark, and `npm run bench -- NAME...` only those named.
import { cpus } from 'node:os';
import { allocation } from './allocation.ts';
import { attributionErrors, weights } from './attribution.ts';
import { kernel } from './kernel.ts';
import { load } from './load.ts';
import { busyWorkers, failures, slips } from './own-model.ts';
import { pathErrors } from './path-errors.ts';
import { proxies } from './proxies.ts';
import { rankingErrors, rankings } from './rankings.ts';
import { scale } from './scale.ts';
import { screenSweep, screens } from './screens.ts';
import { speed } from './speed.ts';
import { sweep } from './sweep.ts';
import { calibration, savings, targeted, targetedScale } from './targeted.ts';
import { valuations } from './valuations.ts';

const BENCHMARKS: Record<string, () => Promise<void>> = {
  speed,
  kernel,
  scale,
  load,
  valuations,
  sweep,
  targeted,
  savings,
  calibration,
  'targeted-scale': targetedScale,
  screens,
  'screen-sweep': screenSweep,
  proxies,
  'path-errors': pathErrors,
  rankings,
  'ranking-errors': rankingErrors,
  attribution: attributionErrors,
  weights,
  allocation,
  failures,
  'busy-workers': busyWorkers,
  slips,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !(name in BENCHMARKS));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(BENCHMARKS).join(', ')}.`);
  process.exit(2);
}
console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0].model.trim()}`);
for (const name of names) await BENCHMARKS[name]();
