// All that a study lacks, as one message with the lines to paste.

import { Document, isCollection, isScalar } from 'yaml';
import type { Basis } from '../../capital/basis.ts';
import { InputError } from '../../errors.ts';
import { partsOf } from '../../models/kinds.ts';
import { valuesToday } from '../../models/model.ts';
import { askFor, FILL_IN, type Place, type Question } from '../../questions.ts';
import { type Begun, releaseOf } from '../../releases.ts';
import { count, quote } from '../../wording.ts';
import { analysesOf } from './analyses.ts';
import type { Setup } from './method-setup.ts';
import type { RunFile } from './run-file.ts';

function discountQuestions({ runFile, model }: Setup): Question[] {
  const isFromToday = runFile.ownFunds0 !== undefined || valuesToday(model);
  if (!isFromToday || (runFile.discount ?? model.discount) !== undefined) return [];
  const meaning =
    "today's price of 1 due in a year, as in 0.975. Write 1 if the model's values are already discounted to today.";
  return [askFor('discount', meaning)];
}

/** `ofModel` are those that its model raised, and `blanks` the keys that are still marked to be filled in. */
export function questionsOf(
  study: Setup,
  ofModel: readonly Question[] = [],
  blanks: readonly string[] = [],
): Question[] {
  const ofAnalyses = analysesOf(study).flatMap(({ analysis, asked, placed }) =>
    placed(analysis.questions?.(asked) ?? []),
  );
  const all = [...discountQuestions(study), ...ofModel, ...ofAnalyses];
  if (all.some(({ mayNotApply }) => !mayNotApply)) return all;
  return blanks.map((key) => ({ text: `${quote(key)} is still ${FILL_IN}. Give its value, or delete the line.` }));
}

/** Whether a new run of its study would have asked for more, or discounted its central scenario. */
export function tookFormerDefaults(study: Setup & Begun, { basis, discount }: Basis): boolean {
  const { asksForGaps, discountsCentre } = releaseOf(study);
  if (!asksForGaps && questionsOf(study).length > 0) return true;
  return !discountsCentre && basis.ownFunds0 === 'central scenario' && discount !== 1;
}

/** Adds the lines to those that are there. A mapping takes the place of a short form, such as a file's name alone. */
export function addLines(document: Document, place: Place, lines: object): void {
  if (place.length > 0 && !isCollection(document.getIn(place, true))) document.setIn(place, document.createNode({}));
  for (const [key, value] of Object.entries(lines)) {
    const known = document.getIn([...place, key], true);
    if (typeof value === 'object') addLines(document, [...place, key], value);
    else if (!isScalar(known)) document.setIn([...place, key], value);
  }
}

/** In a list, the item for each model starts with the key that tells which one it is. */
function linesToPaste(source: string, { model }: RunFile, questions: readonly Question[]): string {
  const document = new Document({});
  const items: Record<string, Place[number][]> = { model: [], analyses: [] };
  for (const { at = [], lines } of questions) {
    const [key, position] = at;
    if (lines && position === undefined) addLines(document, at, lines);
    if (!lines || position === undefined) continue;
    if (!document.has(key)) document.set(key, document.createNode([]));
    if (!items[key].includes(position)) items[key].push(position);
    const part = key === 'model' && partsOf(model)[Number(position)];
    const marker = part && (part.kind.builtin ? 'builtin' : part.kind.name);
    const which = part && marker && { [marker]: (part.spec as Record<string, unknown>)[marker] };
    const place = [key, items[key].indexOf(position)];
    if (!document.hasIn(place)) document.setIn(place, document.createNode({ ...which }));
    addLines(document, place, lines);
  }
  return /\.ya?ml$/i.test(source) ? document.toString({ lineWidth: 0 }).trimEnd() : JSON.stringify(document, null, 2);
}

export function questionsText(source: string, runFile: RunFile, questions: readonly Question[]): string {
  const ofModel = ({ at = [] }: Question): string =>
    at[0] === 'model' && at.length > 1 ? `Model ${Number(at[1]) + 1}, ` : '';
  const paste = questions.some(({ lines }) => lines)
    ? `\n\nMerge these lines with those that you have, so that no key stands twice. Put your own value for each ${FILL_IN}:\n\n${linesToPaste(source, runFile, questions)}`
    : '';
  const list = questions.map((question) => `- ${ofModel(question)}${question.text}`).join('\n');
  return `${source}: the run needs ${count(questions.length, 'thing')} that it will not guess.\n\n${list}${paste}`;
}

export function refuseUnanswered(source: string, runFile: RunFile, questions: readonly Question[]): void {
  if (questions.length > 0) throw new InputError(questionsText(source, runFile, questions));
}
