import { savingsSchema } from '../lib/models/savings/assumptions.ts';
import { prepareSavings, type SavingsData } from '../lib/models/savings/prepare.ts';

/** The savings model on its sample data, which are those of the bundled example. */
export async function sampleSavings(factors: string[]): Promise<SavingsData> {
  const spec = savingsSchema.parse({ builtin: 'savings', checkShocks: false });
  const noFiles = (): never => {
    throw new Error('The sample model reads no file.');
  };
  return (await prepareSavings(spec, noFiles, { source: 'sample', names: factors, values: [] })).data;
}
