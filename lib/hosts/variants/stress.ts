// `tailbound stress`: a study as it is, and under moves of the market.

import { dirname, resolve } from 'node:path';
import { InputError, ModelError } from '../../errors.ts';
import { carriedAt, extractedRow, modelColumns } from '../../inputs/scenarios/scenarios.ts';
import { firstContext } from '../../inputs/study/method-setup.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { positionOfName } from '../../inputs/tables/names.ts';
import type { Request } from '../../methods/context.ts';
import { partsOf } from '../../models/kinds.ts';
import { loadModel } from '../../models/load.ts';
import { bothMoves, type Move, movedAlone, moveText, namesMoved, writtenMove } from '../../models/move.ts';
import { isBase, isUnmoved } from '../../purposes.ts';
import { idleMoveError } from '../../run/steps/move-tests.ts';
import { differ, twoValues } from '../../run/steps/repeats.ts';
import { jointMoves, nextScale, reaches, STANDARD_MOVES, scaled } from '../../studies/variants/stresses.ts';
import { moveKey } from '../../studies/variants/variant.ts';
import { type Findings, ratioText } from '../../studies/variants/words.ts';
import { capitalised, percent } from '../../wording.ts';
import { checkedWorkers } from '../local.ts';
import { localHost } from '../local-host.ts';
import { checkedStudy, folderName, type Member, VariantFolder, type VariantOptions } from './variant-folder.ts';

export interface StressOptions extends VariantOptions {
  moves: Move[];
  standard?: boolean;
  /** The ratio to which the one move is scaled. */
  until?: number;
}

const FIRST = '0-unmoved';

/** Those of the moves that leave own funds today as they are. Each costs one valuation, where a run would find it only after its screen. */
async function idleMoves(
  runFile: string,
  study: CheckedStudy,
  moves: readonly Move[],
  options: VariantOptions,
): Promise<Move[]> {
  const { scenarios, runFile: settings } = study;
  const { row, point } = firstContext(study, scenarios).base as Request;
  const job = {
    point: extractedRow(scenarios, row, point) ?? point,
    carried: carriedAt(scenarios.carried, row),
    id: scenarios.ids[row],
    today: point.length === 0,
    paths: settings.innerPaths,
    seed: settings.seed,
  };
  const none = movedAlone(Object.assign({}, ...moves));
  const jobs = [{}, ...moves].map((move) => ({ ...job, move: bothMoves(settings.move, { ...none, ...move }) }));
  const host = localHost(dirname(resolve(runFile)), checkedWorkers(options.workers));
  options.signal?.addEventListener('abort', host.close);
  const values: number[] = [];
  try {
    const model = await loadModel(study.prepared, modelColumns(scenarios).names, host);
    for await (const outcomes of model(jobs, { signal: options.signal, ahead() {}, retrying() {} }))
      for (const outcome of outcomes) {
        if ('failure' in outcome)
          throw new ModelError(
            `${study.model.name} failed with ${moveText(moves[values.length - 1] ?? {})}: ${outcome.failure}`,
          );
        values.push(outcome.value);
      }
  } finally {
    options.signal?.removeEventListener('abort', host.close);
    await host.close();
    options.signal?.throwIfAborted();
  }
  return moves.filter((_, at) => values[at + 1] === values[0]);
}

/** The moves to run, and the standard ones that the model does not feel. It refuses any other that is at fault. */
async function chooseMoves(
  runFile: string,
  study: CheckedStudy,
  options: StressOptions,
): Promise<{ moves: Move[]; leftOut: Move[] }> {
  const standard = options.standard ? STANDARD_MOVES : [];
  const alone = new Map(
    options.moves.flatMap((move) => namesMoved(move).map((name) => [name, { [name]: move[name] }])),
  );
  const tried = [...alone.values(), ...standard];
  await checkedStudy(runFile, { ...study.written, move: moveKey(Object.assign({}, ...tried)) });
  const idle = await idleMoves(runFile, study, tried, options);
  const [name] = [...alone].find(([, move]) => idle.includes(move)) ?? [];
  if (name !== undefined) throw idleMoveError(runFile, name);
  const felt = standard.filter((move) => !idle.includes(move));
  if (options.standard && felt.length === 0)
    throw new InputError(
      `${runFile}: every standard move leaves own funds today exactly as they were, so the model applies none.`,
    );
  const moves = [...felt, ...jointMoves(felt), ...options.moves];
  return { moves: [...new Map(moves.map((move) => [writtenMove(move), move])).values()], leftOut: idle };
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

/** A model that does not list its files could change between two runs of a set, and that change would pass for the move's. */
async function refuseChangedModel(first: Member, { run, row }: Member): Promise<void> {
  const ledgers = [await first.run.ledger(), await run.ledger()];
  const [before, now] = ledgers.map((ledger) => Number((ledger.find(isUnmoved) ?? ledger.find(isBase))?.value));
  if (differ(before, now, Math.abs(first.row.scr)) && !ledgers.some(twoValues))
    throw new InputError(
      `${run.folder.store.location}: without any move the model gave ${now} here, and ${before} in ${FIRST}. It has changed since, so "${row.name}" cannot be compared. Start again in a new folder.`,
    );
}

export async function stress(runFile: string, options: StressOptions): Promise<{ findings: Findings; main: Member }> {
  const { until } = options;
  const study = await checkedStudy(runFile);
  const folder = await VariantFolder.open(options, FIRST);
  const { moves, leftOut } = await chooseMoves(runFile, study, options);
  const labels = labelsOf(study, [...moves, ...leftOut]);
  const first = await folder.run({ name: 'The study as it is', folder: FIRST, move: {} }, runFile);
  const rows = [first.row];

  const runUnder = async (move: Move): Promise<void> => {
    const names = namesMoved(move);
    const words = names.length > 1 ? 'joint' : `${names[0]} ${move[names[0]] < 0 ? 'down' : 'up'}`;
    const keys = { ...study.written, move: moveKey(bothMoves(study.runFile.move, move)) };
    const named = { name: capitalised(moveText(move, labels)), folder: folderName(rows.length, words), move };
    const member = await folder.run(named, runFile, folder.keysAfter(runFile, keys, study, first));
    await refuseChangedModel(first, member);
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
