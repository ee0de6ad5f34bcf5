// Reads and checks the model of a run file, which may be a list of several.

import { InputError } from '../errors.ts';
import { looseKey, repeatedName } from '../inputs/tables/names.ts';
import { columnError } from '../inputs/tables/table.ts';
import { askFor, placed, type Question } from '../questions.ts';
import { quote, quoteAll, type Remark, suggestion } from '../wording.ts';
import { checkStandard } from './builtin/economy/drivers.ts';
import type { Preparation, Prepared } from './kind.ts';
import { type ModelPart, type ModelSpec, type PreparedPart, partsOf, type UnscreenedModel } from './kinds.ts';
import { type ModelColumns, type ModelTraits, valuesToday } from './model.ts';
import { MARKET_MOVES } from './move.ts';

/** A column that no built-in model or proxy reads would be a risk left out of the capital without a word. */
function refuseUnusedColumns(parts: readonly Prepared<PreparedPart>[], columns: ModelColumns): void {
  const { source, names } = columns;
  if (parts.some(({ reads }) => reads === undefined)) return;
  const used = parts.flatMap(({ reads = [] }) => reads);
  const unused = names.find((_, position) => !used.includes(position));
  if (unused === undefined) return;
  const risks = [...new Set(parts.flatMap((part) => part.risks ?? []))];
  if (risks.length === 0)
    throw columnError({ source }, unused, 'the proxy has no such factor. Leave it out of "factors".');
  if (risks.map(looseKey).includes(looseKey(unused))) checkStandard(columns, names.indexOf(unused));
  throw columnError(
    { source },
    unused,
    `the built-in model has no such risk.${suggestion(unused, risks)} It knows ` +
      `${quoteAll(risks)}. Map the column to one in the model's "columns", or leave it out of "factors".`,
  );
}

/** A factor that moves no market may be the equity or the rates that a model lacks, under another name. */
function unmappedRisks(parts: readonly Prepared<PreparedPart>[], at: number, { names }: ModelColumns): Question[] {
  const { market } = parts[at];
  const used = parts.flatMap((part) => part.market?.reads ?? []);
  const idle = names.filter((_, position) => !used.includes(position));
  if (!market || idle.length === 0) return [];
  return market.undriven.map((risk) =>
    askFor(
      `${market.key}.${risk}`,
      `the column that moves ${risk}, or false if none does. No factor has that name, and the market does not move with ${quoteAll(idle)}.`,
    ),
  );
}

/** A name that no model would know is refused here. One that a model passes over shows when today is valued. */
function refuseUnknownMoves(
  parts: readonly ModelPart[],
  prepared: readonly Prepared<PreparedPart>[],
  { move = {}, runFileName }: Preparation,
): void {
  const names = Object.keys(move);
  const fixed = parts.find(({ kind }) => !kind.builtin && !kind.runsCode);
  if (fixed && names.length > 0)
    throw new InputError(`${runFileName}: a "${fixed.kind.name}" model has fixed values, and cannot follow a "move".`);
  const unknown = prepared.every(({ market }) => market) && names.find((name) => !MARKET_MOVES.includes(name));
  if (unknown)
    throw new InputError(
      `${runFileName}: the move ${quote(unknown)} is not known.${suggestion(unknown, MARKET_MOVES)} The moves are ${quoteAll(MARKET_MOVES)}.`,
    );
}

function portfolioNames(parts: readonly ModelPart[], traits: readonly ModelTraits[]): string[] {
  const names = parts.map(({ kind, spec }, index) => spec.name ?? (kind.builtin ? kind.name : traits[index].name));
  return names.map((name, index) => (names.indexOf(name) === names.lastIndexOf(name) ? name : `${name} ${index + 1}`));
}

/** A built-in model that cannot value one of these shocks is not exposed to it. The first model's curve stands for all. */
function sharedShocks(traits: readonly ModelTraits[]): ModelTraits['builtinShocks'] {
  const all = traits.flatMap(({ builtinShocks }) => builtinShocks ?? []);
  if (all.length < traits.length) return undefined;
  return {
    names: [...new Set(all.flatMap(({ names }) => names))],
    rates: all.map(({ rates }) => rates).reduce((first, next) => first.concat(next.slice(first.length))),
  };
}

const ofPortfolio = (name: string, note: Remark): Remark =>
  typeof note === 'string' ? `${name}: ${note}` : { ...note, finding: `${name}: ${note.finding}` };

function consolidate(
  parts: readonly ModelPart[],
  prepared: readonly Prepared<PreparedPart>[],
  { runFileName, hasDiscount }: Preparation,
): Prepared<UnscreenedModel> {
  const traits = prepared.map((part) => part.traits);
  const portfolios = portfolioNames(parts, traits);
  const allToday = traits.every(valuesToday);
  if (!allToday && traits.some(({ today }) => today)) {
    throw new InputError(
      `${runFileName}: ${quote(portfolios[traits.findIndex((each) => !valuesToday(each))])} does not value today, so the list cannot. ` +
        'Give "today" for every model of your own, or for none.',
    );
  }
  const discounts = new Set(traits.flatMap(({ discount }) => discount ?? []));
  const hasCurve = allToday || traits.every(({ discount }) => discount !== undefined);
  if (discounts.size > 1 && hasCurve && !hasDiscount) {
    throw new InputError(
      `${runFileName}: the models' curves differ at one year, so the run file must give "discount".`,
    );
  }
  const files = [...new Map(traits.flatMap((each) => each.files ?? []).map((file) => [file.path, file])).values()];
  const mostPaths = traits.flatMap((each) => each.mostPaths ?? []);
  const lot = Math.max(...prepared.map((part) => part.lot ?? 1));
  const anyPart = (trait: keyof ModelTraits): true | undefined => traits.some((each) => each[trait]) || undefined;
  return {
    model: { kind: 'list', names: portfolios, parts: prepared.map(({ model }) => model), lot },
    traits: {
      name: portfolios.join(' + '),
      version: traits.map(({ version }) => version).join(' + '),
      discount: hasCurve ? [...discounts][0] : undefined,
      // Today's balance sheet is valued only if every part can value it.
      today: allToday ? anyPart('today') : false,
      files: files.length > 0 ? files : undefined,
      mostPaths: mostPaths.length > 0 ? Math.min(...mostPaths) : undefined,
      fixedValues: anyPart('fixedValues'),
      signedSeeds: anyPart('signedSeeds'),
      runsUsersCode: anyPart('runsUsersCode'),
      tableRowsOnly: anyPart('tableRowsOnly'),
      pairedPaths: anyPart('pairedPaths'),
      representativePaths: anyPart('representativePaths'),
      batchSize: traits.find((each) => each.batchSize)?.batchSize,
      startsEachShard: anyPart('startsEachShard'),
      estimated: anyPart('estimated'),
      discounted: anyPart('discounted'),
      builtinShocks: sharedShocks(traits),
      shocksMarket: anyPart('shocksMarket'),
      portfolios,
      readings: [
        ...new Map(
          traits.flatMap(({ readings = [] }) => readings).map((each) => [JSON.stringify(each), each]),
        ).values(),
      ],
      notes: traits.flatMap(({ notes }, index) => notes.map((note) => ofPortfolio(portfolios[index], note))),
    },
  };
}

/** A `partial` model need not read every column. */
export async function prepareModel(
  model: ModelSpec,
  preparation: Preparation,
  partial = false,
): Promise<Prepared<UnscreenedModel>> {
  const parts = partsOf(model);
  const twice = repeatedName(parts.flatMap(({ kind, spec }) => kind.workerOrder?.(spec).worker ?? []));
  if (twice)
    throw new InputError(
      `${preparation.runFileName}: the workers ${quote(twice)} are in the list twice, and would count one portfolio twice.`,
    );
  const forParts = { ...preparation, columns: { ...preparation.columns, shared: partial || parts.length > 1 } };
  const prepared: Prepared<PreparedPart>[] = [];
  let valuesFiles = 0;
  for (const { kind, spec } of parts) {
    const part = await kind.prepare(spec, forParts, valuesFiles);
    if (kind.runsCode) part.traits.runsUsersCode = true;
    if (kind.valuesFile) valuesFiles++;
    prepared.push(part);
  }
  if (!partial) {
    refuseUnusedColumns(prepared, preparation.columns);
    refuseUnknownMoves(parts, prepared, preparation);
  }
  const questions = prepared.flatMap((part, at) =>
    placed(Array.isArray(model) ? ['model', at] : ['model'], [
      ...(part.questions ?? []),
      ...unmappedRisks(prepared, at, preparation.columns),
    ]),
  );
  if (Array.isArray(model)) return { ...consolidate(parts, prepared, preparation), questions };
  const [only] = prepared;
  return { ...only, questions, traits: { ...only.traits, name: parts[0].spec.name ?? only.traits.name } };
}
