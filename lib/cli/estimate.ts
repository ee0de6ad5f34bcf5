import { join } from 'node:path';
import { InputError } from '../errors.ts';
import { moveText } from '../models/move.ts';
import { finerMoneyOf } from '../report/plain.ts';
import { columns, wrap } from '../report/terminal.ts';
import { openFinishedRun } from '../run/run.ts';
import { type Estimate, estimate } from '../studies/variants/estimate.ts';
import { figuresOf, findVariants, RECORD_KEY } from '../studies/variants/record.ts';
import { namesOfFigures, ratioText, warnings } from '../studies/variants/words.ts';
import { count } from '../wording.ts';
import { parseMove } from './move-flag.ts';
import { type OutputOptions, showWithNotes } from './output.ts';

const errorInPoints = ({ error }: Estimate): string => count(Math.ceil(100 * error), 'point');

function errorSentences(found: Estimate): string {
  const { tests } = found;
  const misses = tests.map(({ ratio, estimate: guess }) => Math.round(100 * Math.abs(guess - ratio)));
  const tested =
    tests.length > 0 &&
    `That allows for a test on ${count(tests.length, 'joint stress', 'joint stresses')}, where the estimate was at most ${count(Math.max(...misses), 'point')} out. A smaller move has a smaller error.`;
  return [
    'This is an estimate from the stresses, and the model was not called.',
    `A full stress might differ by ${errorInPoints(found)}, which comes on top of the study's own interval.`,
    tested,
  ]
    .filter(Boolean)
    .join(' ');
}

const GUESSED =
  'A part of the error is a guess. To measure it, the stresses must move each risk both ways, and some together, as --standard does.';

export async function estimateCommand(folder: string, options: OutputOptions & { move: string[] }): Promise<void> {
  const move = parseMove(options.move.join(','));
  const record = await findVariants(folder);
  if (record?.variants !== 'stresses')
    throw new InputError(
      `${folder}: this is not a folder in which \`tailbound stress\` has finished. It has no ${RECORD_KEY} of stresses.`,
    );
  const results = await Promise.all(
    record.rows.map(async (row) => (await openFinishedRun(join(folder, row.folder))).result),
  );
  const stresses = results.map((result, at) => ({ ...figuresOf(result), move: record.rows[at].move ?? {} }));
  const found = estimate(folder, stresses, move);
  const [scr, ratio] = namesOfFigures(Boolean(results[0].internalModel));
  const [money, [before]] = [finerMoneyOf(results[0]), stresses];
  showWithNotes(
    options,
    found,
    [...warnings(record), ...(found.isErrorMeasured ? [] : [GUESSED])],
    [
      wrap(
        `With ${moveText(move, record.labels)}, the ratio is about ${ratioText(found.ratio)}, give or take ${errorInPoints(found)}.`,
      ),
      columns([
        ['', 'Own funds', scr, ratio],
        ...[before, found].map((each) => [
          each === before ? 'Before' : 'After',
          money(each.ownFunds),
          money(each.scr),
          ratioText(each.ratio),
        ]),
      ]),
      wrap(errorSentences(found)),
    ],
  );
}
