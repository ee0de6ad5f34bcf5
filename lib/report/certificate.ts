// The figures behind a status, each with its meaning.
import type { Result } from '../analyses/registry.ts';
import { amount, grouped, percent, quote, rounded } from '../wording.ts';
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
      'Typical residual',
      predictions.spread.toFixed(2),
      'A value less its prediction, as a multiple of the stated error. About 1 is right, and over 2 fails the test.',
    ],
    ['Largest residual', predictions.largest.toFixed(2), 'As a multiple of the stated error.'],
  ];
  if (audit?.scenarios)
    lines.push(['Largest residual at random', audit.largest.toFixed(2), 'The same, among those drawn at random.']);
  return lines;
}

function coverLines({ certificate }: Result): Line[] {
  if (!('cover' in certificate && certificate.cover)) return [];
  const { ways, covered, endShare } = certificate.cover;
  const meaning = `Ways in which risks can move together, where one of the furthest ${percent(endShare, 2)} of the scenarios was valued.`;
  return [[`Ways out covered, of ${grouped(ways)}`, grouped(covered), meaning]];
}

export const certificateLines = (result: Result): Line[] => [
  ...boundLines(result),
  ...predictionLines(result),
  ...coverLines(result),
];
