import { aggregateModules, withoutRoot } from '../capital/standard-formula/aggregation.ts';
import { aggregationSchema } from '../capital/standard-formula/options.ts';
import { InputError } from '../errors.ts';
import { columns } from '../report/terminal.ts';
import { readLocalFile } from '../runners/local-files.ts';
import { parseSettings } from '../study/parse-settings.ts';
import { amount } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';

export async function aggregateCommand(file: string, options: OutputOptions): Promise<void> {
  const what = 'a JSON or YAML file with the key "modules"';
  const hierarchy = parseSettings(file, await readLocalFile(file), aggregationSchema, what);
  const place = withoutRoot(hierarchy);
  if (place)
    throw new InputError(
      `${file}: with these capitals, the correlations ${place} leave a negative number under the square root.`,
    );
  const aggregation = aggregateModules(hierarchy);
  const { capital, diversification, modules } = aggregation;
  const line = (name: string, total: number, aggregated: number): string[] => [
    name,
    ...[total, total - aggregated, aggregated].map(amount),
  ];
  const table = columns([
    ['Module', 'Sum of risks', 'Diversification', 'Capital'],
    ...modules.map((each) => line(each.name, each.undiversified, each.capital)),
    line('All modules', capital + diversification, capital),
  ]);
  show(options, aggregation, table);
}
