// `tailbound stress`: a study as it is, and under moves of the market.

import { InputError } from '../../errors.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import { partsOf } from '../../models/kinds.ts';
import { bothMoves, type Move, moveText, namesMoved, writtenMove } from '../../models/move.ts';
import { idleMoveError } from '../../run/steps/move-tests.ts';
import { FIRST_FOLDERS } from '../../studies/variants/record.ts';
import { jointMoves, nextScale, reaches, STANDARD_MOVES, scaled } from '../../studies/variants/stresses.ts';
import { moveKey } from '../../studies/variants/variant.ts';
import { type Findings, ratioText } from '../../studies/variants/words.ts';
import { capitalised, percent } from '../../wording.ts';
import { type BaseValues, baseValues, eachAlone, refuseChangedModel } from './base-values.ts';
import {
  checkedStudy,
  folderName,
  keysAfter,
  type Member,
  VariantFolder,
  type VariantOptions,
} from './variant-folder.ts';

export interface StressOptions extends VariantOptions {
  moves: Move[];
  standard?: boolean;
  /** The ratio to which the one move is scaled. */
  until?: number;
}

const FIRST = FIRST_FOLDERS.stresses;

/** The moves to run. It leaves out the standard ones that the model does not feel, and refuses any other that is at fault. */
async function chooseMoves(
  runFile: string,
  study: CheckedStudy,
  options: StressOptions,
): Promise<BaseValues & { moves: Move[] }> {
  const [own, standard] = [eachAlone(options.moves), options.standard ? STANDARD_MOVES : []];
  await checkedStudy(runFile, { ...study.written, move: moveKey(Object.assign({}, ...own, ...standard)) });
  const today = await baseValues(runFile, study, [...own, ...standard], options);
  const [name] = namesMoved(own.find((move) => today.idle.includes(move)));
  if (name !== undefined) throw idleMoveError(runFile, name);
  const felt = standard.filter((move) => !today.idle.includes(move));
  if (options.standard && felt.length === 0)
    throw new InputError(
      `${runFile}: every standard move leaves own funds today exactly as they were, so the model applies none.`,
    );
  const moves = [...felt, ...jointMoves(felt), ...options.moves];
  return { ...today, moves: [...new Map(moves.map((move) => [writtenMove(move), move])).values()] };
}

/** The user's label for the factor that has a move's name, or that drives the market's risk of that name. */
function labelsOf({ runFile }: CheckedStudy, moves: readonly Move[]): Record<string, string> {
  const labels = Object.entries(runFile.report?.labels ?? {});
  const mapped = partsOf(runFile.model).map(({ spec }) =>
    'columns' in spec ? spec.columns : 'economy' in spec ? spec.economy?.columns : {},
  );
  const named = Object.keys(Object.assign({}, ...moves)).flatMap((name) => {
    const column = mapped.map((columns) => columns?.[name]).find(Boolean) || name;
    const factor = typeof column === 'string' ? column : 'index' in column ? column.index : name;
    const [, label] =
      labels[
        positionOfName(
          labels.map(([key]) => key),
          factor,
        )
      ] ?? [];
    return label ? [[name, label]] : [];
  });
  return Object.fromEntries(named);
}

export async function stress(runFile: string, options: StressOptions): Promise<{ findings: Findings; main: Member }> {
  const { until } = options;
  const study = await checkedStudy(runFile);
  const folder = await VariantFolder.open(options, FIRST);
  const today = await chooseMoves(runFile, study, options);
  const { moves, idle: leftOut } = today;
  const labels = labelsOf(study, [...moves, ...leftOut]);
  const first = await folder.run({ name: 'Before any stress', folder: FIRST, move: {} }, runFile);
  await refuseChangedModel(first.run, today);
  const rows = [first.row];

  const runUnder = async (move: Move): Promise<void> => {
    const names = namesMoved(move);
    const words = names.length > 1 ? 'joint' : `${names[0]} ${move[names[0]] < 0 ? 'down' : 'up'}`;
    const keys = { ...study.written, move: moveKey(bothMoves(study.runFile.move, move)) };
    const named = { name: capitalised(moveText(move, labels)), folder: folderName(rows.length, words), move };
    const member = await folder.run(named, runFile, keysAfter(keys, study, first));
    await refuseChangedModel(member.run, today);
    rows.push(member.row);
  };

  if (until === undefined) for (const move of moves) await runUnder(move);
  else
    for (const scales = [0]; !reaches(rows[rows.length - 1], until); ) {
      const tries = rows.map((row, at) => ({ ...row, scale: scales[at] }));
      const scale = nextScale(tries, moves[0], until);
      if (scale === undefined) {
        const found = rows.map(({ name, ratio }) => `\n  ${name}: ${ratioText(ratio)}`).join('');
        throw new Error(
          `No multiple of the move was found that takes the ratio to ${percent(until, 6)}. These were tried:${found}`,
        );
      }
      scales.push(scale);
      await runUnder(scaled(moves[0], scale));
    }
  return { findings: await folder.finish({ variants: 'stresses', until, leftOut, labels, rows }, first), main: first };
}
