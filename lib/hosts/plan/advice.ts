// The screen that a plan advises, and the run file with the plan's advice written into it.

import { dirname, extname, isAbsolute, posix, relative, resolve, sep } from 'node:path';
import { type Document, isMap, parseDocument, visit } from 'yaml';
import { addLines } from '../../inputs/study/questions.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { ownScreen, type RunFile } from '../../inputs/study/run-file.ts';
import { textOf } from '../../inputs/tables/read.ts';
import { defaultScreening } from '../../methods/screening.ts';
import type { NoCheapScreen } from '../../methods/search/answers.ts';
import { partsOf } from '../../models/kinds.ts';
import { listModelFiles } from '../model-files.ts';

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

/** Text under these keys is left alone by the general move of paths: it is no path, or is moved separately. */
const NO_PATHS = ['command', 'env', 'files', 'cwd', 'name', 'report'];

export function writtenRunFile({ inputs: [{ bytes }] }: CheckedStudy): Document {
  return parseDocument(textOf(bytes).replace(/\r\n?/g, '\n'), { logLevel: 'silent' });
}

async function movePaths(document: Document, study: CheckedStudy, from: string, to: string): Promise<void> {
  const moved = (path: string): string =>
    isAbsolute(path) ? path : posix.join(relative(to, from).replaceAll(sep, '/'), path.replaceAll('\\', '/'));
  const paths = [...study.inputs.slice(1).map(({ record }) => record.path), ownScreen(study.runFile).run];
  visit(document, {
    Pair: (_, { key }) => (NO_PATHS.includes(String(key)) ? visit.SKIP : undefined),
    Scalar(place, node) {
      if (place !== 'key' && paths.includes(node.value as string)) node.value = moved(node.value as string);
    },
  });

  const partsAt = (place: string[], model: RunFile['model'] | undefined) =>
    Array.isArray(model)
      ? model.map((spec, at) => ({ spec, key: [...place, at] }))
      : [model ?? []].flat().map((spec) => ({ spec, key: place }));
  const parts = [
    ...partsAt(['model'], study.runFile.model),
    ...partsAt(['screen', 'model'], ownScreen(study.runFile).model),
  ];
  for (const { spec, key } of parts) {
    if (!('command' in spec || ('module' in spec && (spec.cwd ?? spec.files)))) continue;
    document.setIn([...key, 'cwd'], moved(spec.cwd ?? '.'));
    if (!spec.files) continue;
    // A pattern may have been found from the run file, from the model's own folder, or from both.
    const patterns: string[] = [];
    for (const pattern of [spec.files].flat()) {
      const [, sign, files] = /^(!?)(.*)$/s.exec(pattern) as RegExpExecArray;
      for (const place of new Set(['.', spec.cwd ?? '.'])) {
        const found = await listModelFiles({ files }, { folder: resolve(from, place), source: '' }).catch(
          () => undefined,
        );
        if (found || sign) patterns.push(sign + moved(isAbsolute(files) ? files : posix.join(place, files)));
      }
    }
    document.setIn([...key, 'files'], patterns);
  }
}

export async function advisedFile(
  study: CheckedStudy,
  settings: AdvisedKeys,
  runFile: string,
  out: string,
): Promise<Uint8Array> {
  const document = writtenRunFile(study);
  document.set('method', document.createNode(settings.method, { flow: true }));
  if (settings.screen) document.set('screen', document.createNode(settings.screen, { flow: true }));
  else document.delete('screen');
  for (const { at = [], lines = {} } of study.questions) addLines(document, at, lines);
  // A JSON file is one mapping in braces, which YAML would print awkwardly.
  if (isMap(document.contents)) document.contents.flow = false;
  const [from, to] = [runFile, out].map((path) => dirname(resolve(path)));
  if (from !== to) await movePaths(document, study, from, to);
  return Buffer.from(
    extname(out).toLowerCase() === '.json'
      ? `${JSON.stringify(document, null, 2)}\n`
      : document.toString({ lineWidth: 0, flowCollectionPadding: false }),
  );
}
