// The Kiefer-Wolfowitz mirror descent of Maume-Deschamps et al. (2013). Slopes are finite differences on one simulation
// at a time. They add up in a dual space, which the entropy's mirror map takes back to the allocations.
import { range } from '../../math/order.ts';
import { type Random, STREAM, seededRandom } from '../../math/random.ts';
import { mean, standardDeviation } from '../../math/statistics.ts';
import { inProportion } from './exact.ts';
import { countedSimulations, type Penalty, penaltyOn, type Region } from './indicators.ts';

export const RUNS = 10;
export const DEFAULT_STEPS = 50_000;

/** The first half-width of a difference, as a share of a line's mean capital. It shrinks as the fourth root of the steps. */
const FIRST_WIDTH = 0.1;

function descend(region: Region, penalty: Penalty, capital: number, steps: number, random: Random): number[] {
  const { columns, starts } = region;
  const quadratic = penalty.shape === 'quadratic';
  const lines = columns.length;
  const [dual, slopes, visited] = range(3).map(() => new Float64Array(lines));
  const amounts = new Float64Array(lines).fill(capital / lines);
  let squares = 0;
  for (let step = 1; step <= steps; step++) {
    const simulation = Math.floor(random.uniform() * countedSimulations(region));
    const width = (FIRST_WIDTH * capital) / lines / step ** 0.25;
    let steepest = 0;
    for (let line = 0; line < lines; line++) {
      let difference = 0;
      for (let row = starts[simulation]; row < starts[simulation + 1]; row++) {
        const shortfall = columns[line][row] - amounts[line];
        difference += penaltyOn(shortfall - width, quadratic) - penaltyOn(shortfall + width, quadratic);
      }
      slopes[line] = (penalty.weights[line] * difference) / (2 * width);
      steepest = Math.max(steepest, -slopes[line]);
    }
    // Steps that shrink with the slopes met so far need no tuning to the currency or the penalty.
    squares += steepest * steepest;
    const stride = squares > 0 ? 1 / Math.sqrt(squares) : 0;
    let highest = -Infinity;
    for (let line = 0; line < lines; line++) {
      dual[line] -= stride * slopes[line];
      highest = Math.max(highest, dual[line]);
    }
    let total = 0;
    for (let line = 0; line < lines; line++) {
      amounts[line] = Math.exp(dual[line] - highest);
      total += amounts[line];
    }
    for (let line = 0; line < lines; line++) {
      amounts[line] *= capital / total;
      // The first half is left out of the average, which would otherwise lean towards the equal split at the start.
      if (2 * step > steps) visited[line] += amounts[line];
    }
  }
  return inProportion([...visited], capital);
}

/** The mean of independent runs, and its standard error for this sample. */
export function solveByMirrorDescent(
  region: Region,
  penalty: Penalty,
  capital: number,
  steps: number,
  seed: number,
): { amounts: number[]; errors: number[] } {
  const runs = range(RUNS).map((run) =>
    descend(region, penalty, capital, steps, seededRandom(seed, STREAM.method, run)),
  );
  const byLine = region.columns.map((_, line) => runs.map((amounts) => amounts[line]));
  return { amounts: byLine.map(mean), errors: byLine.map((each) => standardDeviation(each) / Math.sqrt(RUNS)) };
}
