// The errors that an attribution and a weighted table state, against those that they make.

import { splitByFactor } from '../lib/analyses/attribution/split.ts';
import { capitalErrors } from '../lib/capital/errors.ts';
import { type Generated, generate, generatorSchema } from '../lib/inputs/scenarios/generators/generate.ts';
import { generateShifted } from '../lib/inputs/scenarios/generators/shifted.ts';
import { centreOf, pointAt, type Scenarios } from '../lib/inputs/scenarios/scenarios.ts';
import { ONE_IN_200 } from '../lib/math/normal.ts';
import { lowestIndices, range } from '../lib/math/order.ts';
import { mean, rootMeanSquare, sum } from '../lib/math/statistics.ts';
import { type Context, depthsAmong, type Valuation } from '../lib/methods/context.ts';
import { createMethod, methodSchema } from '../lib/methods/registry.ts';
import { fitToLedger } from '../lib/methods/surrogate/fit.ts';
import { atRank, quantileAmong, ranksOf } from '../lib/methods/tail.ts';
import { valuesByRow } from '../lib/methods/valued.ts';
import { percent, rounded } from '../lib/wording.ts';
import { drive } from './drive.ts';
import { printTable } from './table.ts';

const ALPHA = 0.005;

function specOf(factors: number, size: number, seed: number, law: object = { law: 'normal' }) {
  const marginals = Object.fromEntries(range(factors).map((j) => [`x${j + 1}`, law]));
  return generatorSchema.parse({
    kind: 'copula',
    size,
    seed,
    marginals,
    copula: { family: 'gaussian', correlation: 0.25 },
  });
}

function scenariosOf({ ids, names, columns, weights }: Generated & { weights?: Float64Array }): Scenarios {
  const total = weights ? sum(weights) : 1;
  return { ids, factors: names, columns, weights: weights?.map((weight) => weight / total) };
}

type OwnFunds = (point: readonly number[]) => number;

const valuesOf = (scenarios: Scenarios, model: OwnFunds): Float64Array =>
  Float64Array.from(scenarios.ids, (_, row) => model(pointAt(scenarios, row)));

export async function attributionErrors(): Promise<void> {
  const slopes = [10, 6, -3, 2];
  const covariances = slopes.map((slope) => 0.75 * slope + 0.25 * sum(slopes));
  const deviation = Math.sqrt(sum(slopes.map((slope, j) => slope * covariances[j])));
  const model: OwnFunds = (point) => sum(point.map((x, j) => slopes[j] * x));
  const found = range(200).map((seed) => {
    const scenarios = scenariosOf(generate(specOf(4, 5000, 1000 + seed)));
    const centre = centreOf(scenarios);
    const curves = centre.map((_, j) => [-5, 5].map((x): [number, number] => [x, model(centre.with(j, x))]));
    return splitByFactor(
      { scenarios, values: valuesOf(scenarios, model), alpha: ALPHA, ownFunds0: 0, discount: 1 },
      model(centre),
      curves,
    );
  });
  type Figures = (typeof found)[number]['errors'];
  const row = (name: string, truth: number, of: (figures: Omit<Figures, 'criticalScenario'>) => number): string[] => [
    name,
    ...[
      truth,
      rootMeanSquare(found.map((each) => of(each) - truth)),
      rootMeanSquare(found.map(({ errors }) => of(errors))),
    ].map((figure) => rounded(figure)),
    percent(mean(found.map((each) => Number(Math.abs(of(each) - truth) <= 2 * of(each.errors))))),
  ];
  printTable('A linear Gaussian model, 200 tables of 5,000', [
    ['Figure', 'Closed form', 'True error', 'Stated error', 'Within two errors'],
    row('Smoothed capital', ONE_IN_200 * deviation, ({ scr }) => scr),
    ...slopes.map((slope, j) =>
      row(
        `Contribution ${j + 1}`,
        (ONE_IN_200 * slope * covariances[j]) / deviation,
        ({ contributions }) => contributions[`x${j + 1}`],
      ),
    ),
    row('Stand-alone 1', ONE_IN_200 * slopes[0], ({ standAlone }) => standAlone.x1),
    row(
      'Diversification',
      ONE_IN_200 * (sum(slopes.map(Math.abs)) - deviation),
      ({ diversification }) => diversification,
    ),
  ]);
}

function quantileOf(
  scenarios: Scenarios,
  values: Float64Array,
): { quantile: number; error: number; lower: number; rank: number } {
  const { rankAt, bounds, effectiveSize: size } = ranksOf(scenarios, ALPHA, values);
  const rank = rankAt(ALPHA);
  const lowest = lowestIndices(values, rank).map((row) => ({ row, value: values[row] }));
  const errors = capitalErrors(
    lowest,
    { rank, alpha: ALPHA, discount: 1, weights: scenarios.weights, size },
    { paths: null },
  );
  return {
    quantile: atRank(lowest, rank).value,
    error: Number(errors.scenarios),
    lower: atRank(lowest, bounds(0.95).lower).value,
    rank,
  };
}

const MODELS: [name: string, factors: number, model: OwnFunds, law?: object][] = [
  ['Linear, 2 factors', 2, ([a, b]) => 10 * a + 4 * b],
  ['Two sides, 4 factors', 4, ([a, b, c, d]) => 4 * a - 4 * b * b + 2 * c + d * a],
  [
    'Fat tails, 12 factors',
    12,
    (x) => sum(x.map((each, j) => (10 * Math.expm1(0.15 * each)) / (1 + 0.35 * j))) - 0.2 * x[1] ** 2,
    { law: 'student', degrees: 6 },
  ],
];

function weightedContext(scenarios: Scenarios): Partial<Context> {
  const among = (values: Float64Array) => {
    const rank = ranksOf(scenarios, ALPHA, values).rankAt(ALPHA);
    return { rank, depth: Math.min(rank, values.length) };
  };
  return { weighted: { levels: [ALPHA], depthsAmong: among } };
}

export async function weights(): Promise<void> {
  const [errors, methods]: (string | number)[][][] = [[], []];
  for (const [name, factors, model, law] of MODELS) {
    const large = scenariosOf(generate(specOf(factors, 1_000_000, 1, law)));
    const truth = quantileOf(large, valuesOf(large, model)).quantile;
    const pilot = scenariosOf(generate(specOf(factors, 5000, 2, law)));
    const ledger = drive(createMethod(methodSchema.parse({ name: 'targeted' })), pilot, model, valuesOf(pilot, model))
      .context.ledger as Valuation[];
    const fit = fitToLedger(pilot, ledger);
    const ownFunds = ({ ids, columns }: Generated): Float64Array =>
      fit.meansAt(ids.map((_, row) => columns.map((column) => column[row])));
    const specs = range(50).map((seed) => specOf(factors, 5000, 100 + seed, law));
    const shiftedTables = specs.map((spec) =>
      scenariosOf(generateShifted(spec, { alpha: ALPHA, share: 0.2, ownFunds })),
    );
    const [plain, shifted] = [specs.map((spec) => scenariosOf(generate(spec))), shiftedTables].map((tables) =>
      tables.map((table) => quantileOf(table, valuesOf(table, model))),
    );
    const missed = (all: typeof plain): string => rounded(rootMeanSquare(all.map(({ quantile }) => quantile - truth)));
    errors.push([
      name,
      missed(plain),
      missed(shifted),
      rounded(rootMeanSquare(shifted.map(({ error }) => error))),
      `${shifted.filter(({ lower }) => lower <= truth).length} of 50`,
      Math.round(mean(shifted.map(({ rank }) => rank))),
    ]);
    for (const method of [
      { name: 'targeted' },
      { name: 'targeted', target: 'quantile' },
      ...(factors < 9 ? [{ name: 'certified' }] : []),
    ]) {
      // A search for the quantile alone is quick, and its chance is the one that weights change.
      const runs = shiftedTables.slice(0, 'target' in method ? undefined : 5).map((table) => {
        const values = valuesOf(table, model);
        const { context, predictions, valuations } = drive(
          createMethod(methodSchema.parse(method)),
          table,
          model,
          values,
          weightedContext(table),
        );
        const ranking = predictions?.target === 'quantile' ? predictions.values : valuesByRow(context);
        return {
          valuations,
          right: quantileAmong(ranking, depthsAmong(context, ranking).rank) === quantileOf(table, values).quantile,
        };
      });
      methods.push([
        name,
        Object.values(method).join(', '),
        Math.round(mean(runs.map(({ valuations }) => valuations))),
        `${runs.filter(({ right }) => right).length} of ${runs.length}`,
      ]);
    }
  }
  printTable('The error of the quantile, over 50 tables of 5,000', [
    ['Model', 'Plain', 'Shifted', 'Shifted, as stated', 'Lower bound holds', 'Scenarios in the tail'],
    ...errors,
  ]);
  printTable('The methods on shifted tables', [
    ['Model', 'Method and target', 'Valuations', 'Exact quantile'],
    ...methods,
  ]);
}
