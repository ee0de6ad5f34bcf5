// `npm run bench` runs every benchmark, and writes the tables into docs/benchmarks.md. `npm run bench -- NAME...` only
// prints those named.

import { allocation } from './allocation.ts';
import { attributionErrors, weights } from './attribution.ts';
import { kernel } from './kernel.ts';
import { attributionCost, largeExample } from './large-example.ts';
import { load } from './load.ts';
import { busyWorkers, failures, slips } from './own-model.ts';
import { rewritePage } from './page.ts';
import { pathErrors } from './path-errors.ts';
import { largeFit, proxies } from './proxies.ts';
import { rankingErrors, rankings, rankingTimes } from './rankings.ts';
import { scale } from './scale.ts';
import { screenSweep, screens } from './screens.ts';
import { speed } from './speed.ts';
import { sweep } from './sweep.ts';
import { calibration, savings, targeted, targetedScale } from './targeted.ts';
import { valuations } from './valuations.ts';

type Benchmarks = Record<string, () => Promise<void>>;

/** These need the machine to themselves. */
const TIMED: Benchmarks = {
  speed,
  'large-example': largeExample,
  kernel,
  scale,
  load,
  'targeted-scale': targetedScale,
  'large-fit': largeFit,
  'ranking-times': rankingTimes,
  allocation,
  failures,
  'busy-workers': busyWorkers,
};

/** These give the same figures however busy it is. The longest come first. */
const COUNTED: Benchmarks = {
  targeted,
  'screen-sweep': screenSweep,
  sweep,
  savings,
  valuations,
  calibration,
  proxies,
  weights,
  'path-errors': pathErrors,
  'attribution-cost': attributionCost,
  rankings,
  'ranking-errors': rankingErrors,
  screens,
  attribution: attributionErrors,
  slips,
};

const ALL = { ...TIMED, ...COUNTED };
const names = process.argv.slice(2);
const unknown = names.find((name) => !(name in ALL));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(ALL).join(', ')}.`);
  process.exit(2);
}
if (names.length === 0) await rewritePage(import.meta.filename, Object.keys(TIMED), Object.keys(COUNTED));
for (const name of names) await ALL[name]();
