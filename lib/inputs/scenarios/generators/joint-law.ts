// A joint law of risk factors: a marginal for each, joined by a copula. All work is in normal scores.

import * as z from 'zod';
import { cholesky } from '../../../math/cholesky.ts';
import { nigLogDensity, nigMoments } from '../../../math/nig.ts';
import { normalCdf, normalQuantile } from '../../../math/normal.ts';
import { range } from '../../../math/order.ts';
import { sum, sumOfSquares } from '../../../math/statistics.ts';
import { type Law, logChiSquaredLaw, studentLaw, tabulate } from '../../../math/tabulated-law.ts';
import { nameSchema } from '../../../settings.ts';
import { whiten } from '../whitening.ts';

const degrees = z.number().min(1).max(1000).describe('Of freedom.');
const placed = { location: z.number().default(0), scale: z.number().gt(0).default(1) };

const marginalSchema = z.discriminatedUnion('law', [
  z.strictObject({ law: z.literal('normal'), ...placed }),
  z.strictObject({ law: z.literal('student'), degrees, ...placed }),
  z
    .strictObject({
      law: z.literal('nig'),
      alpha: z.number().gt(0),
      beta: z.number(),
      delta: z.number().gt(0),
      mu: z.number().default(0),
    })
    .refine(({ alpha, beta }) => Math.abs(beta) < alpha, {
      error: '"beta" must lie between minus "alpha" and "alpha"',
    }),
]);

const correlation = z
  .union([z.number().min(-1).max(1), z.array(z.array(z.number().min(-1).max(1)))])
  .default(0)
  .describe('One for every pair of factors, or their matrix.');

const copulaSchema = z.discriminatedUnion('family', [
  z.strictObject({ family: z.literal('gaussian'), correlation }),
  z.strictObject({ family: z.literal('student'), correlation, degrees }),
  z.strictObject({
    family: z.literal('clayton'),
    theta: z.number().min(0.001).max(15).describe("Kendall's tau is theta / (theta + 2)."),
  }),
]);

export const jointLawShape = {
  marginals: z.record(nameSchema, marginalSchema).describe('By factor.'),
  copula: copulaSchema.prefault({ family: 'gaussian' }),
};

type Marginal = z.infer<typeof marginalSchema>;
type CopulaSpec = z.infer<typeof copulaSchema>;
export type JointLawSpec = { marginals: Record<string, Marginal>; copula: CopulaSpec };

/** The Cholesky factor of the copula's correlations, or nothing if they are not a correlation matrix of its factors. */
function lowerFactor({ marginals, copula }: JointLawSpec): number[][] | undefined {
  const axes = range(Object.keys(marginals).length);
  const given = 'correlation' in copula ? copula.correlation : 0;
  const matrix = typeof given === 'number' ? axes.map((i) => axes.map((j) => (i === j ? 1 : given))) : given;
  const square =
    matrix.length === axes.length &&
    matrix.every((row, i) => row.length === axes.length && row[i] === 1 && row.every((x, j) => x === matrix[j][i]));
  const factor = square && axes.length > 0 && cholesky(matrix, 1e-10);
  return factor && 'lower' in factor ? factor.lower : undefined;
}

export const JOINT_LAW_CHECK = [
  (law: JointLawSpec): boolean => lowerFactor(law) !== undefined,
  {
    error:
      'it needs a marginal, and correlations that are symmetric and positive definite, with a row for each marginal and ones on the diagonal',
  },
] as const;

function marginalLaw(marginal: Marginal): Law {
  if (marginal.law === 'nig') {
    const { mean, deviation } = nigMoments(marginal);
    return tabulate((x) => nigLogDensity(marginal, x), mean, Math.min(deviation, marginal.delta));
  }
  const same = (x: number): number => x;
  const unit =
    marginal.law === 'student'
      ? studentLaw(marginal.degrees)
      : { logDensity: (x: number) => (-x * x) / 2, toScore: same, fromScore: same };
  const standard = (x: number): number => (x - marginal.location) / marginal.scale;
  return {
    logDensity: (x) => unit.logDensity(standard(x)),
    toScore: (x) => unit.toScore(standard(x)),
    fromScore: (score) => marginal.location + marginal.scale * unit.fromScore(score),
  };
}

interface Copula {
  /** Dependent normal scores, from independent uniforms: one for each factor, and one to spare. */
  draw(uniforms: ArrayLike<number>): number[];
  /** Up to a constant. */
  logDensity(scores: number[]): number;
}

/** Each factor is drawn from its law given those before it, which has a closed form. */
function clayton(theta: number, dimension: number): Copula {
  return {
    draw(uniforms) {
      let total = 1;
      return range(dimension).map((j) => {
        const excess = total * Math.expm1((-theta / (1 + j * theta)) * Math.log(uniforms[j]));
        total += excess;
        return normalQuantile(Math.min(1 - 1e-16, Math.exp(-Math.log1p(excess) / theta)));
      });
    },
    logDensity(scores) {
      const logs = scores.map((score) => Math.log(Math.max(1e-18, normalCdf(score))));
      return (
        -(1 + theta) * sum(logs) -
        (1 / theta + dimension) * Math.log1p(sum(logs.map((log) => Math.expm1(-theta * log))))
      );
    },
  };
}

function elliptical(lower: number[][], freedom?: number): Copula {
  const dimension = lower.length;
  const correlated = (uniforms: ArrayLike<number>): number[] => {
    const normals = range(dimension).map((j) => normalQuantile(uniforms[j]));
    return lower.map((row) => row.reduce((total, weight, j) => total + weight * normals[j], 0));
  };
  const centre = lower.map(() => 0);
  const distance = (x: number[]): number => sumOfSquares(whiten({ centre, lower }, x));
  if (freedom === undefined)
    return { draw: correlated, logDensity: (scores) => (sumOfSquares(scores) - distance(scores)) / 2 };
  const [student, logChiSquared] = [studentLaw(freedom), logChiSquaredLaw(freedom)];
  return {
    draw(uniforms) {
      const stretch = Math.exp(-logChiSquared.fromScore(normalQuantile(uniforms[dimension])) / 2);
      return correlated(uniforms).map((x) => student.toScore(stretch * x));
    },
    logDensity(scores) {
      const values = scores.map(student.fromScore);
      return (
        (-(freedom + dimension) / 2) * Math.log1p(distance(values) / freedom) - sum(values.map(student.logDensity))
      );
    },
  };
}

/** Values are in the order of the marginals. The density is up to a constant. */
export function jointLaw(spec: JointLawSpec): {
  draw(uniforms: ArrayLike<number>): number[];
  logDensity(row: number[]): number;
} {
  const laws = Object.values(spec.marginals).map(marginalLaw);
  const { copula: chosen } = spec;
  const copula =
    chosen.family === 'clayton'
      ? clayton(chosen.theta, laws.length)
      : elliptical(lowerFactor(spec) as number[][], 'degrees' in chosen ? chosen.degrees : undefined);
  return {
    draw: (uniforms) => copula.draw(uniforms).map((score, j) => laws[j].fromScore(score)),
    logDensity: (row) =>
      copula.logDensity(row.map((x, j) => laws[j].toScore(x))) + sum(row.map((x, j) => laws[j].logDensity(x))),
  };
}
