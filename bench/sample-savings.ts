import { readFileSync } from 'node:fs';
import type { GeneratorSpec } from '../lib/inputs/scenarios/generators/generate.ts';
import { parseRunFile } from '../lib/inputs/study/parse-run-file.ts';
import { type SavingsSpec, savingsSchema } from '../lib/models/builtin/savings/assumptions.ts';
import { prepareSavings, type SavingsData } from '../lib/models/builtin/savings/prepare.ts';

function noFiles(): never {
  throw new Error('The sample model reads no file.');
}

/** The savings model on its sample data, which are those of the bundled example. `keys` are the run file's. */
export async function sampleSavings(factors: string[], keys: object = {}): Promise<SavingsData> {
  const spec = savingsSchema.parse({ builtin: 'savings', ...keys, checkShocks: false });
  return (await prepareSavings(spec, noFiles, { source: 'sample', names: factors, values: [] })).data;
}

/** The model of examples/internal-model, and the generator of its scenarios, whose columns make a job's point. */
export async function internalModel(keys: object = {}): Promise<{ data: SavingsData; generator: GeneratorSpec }> {
  const bytes = readFileSync(new URL('../examples/internal-model/run.yaml', import.meta.url));
  const { model, scenarios } = parseRunFile('run.yaml', bytes);
  const generator = (scenarios as { generate: Extract<GeneratorSpec, { kind: 'copula' }> }).generate;
  return {
    data: await sampleSavings(Object.keys(generator.marginals), { ...(model as SavingsSpec), ...keys }),
    generator,
  };
}
