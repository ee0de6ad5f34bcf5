import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { InputError } from '../errors.ts';
import { readLocalFile } from '../hosts/local-files.ts';
import { type FittingInputs, type FittingOptions, readFittingData, readInputs } from '../inputs/study/fitting-data.ts';
import { isLedger, readLedgerData } from '../inputs/study/ledger-table.ts';
import { parseFlags } from '../inputs/study/parse-settings.ts';
import { namesIn, toSpreadsheetCsv } from '../inputs/tables/csv.ts';
import type { ReadOptions } from '../inputs/tables/table.ts';
import { evaluate, fitPolynomial, isExtrapolated } from '../math/polynomial.ts';
import { standardDeviation } from '../math/statistics.ts';
import { fitSchema } from '../methods/proxies/options.ts';
import { validate } from '../methods/proxies/validation.ts';
import { type ProxyFile, parseColumnProxy, proxyOf } from '../models/adapters/proxy.ts';
import { validationSentence } from '../report/methods/proxies.ts';
import { wrap } from '../report/terminal.ts';
import { ledgerTable } from '../run/export.ts';
import { openFinishedRun } from '../run/run.ts';
import { KEYS } from '../run/store/keys.ts';
import { jsonBytes } from '../run/store/store.ts';
import { amount, count, quoteAll } from '../wording.ts';
import { readLocalTable, writeNewFile, writeOutput } from './files.ts';
import { type OutputOptions, show } from './output.ts';

type Options = Omit<FittingOptions, 'factors'> & ReadOptions & OutputOptions & { out?: string };

async function fittingData(
  inputs: string,
  results: string | undefined,
  options: Options & FittingOptions,
  isDiscounted = false,
) {
  const table = existsSync(join(inputs, KEYS.study))
    ? await ledgerTable(await openFinishedRun(inputs), isDiscounted)
    : await readLocalTable(inputs, options);
  if (results !== undefined) return readFittingData(table, await readLocalTable(results, options), options);
  return isLedger(table) ? readLedgerData(table, options) : readFittingData(table, undefined, options);
}

const openProxy = async (path: string): Promise<ProxyFile> => parseColumnProxy(path, await readLocalFile(path));

function extrapolated(proxy: ProxyFile, { ids, columns }: FittingInputs): boolean[] {
  return ids.map((_, row) => isExtrapolated(proxy, columns, row));
}

function extrapolationNote(flags: boolean[]): string {
  const outside = flags.filter(Boolean).length;
  return outside > 0 ? ` The proxy is extrapolated for ${count(outside, 'row')}.` : '';
}

export async function fitCommand(
  inputs: string,
  results: string | undefined,
  options: Options & { out: string; factors?: string },
): Promise<void> {
  const flags = Object.fromEntries(Object.entries(options).filter(([key]) => key in fitSchema.shape));
  const settings = parseFlags(fitSchema, flags);
  const { factors, columns, values } = await fittingData(inputs, results, {
    ...options,
    factors: namesIn(options.factors),
  });
  if (values.length < 2 * (factors.length + 1)) {
    throw new InputError(
      `${inputs}: ${count(values.length, 'point is', 'points are')} too few for ${count(factors.length, 'factor')}.`,
    );
  }
  const { polynomial, fit } = fitPolynomial(columns, values, settings);
  await writeNewFile(options.out, jsonBytes(proxyOf(factors, polynomial)));
  const terms = polynomial.terms.length;
  const residualDeviation = Math.sqrt(fit.squares / (values.length - terms));
  const text =
    `Wrote a polynomial of ${count(terms, 'term')} in ${quoteAll(factors, 20)} to ${options.out}. Over its ${count(values.length, 'fitting point')}, ` +
    `the values' standard deviation is ${amount(standardDeviation(values))} and the residuals' ${amount(residualDeviation)}. ` +
    'Test it on other points with `tailbound proxy validate`.';
  show(options, { factors, points: values.length, terms, residualDeviation }, wrap(text));
}

export async function validateCommand(
  path: string,
  inputs: string,
  results: string | undefined,
  options: Options,
): Promise<void> {
  const proxy = await openProxy(path);
  const data = await fittingData(inputs, results, { ...options, factors: proxy.factors }, proxy.discounted);
  const estimates = evaluate(proxy, data.columns);
  const validation = validate(
    data.ids.map((id, row) => ({
      id,
      estimate: estimates[row],
      value: data.values[row],
      standardError: data.errors?.[row],
    })),
    data.seeds,
  );
  const flags = extrapolated(proxy, data);
  const figures = { ...validation, extrapolated: flags.filter(Boolean).length };
  show(options, figures, wrap(validationSentence(validation) + extrapolationNote(flags)));
}

export async function predictCommand(path: string, inputs: string, options: Options): Promise<void> {
  const proxy = await openProxy(path);
  const data = readInputs(await readLocalTable(inputs, options), { ...options, factors: proxy.factors });
  const [values, flags] = [evaluate(proxy, data.columns), extrapolated(proxy, data)];
  const csv = toSpreadsheetCsv(
    ['id', 'value', 'extrapolated'],
    data.ids.map((id, row) => [id, values[row], String(flags[row])]),
  );
  await writeOutput(options.out, csv);
  console.error(`Predicted ${count(values.length, 'row')}.${extrapolationNote(flags)}`);
}
