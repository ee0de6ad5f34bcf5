import { OTHER_PARTS } from '../analyses/attribution/words.ts';
import type { Result } from '../analyses/registry.ts';
import { CHARGE_LABELS } from '../analyses/regulation/rows.ts';
import { type Change, differs } from '../inputs/study/changes.ts';
import { sum } from '../math/statistics.ts';
import { capitalAt } from '../methods/tail.ts';
import { labelOf } from '../report/drivers.ts';
import { columns, wrap } from '../report/terminal.ts';
import { openFinishedRun } from '../run/run.ts';
import { type Comparison, compareRuns } from '../studies/compare.ts';
import { amount, count, fixed, grouped, quoteAll } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';

/** A change of less than this share is left to the JSON. */
const ROUNDING = 1e-12;

const FIGURE_NAMES: Record<string, string> = {
  scr: 'Capital',
  ownFunds0: 'Own funds today',
  discount: 'Discount',
  quantile: 'Own funds at the quantile',
  expectedShortfall: 'Average loss in the worst scenarios',
  scenarios: 'Scenarios',
  valuations: 'Valuations',
  'errors.scenarios': 'Standard error from the scenarios',
  'errors.paths': 'Standard error from the paths',
  'standardFormula.capital': 'Capital by the square-root formula',
  'internalModel.scr': 'Internal model: SCR',
  'internalModel.operational': 'Internal model: operational risk',
  'internalModel.adjustmentTax': 'Internal model: absorbed by tax',
  'internalModel.riskMargin': 'Internal model: risk margin',
  'internalModel.ownFunds': 'Own funds after the risk margin',
  'internalModel.ratio': 'Internal model: solvency ratio, in per cent',
  'internalModel.mcr': 'Internal model: MCR',
  'filing.basicScr': 'Standard formula: basic SCR',
  'filing.scr': 'Standard formula: SCR',
  'filing.mcr': 'Standard formula: MCR',
  'filing.ratio': 'Standard formula: solvency ratio, in per cent',
  'filing.riskMargin': 'Standard formula: risk margin',
  ...Object.fromEntries(
    Object.entries(CHARGE_LABELS).flatMap(([name, label]) =>
      ['gross', 'net'].map((basis) => [`filing.charges.${name}.${basis}`, `${label}, ${basis} charge`]),
    ),
  ),
};

/** The JSON has the result's own fields, of which the expected shortfall is own funds. People get the loss, as in the report. */
function inWords({ figures }: Comparison, results: readonly Result[]): Change<number>[] {
  const [a, b] = results.map((result) => capitalAt(result, result.expectedShortfall));
  return figures.map((figure) => ({
    ...figure,
    ...(figure.name === 'expectedShortfall' && { a, b }),
    ...(/^(filing|internalModel)\.ratio$/.test(figure.name) && {
      a: figure.a && 100 * figure.a,
      b: figure.b && 100 * figure.b,
    }),
    name: FIGURE_NAMES[figure.name] ?? figure.name.replace(/, in the tail$/, ', mean own funds in the tail'),
  }));
}

function changes<Value>(title: string, all: Change<Value>[], text: (value: Value) => string): string {
  if (all.length === 0) return '';
  const rows = all.map(({ name, a, b }) => [name, ...[a, b].map((each) => (each === null ? 'none' : text(each)))]);
  return columns([[title, 'A', 'B'], ...rows], 'lll');
}

/** A model's version may end in the hash of its files, so both ends are shown. */
const shortened = (hash: string): string => (hash.length > 24 ? `${hash.slice(0, 15)}..${hash.slice(-7)}` : hash);

function tailSentence({ worst }: Comparison): string {
  if (!worst) return 'The scenarios differ, so their tails are not compared.';
  const moved = (verb: string, ids: string[]): string => (ids.length > 0 ? ` ${quoteAll(ids)} ${verb}.` : '');
  return `The tails share ${count(worst.shared, 'scenario')}.${moved('left', worst.left)}${moved('entered', worst.entered)}`;
}

function riskTable({ risks }: Comparison, sameTable: boolean, latest: Result): string[] {
  if (!risks || Object.values(risks.contributions).every((change) => change === 0)) return [];
  const { contributions, crossEffects, centralResult, smoothing } = risks;
  const rows: [string, number][] = [
    ...Object.entries(contributions)
      .map(([factor, change]): [string, number] => [labelOf(latest, factor), change])
      .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])),
    [OTHER_PARTS.crossEffects, crossEffects],
    [OTHER_PARTS.centralResult, centralResult],
    [OTHER_PARTS.smoothing, smoothing],
  ];
  const total = sum(rows.map(([, change]) => change));
  return [
    columns([
      ['By risk', 'Change in the capital'],
      ...[...rows, ['Total', total] as const].map(([name, change]) => [
        name,
        fixed(
          change,
          rows.map(([, each]) => each),
        ),
      ]),
    ]),
    ...(sameTable
      ? []
      : [wrap("The tables differ, so a change within the contributions' sampling errors may be chance.")]),
  ];
}

export async function compareCommand(a: string, b: string, options: OutputOptions): Promise<void> {
  const runs = [await openFinishedRun(a), await openFinishedRun(b)];
  const comparison = compareRuns(runs[0], runs[1]);
  const { inputs, settings, status, causes } = comparison;
  const figures = inWords(
    comparison,
    runs.map(({ result }) => result),
  );
  const figure = (value: number | null): string =>
    value === null ? '' : Number.isInteger(value) ? grouped(value) : amount(value);
  const rows = figures
    .filter(differs)
    .filter(({ a: from, b: to }) => from === null || to === null || Math.abs(to - from) > ROUNDING * Math.abs(from))
    .map(({ name, a: from, b: to }) => [
      name,
      ...[from, to, from === null || to === null ? null : to - from].map(figure),
    ]);
  const results = [...(status[0] === status[1] ? [] : [['Status', ...status, '']]), ...rows];
  const moves = [
    causes.ownFunds0 !== 0 && `Own funds today move the capital by ${amount(causes.ownFunds0)}.`,
    causes.discount !== 0 && `The discount moves the capital by ${amount(causes.discount)}.`,
    causes.quantile !== 0 && `Own funds at the quantile move the capital by ${amount(causes.quantile)}.`,
    tailSentence(comparison),
  ];
  const paragraphs = [
    `A: ${a}\nB: ${b}`,
    changes('Input', inputs, shortened),
    changes('Setting', settings, (value) => JSON.stringify(value)),
    results.length > 0 ? columns([['Result', 'A', 'B', 'Change'], ...results]) : 'The results are the same.',
    wrap(moves.filter(Boolean).join(' ')),
    ...riskTable(comparison, comparison.worst !== null, runs[1].result),
  ];
  show(options, comparison, ...paragraphs.filter(Boolean));
}
