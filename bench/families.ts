// Test functions and scenario clouds for the sweep. Each is drawn at random from its seed, and none is known to a method.

import type { Scenarios } from '../lib/inputs/scenarios/scenarios.ts';
import { normalQuantile } from '../lib/math/normal.ts';
import { range } from '../lib/math/order.ts';
import { type Random, STREAM, seededRandom, threefry } from '../lib/math/random.ts';

export type Row = readonly number[];
/** `loss` is the sudden loss that it hides, if it has one. */
export type TestFunction = ((row: Row) => number) & { loss?: (row: Row) => number };

const dot = (a: Row, b: Row): number => a.reduce((total, x, j) => total + x * b[j], 0);
const between = (random: Random, least: number, most: number): number => least + (most - least) * random.uniform();

function direction(random: Random, dimension: number): number[] {
  const draws = range(dimension).map(random.normal);
  return draws.map((x) => x / Math.sqrt(dot(draws, draws)));
}

/** One scenario with about standard marginals. */
export const CLOUDS: Record<string, (random: Random, dimension: number) => number[]> = {
  gaussian: (random, dimension) => range(dimension).map(random.normal),
  correlated(random, dimension) {
    const common = random.normal();
    return range(dimension).map(() => Math.sqrt(0.6) * common + Math.sqrt(0.4) * random.normal());
  },
  student(random, dimension) {
    const chi = range(4).map(random.normal);
    return range(dimension).map(() => (random.normal() * Math.SQRT2) / Math.sqrt(dot(chi, chi)));
  },
  clayton(random, dimension) {
    // With parameter 2, the frailty is gamma with shape one half.
    const frailty = random.normal() ** 2 / 2;
    return range(dimension).map(() => normalQuantile((1 - Math.log(random.uniform()) / frailty) ** -0.5));
  },
};

export function drawCloud(
  name: string,
  size: number,
  dimension: number,
  seed: number,
): { rows: Row[]; scenarios: Scenarios } {
  const random = seededRandom(seed, STREAM.outerScenarios);
  const rows = range(size).map(() => CLOUDS[name](random, dimension));
  const columns = range(dimension).map((j) => Float64Array.from(rows, (row) => row[j]));
  return {
    rows,
    scenarios: { ids: rows.map((_, row) => String(row + 1)), factors: columns.map((_, j) => `x${j + 1}`), columns },
  };
}

type Family = (random: Random, rows: readonly Row[]) => TestFunction;

const linear: Family = (random, rows) => {
  const slope = direction(random, rows[0].length);
  return (row) => 1000 + 200 * dot(slope, row);
};

const concave: Family = (random, rows) => {
  const base = linear(random, rows);
  const bends = rows[0].map(() => between(random, 3, 15));
  const option = direction(random, rows[0].length);
  return (row) =>
    base(row) -
    dot(
      bends,
      row.map((x) => x * x),
    ) -
    60 * Math.log1p(Math.exp(1.5 * dot(option, row) - 1));
};

/** The level of a score that the given number of scenarios exceed. */
function levelFor(rows: readonly Row[], score: TestFunction, scenarios: number): number {
  const sorted = Float64Array.from(rows, score).sort();
  return (sorted[rows.length - scenarios] + sorted[rows.length - scenarios - 1]) / 2;
}

const hiding = (base: TestFunction, loss: TestFunction): TestFunction =>
  Object.assign((row: Row) => base(row) - loss(row), { loss });

/** A loss of 300 to 2,000 where a score is high, by default in 0.3% to 1% of the scenarios, reached over `width`. */
function withLoss(scoreOf: Family, width: number, [least, most] = [0.003, 0.01]): Family {
  return (random, rows) => {
    const base = (random.uniform() < 0.5 ? linear : concave)(random, rows);
    const score = scoreOf(random, rows);
    const level = levelFor(rows, score, Math.ceil(rows.length * between(random, least, most)));
    const loss = between(random, 300, 2000);
    return hiding(base, (row) => loss * Math.min(1, Math.max(0, (score(row) - level) / width)));
  };
}

const along: Family = (random, rows) => {
  const normal = direction(random, rows[0].length);
  return (row) => dot(normal, row);
};

/** High where all of `count` factors have moved, each its own way and from its own threshold. */
function jointly(count: number): Family {
  return (random, rows) => {
    const axes = rows[0]
      .map((_, j) => [random.uniform(), j])
      .sort((a, b) => a[0] - b[0])
      .slice(0, count);
    const terms = axes.map(([, j]) => ({ j, sign: Math.sign(random.normal()), offset: between(random, -0.7, 0.7) }));
    return (row) => Math.min(...terms.map(({ j, sign, offset }) => sign * row[j] + offset));
  };
}

/** High where two uncorrelated mixtures of all factors have both moved. */
const obliquely: Family = (random, rows) => {
  const [first, draw] = [0, 1].map(() => direction(random, rows[0].length));
  const rest = draw.map((x, j) => x - dot(draw, first) * first[j]);
  const second = rows[0].length === 1 ? first : rest.map((x) => x / Math.sqrt(dot(rest, rest)));
  return (row) => Math.min(dot(first, row), dot(second, row));
};

const nearOneScenario: Family = (random, rows) => {
  const centre = rows[Math.floor(rows.length * random.uniform())];
  return (row) => -row.reduce((total, x, j) => total + (x - centre[j]) ** 2, 0);
};

const STEP = 1e-12;

export const FAMILIES: Record<string, Family> = {
  concave,
  lognormal(random, rows) {
    const holdings = rows[0].map((_, j) => (j % 2 ? 0 : between(random, 300, 900)));
    const slopes = rows[0].map((_, j) => (j % 2 ? between(random, -120, 120) : 0));
    const bends = rows[0].map((_, j) => (j % 2 ? between(random, 5, 25) : 0));
    return (row) =>
      row.reduce((total, x, j) => total + holdings[j] * Math.exp(0.2 * x) + (slopes[j] - bends[j] * x) * x, 0);
  },
  saddle(random, rows) {
    const [base, a, b] = [linear, along, along].map((family) => family(random, rows));
    return (row) => base(row) + 25 * a(row) * b(row);
  },
  'two tails'(random, rows) {
    const [a, b] = [along, along].map((family) => family(random, rows));
    return (row) => 1000 - 60 * a(row) ** 2 + 50 * b(row);
  },
  bowl(random, rows) {
    const bottom = rows[0].map(() => between(random, -1, 1));
    const bends = rows[0].map(() => between(random, 20, 60));
    return (row) =>
      500 +
      dot(
        bends,
        row.map((x, j) => (x - bottom[j]) ** 2),
      );
  },
  kinks(random, rows) {
    const [base, a, b] = [linear, along, along].map((family) => family(random, rows));
    const [written, bought] = [between(random, 0, 2), between(random, 0, 2.5)];
    return (row) => base(row) - 200 * Math.max(0, a(row) - written) + 100 * Math.max(0, b(row) - bought);
  },
  flat(random, rows) {
    const base = concave(random, rows);
    const floor = -levelFor(rows, (row) => -base(row), Math.ceil(rows.length * between(random, 0.002, 0.03)));
    return (row) => Math.min(1100, Math.max(floor, base(row)));
  },
  noise(random, rows) {
    const base = (random.uniform() < 0.5 ? linear : concave)(random, rows);
    const size = 10 ** between(random, -0.5, 1.7);
    return (row) => {
      const [low, high] = new Uint32Array(Float64Array.of(dot(row, row) + row[0]).buffer);
      return base(row) + size * normalQuantile((threefry(1, 2, low, high)[0] + 0.5) / 2 ** 32);
    };
  },
  cliff: withLoss(along, STEP),
  ramp: withLoss(along, 0.3),
  'joint step': withLoss(jointly(2), STEP),
  'joint ramp': withLoss(jointly(2), 0.3),
  'triple step': withLoss(jointly(3), STEP),
  'oblique step': withLoss(obliquely, STEP),
  'small step'(random, rows) {
    const [base, score] = [concave, along].map((family) => family(random, rows));
    const [level, loss] = [between(random, 0, 2.5), between(random, 5, 100)];
    return hiding(base, (row) => (score(row) > level ? loss : 0));
  },
  band(random, rows) {
    const base = concave(random, rows);
    const [axis, from, loss] = [
      Math.floor(rows[0].length * random.uniform()),
      between(random, -2, 1.7),
      between(random, 300, 2000),
    ];
    return hiding(base, (row) => (row[axis] > from && row[axis] < from + 0.3 ? loss : 0));
  },
  pocket: withLoss(nearOneScenario, STEP),
};

/** With one more, which the sweep leaves out. */
const ALL_FAMILIES: Record<string, Family> = {
  ...FAMILIES,
  'pocket of 0.5%': withLoss(nearOneScenario, STEP, [0.005, 0.005]),
};

/** Losses in regions that the method covers only in part, or not at all. The sweep reports them apart. */
export const BEYOND_COVER = ['band', 'pocket'];

export function drawFunction(name: string, rows: readonly Row[], seed: number): TestFunction {
  return ALL_FAMILIES[name](seededRandom(seed, STREAM.general, Object.keys(ALL_FAMILIES).indexOf(name)), rows);
}

/** The rows of a benchmark's table, each with the runs of all its families. */
export function byKind<Run>(runsOf: (family: string) => Run[]): [kind: string, runs: Run[]][] {
  const kinds = new Map<string, Run[]>();
  for (const family of Object.keys(FAMILIES)) {
    const kind = BEYOND_COVER.includes(family)
      ? family
      : /ramp/.test(family)
        ? 'ramp'
        : /step|cliff/.test(family)
          ? 'step'
          : 'none';
    kinds.set(kind, [...(kinds.get(kind) ?? []), ...runsOf(family)]);
  }
  return [...kinds];
}
