import type { RunFolder } from '../storage/run-folder.ts';
import { requireColumn, type Table } from '../tables/table.ts';
import { count, quote } from '../wording.ts';
import { demand, type StoredRun, same } from './stored-run.ts';

/** The screen that the run used is the one that its ledger or its table gives, and the result states its cost. */
export async function checkScreen(folder: RunFolder, run: StoredRun, table: Table): Promise<string> {
  const { lineage, result, scenarios, ledger, screenLedger } = run;
  const file = lineage.screen?.file ?? lineage.rounds[0].screen;
  demand(lineage.screen && file, 'The run has a screen, but no file of its values.');
  const { source, name = '' } = lineage.screen;
  const { values } = await folder.screen(file);
  same('the number of screened scenarios', scenarios.ids.length, values.length);
  same("the screen's valuations", result.screen?.valuations, screenLedger.length);
  const pathsOf = (entries: typeof ledger): number => entries.reduce((total, { paths }) => total + paths, 0);
  same("the screen's paths", result.screen?.paths, pathsOf(screenLedger));
  same('paths', result.paths, pathsOf(ledger) + (source === 'paths' ? pathsOf(screenLedger) : 0));
  if (source === 'run') return `it is a fit to ${quote(name)}, which is not made again`;

  const given = source === 'column' ? requireColumn(table, name).numbers() : screenLedger.map(({ value }) => value);
  const wrong = values.findIndex((value, row) => value !== given[row] || (screenLedger[row]?.row ?? row) !== row);
  const origin = source === 'column' ? `the column ${quote(name)}` : 'the ledger';
  demand(wrong < 0, () => `The screen of scenario ${quote(scenarios.ids[wrong])} is not what ${origin} gives.`);
  return `its ${count(values.length, 'value')} are those of ${origin}`;
}
