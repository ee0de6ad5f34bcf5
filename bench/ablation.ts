// Takes each rule of the search out in turn, by the numbers of lib/methods/tuning.ts. A rule stays only if that does harm.
import { range } from '../lib/math/order.ts';
import { mean } from '../lib/math/statistics.ts';
import type { Context } from '../lib/methods/context.ts';
import { RULES, TUNING } from '../lib/methods/tuning.ts';
import { CLOUDS } from './families.ts';
import { farStudy, SHAPES } from './far-guarantees.ts';
import { HIDDEN, hiddenStudy } from './hidden-losses.ts';
import { LATER_SHAPES } from './later-shapes.ts';
import { defaultScreen, HONESTY, honesty, runOn, type Study, UNSCREENED } from './studies.ts';
import { printTable } from './table.ts';

const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 510_000);
/** Too few to show a small gain. Set `ABLATION_RUNS` to 200 or more before you delete a rule. */
const RUNS = Number(process.env.ABLATION_RUNS ?? 50);
const cloudOf = (index: number): string => Object.keys(CLOUDS)[index % 4];

/** Each rule, with the table that has its numbers and the values that take it out. */
type Removals = Record<string, [numbers: object, without: object]>;

function ablate(
  title: string,
  removals: Removals,
  draw: (index: number) => Study,
  more: (study: Study) => Partial<Context>,
): void {
  const rows = Object.entries<Removals[string]>({ nothing: [{}, {}], ...removals }).map(
    ([name, [numbers, without]]) => {
      const before = { ...numbers };
      Object.assign(numbers, without);
      // Each study is drawn anew, as fits are remembered with their table.
      const runs = range(RUNS)
        .map(draw)
        .map((study) => runOn(study, { name: 'targeted' }, more(study)));
      Object.assign(numbers, before);
      return [name, ...honesty(runs), Math.round(mean(runs.map(({ worth }) => worth)))];
    },
  );
  printTable(title, [['Taken out', ...HONESTY, 'Mean cost'], ...rows]);
}

export async function unscreenedAblation(): Promise<void> {
  const shapes = { ...SHAPES, ...LATER_SHAPES };
  const hard = [
    'product of puts on baskets',
    'lesser of two puts',
    'capped put',
    'put on a sum of three losses',
    'product of two puts',
  ];
  const removals: Removals = {
    'the ways out': [RULES, { coveredShare: 0, ways: { ...RULES.ways, perFactor: 0.2 } }],
    'learned guarantees': [TUNING.guarantees, { most: 0 }],
    'the doubt about their place': [TUNING.guarantees.error, { place: 0 }],
    'their far end': [TUNING.guarantees.farEnd, { valued: 0 }],
    'the least error of their formula': [TUNING.guarantees.error, { vouched: 0 }],
    'the scaling and test of errors': [RULES.errors, { scaledOn: 0, mostSpread: Infinity, leastChance: 0 }],
    'the test for a sudden loss': [TUNING.suddenLoss, { size: Infinity, sizeAlone: Infinity }],
  };
  const draw = (index: number): Study => farStudy(shapes[hard[index % 5]], cloudOf(index), 5000, 5, FIRST_SEED + index);
  ablate('Hard far guarantees of 5 factors, without a screen', removals, draw, () => UNSCREENED);
}

export async function screenedAblation(): Promise<void> {
  const hard = [
    'two pockets',
    'wide band',
    'division by a rate near zero',
    'mass lapse on rare paths, in a corner',
    'default on rare paths',
  ];
  const removals: Removals = {
    'the closer look at the cover': [TUNING.rounds.cover, { valued: 0 }],
    'the jumps as regressors': [TUNING.screen.jump, { deviations: Infinity }],
    'the valuations of jumps': [TUNING.screen.jumps, { valued: 0 }],
    'the scenarios around a misjudged loss': [TUNING.screen.misjudged, { around: 0 }],
    'the error of a jump': [TUNING.screen, { lossError: 0 }],
    'the harmless part of an audit': [TUNING.rounds, { harmless: 0 }],
  };
  const draw = (index: number): Study =>
    hiddenStudy(HIDDEN[hard[index % 5]], cloudOf(index), 5000, 4, FIRST_SEED + 1000 + index);
  ablate('Hard hidden losses of 4 factors, with the default screen', removals, draw, (study) => ({
    screening: defaultScreen(study),
  }));
}
