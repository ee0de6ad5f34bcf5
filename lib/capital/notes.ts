// What a person should know before signing a result, as data. report/notes.ts has the words.

import { levelsOf } from '../inputs/scenarios/scenarios.ts';
import { extent, median } from '../math/statistics.ts';
import { type Context, isValuedPoint, OFF_TABLE, type Valuation } from '../methods/context.ts';
import { SCREENING_METHODS } from '../methods/registry.ts';
import { whyInFull } from '../methods/screening.ts';
import type { NoCheapScreen } from '../methods/search/answers.ts';
import { isBase } from '../purposes.ts';
import type { Remark } from '../wording.ts';
import type { Capital } from './result.ts';

const MOST_REMARKS = 20;
const MOST_WARNINGS = 50;
/** A typical return beyond this, up or down, is more likely a slip of units. */
const PLAUSIBLE_RETURN = 0.5;

export type Note =
  /** `id` is absent for a point outside the table. */
  | { kind: 'two values'; id?: string; values: [number, number] }
  | {
      kind:
        | 'negative capital'
        | 'list without today'
        | 'former defaults'
        | 'screen ignores paths'
        | 'no screen'
        | 'tail of one weight';
    }
  | { kind: 'far own funds'; ownFunds0: number; range: [number, number] }
  | { kind: 'implausible returns'; median: number }
  | { kind: 'warning'; text: string; times: number; valuations: number }
  | { kind: 'further warnings'; warnings: number }
  | { kind: 'base is a row'; id: string }
  | { kind: 'flags at mean'; flags: string[] }
  | { kind: 'uneven weights'; scenarios: number; effective: number }
  | { kind: 'screen in full'; why: NoCheapScreen }
  | { kind: 'screen replaced'; name: string }
  | { kind: 'noisy recheck'; points: number }
  | { kind: 'other version'; version: string; points: number }
  | { kind: 'confirmed value'; id: string; value: number; predicted: number }
  | { kind: 'corrected value'; id: string; before: number; after: number }
  /** From an analysis, or from whatever read a file or called a model, which alone knows how to put it. */
  | { kind: 'remark'; remark: Remark };

type Found = Note | false | undefined;

/** What the notes draw on, beside the result's own figures. */
export interface Circumstances extends Context {
  /** Two valuations of one point, with the same paths and seed, that differ. */
  twoValues?: [Valuation, Valuation];
  /** Whether any model of the run could value today's balance sheet. */
  anyValuesToday: boolean;
  /** From reading the table and the model. */
  inputNotes: readonly Remark[];
}

function doubtfulReturns(valued: readonly Valuation[]): Found {
  const typical = median(valued.map(({ discountedBy = 1 }) => 1 / discountedBy - 1));
  return Math.abs(typical) > PLAUSIBLE_RETURN && { kind: 'implausible returns', median: typical };
}

function doubtfulOwnFunds(valued: readonly Valuation[], { ownFunds0, discount, basis }: Capital): Found {
  const [least, greatest] = extent(valued.map(({ value }) => discount * value));
  const isFar = Math.max(least - ownFunds0, ownFunds0 - greatest) > greatest - least;
  return basis.ownFunds0 === 'run file' && isFar && { kind: 'far own funds', ownFunds0, range: [least, greatest] };
}

function unrepeatable({ scenarios, twoValues: pair }: Circumstances): Found {
  return pair && { kind: 'two values', id: scenarios.ids[pair[0].row], values: [pair[0].value, pair[1].value] };
}

function screenNote({ screen, method, status }: Capital, context: Context): Found {
  const searches = SCREENING_METHODS.some((name) => name === method) && status !== 'exhaustive';
  if (!screen) return searches && { kind: 'no screen' };
  if (screen.inFull) return { kind: 'screen in full', why: whyInFull(context) };
  if (screen.source === 'column' && screen.valuations > 0)
    return { kind: 'screen replaced', name: String(screen.name) };
  return screen.source === 'paths' && screen.identical && { kind: 'screen ignores paths' };
}

/** A model may take any value but 0 for a flag that is set. */
function doubtfulBase({ scenarios: { ids, factors, columns }, ledger }: Circumstances, { basis }: Capital): Found {
  const base = ledger.find(isBase);
  if (!base || basis.ownFunds0 !== 'central scenario') return false;
  if (base.row !== OFF_TABLE) return { kind: 'base is a row', id: ids[base.row] };
  const flags = factors.filter((_, j) => levelsOf(columns[j])?.length === 2);
  return flags.length > 0 && { kind: 'flags at mean', flags };
}

function unevenWeights({ scenarios, effectiveScenarios: effective, alpha }: Capital): Found {
  if (effective === undefined) return false;
  if (effective * alpha < 3) return { kind: 'tail of one weight' };
  return effective < scenarios / 2 && { kind: 'uneven weights', scenarios, effective };
}

/** Each distinct text with its count, the commonest first. */
function warningNotes(ledger: readonly Valuation[]): Found[] {
  const counts = new Map<string, number>();
  for (const { warnings = [] } of ledger) for (const text of warnings) counts.set(text, (counts.get(text) ?? 0) + 1);
  const all = [...counts].sort(([a, first], [b, second]) => second - first || (a < b ? -1 : 1));
  return [
    ...all
      .slice(0, MOST_WARNINGS)
      .map(([text, times]): Note => ({ kind: 'warning', text, times, valuations: ledger.length })),
    all.length > MOST_WARNINGS && { kind: 'further warnings', warnings: all.length - MOST_WARNINGS },
  ];
}

export const asNote = (remark: Remark): Note => ({ kind: 'remark', remark });

export function notesOf(result: Capital, run: Circumstances): Note[] {
  const { ledger } = run;
  const valued = ledger.filter(isValuedPoint);
  const remarks = [...new Set(ledger.flatMap((each) => each.remarks ?? []))].sort().slice(0, MOST_REMARKS);
  const found: Found[] = [
    unrepeatable(run),
    result.scr < 0 && { kind: 'negative capital' },
    doubtfulOwnFunds(valued, result),
    run.anyValuesToday && result.basis.ownFunds0 === 'central scenario' && { kind: 'list without today' },
    result.basis.discount === 'scenario' && doubtfulReturns(valued),
    ...remarks.map(asNote),
    doubtfulBase(run, result),
    unevenWeights(result),
    screenNote(result, run),
    ...run.inputNotes.map(asNote),
    ...warningNotes(ledger),
  ];
  return found.filter((note) => typeof note === 'object');
}

/** A resume or a redrive: the model that the run went on with, and how the test of it ended. */
interface Resumed {
  model: { version: string };
  recheck?: { outcome: 'same' | 'noise' | 'different'; points: readonly unknown[] };
}

/** A resumption leaves no mark on the result, unless the model that it went on with is not provably the same. */
export function resumptionNotes(firstVersion: string, resumptions: readonly Resumed[]): Note[] {
  const notes = resumptions.flatMap(({ model: { version }, recheck }): Note[] => {
    if (!recheck || recheck.outcome === 'different') return [];
    const points = recheck.points.length;
    if (recheck.outcome === 'noise') return [{ kind: 'noisy recheck', points }];
    return version === firstVersion ? [] : [{ kind: 'other version', version, points }];
  });
  return [...new Map(notes.map((note) => [JSON.stringify(note), note])).values()];
}

/** On values in a table that the run asked about, and on those that were corrected after it had used them. */
export function suppliedNotes(
  confirmed: readonly { id: string; value: number; predicted: number }[],
  corrected: readonly { id: string; before: number; after: number }[],
): Note[] {
  return [
    ...confirmed.map((each): Note => ({ kind: 'confirmed value', ...each })),
    ...corrected.map((each): Note => ({ kind: 'corrected value', ...each })),
  ].slice(0, MOST_REMARKS);
}
