// What a person should know before signing a result. A finding is for whoever signs, and its advice for whoever runs the study.

import type { Capital } from '../capital/result.ts';
import { levelsOf } from '../inputs/scenarios/scenarios.ts';
import { extent, median } from '../math/statistics.ts';
import { type Context, isValuedPoint, OFF_TABLE, type Valuation } from '../methods/context.ts';
import { SCREENING_METHODS } from '../methods/registry.ts';
import { whyInFull } from '../methods/screening.ts';
import { isBase } from '../purposes.ts';
import { bearsOn, count, grouped, percent, quote, quoteAll, type Remark, rounded } from '../wording.ts';
import { CHEAPER_SCREEN, NO_CHEAP_SCREEN } from './methods/search.ts';
import type { Resumption } from './page/subject.ts';

const MOST_REMARKS = 20;
const MOST_WARNINGS = 50;
/** A typical return beyond this, up or down, is more likely a slip of units. */
const PLAUSIBLE_RETURN = 0.5;

const NEGATIVE_CAPITAL: Remark = {
  bearing: 'whole',
  finding: 'The capital is negative: own funds gain even at the quantile.',
  advice: 'Check "ownFunds0", "discount" and the sign of the model.',
};

const LIST_WITHOUT_TODAY: Remark = {
  bearing: 'assumption',
  finding:
    'Not every model of the list values today, so the capital is measured from the central scenario in a year, and is not comparable with that of a built-in model alone.',
  advice: 'Give "today" for your own models, or "ownFunds0" and "discount".',
};

const NO_SCREEN: Remark = {
  bearing: 'omission',
  finding:
    'The run had no screen, which is a cheap first look at many scenarios. So the capital rests on the statement that no loss hides among ordinary scenarios. If one does, it was probably missed.',
  advice: 'To test that, start a new run with the default screen.',
};

export const TOOK_FORMER_DEFAULTS: Remark = {
  bearing: 'whole',
  finding:
    'The run began under an earlier release, which took defaults for what the run file left out, such as a discount of 1 or premiums of 0.',
  advice: 'Start a new run, which asks for whatever it lacks.',
};

type Found = Remark | false | undefined;

/** What the notes draw on, beside the result's own figures. */
interface Circumstances extends Context {
  /** Two valuations of one point, with the same paths and seed, that differ. */
  twoValues?: [Valuation, Valuation];
  /** Whether any model of the run could value today's balance sheet. */
  anyValuesToday: boolean;
  /** From reading the table and the model. */
  inputNotes: readonly Remark[];
}

function doubtfulReturns(valued: readonly Valuation[]): Found {
  const typical = median(valued.map(({ discountedBy = 1 }) => 1 / discountedBy - 1));
  const finding = `The first-year returns that discount the scenarios have a median of ${percent(typical)}.`;
  const advice = 'Check their unit: 3% is 0.03, and neither 1.03 nor 3.';
  return Math.abs(typical) > PLAUSIBLE_RETURN && { bearing: 'whole', finding, advice };
}

function doubtfulOwnFunds(valued: readonly Valuation[], { ownFunds0, discount, basis }: Capital): Found {
  const [least, greatest] = extent(valued.map(({ value }) => discount * value));
  const isFar = Math.max(least - ownFunds0, ownFunds0 - greatest) > greatest - least;
  if (basis.ownFunds0 !== 'run file' || !isFar) return false;
  return {
    bearing: 'whole',
    finding: `Own funds today are given as ${rounded(ownFunds0, 12)}, far from all the discounted values, which go from ${rounded(least, 4)} to ${rounded(greatest, 4)}.`,
    advice: 'Check that "ownFunds0" has the model\'s unit.',
  };
}

function unrepeatable({ scenarios }: Context, [first, second]: [Valuation, Valuation]): Remark {
  const place = first.row === OFF_TABLE ? 'one point outside the table' : `scenario ${quote(scenarios.ids[first.row])}`;
  return {
    bearing: 'whole',
    finding:
      `The model gave two different values for the same row, paths and seed: ${rounded(first.value, 12)} and ${rounded(second.value, 12)} for ` +
      `${place}. So another run would give another capital, and this one may have missed scenarios of its tail.`,
    advice: 'Draw the inner paths from the seed, and check that nothing the model reads has changed.',
  };
}

function screenNote({ screen, method, status }: Capital, context: Context): Found {
  const searches = SCREENING_METHODS.some((name) => name === method) && status !== 'exhaustive';
  if (!screen) return searches && NO_SCREEN;
  if (screen.inFull) {
    const why = whyInFull(context);
    const finding = `The screen was a random sample valued in full, as ${NO_CHEAP_SCREEN[why]}.`;
    return { bearing: 'none', finding, advice: CHEAPER_SCREEN[why] };
  }
  if (screen.source === 'column' && screen.valuations > 0)
    return {
      bearing: 'none',
      finding: `The column ${quote(String(screen.name))} does not show what the model does, so the run screened with the model itself, on few paths.`,
      advice: 'Check that its rows are in order.',
    };
  if (screen.source !== 'paths' || !screen.identical) return false;
  return bearsOn(
    'none',
    'The screen gave the very values of the full model, so the model seems to ignore its number of paths. If so, each of its valuations cost as much as a full one.',
  );
}

/** A model may take any value but 0 for a flag that is set. */
function doubtfulBase({ scenarios: { ids, factors, columns }, ledger }: Context, { basis }: Capital): Found {
  const base = ledger.find(isBase);
  if (!base || basis.ownFunds0 !== 'central scenario') return false;
  const advice = 'Give "ownFunds0".';
  if (base.row !== OFF_TABLE) {
    const finding = `The model may be given only rows of the table, so the capital is measured from scenario ${quote(ids[base.row])}, the nearest to the mean. That can move it by several percent.`;
    return { bearing: 'precision', finding, advice };
  }
  const flags = factors.filter((_, j) => levelsOf(columns[j])?.length === 2);
  const finding = `The capital is measured from a central scenario with ${quoteAll(flags)} between the two values of the table, which the model may misread.`;
  return flags.length > 0 && { bearing: 'assumption', finding, advice };
}

function unevenWeights({ scenarios, effectiveScenarios: effective, alpha }: Capital): Found {
  if (effective === undefined) return false;
  if (effective * alpha < 3)
    return bearsOn(
      'whole',
      'The weights are so uneven that one or two scenarios set the capital. Its sampling error cannot be told, and any that an attribution states is too low.',
    );
  if (effective >= scenarios / 2) return false;
  return bearsOn(
    'precision',
    `The weights are so uneven that the ${count(scenarios, 'scenario')} give the capital only as precisely as ${grouped(effective)} equally likely ones would.`,
  );
}

/** Each distinct text with its count, the commonest first. */
function warningNotes(ledger: readonly Valuation[]): Found[] {
  const counts = new Map<string, number>();
  for (const { warnings = [] } of ledger) for (const text of warnings) counts.set(text, (counts.get(text) ?? 0) + 1);
  const all = [...counts].sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
  const further = all.length - MOST_WARNINGS;
  return [
    ...all
      .slice(0, MOST_WARNINGS)
      .map(([text, times]) =>
        bearsOn('assumption', `The model warned in ${grouped(times)} of ${count(ledger.length, 'valuation')}: ${text}`),
      ),
    further > 0 && bearsOn('assumption', `The model gave ${count(further, 'further warning')}, which the ledger has.`),
  ];
}

export function notesOf(result: Capital, run: Circumstances): Remark[] {
  const { ledger } = run;
  const valued = ledger.filter(isValuedPoint);
  const remarks = [...new Set(ledger.flatMap((each) => each.remarks ?? []))].sort().slice(0, MOST_REMARKS);
  return [
    run.twoValues && unrepeatable(run, run.twoValues),
    result.scr < 0 && NEGATIVE_CAPITAL,
    doubtfulOwnFunds(valued, result),
    run.anyValuesToday && result.basis.ownFunds0 === 'central scenario' && LIST_WITHOUT_TODAY,
    result.basis.discount === 'scenario' && doubtfulReturns(valued),
    ...remarks.map((remark) => bearsOn('assumption', remark)),
    doubtfulBase(run, result),
    unevenWeights(result),
    screenNote(result, run),
    ...run.inputNotes,
    ...warningNotes(ledger),
  ].filter((note) => note !== false && note !== undefined);
}

/** A resumption leaves no mark on the result, unless the model that it went on with is not provably the same. */
export function resumptionNotes(firstVersion: string, resumptions: readonly Resumption[]): Remark[] {
  const notes = resumptions.flatMap(({ model: { version }, recheck }) => {
    if (!recheck || recheck.outcome === 'different') return [];
    const points = count(recheck.points.length, 'finished valuation');
    if (recheck.outcome === 'noise')
      return `When the run was resumed, the model gave different values for ${points}, by about as much as it differs from one call to the next. A small change in it would not have shown.`;
    const test =
      recheck.points.length > 0
        ? `The new one gave the same values for ${points}.`
        : 'Nothing had been valued by then.';
    return version === firstVersion ? [] : `The run was resumed with another version of the model, ${version}. ${test}`;
  });
  return [...new Set(notes)].map((note) => bearsOn('assumption', note));
}

/** On values in a table that the run asked about, and on those that were corrected after it had used them. */
export function suppliedNotes(
  confirmed: readonly { id: string; value: number; predicted: number }[],
  corrected: readonly { id: string; before: number; after: number }[],
): Remark[] {
  return [
    ...confirmed.map(({ id, value, predicted }) =>
      bearsOn(
        'assumption',
        `Scenario ${quote(id)} has the value ${value}, where the others suggest about ${rounded(predicted, 3)}. The run stopped to ask, and the value was left as it was.`,
      ),
    ),
    ...corrected.map(({ id, before, after }) =>
      bearsOn(
        'none',
        `The value of scenario ${quote(id)} was corrected from ${before} to ${after}. The run went back to the round that had used it, so no figure rests on the old one.`,
      ),
    ),
  ].slice(0, MOST_REMARKS);
}
