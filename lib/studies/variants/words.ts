// A set of stresses or a bridge in words, for its page and for the terminal.

import { coverText } from '../../analyses/regulation/rows.ts';
import { moveText, namesMoved, writtenMove } from '../../models/move.ts';
import type { Money } from '../../report/plain.ts';
import { capitalised, count, joinedWithAnd, percent } from '../../wording.ts';
import type { Row, Variants } from './record.ts';
import { jointMoves } from './stresses.ts';

export type Findings = Omit<Variants, 'reportSha256'>;

export const ratioText = (ratio: number | null): string => (ratio === null ? 'none' : coverText(ratio, 0));

/** It is the difference of the ratios as they are shown, so that the changes of a bridge add up. */
function pointsBetween(from: Row, to: Row): string {
  if (from.ratio === null || to.ratio === null) return '';
  const [before, after] = [from, to].map(({ ratio }) => Number(ratioText(ratio).replace(/[,%]/g, '')));
  return `${after > before ? '+' : ''}${after - before}`;
}

/** A reverse stress shows its answer alone, and not the tries that led to it. A bridge ends with the level that it has reached. */
export function shownRows({ variants, rows, until, dates = [] }: Findings): Row[] {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  if (variants === 'stresses') return until === undefined || rows.length === 1 ? rows : [first, last];
  const [old, next] = [first, { ...last, name: 'The new study' }].map((row, at) => ({
    ...row,
    changed: dates[at] ?? undefined,
  }));
  return [old, ...rows.slice(1), next];
}

/** `isFiled` if the figures are those of the regulation's analysis. Otherwise there is no SCR, and only the model's capital. */
export const namesOfFigures = (isFiled: boolean): [scr: string, ratio: string] =>
  isFiled ? ['SCR', 'Solvency ratio'] : ['Capital', 'Own funds over capital'];

/** With a header row, which has the word for millions or billions. */
export function tableOf(
  findings: Findings,
  isFiled: boolean,
  money: Money,
  rows: Row[] = shownRows(findings),
): string[][] {
  const isBridge = findings.variants === 'steps';
  const [scr, ratio] = namesOfFigures(isFiled);
  const [unit = ''] = / [mb]illion$/.exec(money(0)) ?? [];
  const inUnit = (name: string): string => (unit ? `${name},${unit}s` : name);
  return [
    [isBridge ? 'Step' : 'Move', inUnit('Own funds'), inUnit(scr), ratio, 'Change in points'],
    ...rows.map((row, at) => [
      row.changed ? `${row.name}: ${row.changed}` : row.name,
      ...[row.ownFunds, row.scr].map((amount) => money(amount).replace(unit, '')),
      ratioText(row.ratio),
      at === 0 || (isBridge && at === rows.length - 1) ? '' : pointsBetween(rows[isBridge ? at - 1 : 0], row),
    ]),
  ];
}

const withInterval = ({ ratio, interval }: Row): string =>
  `${ratioText(ratio)}${interval ? ` (${interval.map(ratioText).join(' to ')})` : ''}`;

/** The standard set's joint moves, which nobody chose as adverse scenarios. */
function testRows(rows: readonly Row[]): Row[] {
  const single = rows.map(({ move = {} }) => move).filter((move) => namesMoved(move).length === 1);
  const tests = jointMoves(single).map(writtenMove);
  return rows.filter(({ move = {} }) => namesMoved(move).length > 1 && tests.includes(writtenMove(move)));
}

/** What a reader should take away. */
export function leadSentence({ variants, rows, until, labels }: Findings): string {
  const [first, last] = [rows[0], rows[rows.length - 1]];
  const today = withInterval(first);
  if (variants === 'steps') return `The ratio went from ${today} to ${withInterval(last)}.`;
  if (until !== undefined)
    return `The ratio is ${today}, and would be ${percent(until, 6)} with ${moveText(last.move ?? {}, labels)}.`;
  const tests = testRows(rows);
  const lowest = (some: readonly Row[]): Row =>
    some.toSorted((a, b) => (a.ratio ?? Infinity) - (b.ratio ?? Infinity))[0];
  const worst = lowest(rows.filter((row) => !tests.includes(row)));
  const joint = lowest([worst, ...tests]);
  const [some, test] =
    joint === worst
      ? ['these moves', '']
      : ['the chosen moves', ` A test of several moves at once gives ${ratioText(joint.ratio)}.`];
  return worst === first
    ? `The ratio is ${today}, and none of ${some} lowers it.${test}`
    : `The ratio is ${today}. The worst of ${some} is ${moveText(worst.move ?? {}, labels)}, which gives ${withInterval(worst)}.${test}`;
}

/** What makes a row less sure than the others. */
export function warnings({ rows }: Findings): string[] {
  const deaf = [...new Set(rows.flatMap(({ ignoredBy = [] }) => ignoredBy))].map((portfolio) => {
    const folders = rows.flatMap(({ ignoredBy, folder }) => (ignoredBy?.includes(portfolio) ? folder : []));
    return `The move left the own funds of "${portfolio}" exactly as they were in ${folders.join(', ')}. If it holds such risks, its model does not apply the move, and those ratios are wrong.`;
  });
  const named = (status: Row['status']): string =>
    joinedWithAnd(rows.flatMap((row) => (row.status === status ? `"${row.name}"` : [])));
  return [
    ...deaf,
    named('stable') &&
      `For ${named('stable')}, the search could not rule out worse scenarios, so the true ratio may be lower.`,
    named('estimated') &&
      `For ${named('estimated')}, the values come from a fit, whose error the run's own report gives.`,
  ].filter(Boolean);
}

/** What the figures rest on. */
export function basisSentences({ variants, rows, leftOut = [], labels }: Findings, isFiled: boolean): string[] {
  const loosest = Math.max(...rows.map(({ precision = 0 }) => precision));
  const moves = joinedWithAnd(leftOut.map((move) => moveText(move, labels)));
  return [
    rows[0].interval &&
      'A range in brackets holds the ratio with about 95% confidence, as other scenarios would give another figure.',
    variants === 'steps'
      ? 'Each step changes one cause and keeps all that came before it, so the steps add up exactly. In another order they would differ a little. New scenarios or paths come last: that step holds the effect of chance, and of any new calibration of the scenarios.'
      : "Each stress is an instant change of today's market. Own funds and the capital are then worked out again on the same scenarios, so that the changes owe little to chance.",
    variants === 'steps' &&
      rows.some(({ name }) => /the model/i.test(name)) &&
      "Any market data that the model reads from its own files are in the model's step.",
    testRows(rows).length > 0 &&
      "The standard set's joint moves serve to test the quick estimate of the ratio. They were not chosen as adverse scenarios.",
    loosest > 0 &&
      `Each capital is very likely within ${percent(loosest)} of what valuing every scenario would give. So a change of up to ${count(Math.ceil(100 * loosest * Math.abs(Number(rows[0].ratio))) || 1, 'point')} may not be real.`,
    isFiled
      ? variants === 'stresses' &&
        'Figures that the study gives, such as premiums, the limit of tax relief or a stated risk margin, stay as they are.'
      : "The capital covers the model's risks alone. It is not the regulation's SCR, so this ratio is not the solvency ratio.",
    leftOut.length > 0 &&
      `${capitalised(moves)} left own funds exactly as they were, and are not shown. The model holds no such assets, or does not apply those moves.`,
  ].filter((sentence) => typeof sentence === 'string');
}
