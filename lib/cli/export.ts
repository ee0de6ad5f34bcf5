import { ledgerCsv, worstCsv } from '../storage/export.ts';
import { openFinishedRun } from '../storage/finished.ts';
import { writeOutput } from './files.ts';

export async function exportCommand(folder: string, what: string, options: { out?: string }): Promise<void> {
  const run = await openFinishedRun(folder);
  await writeOutput(options.out, what === 'ledger' ? await ledgerCsv(run) : worstCsv(run));
}
