import * as z from 'zod';
import { notBasicNotes, uncheckedNotes } from '../analyses/regulation/notes.ts';
import { RULES_LABELS } from '../analyses/regulation/rows.ts';
import { InputError } from '../errors.ts';
import { readLocalFile } from '../hosts/local-files.ts';
import { parseFlags } from '../inputs/study/parse-settings.ts';
import { curveFile, readCurve } from '../models/builtin/files/curve-file.ts';
import { extrapolate } from '../regulation/extrapolation.ts';
import { RULES } from '../regulation/rules.ts';
import { decimalRate, LAST_YEAR, longEndShape, rulesSchema } from '../regulation/settings.ts';
import { extrapolatesAgain, ratesOfPrices, shockedRates, withAdjustmentBack } from '../regulation/shocks.ts';
import { readingText } from '../report/readings.ts';
import { columns, wrap } from '../report/terminal.ts';
import { count, percent, rounded } from '../wording.ts';
import { type OutputOptions, showWithNotes } from './output.ts';

const flagsSchema = curveFile.options[1].extend({
  rules: rulesSchema.default('solvency2'),
  ...longEndShape,
  va: decimalRate(-0.02, 0.04, '0.0019 for 19 basis points').optional(),
  shock: z.enum(['up', 'down']).optional(),
});

type Flags = z.infer<typeof flagsSchema>;

/** A message names an option as a run file would. This says which flag that is. */
function withFlags(message: string): string {
  const flagOf = (key: string): string =>
    key === 'check' ? '--no-check' : `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const named = Object.keys(flagsSchema.shape).filter((key) => key !== 'file' && message.includes(`"${key}"`));
  return named.length > 0 ? `${message} Here, use ${named.map(flagOf).join(' or ')}.` : message;
}

function flagsProblem({ rules, lastLiquid, ufr, speed, va, shock }: Flags): string | undefined {
  if (lastLiquid !== undefined)
    return ufr === undefined ? '--last-liquid needs --ufr, the rate that the extrapolation leads to.' : undefined;
  if (ufr !== undefined || speed !== undefined)
    return `${ufr === undefined ? '--speed' : '--ufr'} needs --last-liquid, the year from which to extrapolate.`;
  if (va !== undefined)
    return '--va needs --last-liquid and --ufr, as the volatility adjustment goes in before the extrapolation.';
  return shock && extrapolatesAgain(RULES[rules])
    ? `--shock needs --last-liquid and --ufr under ${RULES_LABELS[rules]}, which extrapolate the curve again after a shock.`
    : undefined;
}

function curveOf(read: number[], flags: Flags): { rates: number[]; alpha: number | null } {
  const { lastLiquid, ufr, speed, va, shock } = flags;
  const rules = RULES[flags.rules];
  if (lastLiquid === undefined || ufr === undefined)
    return { rates: shock ? shockedRates(rules, shock, read) : read, alpha: null };
  const longEnd = { lastLiquid, ufr, speed };
  const basic = extrapolate(rules, read.slice(0, lastLiquid), longEnd, LAST_YEAR);
  const { rates, alpha } = va ? extrapolate(rules, read.slice(0, lastLiquid), longEnd, LAST_YEAR, va) : basic;
  if (!shock) return { rates, alpha };
  return { rates: withAdjustmentBack(shockedRates(rules, shock, basic.rates, longEnd), basic.rates, rates), alpha };
}

function stepsTaken({ rules, lastLiquid, ufr = 0, va, shock }: Flags, alpha: number | null): string {
  const steps = [
    va && `has a volatility adjustment of ${percent(va, 4)}`,
    alpha !== null &&
      `is extrapolated from year ${lastLiquid} towards a forward rate of ${percent(ufr, 4)}, with an alpha of ${rounded(alpha, 4)}`,
    shock && `is shocked ${shock}`,
  ].filter(Boolean);
  return steps.length > 0
    ? `Under ${RULES_LABELS[rules]}, the curve below ${steps.join(', and ')}.`
    : 'The curve below is as it was read.';
}

function choiceNotes({ column = '', lastLiquid, speed }: Flags): string[] {
  return lastLiquid !== undefined && speed === undefined && /^(sweden|sek|se)$/i.test(column.trim())
    ? ["The Swedish krona converges faster than other currencies. Give EIOPA's alpha as --speed, or 0.4 from 2027."]
    : [];
}

async function showCurve(flags: Flags, output: OutputOptions): Promise<void> {
  const { file, rules, lastLiquid, ufr: _ufr, speed: _speed, va, shock, ...options } = flags;
  const problem = flagsProblem(flags);
  if (problem) throw new InputError(problem);
  const { curve, last, notes, reading } = await readCurve(
    (_, path) => readLocalFile(path),
    { file, ...options },
    lastLiquid ?? LAST_YEAR,
    lastLiquid,
  );
  if (lastLiquid !== undefined && last < lastLiquid)
    throw new InputError(
      `${reading.source}: the curve ends at ${count(last, 'year')}, before the --last-liquid year ${lastLiquid}.`,
    );
  const { rates, alpha } = curveOf(ratesOfPrices(curve), flags);
  const { title, text } = readingText(reading);
  const all = [
    ...uncheckedNotes(rules),
    ...choiceNotes(flags),
    ...notes,
    ...(shock || va ? notBasicNotes(reading) : []),
  ];
  showWithNotes(output, { rates, alpha }, all.map(withFlags), [
    wrap(`${title}. ${text}`),
    wrap(stepsTaken(flags, alpha)),
    columns([['Year', 'Spot rate'], ...rates.map((rate, at) => [String(at + 1), `${(100 * rate).toFixed(4)}%`])], ''),
  ]);
}

export async function curveCommand(file: string, { json, ...flags }: OutputOptions): Promise<void> {
  try {
    await showCurve(parseFlags(flagsSchema, { file, ...flags }), { json });
  } catch (error) {
    throw error instanceof InputError ? new InputError(withFlags(error.message)) : error;
  }
}
