// How far a factor moves in the worst scenarios: in the market's terms where the run knows them, and else in the table's.

import type { Result } from '../analyses/registry.ts';
import { columnsOf } from '../inputs/scenarios/extraction/mapping.ts';
import type { FactorSpec } from '../inputs/scenarios/extraction/spec.ts';
import { centreOf, type Extraction, extractedRow, type Scenarios } from '../inputs/scenarios/scenarios.ts';
import { looseKey } from '../inputs/tables/names.ts';
import { extent, sum, weightedDeviation, weightedMean } from '../math/statistics.ts';
import { OFF_TABLE } from '../methods/context.ts';
import type { Quote, Quoter } from '../models/model.ts';
import { capitalised, fixed, rounded } from '../wording.ts';
import { type Driver, labelOf } from './drivers.ts';
import { shortened } from './frame/charts.ts';

/** A factor's value in some scenarios, each with its weight among them. */
export type Sample = readonly { value: number; weight: number }[];

interface Market {
  result: Result;
  scenarios: Scenarios;
  quoters: readonly Quoter[];
  /** As the run file has them. */
  factorSpecs?: readonly FactorSpec[];
}

/** A longer name would push the move off its line. The later pages have it whole. */
const shortLabel = (result: Result, factor: string): string => shortened(labelOf(result, factor));

const meanOf = (sample: Sample, of: (value: number, at: number) => number = (value) => value): number =>
  sum(sample.map(({ value, weight }, at) => weight * of(value, at))) / sum(sample.map(({ weight }) => weight));

/**
 * One sample for each way in which the factor is said to move. That is both ways if both hurt, or if the mean move is not
 * the one that explains the bar.
 */
function waysOf(sample: Sample, centre: number, move: Driver['move']): Sample[] {
  if (move === (meanOf(sample) < centre ? 'fall' : 'rise')) return [sample];
  const ways = [1, -1].map((side) => sample.filter(({ value }) => Math.sign(value - centre) === side));
  return ways.some(({ length }) => length === 0) ? [sample] : ways;
}

const UNITS: Record<Quote['unit'], [scale: number, word: string]> = {
  share: [100, '%'],
  'percentage points': [100, ' percentage points'],
  'basis points': [10_000, ' basis points'],
};

/** Without its sign. Changes that differ by portfolio give a range. */
function sizeText(changes: readonly number[], unit: Quote['unit']): string {
  const [scale, word] = UNITS[unit];
  const [least, most] = extent(changes.map((change) => scale * Math.abs(change))).map((size) =>
    rounded(size, size < 1 ? 1 : size < 100 ? 2 : 3),
  );
  return least === most ? `${most}${word}` : `${least} to ${most}${word} (by portfolio)`;
}

/** A quantity's mean change from today in each way, and its change in an average year. */
type Moved = Omit<Quote, 'change'> & { changes: number[]; usual: number };

/** Of the rates that a factor moves, the first is quoted that goes at least this share as far as the furthest. */
const WORTH_QUOTING = 0.5;

/** The quantities that the factor moves, one for each risk of the model. */
function movedBy(quotesAt: (value: number) => Quote[], centre: number, ways: readonly Sample[]): Moved[] {
  const quoted = ways.map((way) => way.map(({ value }) => quotesAt(value)));
  const all = quotesAt(centre).map(({ change: usual, ...quote }, index) => {
    const changes = ways.map((way, side) => meanOf(way, (_, at) => quoted[side][at][index].change));
    return { ...quote, usual, changes, reach: Math.max(...changes.map((change) => Math.abs(change - usual))) };
  });
  const moved = all.filter(({ reach }) => reach > 1e-9);
  return [...new Set(moved.map(({ risk }) => risk))].flatMap((risk) => {
    const own = moved.filter((each) => each.risk === risk);
    const furthest = Math.max(...own.map(({ reach }) => reach));
    return own.find(({ reach }) => reach >= WORTH_QUOTING * furthest) ?? [];
  });
}

/** Such as "equity falls by 41%", from what each portfolio makes of one quantity. There is none if they differ in direction. */
function clauseOf(byPortfolio: readonly Moved[]): string | undefined {
  const [{ subject, unit, usual, changes: ways }] = byPortfolio;
  const moves = ways.map((change, way) => {
    const changes = byPortfolio.map((each) => each.changes[way]);
    if (changes.some((each) => each * change < 0)) return undefined;
    if (changes.every((each) => Math.abs(each) < 1e-9)) return 'stays as it is';
    // A rise that is less than an average year's hurts as a fall does.
    const only = change * (change - usual) < 0 ? 'only ' : '';
    return `${change < 0 ? 'falls' : 'rises'} by ${only}${sizeText(changes, unit)}`;
  });
  return moves.includes(undefined) ? undefined : `${subject} ${moves.join(', or ')}`;
}

/** By the models' own markets, with every other factor at its mean. */
function quotedMove(
  { result, scenarios, quoters }: Market,
  position: number,
  ways: readonly Sample[],
): string | undefined {
  const [centre, factor] = [centreOf(scenarios), scenarios.factors[position]];
  const rowAt = (value: number): number[] => {
    const point = centre.with(position, value);
    return extractedRow(scenarios, OFF_TABLE, point) ?? point;
  };
  const moved = quoters.flatMap((quoter) => movedBy((value) => quoter(rowAt(value)), centre[position], ways));
  const subjects = [...new Set(moved.map(({ subject }) => subject))];
  const clauses = subjects.map((subject) => clauseOf(moved.filter((each) => each.subject === subject)));
  if (clauses.length === 0 || clauses.includes(undefined)) return undefined;
  const [label, text] = [shortLabel(result, factor), clauses.join(', and ')];
  return moved.every(({ risk }) => looseKey(risk) === looseKey(label)) ? capitalised(text) : `${label}: ${text}`;
}

/** An index's level today, if the run file gives it. The default of 1 may be no more than a default. */
function levelToday({ factorSpecs = [] }: Market, column: string): number | undefined {
  const spec = factorSpecs.find((each) => typeof each === 'object' && 'initial' in each && each.column === column);
  return typeof spec === 'object' && 'initial' in spec && spec.initial !== 1 ? spec.initial : undefined;
}

/** In the column that an extracted factor moves most. Nothing tells its unit, or the term that is left to a bond. */
function extractedMove(market: Market, extraction: Extraction, position: number, ways: readonly Sample[]): string {
  const { result, scenarios } = market;
  const { extract, factors, columns, mapping } = extraction;
  const [centre, factor] = [centreOf(scenarios), scenarios.factors[position]];
  const own = factors.indexOf(factor);
  const sizes = mapping.kind === 'linear' ? mapping.loadings[own].map(Math.abs) : [1];
  const most = sizes.indexOf(Math.max(...sizes));
  const usual = centre.slice(position - own, position - own + factors.length);
  const levelAt = (value: number): number => columnsOf(mapping, usual.with(own, value))[most];
  const [label, column] = [shortLabel(result, factor), columns[most]];
  const opening = label === column ? label : `${label}: ${column}`;
  const levels = ways.map((way) => meanOf(way, levelAt));
  const today = levelToday(market, column);
  if (today !== undefined) {
    const [changes, change] = [levels.map((level) => level / today - 1), levelAt(centre[position]) / today - 1];
    return clauseOf([{ risk: factor, subject: opening, unit: 'share', changes, usual: change }]) as string;
  }
  const { extractions, columns: all } = scenarios.extracted as Required<Scenarios>['extracted'];
  const average = weightedMean(all[extractions.flatMap((each) => each.columns).indexOf(column)], scenarios.weights);
  if (!mapping.logarithm || extract === 'normal-scores')
    return `${opening} ends at ${levels.map((level) => rounded(level)).join(' or ')}, against ${rounded(average)} on average`;
  const gaps = levels.map(
    (level) => `${sizeText([level / average - 1], 'share')} ${level < average ? 'below' : 'above'}`,
  );
  const yields = ways.length > 1 ? 'a rise or a fall' : levels[0] < average ? 'a rise' : 'a fall';
  return `${opening} ends ${gaps.join(' or ')} its average${extract === 'zero-coupon' ? `, which is ${yields} in yields` : ''}`;
}

/** A factor whose mean and deviation are this near to 0 and 1 has no unit that a reader would know. */
const NEARLY_STANDARD = 0.25;

function plainMove({ result, scenarios }: Market, position: number, ways: readonly Sample[]): string {
  const { columns, factors, weights } = scenarios;
  const [centre, deviation] = [weightedMean, weightedDeviation].map((of) => of(columns[position], weights));
  if (Math.max(Math.abs(centre), Math.abs(deviation - 1)) > NEARLY_STANDARD) {
    const level = (value: number): string => fixed(value, [deviation], 2);
    const levels = ways.map((way) => meanOf(way));
    const sides = levels.map((each) => (each < centre ? 'a fall' : 'a rise')).join(' or ');
    return `${capitalised(sides)} in ${shortLabel(result, factors[position])} (${levels.map(level).join(' or ')} in the table, against ${level(centre)} on average)`;
  }
  const moves = ways.map((way) => {
    const distance = (meanOf(way) - centre) / deviation || 0;
    return `a ${distance < 0 ? 'fall' : 'rise'} of ${Math.abs(distance).toFixed(Math.abs(distance) < 0.1 ? 2 : 1)}`;
  });
  return `${capitalised(moves.join(' or '))} standard deviations in ${shortLabel(result, factors[position])}`;
}

/** Such as "Equity falls by 41%". The `sample` has the scenarios of which the factor's bar is a mean. */
export function moveInWords(
  market: Market,
  { position, move }: Pick<Driver, 'position' | 'move'>,
  sample: Sample,
): string {
  const { factors, columns, weights, extracted } = market.scenarios;
  const ways = waysOf(sample, weightedMean(columns[position], weights), move);
  const extraction = extracted?.extractions.find(
    (each) => each.extract !== 'none' && each.factors.includes(factors[position]),
  );
  return (
    quotedMove(market, position, ways) ??
    (extraction ? extractedMove(market, extraction, position, ways) : plainMove(market, position, ways))
  );
}
