import { indicesWhere, range } from '../../math/order.ts';
import { pickRows } from '../../math/points.ts';
import { seededRandom } from '../../math/random.ts';
import { standardDeviation } from '../../math/statistics.ts';
import { rankLosses, solveExactly } from './exact.ts';
import { countedSimulations, type Penalty, type Region } from './indicators.ts';

const RESAMPLES = 200;
const CELLS_IN_A_RESAMPLE = 40_000;
const FEWEST_IN_A_RESAMPLE = 1000;
const MOST_IN_A_RESAMPLE = 4000;
const SPARE_LOSSES = 100;

/** The simulations that can move the allocation: those among twice as many of a line's worst as now leave it short. */
function decisive(region: Region, ranked: readonly Float64Array[], amounts: readonly number[]): number[] {
  const { columns, starts } = region;
  const floors = ranked.map((losses, line) => {
    const short = losses.findIndex((loss) => loss <= amounts[line]);
    return (short < 0 ? undefined : losses[2 * short + SPARE_LOSSES]) ?? -Infinity;
  });
  const reaches = new Uint8Array(columns[0].length);
  columns.forEach((column, line) => {
    for (let row = 0; row < column.length; row++) if (column[row] >= floors[line]) reaches[row] = 1;
  });
  return indicesWhere(countedSimulations(region), (simulation) => {
    for (let row = starts[simulation]; row < starts[simulation + 1]; row++) if (reaches[row]) return true;
    return false;
  });
}

/**
 * The sampling error of the exact allocation, by a bootstrap of whole simulations, so that periods keep their
 * dependence. Of a large sample, m in n are drawn and the spread is scaled by the root of m / n.
 */
export function samplingErrors(
  region: Region,
  ranked: readonly Float64Array[],
  amounts: readonly number[],
  { penalty, capital, seed }: { penalty: Penalty; capital: number; seed: number },
): number[] {
  const { columns, starts } = region;
  const pool = decisive(region, ranked, amounts);
  const cellsEach = (columns.length * columns[0].length) / countedSimulations(region);
  const affordable = Math.max(FEWEST_IN_A_RESAMPLE, Math.round(CELLS_IN_A_RESAMPLE / cellsEach));
  const size = Math.min(pool.length, affordable, MOST_IN_A_RESAMPLE);
  const random = seededRandom(seed);
  const resampled = range(RESAMPLES).map(() => {
    const rows: number[] = [];
    for (let draw = 0; draw < size; draw++) {
      const simulation = pool[Math.floor(random.uniform() * pool.length)];
      for (let row = starts[simulation]; row < starts[simulation + 1]; row++) rows.push(row);
    }
    return solveExactly(rankLosses(pickRows(columns, rows)), penalty, capital);
  });
  return columns.map(
    (_, line) => standardDeviation(resampled.map((each) => each[line])) * Math.sqrt(size / pool.length),
  );
}
