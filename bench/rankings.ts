import { lowestIndices, range } from '../lib/math/order.ts';
import { median } from '../lib/math/statistics.ts';
import { RANKINGS } from '../lib/methods/classic/answers.ts';
import { rankCloud } from '../lib/methods/classic/rankings.ts';
import { prepareCase } from './cases.ts';
import { drawCloud } from './families.ts';
import { printTable } from './table.ts';

const SEEDS = 10;
const SETTINGS: [cloud: string, dimension: number][] = [
  ['gaussian', 2],
  ['clayton', 3],
  ['gaussian', 5],
];

/** Like a savings book: equity matters most, rates hurt both ways, and each further factor matters less. */
export function savingsLike([equity, rates, ...others]: readonly number[]): number {
  const lapses = 90 * Math.log1p(Math.exp(1.5 * rates - 0.5 * equity - 1.5));
  const guarantees = 70 * Math.log1p(Math.exp(-1.2 * rates - 0.6 * equity - 1));
  return others.reduce(
    (total, x, j) => total + (60 / (j + 1)) * x,
    1000 + 120 * equity - 6 * equity * equity - lapses - guarantees,
  );
}

export async function rankings(): Promise<void> {
  const methods: [string, object][] = [
    ...RANKINGS.map((ranking): [string, object] => [ranking, { name: 'classic', ranking }]),
    ['mahalanobis, non-execution', { name: 'classic', nonExecution: true }],
    ['sensitivity, non-execution', { name: 'classic', ranking: 'sensitivity', nonExecution: true }],
    ['certified', { name: 'certified' }],
  ];
  const cells = SETTINGS.map(([cloud, dimension]) => {
    const cases = range(SEEDS).map((seed) => prepareCase({ model: savingsLike, cloud, dimension, seed }));
    return methods.map(([, method]) => {
      const runs = cases.map((run) => run(method));
      return `${median(runs.map((run) => run.valuations))} / ${runs.filter((run) => !run.rightValues).length}`;
    });
  });
  printTable(`Median valuations / misses in ${SEEDS} tables of 5,000 scenarios`, [
    ['Ranking', ...SETTINGS.map(([cloud, dimension]) => `${dimension} ${cloud}`)],
    ...methods.map(([name], index) => [name, ...cells.map((column) => column[index])]),
  ]);
}

const APPROXIMATE = ['density', 'geometric', 'halfspace', 'parabolic'] as const;

export async function rankingErrors(): Promise<void> {
  const size = 15_000;
  const thorough = { reference: size, directions: 2048, planar: size };
  const rows = APPROXIMATE.map((ranking) => {
    const agreements = [2, 10].map((dimension) => {
      const { scenarios } = drawCloud('clayton', size, dimension, 1);
      const [usual, better] = [undefined, thorough].map(
        (effort) => new Set(lowestIndices(rankCloud(scenarios, { ranking }, effort), 0.06 * size)),
      );
      return `${((100 * [...usual].filter((row) => better.has(row)).length) / usual.size).toFixed(1)}%`;
    });
    return [ranking, ...agreements];
  });
  printTable('Agreement of approximate rankings with thorough ones', [['Ranking', '2 factors', '10 factors'], ...rows]);
}

export async function rankingTimes(): Promise<void> {
  const rows = APPROXIMATE.map((ranking) => {
    const times = [2, 10].map((dimension) => {
      const { scenarios } = drawCloud('clayton', 100_000, dimension, 1);
      const started = performance.now();
      rankCloud(scenarios, { ranking });
      return ((performance.now() - started) / 1000).toFixed(1);
    });
    return [ranking, ...times];
  });
  printTable('Seconds to rank 100,000 scenarios', [['Ranking', '2 factors', '10 factors'], ...rows]);
}
