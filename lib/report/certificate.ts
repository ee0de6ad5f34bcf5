// The figures behind a status, each with its meaning.
import type { Result } from '../capital/result.ts';
import { amount, grouped, quote, rounded } from '../wording.ts';
import type { Line } from './sentences.ts';

function boundLines({ certificate }: Result): Line[] {
  if (!('curvature' in certificate)) return [];
  const { curvature, thinnestMargin } = certificate;
  return [
    [
      'Curvature seen',
      rounded(curvature.seen),
      'How far own funds lie below a straight line between valued points, over a move of one standard deviation each way.',
    ],
    ['Curvature allowed', rounded(curvature.allowed), 'The bounds hold if it is nowhere greater than this.'],
    [
      'Thinnest margin',
      amount(thinnestMargin.margin),
      `By how much the lowest bound clears the worst values. It is that of scenario ${quote(thinnestMargin.id)}.`,
    ],
  ];
}

function predictionLines({ certificate }: Result): Line[] {
  if (!('predictions' in certificate && certificate.predictions?.tested)) return [];
  const { predictions, audit } = certificate;
  const lines: Line[] = [
    ['Predictions tested', grouped(predictions.tested), 'The latest ones, and those drawn at random.'],
    [
      'Typical miss',
      predictions.spread.toFixed(2),
      'As a multiple of the stated error. About 1 is right, and over 2 fails the test.',
    ],
    ['Largest miss', predictions.largest.toFixed(2), 'As a multiple of the stated error.'],
  ];
  if (audit?.scenarios)
    lines.push(['Largest miss at random', audit.largest.toFixed(2), 'The same, among those drawn at random.']);
  return lines;
}

export const certificateLines = (result: Result): Line[] => [...boundLines(result), ...predictionLines(result)];
