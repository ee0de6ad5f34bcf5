// The notes in words. A finding is for whoever signs the result, and its advice for whoever runs the study.

import type { Note } from '../capital/notes.ts';
import {
  amount,
  count,
  grouped,
  inWords,
  percent,
  quote,
  quoteAll,
  type Remark,
  rounded,
  type Wording,
} from '../wording.ts';
import { CHEAPER_SCREEN, NO_CHEAP_SCREEN } from './methods/search.ts';

const GIVE_OWN_FUNDS = 'Give "ownFunds0".';

const NOTES: Wording<Note, Remark> = {
  'two values': ({ id, values: [first, second] }) => ({
    finding:
      `The model gave two different values for the same row, paths and seed: ${rounded(first, 12)} and ${rounded(second, 12)} for ` +
      `${id === undefined ? 'one point outside the table' : `scenario ${quote(id)}`}. So another run would give another capital, and this one may have missed scenarios of its tail.`,
    advice: 'Draw the inner paths from the seed, and check that nothing the model reads has changed.',
  }),
  'negative capital': () => ({
    finding: 'The capital is negative: own funds gain even at the quantile.',
    advice: 'Check "ownFunds0", "discount" and the sign of the model.',
  }),
  'far own funds': ({ ownFunds0, range: [least, greatest] }) => ({
    finding: `Own funds today are given as ${amount(ownFunds0)}, far from all the discounted values, which go from ${amount(least)} to ${amount(greatest)}.`,
    advice: 'Check that "ownFunds0" has the model\'s unit.',
  }),
  'former defaults': () => ({
    finding:
      'The run began under an earlier release, which took defaults for what the run file left out, such as a discount of 1 or premiums of 0.',
    advice: 'Start a new run, which asks for whatever it lacks.',
  }),
  'list without today': () => ({
    finding:
      'Not every model of the list values today, so the capital is measured from the central scenario in a year, and is not comparable with that of a built-in model alone.',
    advice: 'Give "today" for your own models, or "ownFunds0" and "discount".',
  }),
  'implausible returns': ({ median }) => ({
    finding: `The first-year returns that discount the scenarios have a median of ${percent(median)}.`,
    advice: 'Check their unit: 3% is 0.03, and neither 1.03 nor 3.',
  }),
  warning: ({ text, times, valuations }) =>
    `The model warned in ${grouped(times)} of ${count(valuations, 'valuation')}: ${text}`,
  'further warnings': ({ warnings }) => `The model gave ${count(warnings, 'further warning')}, which the ledger has.`,
  'base is a row': ({ id }) => ({
    finding: `The model may be given only rows of the table, so the capital is measured from scenario ${quote(id)}, the nearest to the mean. That can move it by several percent.`,
    advice: GIVE_OWN_FUNDS,
  }),
  'flags at mean': ({ flags }) => ({
    finding: `The capital is measured from a central scenario with ${quoteAll(flags)} between the two values of the table, which the model may misread.`,
    advice: GIVE_OWN_FUNDS,
  }),
  'tail of one weight': () =>
    'The weights are so uneven that one or two scenarios set the capital. Its sampling error cannot be told, and any that an attribution states is too low.',
  'uneven weights': ({ scenarios, effective }) =>
    `The weights are so uneven that the ${count(scenarios, 'scenario')} give the capital only as precisely as ${grouped(effective)} equally likely ones would.`,
  'no screen': () => ({
    finding:
      'The run had no screen, which is a cheap first look at many scenarios. So the capital rests on the statement that no loss hides among ordinary scenarios. If one does, it was probably missed.',
    advice: 'To test that, start a new run with the default screen.',
  }),
  'screen in full': ({ why }) => ({
    finding: `The screen was a random sample valued in full, as ${NO_CHEAP_SCREEN[why]}.`,
    advice: CHEAPER_SCREEN[why],
  }),
  'screen replaced': ({ name }) => ({
    finding: `The column ${quote(name)} does not show what the model does, so the run screened with the model itself, on few paths.`,
    advice: 'Check that its rows are in order.',
  }),
  'screen ignores paths': () =>
    'The screen gave the very values of the full model, so the model seems to ignore its number of paths. If so, each of its valuations cost as much as a full one.',
  'noisy recheck': ({ points }) =>
    `When the run was resumed, the model gave different values for ${count(points, 'finished valuation')}, by about as much as it differs from one call to the next. A small change in it would not have shown.`,
  'other version': ({ version, points }) =>
    `The run was resumed with another version of the model, ${version}. ${points > 0 ? `The new one gave the same values for ${count(points, 'finished valuation')}.` : 'Nothing had been valued by then.'}`,
  'confirmed value': ({ id, value, predicted }) =>
    `Scenario ${quote(id)} has the value ${value}, where the others suggest about ${rounded(predicted, 3)}. The run stopped to ask, and the value was left as it was.`,
  'corrected value': ({ id, before, after }) =>
    `The value of scenario ${quote(id)} was corrected from ${before} to ${after}. The run went back to the round that had used it, so no figure rests on the old one.`,
  remark: ({ remark }) => remark,
};

export const noteInWords = (note: Note): Remark => inWords(NOTES, note);
