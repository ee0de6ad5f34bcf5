import { sum } from '../math/statistics.ts';
import { OTHER_PARTS } from '../report/attribution.ts';
import { columns, wrap } from '../report/terminal.ts';
import { type Comparison, compareRuns } from '../storage/compare.ts';
import { openFinishedRun } from '../storage/finished.ts';
import { type Change, differs } from '../study/changes.ts';
import { amount, count, fixed, grouped, quoteAll } from '../wording.ts';
import { type OutputOptions, show } from './output.ts';

function changes<Value>(title: string, all: Change<Value>[], text: (value: Value) => string): string {
  if (all.length === 0) return '';
  const rows = all.map(({ name, a, b }) => [name, ...[a, b].map((each) => (each === null ? 'none' : text(each)))]);
  return columns([[title, 'A', 'B'], ...rows], 'lll');
}

function tailSentence({ worst }: Comparison): string {
  if (!worst) return 'The scenarios differ, so their tails are not compared.';
  const moved = (verb: string, ids: string[]): string => (ids.length > 0 ? ` ${quoteAll(ids)} ${verb}.` : '');
  return `The tails share ${count(worst.shared, 'scenario')}.${moved('left', worst.left)}${moved('entered', worst.entered)}`;
}

function riskTable({ risks }: Comparison, sameTable: boolean): string[] {
  if (!risks || Object.values(risks.contributions).every((change) => change === 0)) return [];
  const { contributions, crossEffects, centralResult, smoothing } = risks;
  const rows: [string, number][] = [
    ...Object.entries(contributions).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1])),
    [OTHER_PARTS.crossEffects, crossEffects],
    [OTHER_PARTS.centralResult, centralResult],
    ['Smoothing', smoothing],
  ];
  const total = sum(rows.map(([, change]) => change));
  return [
    columns([
      ['By risk', 'Change in the SCR'],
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
  const comparison = compareRuns(await openFinishedRun(a), await openFinishedRun(b));
  const { inputs, settings, status, figures, causes } = comparison;
  const figure = (value: number | null): string =>
    value === null ? '' : Number.isInteger(value) ? grouped(value) : amount(value);
  const rows = figures
    .filter(differs)
    .map(({ name, a: from, b: to }) => [
      name,
      ...[from, to, from === null || to === null ? null : to - from].map(figure),
    ]);
  const results = [...(status[0] === status[1] ? [] : [['status', ...status, '']]), ...rows];
  const moves = [
    causes.ownFunds0 !== 0 && `Own funds today move the SCR by ${amount(causes.ownFunds0)}.`,
    causes.discount !== 0 && `The discount moves the SCR by ${amount(causes.discount)}.`,
    causes.quantile !== 0 && `The quantile moves the SCR by ${amount(causes.quantile)}.`,
    tailSentence(comparison),
  ];
  const paragraphs = [
    `A: ${a}\nB: ${b}`,
    changes('Input', inputs, (hash) => hash.slice(0, 24)),
    changes('Setting', settings, (value) => JSON.stringify(value)),
    results.length > 0 ? columns([['Result', 'A', 'B', 'Change'], ...results]) : 'The results are the same.',
    wrap(moves.filter(Boolean).join(' ')),
    ...riskTable(comparison, comparison.worst !== null),
  ];
  show(options, comparison, ...paragraphs.filter(Boolean));
}
