// `npm run bench` runs every benchmark, and writes the tables into their pages. `npm run bench -- NAME...` only
// prints those named, and with `--write` it rewrites their tables.

import { screenedAblation, unscreenedAblation } from './ablation.ts';
import { allocation } from './allocation.ts';
import { attributionErrors, weights } from './attribution.ts';
import { basePaths } from './base-paths.ts';
import { estimates } from './estimates.ts';
import { kernel } from './kernel.ts';
import { attributionCost, largeExample } from './large-example.ts';
import { load, workbooks } from './load.ts';
import { busyWorkers, failures, slips } from './own-model.ts';
import { rewritePage } from './page.ts';
import { pathErrors } from './path-errors.ts';
import { plans, suppliedPaths } from './plan.ts';
import { largeFit, proxies } from './proxies.ts';
import { rankingErrors, rankings, rankingTimes } from './rankings.ts';
import { largeSavings, savings } from './savings.ts';
import { scale } from './scale.ts';
import { hiddenLosses, laterLosses, noise, screens } from './screens.ts';
import { farGuarantees, searchCost, unseenShapes } from './search.ts';
import { selectiveGaps, shockTimes } from './selective-shocks.ts';
import { speed } from './speed.ts';
import { sweep } from './sweep.ts';
import { calibration, targetedScale } from './targeted.ts';
import { valuations } from './valuations.ts';
import { variants } from './variants.ts';

type Benchmarks = Record<string, () => Promise<void>>;

/** These need the machine to themselves. */
const TIMED: Benchmarks = {
  speed,
  'large-example': largeExample,
  kernel,
  'shock-times': shockTimes,
  scale,
  load,
  workbooks,
  'base-paths': basePaths,
  'targeted-scale': targetedScale,
  'large-fit': largeFit,
  'ranking-times': rankingTimes,
  allocation,
  failures,
  plans,
  'supplied-paths': suppliedPaths,
  'busy-workers': busyWorkers,
};

/** These give the same figures however busy it is. The longest come first. */
const COUNTED: Benchmarks = {
  'large-savings': largeSavings,
  ablation: unscreenedAblation,
  'hidden-losses': hiddenLosses,
  'screen-ablation': screenedAblation,
  'far-guarantees': farGuarantees,
  'later-losses': laterLosses,
  'search-cost': searchCost,
  'unseen-shapes': unseenShapes,
  variants,
  estimates,
  noise,
  sweep,
  savings,
  valuations,
  'selective-gaps': selectiveGaps,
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
const names = process.argv.slice(2).filter((word) => word !== '--write');
const unknown = names.find((name) => !(name in ALL));
if (unknown) {
  console.error(`There is no benchmark "${unknown}". Choose from: ${Object.keys(ALL).join(', ')}.`);
  process.exit(2);
}
const chosen = (some: Benchmarks): string[] =>
  Object.keys(some).filter((name) => names.length === 0 || names.includes(name));
if (names.length === 0 || process.argv.includes('--write'))
  await rewritePage(import.meta.filename, chosen(TIMED), chosen(COUNTED));
else for (const name of names) await ALL[name]();
