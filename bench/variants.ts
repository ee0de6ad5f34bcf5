// What a variant of a study costs, and whether it finds a loss that its move has brought. `SWEEP_SEED` moves all to fresh draws.

import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { median } from '../lib/math/statistics.ts';
import type { Screening } from '../lib/methods/context.ts';
import { createMethod, methodSchema } from '../lib/methods/registry.ts';
import { screenErrors, screenFromLedger, screenOf } from '../lib/methods/screening.ts';
import { ADDED_BY_RUN } from '../lib/methods/search/round.ts';
import { VARIANT_METHOD } from '../lib/studies/variants/variant.ts';
import { percent } from '../lib/wording.ts';
import { drive, type OnPaths } from './drive.ts';
import { CLOUDS } from './families.ts';
import { HIDDEN, hiddenStudy } from './hidden-losses.ts';
import { LATER_HIDDEN } from './later-losses.ts';
import {
  bookStudy,
  DEFAULT,
  defaultScreen,
  HONESTY,
  honesty,
  medianOf,
  type Outcome,
  runOn,
  type Study,
  studyOf,
} from './studies.ts';
import { printTable } from './table.ts';

const FIRST_SEED = Number(process.env.SWEEP_SEED ?? 370_000);
const RUNS = 32;

/** The study before the move has its first two factors shifted by up to 1.5 standard deviations, and so any loss elsewhere. */
function pairOf(moved: Study, seed: number): Outcome & { first: number } {
  const { uniform } = seededRandom(seed, STREAM.general, 1007);
  const shifts = [3 * uniform() - 1.5, 3 * uniform() - 1.5];
  const onPaths: OnPaths = (point, ...rest) =>
    (moved.onPaths as OnPaths)(
      point.map((x, j) => x + (shifts[j] ?? 0)),
      ...rest,
    );
  const study = studyOf(moved.scenarios, onPaths);
  const { scenarios, model, truth } = study;
  const { context } = drive(createMethod(methodSchema.parse(DEFAULT)), scenarios, model, truth, {
    screening: defaultScreen(study),
    onPaths,
  });
  const [own, cheap] = [defaultScreen(moved), screenOf(context)];
  const isCorrected = cheap !== undefined && cheap.cost?.pathsEach === own.paths;
  const given = screenFromLedger(scenarios, isCorrected ? screenErrors(context.ledger, cheap.values) : context.ledger);
  const screening: Screening = { ...own, source: 'run', given, isCorrected, needsTrial: !isCorrected };
  const variant = runOn(moved, VARIANT_METHOD, { screening });
  // A variant also values today without its move.
  return {
    ...variant,
    valuations: variant.valuations + 1,
    worth: variant.worth + 1,
    first: context.ledger.length + ADDED_BY_RUN,
  };
}

export async function variants(): Promise<void> {
  const shapes = Object.values({ ...HIDDEN, ...LATER_HIDDEN });
  let seed = FIRST_SEED;
  const rows = [2, 4, 13].flatMap((dimension) =>
    [false, true].map((hides) => {
      const runs = range(hides ? RUNS : RUNS / 4).map((at) => {
        const cloud = Object.keys(CLOUDS)[(at + (at >> 4)) % 4];
        const study = hides
          ? hiddenStudy(shapes[at % shapes.length], cloud, 5000, dimension, ++seed)
          : bookStudy(at & 4 ? 'kinked' : 'smooth', cloud, 5000, dimension, ++seed);
        return pairOf(study, seed);
      });
      return [
        `${dimension} factors${hides ? ', with a hidden loss' : ''}`,
        runs.length,
        ...honesty(runs),
        median(runs.map(({ first }) => first)),
        medianOf(runs, 'valuations'),
        percent(median(runs.map(({ first, valuations }) => valuations / first)), 2),
        Math.round(medianOf(runs, 'worth')),
      ];
    }),
  );
  printTable('Variants', [['Study', 'Runs', ...HONESTY, 'First run', 'Variant', 'Share', 'Whole cost'], ...rows]);
}
