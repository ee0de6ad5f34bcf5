// The screen that a plan advises, and the run file with the plan's advice written into it.

import { dirname, extname } from 'node:path';
import { Document, isCollection, isMap, parseDocument } from 'yaml';
import { movedPaths } from '../../inputs/study/extends.ts';
import { addLines } from '../../inputs/study/questions.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { ownScreen } from '../../inputs/study/run-file.ts';
import { textOf } from '../../inputs/tables/read.ts';
import { defaultScreening } from '../../methods/screening.ts';
import type { NoCheapScreen } from '../../methods/search/answers.ts';
import { partsOf } from '../../models/kinds.ts';
import { pathFrom } from '../file-paths.ts';

type OwnScreen = ReturnType<typeof ownScreen>;

export interface AdvisedScreen {
  /** The run file's key `screen`, as it is written. */
  own?: OwnScreen;
  source: 'paths' | 'column' | 'model';
  /** Why a sample is valued in full, if it is. */
  inFull?: NoCheapScreen;
}

/** A run skips the trial of few paths for a built-in model. */
export const isBuiltIn = ({ runFile }: CheckedStudy): boolean =>
  partsOf(runFile.model).every(({ kind }) => kind.builtin);

const defaultPaths = ({ scenarios, runFile: { alpha, innerPaths }, model }: CheckedStudy): number | undefined =>
  model.representativePaths ? undefined : defaultScreening(scenarios, alpha, innerPaths).paths;

/** The paths on which the screen would call the run's own model. */
export function screenPathsOf(study: CheckedStudy): number | undefined {
  const { paths, model } = ownScreen(study.runFile);
  return (model ? undefined : paths) ?? defaultPaths(study);
}

/** `found` is what the model did on those paths. */
export function advisedScreen(
  study: CheckedStudy,
  found: { usesPaths: boolean; seconds: { screen: number | null } },
  written?: OwnScreen | false,
): AdvisedScreen {
  const given = written || {};
  if (given.column !== undefined) return { own: given, source: 'column' };
  if (given.model !== undefined) return { own: given, source: 'model' };
  const fault = found.seconds.screen === null ? 'fails' : found.usesPaths ? undefined : 'ignores paths';
  const inFull = screenPathsOf(study) === undefined ? 'none' : isBuiltIn(study) ? undefined : fault;
  // With such a model, paths that the run file names would stop the run, or have every scenario valued at full cost.
  const { paths: _, ...withoutPaths } = given;
  const own = inFull ? withoutPaths : given;
  return { own: Object.keys(own).length > 0 ? own : undefined, source: 'paths', inFull };
}

/** The keys of a run file that a plan advises. */
export interface AdvisedKeys {
  method: string | ({ name: string } & Record<string, unknown>);
  /** The user's own. Without it the run has the default. */
  screen?: OwnScreen;
}

/** With its comments, unless it extends another. The advice may then belong in a key of either, so the two become one. */
function writtenRunFile({ inputs: [{ bytes }], runFile, written }: CheckedStudy): Document {
  if (runFile.extends !== undefined) return new Document(written);
  return parseDocument(textOf(bytes).replace(/\r\n?/g, '\n'), { logLevel: 'silent' });
}

export function advisedFile(study: CheckedStudy, settings: AdvisedKeys, runFile: string, out: string): Uint8Array {
  const document = writtenRunFile(study);
  document.set('method', document.createNode(settings.method, { flow: true }));
  if (settings.screen) document.set('screen', document.createNode(settings.screen, { flow: true }));
  else document.delete('screen');
  for (const { at = [], lines = {} } of study.questions) addLines(document, at, lines);
  // A JSON file is one mapping in braces, which YAML would print awkwardly.
  if (isMap(document.contents)) document.contents.flow = false;
  for (const [place, path] of movedPaths(document.toJS(), pathFrom(dirname(out), dirname(runFile)))) {
    // A place within an alias has been moved with its anchor.
    if (isCollection(document.getIn(place.slice(0, -1)))) document.setIn(place, path);
  }
  return Buffer.from(
    extname(out).toLowerCase() === '.json'
      ? `${JSON.stringify(document, null, 2)}\n`
      : document.toString({ lineWidth: 0, flowCollectionPadding: false }),
  );
}
