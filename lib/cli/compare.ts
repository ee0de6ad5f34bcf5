import { type Contribution, OTHER_PARTS, roundsToZero, withOther } from '../analyses/attribution/words.ts';
import type { Result } from '../analyses/registry.ts';
import { CHARGE_LABELS } from '../analyses/regulation/rows.ts';
import type { Change } from '../inputs/study/changes.ts';
import { sum } from '../math/statistics.ts';
import { capitalAt } from '../methods/tail.ts';
import { labelOf } from '../report/drivers.ts';
import { finerMoneyOf, type Money } from '../report/plain.ts';
import { columns, wrap } from '../report/terminal.ts';
import { openFinishedRun } from '../run/run.ts';
import { type Comparison, compareRuns, DUST, MODEL_FILE } from '../studies/compare.ts';
import { count, fixed, grouped, quoteAll, rounded } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';

/** More changed files of a model than this are summed up in a line. */
const MOST_FILES = 3;

const FIGURE_NAMES: Record<string, string> = {
  ratio: 'Own funds over capital, in per cent',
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

const COUNTS = ['scenarios', 'valuations'];

/** These lead the table, and are shown even if they have not changed. */
const leadingFigures = (isFiled: boolean): string[] =>
  isFiled
    ? ['internalModel.ratio', 'internalModel.ownFunds', 'internalModel.scr', 'scr']
    : ['ratio', 'ownFunds0', 'scr'];

const hasChanged = ({ a, b }: Change<number>): boolean =>
  a === null || b === null || Math.abs(b - a) > DUST * Math.abs(a);

/** The JSON has the result's own fields, of which the expected shortfall is own funds. People get the loss, as in the report. */
function figureTable({ figures, status }: Comparison, results: readonly Result[], money: Money): string {
  const [a, b] = results.map((result) => capitalAt(result, result.expectedShortfall));
  const leading = leadingFigures(results.every(({ internalModel }) => internalModel));
  const others = figures.filter((each) => hasChanged(each) && !['ratio', ...leading].includes(each.name));
  const rows = [...leading.flatMap((name) => figures.find((each) => each.name === name) ?? []), ...others].map(
    (figure) => {
      const { name, a: from, b: to } = figure.name === 'expectedShortfall' ? { ...figure, a, b } : figure;
      const text = (value: number | null): string => {
        if (value === null) return '';
        if (/(^|\.)ratio$/.test(name)) return fixed(100 * value, [100]);
        if (name === 'discount') return rounded(value, 6);
        return COUNTS.includes(name) ? grouped(value) : money(value);
      };
      const change = from === null || to === null ? '' : hasChanged(figure) ? text(to - from) : 'none';
      return [
        FIGURE_NAMES[name] ?? name.replace(/, in the tail$/, ', mean own funds in the tail'),
        text(from),
        text(to),
        change,
      ];
    },
  );
  const table = columns([
    ['Result', 'A', 'B', 'Change'],
    ...rows,
    ...(status[0] === status[1] ? [] : [['Status', ...status, '']]),
  ]);
  return figures.some(hasChanged) || status[0] !== status[1] ? table : `${table}\n\nThe results are the same.`;
}

function changes<Value>(title: string, all: Change<Value>[], text: (value: Value) => string): string {
  if (all.length === 0) return '';
  const rows = all.map(({ name, a, b }) => [name, ...[a, b].map((each) => (each === null ? 'none' : text(each)))]);
  return columns([[title, 'A', 'B'], ...rows], 'lll');
}

/** A model's version may end in the hash of its files, so both ends are shown. */
const shortened = (hash: string): string => (hash.length > 24 ? `${hash.slice(0, 15)}..${hash.slice(-7)}` : hash);

function inputLines({ inputs }: Comparison): string[] {
  const files = inputs.filter(({ name }) => name.startsWith(MODEL_FILE));
  if (files.length <= MOST_FILES) return [changes('Input', inputs, shortened)];
  const paths = files.map(({ name }) => name.slice(MODEL_FILE.length));
  return [
    changes(
      'Input',
      inputs.filter((each) => !files.includes(each)),
      shortened,
    ),
    wrap(
      `${grouped(files.length)} of the model's files differ: ${quoteAll(paths, MOST_FILES)}. With --json they are all listed.`,
    ),
  ];
}

function tailSentence({ worst }: Comparison): string {
  if (!worst)
    return 'The scenarios differ, so a part of every change is chance. `tailbound bridge` tells that part from the causes.';
  const moved = (verb: string, ids: string[]): string => (ids.length > 0 ? ` ${quoteAll(ids)} ${verb}.` : '');
  return `The tails share ${count(worst.shared, 'scenario')}.${moved('left', worst.left)}${moved('entered', worst.entered)}`;
}

function riskTable({ risks, riskErrors = {} }: Comparison, latest: Result, money: Money): string {
  if (!risks || Object.values(risks.contributions).every((change) => change === 0)) return '';
  const { contributions, crossEffects, centralResult, smoothing } = risks;
  const parts: Contribution[] = [
    ...Object.entries(contributions)
      .sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]))
      .map(([factor, amount]) => ({ name: labelOf(latest, factor), amount, error: riskErrors[factor] })),
    { name: OTHER_PARTS.crossEffects, amount: crossEffects },
    { name: OTHER_PARTS.centralResult, amount: centralResult },
  ];
  const total = sum(parts.map(({ amount }) => amount)) + smoothing;
  const rows: Contribution[] = [...withOther(parts, total, money), { name: 'Total', amount: total }];
  const lines = rows.map(({ name, amount, error }) =>
    error === undefined
      ? [name, money(amount), '', '']
      : [name, money(amount), money(error), Math.abs(amount) < 2 * error ? 'may be chance' : ''],
  );
  return columns([['By risk', 'Change in the capital', 'Standard error', ''], ...lines], 'lrrl');
}

export async function compareCommand(a: string, b: string, options: OutputOptions): Promise<void> {
  const runs = [await openFinishedRun(a), await openFinishedRun(b)];
  const results = runs.map(({ result }) => result);
  const comparison = compareRuns(runs[0], runs[1]);
  const { settings, causes } = comparison;
  // A change is small beside the capital, so it has one more digit, as in a table of stresses. The smaller capital sets the unit.
  const money = finerMoneyOf(results.toSorted((one, other) => Math.abs(one.scr) - Math.abs(other.scr))[0]);
  const cause = (opening: string, change: number): string | false =>
    !roundsToZero(change, money) && `${opening} the capital by ${money(change)}.`;
  const moves = [
    cause('Own funds today move', causes.ownFunds0),
    cause('The discount moves', causes.discount),
    cause('Own funds at the quantile move', causes.quantile),
    tailSentence(comparison),
  ];
  const paragraphs = [
    `A: ${a}\nB: ${b}`,
    figureTable(comparison, results, money),
    wrap(moves.filter(Boolean).join(' ')),
    riskTable(comparison, results[1], money),
    changes('Setting', settings, (value) => JSON.stringify(value)),
    ...inputLines(comparison),
  ];
  show(options, comparison, ...paragraphs.filter(Boolean));
}
