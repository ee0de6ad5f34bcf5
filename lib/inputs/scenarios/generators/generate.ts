// Real-world scenario tables. A run that names a generator is verified by generating its table again, so what a given
// specification draws must never change.

import * as z from 'zod';
import { normalQuantile } from '../../../math/normal.ts';
import { range } from '../../../math/order.ts';
import { STREAM, seededRandom } from '../../../math/random.ts';
import { sobolSequence } from '../../../math/sobol.ts';
import { nameSchema, seedSchema } from '../../../settings.ts';
import { grouped } from '../../../wording.ts';
import { MAX_ROWS, MAX_TYPED_CELLS } from '../../tables/table.ts';
import { JOINT_LAW_CHECK, jointLaw, jointLawShape } from './joint-law.ts';

const common = {
  size: z.int().min(1).max(MAX_ROWS).default(5000),
  seed: seedSchema,
  sampling: z.enum(['pseudo-random', 'sobol']).default('pseudo-random'),
};
const rate = z.number().gt(-0.2).lt(0.5);

const kindsSchema = z.discriminatedUnion('kind', [
  z.strictObject({ kind: z.literal('copula'), ...common, ...jointLawShape }).refine(...JOINT_LAW_CHECK),
  z.strictObject({
    kind: z.literal('stable'),
    ...common,
    factors: z.array(nameSchema).min(1).max(500).default(['equity', 'rates']),
    alpha: z.number().min(0.5).max(2).default(1).describe('The index of stability.'),
    scale: z.number().gt(0).default(0.15),
  }),
  z.strictObject({
    kind: z.literal('hjm'),
    ...common,
    rates: z
      .union([rate, z.array(rate).min(1)])
      .default(0.03)
      .describe("Today's annual spot rates, from one year. The last one holds."),
    maturities: z.int().min(1).max(150).default(30),
    rateVolatility: z.number().min(0).max(0.1).default(0.006),
    riskPremium: z.number().min(-5).max(5).default(0).describe('The premium for the risk of rates.'),
    initial: z.number().gt(0).default(100).describe('The equity index today.'),
    equityDrift: z.number().min(-1).max(1).default(0.07),
    equityVolatility: z.number().min(0).max(2).default(0.19),
    correlation: z.number().min(-1).max(1).default(0).describe('Of equity and bond prices.'),
  }),
]);

export type GeneratorSpec = z.infer<typeof kindsSchema>;

export function factorCount(spec: GeneratorSpec): number {
  if (spec.kind === 'copula') return Object.keys(spec.marginals).length;
  return spec.kind === 'stable' ? spec.factors.length : 1 + spec.maturities;
}

export const generatorSchema = kindsSchema.superRefine((spec, context) => {
  const factors = factorCount(spec);
  if (spec.size * factors <= MAX_TYPED_CELLS) return;
  const most = grouped(Math.floor(MAX_TYPED_CELLS / factors));
  const message = `a table may have 250 million cells, which is ${most} scenarios of these ${grouped(factors)} factors`;
  context.addIssue({ code: 'custom', path: ['size'], message });
});

/** A row from independent uniforms, so that Sobol points serve as well as pseudo-random ones. */
export interface Sampler {
  names: string[];
  uniforms: number;
  draw(uniforms: ArrayLike<number>): number[];
}

/** With the characteristic function exp(-|scale u|^alpha): a normal vector whose variance is stable (Kanter 1975). */
function stable({ factors, alpha, scale }: Extract<GeneratorSpec, { kind: 'stable' }>): Sampler {
  const half = alpha / 2;
  return {
    names: factors,
    uniforms: factors.length + 2,
    draw(uniforms) {
      const angle = Math.PI * uniforms[0];
      const logRest =
        half === 1 ? 0 : ((1 - half) / half) * Math.log(Math.sin((1 - half) * angle) / -Math.log(uniforms[1]));
      const logVariance = Math.log(2 * Math.sin(half * angle)) - Math.log(Math.sin(angle)) / half + logRest;
      return factors.map((_, j) => scale * Math.exp(logVariance / 2) * normalQuantile(uniforms[j + 2]));
    },
  };
}

/** The appendix of Devineau and Loisel (2009): a lognormal index, and bonds whose volatility is linear in their term. */
function hjm(spec: Extract<GeneratorSpec, { kind: 'hjm' }>): Sampler {
  const { rateVolatility: sigma, equityVolatility, correlation } = spec;
  const rates = [spec.rates].flat();
  const logPrice = (years: number): number => -years * Math.log1p(rates[Math.min(years, rates.length) - 1]);
  const terms = range(spec.maturities).map((index) => index + 1);
  const drifts = terms.map(
    (term) => logPrice(term + 1) - logPrice(1) - sigma * term * ((sigma * (term + 1)) / 2 + spec.riskPremium),
  );
  return {
    names: ['equity_index', ...terms.map((term) => `zc_${term}`)],
    uniforms: 2,
    draw(uniforms) {
      const equity = normalQuantile(uniforms[0]);
      const bonds = correlation * equity + Math.sqrt(1 - correlation * correlation) * normalQuantile(uniforms[1]);
      const index = spec.initial * Math.exp(spec.equityDrift + equityVolatility * (equity - equityVolatility / 2));
      return [index, ...terms.map((term, at) => Math.exp(drifts[at] + sigma * term * bonds))];
    },
  };
}

export function samplerOf(spec: GeneratorSpec): Sampler {
  if (spec.kind !== 'copula') return spec.kind === 'stable' ? stable(spec) : hjm(spec);
  const names = Object.keys(spec.marginals);
  return { names, uniforms: names.length + 1, draw: jointLaw(spec).draw };
}

export interface Generated {
  ids: string[];
  names: string[];
  columns: Float64Array[];
}

export function generate(spec: GeneratorSpec, { names, uniforms, draw }: Sampler = samplerOf(spec)): Generated {
  const random = seededRandom(spec.seed, STREAM.outerScenarios);
  // A replicate that the inner paths of the same seed do not use.
  const point =
    spec.sampling === 'sobol' ? sobolSequence(uniforms, spec.seed, 1000) : () => range(uniforms).map(random.uniform);
  const columns = names.map(() => new Float64Array(spec.size));
  for (let row = 0; row < spec.size; row++)
    for (const [j, value] of draw(point(row)).entries()) columns[j][row] = value;
  return {
    ids: range(spec.size).map((row) => `S${String(row + 1).padStart(String(spec.size).length, '0')}`),
    names,
    columns,
  };
}
