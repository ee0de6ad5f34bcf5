// A study as a run stores it, with a hash in place of each value of a model's `env`.

import { type Document, isAlias, isMap, isNode, isScalar, isSeq, type Node, parseDocument, visit } from 'yaml';
import { hashedVariables, hashOfVariable, isHashed, type Variables } from '../../models/adapters/variables.ts';
import { type PreparedModel, preparedParts } from '../../models/kinds.ts';
import { FILL_IN } from '../../questions.ts';
import { quote } from '../../wording.ts';
import { textOf } from '../tables/read.ts';
import { EXTENDED, type InputReader, type InputRecord, inputOf } from './inputs.ts';
import { allParts, type RunFile } from './run-file.ts';

interface Read {
  runFile: RunFile;
  prepared: PreparedModel;
  /** The run file first. */
  inputs: InputReader['files'];
}

const holdersIn = (runFile: RunFile): { env?: Variables }[] => allParts(runFile).map(({ spec }) => spec as object);

export const hasVariables = (runFile: RunFile): boolean => holdersIn(runFile).some(({ env }) => env);

/** A run's own copy of its run file cannot start a run, as the model would get the hashes. */
export function hashedProblem(runFile: RunFile): string | undefined {
  const [name] = holdersIn(runFile).flatMap(({ env = {} }) => Object.keys(env).filter((key) => isHashed(env[key])));
  return (
    name &&
    `the variable ${quote(name)} of "env" has the hash that a run stores in place of its value. Put the value back.`
  );
}

export function withHashedVariables(runFile: RunFile): RunFile {
  const copy = structuredClone(runFile);
  for (const holder of holdersIn(copy)) holder.env &&= hashedVariables(holder.env);
  return copy;
}

function hashedModel(model: PreparedModel): PreparedModel {
  const copy = structuredClone(model);
  for (const part of preparedParts(copy)) {
    const holder: { env?: Variables } = part.kind === 'command' ? part.spec : part.kind === 'module' ? part : {};
    holder.env &&= hashedVariables(holder.env);
  }
  return copy;
}

/** The text to put in place of each value. An alias of one elsewhere in the file is written out, so it keeps its meaning. */
function replacements(document: Document): Map<Node, string> {
  const resolved = (node: unknown): unknown => (isAlias(node) ? node.resolve(document) : node);
  const under = (node: unknown, key: string): unknown => resolved(isMap(node) && node.get(key, true));
  const models = [document.contents, under(document.contents, 'screen')].map((holder) => under(holder, 'model'));
  const parts = models.flatMap((model) => (isSeq(model) ? model.items.map(resolved) : model));
  const texts = new Map<Node, string>();
  for (const env of parts.map((part) => under(part, 'env')).filter(isMap))
    for (const { key, value } of env.items) {
      const [name, given] = [key, value].map((node) => (resolved(node) as Node).toJS(document));
      if (isNode(value) && given !== FILL_IN) texts.set(value, hashOfVariable(String(name), given));
    }
  visit(document, {
    Alias(_, alias) {
      const target = alias.resolve(document);
      if (!texts.has(alias) && isScalar(target) && texts.has(target)) texts.set(alias, String(target.value));
    },
  });
  return texts;
}

/** All else stays as it was written, comments included. */
function hashedText(text: string): string {
  const places = [...replacements(parseDocument(text, { logLevel: 'silent' }))].map(([{ range }, value]) => {
    const [start, end] = range ?? [0, 0];
    return { start, end: start + text.slice(start, end).trimEnd().length, value };
  });
  return places
    .sort((a, b) => b.start - a.start)
    .reduce((left, { start, end, value }) => left.slice(0, start) + JSON.stringify(value) + left.slice(end), text);
}

/** Whether the copy of an input lacks the values of any `env` that it has. An extended file may have one that the run does not use. */
export const isHidden = ({ role }: InputRecord, runFile: RunFile): boolean =>
  role === EXTENDED || (role === 'runFile' && hasVariables(runFile));

/** Not even the hash of a run file as it was written is kept, as a guess at a value could be tested quickly against that. */
export function withoutVariables<Study extends Read>(study: Study): Study {
  const inputs = study.inputs.map((input) => {
    if (!isHidden(input.record, study.runFile)) return input;
    const written = textOf(input.bytes).replace(/\r\n?/g, '\n');
    const text = hashedText(written);
    return text === written ? input : inputOf(input.record.role, input.record.path, { bytes: Buffer.from(text) });
  });
  if (!hasVariables(study.runFile)) return { ...study, inputs };
  return { ...study, runFile: withHashedVariables(study.runFile), prepared: hashedModel(study.prepared), inputs };
}
