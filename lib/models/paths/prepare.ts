// Reads and checks the `economy` of a user's model.

import { InputError } from '../../errors.ts';
import { question, setting } from '../../inputs/tables/account.ts';
import { MAX_TYPED_CELLS } from '../../inputs/tables/table.ts';
import { askFor } from '../../questions.ts';
import { bearsOn, count, grouped, quote, quoteAll, type Remark, rounded } from '../../wording.ts';
import { economySchema } from '../builtin/economy/assumptions.ts';
import { type Curve, sampleCurve } from '../builtin/economy/curve.ts';
import {
  type Drivers,
  matchFurtherRisks,
  matchRisks,
  undrivenRisks,
  usedPositions,
} from '../builtin/economy/drivers.ts';
import { readCurve } from '../builtin/files/curve-file.ts';
import type { Preparation, Prepared } from '../kind.ts';
import type { ModelColumns, ModelTraits } from '../model.ts';
import { type BaseSet, readBaseSet } from './base-file.ts';
import { firstMiss, impliedCurve } from './martingale.ts';
import { type EconomySpec, FURTHER_MARKET_RISKS, MAIN_RISKS, type StoredEconomy, USUAL } from './options.ts';
import { bondName, INDICES, type PathSet, packed } from './path-set.ts';

type Traits = Pick<ModelTraits, 'discount' | 'notes' | 'readings' | 'mostPaths' | 'shocksMarket'>;

/** The other columns reach the model in its row alone, which a wrapper that reads only the paths would miss. */
function noteOnDrivers({ names }: ModelColumns, drivers: Drivers): Remark[] {
  const used = usedPositions(drivers);
  const others = names.filter((_, position) => !used.includes(position));
  if (others.length === 0) return [];
  const which = used.length === 0 ? 'any factor' : quoteAll(others);
  return [
    {
      bearing: 'omission',
      finding: `The supplied paths do not move with ${which}, so the capital covers such a risk only if the model takes it from its row.`,
      advice: 'Set "economy.columns" for one that is a market risk.',
    },
  ];
}

function driversOf(spec: EconomySpec, columns: ModelColumns, base?: PathSet): { drivers: Drivers; undriven: string[] } {
  const lacking = INDICES.filter((name) => base && !base.series[name] && spec.columns[name] === undefined);
  const options = {
    ...spec,
    columns: { ...spec.columns, ...Object.fromEntries(lacking.map((name) => [name, false])) },
  };
  // The model may well have a use of its own for a column that is named like a further risk.
  const shared = { ...columns, shared: true };
  const main = matchRisks(columns, MAIN_RISKS, options as EconomySpec);
  const { drivers } = matchFurtherRisks(shared, FURTHER_MARKET_RISKS, spec, main);
  return { drivers, undriven: undrivenRisks(drivers, options as EconomySpec) };
}

function refuseUnhonoured(drivers: Drivers, own: BaseSet, { runFileName, columns, innerPaths }: Preparation): void {
  const base = own.set;
  for (const risk of ['volatility', 'rateVolatility', ...INDICES.filter((name) => !base.series[name])]) {
    const [position] = usedPositions({ risk: drivers[risk] });
    if (position === undefined) continue;
    const cause = /volatility/i.test(risk)
      ? 'a rescaled set keeps the volatilities that it has'
      : `${own.source} has no series ${quote(risk)}`;
    throw new InputError(
      `${runFileName}: the factor ${quote(columns.names[position])} cannot move the paths of "economy.base", as ${cause}. ` +
        `Leave it out of "factors", or set "economy.columns.${risk}" to false if the model applies it itself.`,
    );
  }
  if (own.effectivePaths !== undefined && innerPaths !== base.paths)
    throw new InputError(
      `${runFileName}: the paths of ${own.source} are repeated in proportion to their weights, which makes ${base.paths}. Set "innerPaths" to ${base.paths}.`,
    );
  if (innerPaths > base.paths)
    throw new InputError(
      `${runFileName}: "economy.base" has ${count(base.paths, 'path')}, and "innerPaths" asks for ${innerPaths}. Set it to ${base.paths} or less.`,
    );
}

/** A valuation's paths are made all at once, so they have the limit of any table. */
function pathsThatFit(years: number, terms: readonly number[], { runFileName, innerPaths }: Preparation): number {
  const series = ['deflator', ...INDICES, ...terms].length;
  const most = Math.floor(MAX_TYPED_CELLS / ((years + 1) * series));
  if (innerPaths <= most) return most;
  throw new InputError(
    `${runFileName}: "economy" cannot supply ${count(innerPaths, 'path')} to a valuation. A set may have 250 million numbers, ` +
      `which is ${grouped(most)} paths of ${series} series over ${count(years, 'year')}. Lower "innerPaths" or "economy.years".`,
  );
}

/** Returns a note if the set fails, and the run file takes it as it is. */
function testMartingales({ set, effectivePaths, doubt, tableOf }: BaseSet, curve?: Curve): Remark[] {
  const miss = firstMiss(set, curve, effectivePaths);
  if (doubt && (!curve || miss?.series === 'deflator')) throw doubt;
  if (!miss) return [];
  const { series, year, ratio, standardError } = miss;
  const table = tableOf(series);
  const finding =
    `${quote(series)} fails its martingale test in year ${year}: its mean deflated value is ${rounded(ratio, 5)} times ` +
    `its price today, with a standard error of ${rounded(standardError, 2)}.`;
  if (table.options?.check === false)
    return [bearsOn('whole', `In ${table.source}, ${finding} The set was used as it is.`)];
  throw question(table, {}, finding, [
    {
      means: 'the set is real-world, leaves out dividends or was made for another curve',
      remedy: 'give a risk-neutral set of total returns, with its own "curve"',
    },
    ...(series === 'deflator'
      ? [{ means: 'its steps are not years', remedy: 'set "at" to the time that is a year from today' }]
      : []),
    { means: 'you accept the miss', remedy: setting('check', false) },
  ]);
}

function notesOnBase(spec: EconomySpec, { set: base, source: file }: BaseSet, { innerPaths }: Preparation): string[] {
  const { meanReversion: _, ...usual } = economySchema.parse({});
  const idle = Object.entries(usual)
    .filter(([key, value]) => JSON.stringify(spec[key as keyof EconomySpec]) !== JSON.stringify(value))
    .map(([key]) => key);
  return [
    innerPaths < base.paths && `Each valuation took ${innerPaths} of the ${count(base.paths, 'path')} in ${file}.`,
    !spec.curve && `No curve was given, so today's was taken from the mean deflators of ${file}.`,
    idle.length > 0 && `The paths are those of ${file}, so the economy's ${quoteAll(idle)} had no effect.`,
  ].filter((note) => note !== false);
}

export async function prepareEconomy(
  spec: EconomySpec,
  preparation: Preparation,
): Promise<{ economy: StoredEconomy; traits: Traits } & Pick<Prepared<never>, 'questions' | 'market'>> {
  const { read, columns, seed, regulation } = preparation;
  const { curve: _c, years: _y, terms: _t, base: _b, columns: _l, checkShocks: _s, realWorld, format, ...rest } = spec;
  const own = spec.base ? await readBaseSet(read, spec.base, spec) : undefined;
  const years = own?.set.years ?? spec.years ?? USUAL.years;
  const terms = own?.terms ?? spec.terms ?? USUAL.terms;
  const mostPaths = own?.set.paths ?? pathsThatFit(years, terms, preparation);
  const horizon = 1 + years + Math.max(1, ...terms);
  const given = spec.curve ? await readCurve(read, spec.curve, horizon) : undefined;
  const curve = given?.curve ?? (own ? impliedCurve(own.set, terms, horizon) : sampleCurve(horizon));
  const { drivers, undriven } = driversOf(spec, columns, own?.set);
  const notes = noteOnDrivers(columns, drivers);
  const economy: StoredEconomy = { spec: { economy: rest, realWorld }, curve, drivers, years, terms, format };
  if (regulation) economy.regulation = regulation.settings;

  if (own) {
    const { paths, series } = own.set;
    // A set that begins after today takes today's bonds from the curve.
    for (const term of terms)
      if (Number.isNaN(series[bondName(term)][0])) series[bondName(term)].fill(curve[term], 0, paths);
    refuseUnhonoured(drivers, own, preparation);
    notes.push(...testMartingales(own, given?.curve), ...own.notes, ...notesOnBase(spec, own, preparation));
    const entries = Object.entries(series).map(([name, values]) => [name, packed(values)]);
    economy.base = { source: own.source, paths, seed, series: Object.fromEntries(entries) };
  }
  notes.push(...(given?.notes ?? []));
  return {
    economy,
    questions:
      given || own ? [] : [askFor('economy.curve', "a file with today's risk-free rates, from which the paths start.")],
    market: { reads: usedPositions(drivers), undriven, key: 'economy.columns' },
    traits: {
      discount: curve[1],
      notes,
      readings: given && [given.reading],
      mostPaths,
      shocksMarket: regulation && true,
    },
  };
}
