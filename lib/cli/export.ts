import { filingCsv, ledgerCsv, worstCsv } from '../run/export.ts';
import { openFinishedRun } from '../run/run.ts';
import { writeOutput } from './files.ts';

const TABLES = { worst: worstCsv, ledger: ledgerCsv, filing: filingCsv };

export async function exportCommand(
  folder: string,
  what: keyof typeof TABLES,
  options: { out?: string },
): Promise<void> {
  const run = await openFinishedRun(folder);
  await writeOutput(options.out, await TABLES[what](run));
}
