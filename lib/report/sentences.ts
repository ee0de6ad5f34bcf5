// The figures of a result in words.

import { AT_EDGE } from '../analyses/refinement/analysis.ts';
import type { Result } from '../analyses/registry.ts';
import { atRank, capitalAt } from '../methods/tail.ts';
import { amount, count, grouped, ordinal, percent, quote, quoteAll, rounded } from '../wording.ts';
import { baseLabel, isLowerLimit, isPredicted, tailLossLabel } from './plain.ts';

const OWN_FUNDS_FROM = {
  'run file': 'from the run file',
  model: 'valued by the model',
  'central scenario': 'every factor at its mean, as own funds today were not given',
};

const DISCOUNT_FROM = {
  'run file': 'from the run file',
  model: 'P(0,1) on the initial curve',
  default: 'none, as the run file gives no discount',
  scenario: 'each scenario is already discounted at its own first-year return',
};

export type Line = [label: string, figure: string, remark: string];

const worstAt = (rank: number): string => (rank === 1 ? 'the worst' : `the ${ordinal(rank)} worst`);

function errorRemark(standardError?: number): string {
  return standardError ? `; standard error ${rounded(standardError)}` : '';
}

export function headline({ alpha, internalModel }: Result): string {
  const name = internalModel ? 'Solvency capital requirement' : 'Capital for the modelled risks';
  return `${name} (${percent(1 - alpha, 8)}, one year)`;
}

export function capitalFigure(result: Result, figure = amount(result.scr)): string {
  return `${isPredicted(result) ? 'about ' : isLowerLimit(result) ? 'at least ' : ''}${figure}`;
}

/** How the capital comes about, line by line. */
export function capitalLines(result: Result): Line[] {
  const { basis, confidence, rank, model } = result;
  const atQuantile = atRank(result.worst, rank);
  const todayError = basis.ownFunds0 === 'model' ? model.today?.standardError : undefined;
  const level = percent(confidence.level, 6);
  const mark = (field: string): string => (isPredicted(result, field) ? '; estimated' : '');
  const moved = result.move?.sizes.rates && result.discount !== 1 ? ', after the move of rates' : '';
  const lines: Line[] = [
    [baseLabel(result), amount(result.ownFunds0), OWN_FUNDS_FROM[basis.ownFunds0] + errorRemark(todayError)],
    ['Discount', String(Number(result.discount.toFixed(6))), DISCOUNT_FROM[basis.discount] + moved],
    [
      `Own funds at the ${percent(result.alpha, 6)} quantile`,
      amount(result.quantile),
      `${worstAt(rank)} of ${count(result.scenarios, result.effectiveScenarios ? 'weighted scenario' : 'scenario')}${errorRemark(atQuantile?.standardError)}${mark('quantile')}`,
    ],
    [
      tailLossLabel(result),
      amount(capitalAt(result, result.expectedShortfall)),
      `with mean own funds of ${amount(result.expectedShortfall)}${mark('expectedShortfall')}`,
    ],
  ];
  const lineAt = (
    label: string,
    value: number,
    place: number | null,
    scr: number | null,
    field = 'confidence',
  ): Line => [
    label,
    amount(scr as number),
    `${worstAt(place as number)}, with own funds of ${amount(value)}${mark(field)}`,
  ];
  const { lower, lowerRank, scrAtLower, upper, upperRank, scrAtUpper } = confidence;
  if (lower === null)
    lines.push([
      `Capital at most (one-sided ${level})`,
      'none',
      result.status === 'incomplete' ? 'the run is incomplete' : 'the table is too small for one',
    ]);
  else lines.push(lineAt(`Capital at most (one-sided ${level})`, lower, lowerRank, scrAtLower));
  if (upper !== null) lines.push(lineAt(`Capital at least (one-sided ${level})`, upper, upperRank, scrAtUpper));
  return [
    ...lines,
    ...result.levels.map((each) =>
      lineAt(`Capital at ${percent(1 - each.alpha, 8)}`, each.quantile, each.rank, each.scr, 'levels'),
    ),
  ];
}

function screenSentence({ screen, equivalentValuations = 0, scenarios, model }: Result): string {
  if (!screen) return '';
  const { source, name = '', valuations, paths, pathsEach = paths / valuations, inFull, correlation } = screen;
  const made = `made ${count(valuations, 'cheap valuation')}${inFull ? '' : `, most with ${count(pathsEach, 'path')}`}`;
  const sentences = [
    source === 'column' && `The run file's screen was the column ${quote(name)}.`,
    source === 'run' && `The run ${quote(name)} helped the fit.`,
    valuations > 0 &&
      (source === 'model'
        ? `For the screen, ${name} ${made}, at a cost that comes on top.`
        : `The screen ${made}, which is ${rounded(paths / model.innerPaths, 4)} full valuations' worth. The whole cost is ` +
          `${rounded(equivalentValuations, 4)}, or ${percent(equivalentValuations / scenarios, 2)} of an exhaustive run.`),
    inFull && 'The full valuations include a random sample, which serves as the screen.',
    !inFull &&
      screen.scenarios !== 0 &&
      `The screen has a correlation of ${rounded(correlation, 4)} with the full values.`,
  ];
  return sentences.map((sentence) => (sentence ? ` ${sentence}` : '')).join('');
}

export function costSentence(result: Result): string {
  const { method, valuations, paths, rounds, scenarios, model, screen } = result;
  const share = paths / (scenarios * model.innerPaths);
  const even = paths === valuations * model.innerPaths;
  const isSaidLater = screen?.valuations && screen.source !== 'model';
  const saving =
    share < 1 && !isSaidLater ? `, ${percent(share, 2)} of an exhaustive run${even ? '' : "'s paths"}` : '';
  const trials = result.valuationsByPurpose.trial ?? 0;
  const made = `${count(valuations - trials, screen ? 'full valuation' : 'valuation')}${trials > 0 ? ` and ${count(trials, 'trial')} on few paths` : ''}`;
  return `The ${method} method made ${made} in ${count(rounds, 'round')}${saving}.${screenSentence(result)}`;
}

function pathClause({ paths, pathsBasis }: Result['errors']): string {
  if (paths === null) return 'the model gives no error for its paths';
  const error = rounded(paths, 2);
  if (pathsBasis === 'paired') return `the inner paths give it one of about ${error}`;
  if (pathsBasis === 'proxy') return `the inner paths and the proxy's shape give it one of about ${error}`;
  return `an upper limit for the error from the inner paths is ${error}. The true figure is often several times smaller, and a model that returns "groupMeans" gets it`;
}

export function errorSentences({ errors, refinement, status }: Result): string[] {
  const { scenarios, tooFewPaths } = errors;
  if (status === 'incomplete')
    return ['The run may have missed some of the worst scenarios, so these figures have no error bars.'];
  const sampling =
    scenarios === null
      ? 'The tail is too short to tell the error from the sampling of the scenarios'
      : `The sampling of the scenarios gives the capital a standard error of about ${rounded(scenarios, 2)}`;
  const sentences = [`${sampling}, and ${pathClause(errors)}.`];
  if (refinement) {
    const { innerPaths, scr, atEdge } = refinement;
    sentences.push(
      `With ${count(innerPaths, 'path')} for the ${refinement.scenarios} scenarios around the quantile, the capital is ${amount(scr)}.`,
    );
    if (status === 'estimated')
      sentences.push('The proxy chose them, so that figure is no better than its order of the scenarios.');
    if (atEdge) sentences.push(AT_EDGE);
  } else if (tooFewPaths) {
    sentences.push(
      errors.pathsBasis === 'proxy'
        ? 'The proxy adds more error than the scenarios do: raise the method\'s "points" or "degree", or set "refinePaths" to value the scenarios around the quantile.'
        : 'The paths may be too few: raise "innerPaths", or set "refinePaths" to revalue the scenarios around the quantile with more.',
    );
  }
  return sentences;
}

export function distributionSentences({ distribution }: Result): string[] {
  if (!distribution) return [];
  const { mean, standardDeviation, skewness } = distribution;
  return [
    `Own funds in a year have the mean ${amount(mean)}, the standard deviation ${amount(standardDeviation)} and the skewness ${skewness.toFixed(2)}.`,
  ];
}

/** The model's own checks, if it makes any. */
export function modelSentences({ model }: Result): string[] {
  const { assets, bestEstimate, leakage, leakageStandardError } = model.today?.figures ?? {};
  if (assets === undefined || bestEstimate === undefined) return [];
  const error =
    leakageStandardError === undefined ? '' : ` (standard error ${percent(leakageStandardError / assets, 2)})`;
  const sentences = [`Today's assets are ${amount(assets)} and the best estimate is ${amount(bestEstimate)}.`];
  if (leakage !== undefined) sentences.push(`Leakage is ${percent(leakage / assets, 2)} of assets${error}.`);
  const tests = model.martingaleTests ?? [];
  if (tests.length === 0) return sentences;
  const failed = tests.filter((test) => !test.passed);
  if (failed.length === 0) return [...sentences, `All ${count(tests.length, 'martingale test')} pass.`];
  const names = failed.map(({ asset, year }) => `${asset} at year ${year}`).join(', ');
  return [
    ...sentences,
    `${failed.length} of ${count(tests.length, 'martingale test')} FAIL (${names}): add inner paths.`,
  ];
}

export function extractionSentences({ extractions = [] }: Result): string[] {
  return extractions.map(({ extract, factors, columns, parameters, varianceLost }) => {
    const scalars = Object.entries(parameters).flatMap(([name, value]) =>
      typeof value === 'number' ? [`${name} ${rounded(value, 4)}`] : [],
    );
    const from = columns.length === 1 ? quote(columns[0]) : count(columns.length, 'column');
    const lost =
      columns.length === 1
        ? []
        : [`${varianceLost < 1e-9 ? 'no' : `${percent(varianceLost, 2)} of the`} variance lost`];
    return `Extracted ${quoteAll(factors)} from ${from} (${[extract, ...scalars, ...lost].join(', ')}).`;
  });
}

/** With a header row, or no rows at all for a single model. */
export function portfolioRows({ portfolios, model }: Result): string[][] {
  if (!portfolios) return [];
  return [
    [
      'Portfolio',
      model.today ? 'Today' : 'Central scenario',
      'At the quantile',
      'Mean in the tail',
      'Share of the tail',
    ],
    ...portfolios.map(({ name, base, atQuantile, inTail, share }) => [
      name,
      ...[base, atQuantile, inTail].map(amount),
      percent(share),
    ]),
  ];
}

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
