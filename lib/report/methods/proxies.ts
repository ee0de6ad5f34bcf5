// What the proxy methods do and claim, in an actuary's words.

import type { Verdict } from '../../capital/verdict.ts';
import type { ProxyClaim, ProxyForm, ProxyReason } from '../../methods/proxies/answers.ts';
import type { Validation } from '../../methods/proxies/validation.ts';
import { amount, count, inWords, quote, rounded, type Wording } from '../../wording.ts';

export const PROXY_REASONS: Wording<ProxyReason> = {
  'spread fitting points': () => 'fitting points over the whole cloud',
  'focused fitting points': () => 'fitting points near the quantile',
  'exact tail': () => 'the scenarios that the proxy puts in or near the tail',
  validation: () => 'scenarios to validate the proxy',
};

const FORMS: Wording<ProxyForm> = {
  polynomial: ({ size }) => `a polynomial of ${count(size, 'term')}`,
  'replicating portfolio': ({ size }) => `a replicating portfolio of ${count(size, 'instrument')}`,
};

const COMMON_NOISE: Record<NonNullable<Validation['commonNoise']>, string> = {
  'same paths':
    'Points that were valued on the same paths share most of that error, as does a proxy fitted on those paths',
  'small misses':
    'Some points miss by too little for their errors to be independent, as when they share their paths with the fit',
};

function noiseSentence({ noise, proxyError, beyondNoise, commonNoise }: Validation): string {
  if (noise === null) return "That includes the points' own Monte Carlo error, which is not known.";
  const stated = `The points' own Monte Carlo error is ${amount(noise)} (root mean square).`;
  if (commonNoise)
    return `${stated} ${COMMON_NOISE[commonNoise]}. So their misses are not put down to it, and the proxy's own error is taken to be ${amount(proxyError)}.`;
  return beyondNoise
    ? `${stated} Some misses are too large for their standard errors, so the proxy has an error of its own, of about ${amount(proxyError)}.`
    : `${stated} If each point has paths of its own, that could explain the misses.`;
}

export function validationSentence(validation: Validation): string {
  const { points, rmsError, meanError, largestError, largestAt } = validation;
  const place = largestAt ? `, at ${quote(largestAt.id)}` : '';
  const precision = largestAt?.standardError ? `, where the standard error is ${amount(largestAt.standardError)}` : '';
  return (
    `On ${count(points.length, 'validation point')}, it misses by ${amount(rmsError)} (root mean square), and by ${amount(meanError)} on average. ` +
    `The largest miss is ${amount(largestError)}${place}${precision}. ${noiseSentence(validation)}`
  );
}

function statementOf({ form, lossy, figures }: ProxyClaim): string {
  const { fittingPoints, failedPoints, quantileErrors: errors, extrapolated, validation, exactTail } = figures;
  const proxy = `${inWords(FORMS, form)}, fitted to ${count(fittingPoints, 'valuation')}`;
  return [
    exactTail
      ? `The model valued the ${count(exactTail.scenarios, 'scenario')} in or near the tail, so the capital is the exhaustive run's unless the proxy overstates another by more than ${rounded(exactTail.margin, 2)}. The other values come from ${proxy}.`
      : `No scenario's value here is the model's own: each comes from ${proxy}.`,
    !exactTail &&
      `The noise of those valuations gives the quantile an error of about ${rounded(errors.noise, 2)}. Where the proxy cannot follow the model, that adds one of about ${rounded(errors.shape, 2)}.`,
    validation ? validationSentence(validation) : 'The proxy was not validated.',
    extrapolated.scenarios > 0 &&
      `It is extrapolated for ${count(extrapolated.scenarios, 'scenario')}, ${extrapolated.inTail} of them in the tail.`,
    lossy && 'It sees only the extracted factors, and so nothing of what they lose of their columns.',
    failedPoints > 0 && `The model failed at ${count(failedPoints, 'further point')}.`,
  ]
    .filter(Boolean)
    .join(' ');
}

export const PROXY_VERDICTS: Wording<ProxyClaim, Verdict> = {
  fitted: (claim) => ({ status: 'estimated', certificate: { statement: statementOf(claim), ...claim.figures } }),
};
