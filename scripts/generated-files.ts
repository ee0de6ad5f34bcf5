// The committed files that are made from code. `npm run generate` writes them, and a test checks that they are current.
import { writeFileSync } from 'node:fs';
import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { sampleSpotRate } from '../lib/models/economy/curve.ts';
import { sampleMortality } from '../lib/models/mortality.ts';
import { sampleModelPoints } from '../lib/models/savings/model-points.ts';
import { runFileJsonSchema } from '../lib/run/run-file.ts';
import { encodeTable } from '../lib/tables/stored.ts';

function csv(header: string, rows: (string | number)[][]): Uint8Array {
  return Buffer.from(`${[header, ...rows.map((row) => row.join(','))].join('\n')}\n`);
}

/** Standard normal shocks to equity and rates, with a correlation of 0.2. */
function shocks(size: number, seed: number): [string, number, number][] {
  const random = seededRandom(seed, STREAM.outerScenarios);
  return range(size).map((row) => {
    const equity = random.normal();
    const rates = 0.2 * equity + Math.sqrt(0.96) * random.normal();
    return [`S${String(row + 1).padStart(4, '0')}`, Number(equity.toFixed(6)), Number(rates.toFixed(6))];
  });
}

export function generatedFiles(): Record<string, Uint8Array> {
  const scenarios = shocks(5000, 1);
  return {
    'schema/run-file.schema.json': Buffer.from(`${JSON.stringify(runFileJsonSchema(), null, 2)}\n`),
    'examples/savings/scenarios.arrow': encodeTable([
      ['scenario', scenarios.map(([id]) => id)],
      ['equity', Float64Array.from(scenarios, ([, equity]) => equity)],
      ['rates', Float64Array.from(scenarios, ([, , rates]) => rates)],
    ]),
    'examples/savings/curve.csv': csv(
      'maturity,rate',
      range(70).map((year) => [year + 1, sampleSpotRate(year + 1)]),
    ),
    'examples/savings/mortality.csv': csv(
      'age,qx',
      sampleMortality().rates[0].map((rate, age) => [age, rate]),
    ),
    'examples/savings/model-points.csv': csv(
      'age,seniority,term,policies,reserve,guaranteed_rate,fee',
      sampleModelPoints().map((point) => Object.values(point)),
    ),
    'examples/module/scenarios.csv': csv('scenario,equity,rates', shocks(2000, 2)),
  };
}

if (import.meta.main) for (const [path, bytes] of Object.entries(generatedFiles())) writeFileSync(path, bytes);
