import { dirname } from 'node:path';
import * as z from 'zod';
import { chosenScenarios, filingOf, positionOf } from '../analyses/regulation/filing.ts';
import { filingFileSchema, omittedCharges, readRunOffCurve } from '../analyses/regulation/inputs.ts';
import { notBasicNotes, reliefNotes, swappedNotes, uncheckedNotes } from '../analyses/regulation/notes.ts';
import { figureOf, furtherRows, RULES_LABELS, stepsToScr } from '../analyses/regulation/rows.ts';
import { aggregateModules, withoutRoot } from '../analyses/square-root/aggregation.ts';
import { aggregationSchema } from '../analyses/square-root/options.ts';
import { InputError } from '../errors.ts';
import { readLocalFile } from '../hosts/local-files.ts';
import { parseSettings } from '../inputs/study/parse-settings.ts';
import { columns, wrap } from '../report/terminal.ts';
import { amount, quote, quoteAll } from '../wording.ts';
import { type OutputOptions, show, showWithNotes } from './output.ts';

const WHAT = 'a JSON or YAML file with the key "rules" or "modules"';

function aggregateCapitals(file: string, bytes: Uint8Array, options: OutputOptions): void {
  const hierarchy = parseSettings(file, bytes, aggregationSchema, WHAT);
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

async function aggregateCharges(file: string, bytes: Uint8Array, options: OutputOptions): Promise<void> {
  const given = parseSettings(file, bytes, filingFileSchema, WHAT);
  const curve = await readRunOffCurve(given, (_, path) => readLocalFile(path, dirname(file)));
  const position = positionOf(given, curve?.rates);
  const hasOwnFunds = given.company?.ownFunds !== undefined;
  const filing = { ...filingOf(position), ...(!hasOwnFunds && { ratio: null }) };
  if (!Number.isFinite(filing.scr)) throw new InputError(`${file}: its amounts are too large to aggregate.`);
  const figure = figureOf(filing);
  const { rates, lapse } = chosenScenarios(position.charges);
  const missing = omittedCharges(given);
  const remarks = [
    !position.modules?.market && `By its net charge, ${quote(rates)} counts for interest rates.`,
    !position.modules?.life && `By its net charge, ${quote(lapse)} counts for lapses.`,
    missing.length > 0 && `These charges were not given, and are zero: ${quoteAll(missing, Infinity)}.`,
  ].filter(Boolean);
  const notes = [
    ...uncheckedNotes(given.rules),
    ...swappedNotes({ ...given.charges, ...given.modules }),
    ...reliefNotes(filing, position.company),
    ...(curve ? [...curve.notes, ...notBasicNotes(curve)] : []),
  ];
  showWithNotes(options, { filing }, notes, [
    `The standard formula, under ${RULES_LABELS[given.rules]}:`,
    columns(stepsToScr(filing, position).map((step) => [step.name, figure(step.amount)])),
    columns(furtherRows(filing, position, hasOwnFunds)),
    ...(remarks.length > 0 ? [wrap(remarks.join(' '))] : []),
  ]);
}

export async function aggregateCommand(file: string, options: OutputOptions): Promise<void> {
  const bytes = await readLocalFile(file);
  const keys = parseSettings(file, bytes, z.looseObject({}), WHAT);
  // A hierarchy lists its modules, and a filing names them.
  const hasCharges =
    'rules' in keys || (!Array.isArray(keys.modules) && Object.keys(filingFileSchema.shape).some((key) => key in keys));
  await (hasCharges ? aggregateCharges : aggregateCapitals)(file, bytes, options);
}
