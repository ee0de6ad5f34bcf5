// The commands that run variants of a study: stress and bridge.

import { InputError } from '../errors.ts';
import { bridge } from '../hosts/variants/bridge.ts';
import { stress } from '../hosts/variants/stress.ts';
import type { Member, VariantOptions } from '../hosts/variants/variant-folder.ts';
import { namesMoved } from '../models/move.ts';
import { finerMoneyOf } from '../report/plain.ts';
import { columns, folded, printable, wrap } from '../report/terminal.ts';
import { basisSentences, type Findings, leadSentence, tableOf, warnings } from '../studies/variants/words.ts';
import { quote } from '../wording.ts';
import { parseMove } from './move-flag.ts';
import { type OutputOptions, show } from './output.ts';
import { ProgressDisplay, withHeartbeat } from './progress.ts';
import { stopOnSignals } from './signals.ts';

type Flags = Pick<VariantOptions, 'out' | 'workers'> & OutputOptions;

function parseRatio(text: string): number {
  const ratio = /^\d+(\.\d+)?\s*%$/.test(text.trim()) ? Number.parseFloat(text) / 100 : Number(text);
  if (ratio > 0 && (ratio < 10 || text.includes('%'))) return ratio;
  throw new InputError(`--until ${quote(text)}: give the ratio as a percentage, such as 100%.`);
}

/** Shows each run's progress, and then the table. */
async function follow(
  flags: Flags,
  work: (options: VariantOptions) => Promise<{ findings: Findings; main: Member }>,
): Promise<void> {
  const terminal = withHeartbeat();
  let progress: ProgressDisplay | undefined;
  const timer = setInterval(() => progress?.tick(), 1000);
  const onRun: VariantOptions['onRun'] = (name) => {
    terminal.write(`${progress ? '\n' : ''}${printable(name)}\n`);
    progress = new ProgressDisplay(terminal);
    return (event) => progress?.listen(event);
  };
  try {
    const { findings, main } = await work({ ...flags, onRun, signal: stopOnSignals() });
    const { result } = main.run;
    const isFiled = Boolean(result.internalModel);
    const closing = `The page for the board is ${flags.out.replace(/[\\/]$/, '')}/report.html`;
    if (flags.json) terminal.write(`${printable([...warnings(findings), closing].join('\n'))}\n`);
    show(
      flags,
      { [findings.variants]: findings.rows, leftOut: findings.leftOut },
      `\n${wrap(leadSentence(findings))}`,
      columns(folded(tableOf(findings, isFiled, finerMoneyOf(result)), [35, 10, 9, 9, 6])),
      wrap([...warnings(findings), ...basisSentences(findings, isFiled)].join(' ')),
      closing,
    );
  } catch (error) {
    if (!progress || error instanceof InputError) throw error;
    throw Object.assign(error as Error, {
      hint: 'Every finished valuation is kept, and the same command goes on from there.',
    });
  } finally {
    clearInterval(timer);
    progress?.clear();
    terminal.stop();
  }
}

export function stressCommand(
  runFile: string,
  flags: Flags & { move?: string[]; standard?: boolean; until?: string },
): Promise<void> {
  const { move: texts = [], standard } = flags;
  const [moves, until] = [texts.map(parseMove), flags.until === undefined ? undefined : parseRatio(flags.until)];
  const still = moves.findIndex((move) => namesMoved(move).length === 0);
  if (still >= 0)
    throw new InputError(
      `--move ${quote(texts[still])}: it moves nothing. The study as it is comes first in any case.`,
    );
  if (until !== undefined && (moves.length !== 1 || standard))
    throw new InputError('--until scales one move, so give one --move and no --standard.');
  if (moves.length === 0 && !standard)
    throw new InputError('Give --standard, or a move such as --move "equity=-25%,rates=+50bp".');
  return follow(flags, (options) => stress(runFile, { ...options, moves, standard, until }));
}

export function bridgeCommand(oldFile: string, newFile: string, flags: Flags): Promise<void> {
  return follow(flags, (options) => bridge(oldFile, newFile, options));
}
