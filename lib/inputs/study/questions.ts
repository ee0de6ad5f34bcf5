// All that a study lacks, as one message with the lines to paste.

import { Document, isCollection, isScalar } from 'yaml';
import { regulationQuestions } from '../../analyses/regulation/questions.ts';
import { InputError } from '../../errors.ts';
import { partsOf } from '../../models/kinds.ts';
import { valuesToday } from '../../models/model.ts';
import { askFor, FILL_IN, type Place, placed, type Question } from '../../questions.ts';
import { rulesOn } from '../../regulation/settings.ts';
import { count, quote } from '../../wording.ts';
import type { Setup } from './method-setup.ts';
import { analysisNamed, type RunFile } from './run-file.ts';

function discountQuestions({ runFile, model }: Setup): Question[] {
  const isFromToday = runFile.ownFunds0 !== undefined || valuesToday(model);
  if (!isFromToday || (runFile.discount ?? model.discount) !== undefined) return [];
  const meaning =
    "today's price of 1 due in a year, as in 0.975. Write 1 if the model's values are already discounted to today.";
  return [askFor('discount', meaning)];
}

function dateQuestions(runFile: RunFile): Question[] {
  const [date, given] = [runFile.report?.date, analysisNamed(runFile, 'regulation')?.rules];
  const inForce = rulesOn(date);
  if (!given || !inForce || given === inForce) return [];
  const text = `"rules" is ${given}, but on the "report.date" of ${quote(String(date))} the rules in force are ${inForce}. Correct one of the two. To see the figures under other rules, leave out the date.`;
  return [{ text }];
}

/** The analysis may be written as its name alone, so its lines repeat that. */
export function inRegulation({ analyses = [] }: RunFile, questions: readonly Question[]): Question[] {
  const named = questions.map((each) => ({ ...each, lines: each.lines && { name: 'regulation', ...each.lines } }));
  return placed(['analyses', analyses.findIndex(({ name }) => name === 'regulation')], named);
}

/** `ofModel` are those that its model raised. */
export function questionsOf(study: Setup, ofModel: readonly Question[] = []): Question[] {
  const { runFile, model } = study;
  const options = analysisNamed(runFile, 'regulation');
  const ofRegulation = options ? regulationQuestions(options, model, runFile.report?.currency) : [];
  const all = [
    ...discountQuestions(study),
    ...ofModel,
    ...dateQuestions(runFile),
    ...inRegulation(runFile, ofRegulation),
  ];
  return all.every(({ mayNotApply }) => mayNotApply) ? [] : all;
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
    ? `\n\nAdd these lines to those that you have, with your own value for each ${FILL_IN}:\n\n${linesToPaste(source, runFile, questions)}`
    : '';
  const list = questions.map((question) => `- ${ofModel(question)}${question.text}`).join('\n');
  return `${source}: the run needs ${count(questions.length, 'thing')} that it will not guess.\n\n${list}${paste}`;
}

export function refuseUnanswered(source: string, runFile: RunFile, questions: readonly Question[]): void {
  if (questions.length > 0) throw new InputError(questionsText(source, runFile, questions));
}
