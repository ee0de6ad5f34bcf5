// The committed files that are made from code. `npm run generate` writes them, and a test checks that they are current.

import { writeFileSync } from 'node:fs';
import { resultJsonSchema } from '../lib/analyses/registry.ts';
import { runFileJsonSchema } from '../lib/inputs/study/run-file.ts';
import { toCsv } from '../lib/inputs/tables/csv.ts';
import { encodeTable } from '../lib/inputs/tables/stored.ts';
import { range } from '../lib/math/order.ts';
import { STREAM, seededRandom } from '../lib/math/random.ts';
import { sampleAnnuitants } from '../lib/models/builtin/annuities/prepare.ts';
import { sampleCurve, sampleSpotRate } from '../lib/models/builtin/economy/curve.ts';
import { curveOf } from '../lib/models/builtin/economy/market.ts';
import { sampleMortality } from '../lib/models/builtin/mortality.ts';
import { modelPointsCsv, sampleModelPoints } from '../lib/models/builtin/savings/model-points.ts';
import { commandsPage } from './reference/commands.ts';
import { keysPage } from './reference/keys.ts';

function csv(header: string, rows: (string | number)[][]): Uint8Array {
  return Buffer.from(toCsv(header.split(','), rows));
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

const lifeTable = (): ReturnType<typeof csv> =>
  csv(
    'age,qx',
    sampleMortality().rates[0].map((rate, age) => [age, rate]),
  );

function annuityShocks(size: number): (string | number)[][] {
  const { normal } = seededRandom(4, STREAM.outerScenarios);
  return shocks(size, 3).map((row) => [
    ...row,
    (0.4 * row[2] + Math.sqrt(0.84) * normal()).toFixed(6),
    normal().toFixed(6),
  ]);
}

const curve = (years: number): Uint8Array =>
  csv(
    'maturity,rate',
    range(years).map((year) => [year + 1, sampleSpotRate(year + 1)]),
  );

const MATURITIES = [1, 2, 3, 5, 7, 10, 15, 20, 25, 30];

/** Today and in a year, as a generator writes them: an index, and zero-coupon prices from a one-factor curve. */
function generatorExport(size: number): (string | number)[][] {
  const today = sampleCurve(31);
  return shocks(size, 5).flatMap(([, equity, rates], row) => {
    const curve = curveOf({ kind: 'shock', position: 0 }, [rates], today, 0.05, 0.0075);
    const prices = (of: readonly number[]): string[] => MATURITIES.map((term) => of[term].toFixed(7));
    return [
      [row + 1, 0, 100, ...prices(today)],
      [row + 1, 1, (100 * Math.exp(0.045 + 0.19 * equity)).toFixed(4), ...prices(curve)],
    ];
  });
}

export function generatedFiles(): Record<string, Uint8Array> {
  const scenarios = shocks(5000, 1);
  return {
    'docs/keys.md': Buffer.from(keysPage()),
    'docs/commands.md': Buffer.from(commandsPage()),
    'schema/run-file.schema.json': Buffer.from(`${JSON.stringify(runFileJsonSchema(), null, 2)}\n`),
    'schema/result.schema.json': Buffer.from(`${JSON.stringify(resultJsonSchema(), null, 2)}\n`),
    'examples/savings/scenarios.arrow': encodeTable([
      ['scenario', scenarios.map(([id]) => id)],
      ['equity', Float64Array.from(scenarios, ([, equity]) => equity)],
      ['rates', Float64Array.from(scenarios, ([, , rates]) => rates)],
    ]),
    'examples/savings/curve.csv': curve(70),
    'examples/cash-flow/curve.csv': curve(40),
    'examples/cash-flow/scenarios.csv': csv(
      'scenario,equity,rates,lapse',
      annuityShocks(1000).map((row) => row.slice(0, 4)),
    ),
    'examples/savings/mortality.csv': lifeTable(),
    'examples/annuities/mortality.csv': lifeTable(),
    'examples/annuities/curve.csv': curve(80),
    'examples/savings/model-points.csv': modelPointsCsv(sampleModelPoints()),
    'examples/command/scenarios.csv': csv('scenario,equity,rates', shocks(2000, 2)),
    'examples/annuities/scenarios.csv': csv('scenario,equity,rates,inflation,longevity', annuityShocks(2000)),
    'examples/annuities/annuitants.csv': csv(
      'age,annuity,deferral',
      sampleAnnuitants().map((point) => Object.values(point)),
    ),
    'examples/generator-export/export.csv': csv(
      `trial,year,equity_index,${MATURITIES.map((term) => `zc_${term}`)}`,
      generatorExport(1000),
    ),
    'examples/module/scenarios.csv': csv('scenario,equity,rates', shocks(2000, 2)),
  };
}

if (import.meta.main) for (const [path, bytes] of Object.entries(generatedFiles())) writeFileSync(path, bytes);
