import * as z from 'zod';
import { notBasicNotes, uncheckedNotes } from '../analyses/regulation/notes.ts';
import { RULES_LABELS } from '../analyses/regulation/rows.ts';
import { InputError } from '../errors.ts';
import { readLocalFile } from '../hosts/local-files.ts';
import { parseFlags } from '../inputs/study/parse-settings.ts';
import { openTable } from '../inputs/tables/file-spec.ts';
import type { Table } from '../inputs/tables/table.ts';
import { curveFile, curveOfTable } from '../models/builtin/files/curve-file.ts';
import type { RatesAsRead } from '../models/model.ts';
import {
  bootstrap,
  type Extrapolated,
  extrapolate,
  fitToQuotes,
  type Quote,
  ratesOfPrices,
} from '../regulation/extrapolation.ts';
import { forKrona, RULES, type Rules } from '../regulation/rules.ts';
import { decimalRate, LAST_YEAR, longEndShape, rulesSchema } from '../regulation/settings.ts';
import { extrapolatesAgain, type LongEnd, shockedRates, withAdjustmentBack } from '../regulation/shocks.ts';
import { readingText } from '../report/readings.ts';
import { columns, wrap } from '../report/terminal.ts';
import { count, percent, quote, rounded } from '../wording.ts';
import { quotesUpTo, seemsKrona, type Weights, weightColumns, weightsIn } from './curve-market.ts';
import { type OutputOptions, showWithNotes } from './output.ts';

const flagsSchema = curveFile.options[1].extend({
  rules: rulesSchema.default('solvency2'),
  ...longEndShape,
  va: decimalRate(-0.02, 0.04, '0.0019 for 19 basis points').optional(),
  shock: z.enum(['up', 'down']).optional(),
  weights: z.union([z.string(), z.literal(false)]).optional(),
  currency: z.string().optional(),
});

type Flags = z.infer<typeof flagsSchema>;

/** A message names an option as a run file would. This says which flag that is. */
function withFlags(message: string): string {
  const flagOf = (key: string): string =>
    key === 'check' ? '--no-check' : `--${key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
  const named = Object.keys(flagsSchema.shape).filter((key) => key !== 'file' && message.includes(`"${key}"`));
  return named.length > 0 ? `${message} Here, use ${named.map(flagOf).join(' or ')}.` : message;
}

function flagsProblem({ rules, lastLiquid, ufr, speed, va, shock, weights, currency }: Flags): string | undefined {
  if (currency !== undefined && !/^[a-z]{3}$/i.test(currency))
    return '--currency must be a code of three letters, such as SEK.';
  if (weights && (lastLiquid === undefined || !extrapolatesAgain(RULES[rules])))
    return '--weights needs --rules solvency2-2027 and --last-liquid, as only that extrapolation has weights.';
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

function extrapolated(rules: Rules, quotes: Quote[], longEnd: LongEnd, { va, shock }: Flags): Extrapolated {
  const basic = fitToQuotes(rules, quotes, longEnd, LAST_YEAR);
  const liquid = basic.rates.slice(0, longEnd.lastLiquid);
  const { rates, alpha } = va ? extrapolate(rules, liquid, longEnd, LAST_YEAR, va) : basic;
  if (!shock) return { rates, alpha };
  const shocked = shockedRates(rules, shock, basic.rates, longEnd);
  return { rates: withAdjustmentBack(rules, shocked, basic.rates, rates), alpha };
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

interface Made {
  rates: number[];
  alpha: number | null;
  reading: RatesAsRead;
  notes: string[];
}

function weightsNote(point: number, weights?: Weights): string {
  if (!weights)
    return `The last liquid forward rate is that of year ${point} alone. EIOPA's is a mean over later terms too, for which --weights takes a column.`;
  const shares = weights.shares.map(({ term, weight }) => `${percent(weight)} at ${term} years`);
  return `The last liquid forward rate has the weights of ${quote(weights.column.name)}: ${shares.join(', ')}.`;
}

/** `readTo` reads the file as far as a maturity. */
function extrapolatedCurve(
  readTo: (year: number) => ReturnType<typeof curveOfTable>,
  flags: Flags,
  lastLiquid: number,
  ufr: number,
): Made {
  const { speed, currency } = flags;
  const liquid = readTo(lastLiquid).quoted;
  const hasWeights = extrapolatesAgain(RULES[flags.rules]) && flags.weights !== false;
  const weights = hasWeights ? weightsIn(liquid, lastLiquid, flags.weights || undefined) : undefined;
  const furthest = weights?.shares.at(-1)?.term ?? lastLiquid;
  const { curve, last, quoted, notes, reading } = readTo(furthest);
  if (last < furthest)
    throw new InputError(
      `${reading.source}: the curve ends at ${count(last, 'year')}, before ${last < lastLiquid ? `the --last-liquid year ${lastLiquid}` : `the last weight, at year ${furthest}`}.`,
    );
  const quotes = quotesUpTo(lastLiquid, quoted, ratesOfPrices(curve));
  const longer = quotesUpTo(furthest, quoted, ratesOfPrices(curve)).filter(({ term }) => term > lastLiquid);
  const market = weights ? bootstrap([...quotes, ...longer]) : [];
  const later = weights?.shares
    .filter(({ term }) => term > lastLiquid)
    .map((share) => ({ ...share, rate: market[share.term - 1] }));
  const isKrona = currency === undefined ? seemsKrona(quoted) : currency.toUpperCase() === 'SEK';
  const rules = isKrona ? forKrona(RULES[flags.rules]) : RULES[flags.rules];
  if (hasWeights) notes.push(weightsNote(lastLiquid, weights));
  if (isKrona && currency === undefined && speed === undefined)
    notes.push(
      "The curve was taken for the Swedish krona's, which converges faster than others. If it is not, give its --currency.",
    );
  return { ...extrapolated(rules, quotes, { lastLiquid, ufr, speed, later }, flags), reading, notes };
}

/** A column of weights is no second curve to choose from. */
function curveBesideWeights(table: Table, flags: Flags, year: number): string | undefined {
  const weights = weightColumns(table, flags.weights);
  if (weights.length === 0) return undefined;
  const rest = { ...table, columns: table.columns.filter((column) => !weights.includes(column)) };
  return curveOfTable(rest, flags, year, year).quoted.column.name;
}

async function madeCurve(flags: Flags): Promise<Made> {
  const { rules, lastLiquid, ufr, shock } = flags;
  const table = await openTable((_, path) => readLocalFile(path), 'curve', flags, true);
  if (lastLiquid !== undefined && ufr !== undefined) {
    const options = { ...flags, column: flags.column ?? curveBesideWeights(table, flags, lastLiquid) };
    return extrapolatedCurve((year) => curveOfTable(table, options, year, year), flags, lastLiquid, ufr);
  }
  const { curve, notes, reading } = curveOfTable(table, flags, LAST_YEAR);
  const read = ratesOfPrices(curve);
  return { rates: shock ? shockedRates(RULES[rules], shock, read) : read, alpha: null, reading, notes };
}

async function showCurve(flags: Flags, output: OutputOptions): Promise<void> {
  const { rules, va, shock } = flags;
  const problem = flagsProblem(flags);
  if (problem) throw new InputError(problem);
  const { rates, alpha, notes, reading } = await madeCurve(flags);
  const { title, text } = readingText(reading);
  const all = [...uncheckedNotes(rules), ...notes, ...(shock || va ? notBasicNotes(reading) : [])];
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
