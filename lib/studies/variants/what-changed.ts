// What a step of a bridge changed, in a few words for its row.

import { posix } from 'node:path';
import { worksOutMargin } from '../../analyses/regulation/options.ts';
import { RULES_LABELS } from '../../analyses/regulation/rows.ts';
import { changedSettings } from '../../inputs/study/changes.ts';
import { isRunFile } from '../../inputs/study/inputs.ts';
import type { CheckedStudy } from '../../inputs/study/read-study.ts';
import { analysisNamed } from '../../inputs/study/run-file.ts';
import { moveText } from '../../models/move.ts';
import { SEARCH_KEYS, withKeysOf } from './variant.ts';

const MOST_NAMED = 4;

const filesOf = ({ inputs, model }: CheckedStudy): { path: string; sha256: string }[] => [
  ...inputs.flatMap(({ record }) => (isRunFile(record) || record.role === 'screen' ? [] : record)),
  ...(model.files ?? []),
];

/** Those that bear on a figure, and that have no words of their own here. */
const settingsOf = ({ runFile }: CheckedStudy): object => ({
  ...withKeysOf(runFile, {}, [...SEARCH_KEYS, 'extends', 'move', 'report', 'concurrency']),
  analyses: { ...analysisNamed(runFile, 'regulation'), rules: undefined },
});

/** Such as "equity down 12%" or "lapses.csv, perPolicy". A file counts by its content, wherever it lies. */
export function whatChanged(before: CheckedStudy, after: CheckedStudy): string | undefined {
  const [had, has] = [before, after].map(filesOf);
  const files = has.filter(({ sha256 }) => !had.some((file) => file.sha256 === sha256));
  const paths: unknown[] = [...had, ...has].map(({ path }) => path);
  const settings = changedSettings(settingsOf(before), settingsOf(after)).filter(
    ({ name, a, b }) => !paths.includes(b ?? a) && !/\.(cwd|files)$/.test(name),
  );
  const [oldMove, move] = [before, after].map(({ runFile }) => moveText(runFile.move ?? {}));
  const [old, filed] = [before, after].map(({ runFile }) => analysisNamed(runFile, 'regulation'));
  const names = [
    ...new Set([
      ...(move === oldMove ? [] : [move]),
      ...(filed?.rules && filed.rules !== old?.rules
        ? [
            `${RULES_LABELS[filed.rules]}${worksOutMargin(filed, after.model) ? '' : ', apart from their effect on the risk margin'}`,
          ]
        : []),
      ...files.map(({ path }) => posix.basename(path)),
      ...settings.map(({ name }) => name.replace(/^(model|analyses)\.(\d+\.)?/, '')),
    ]),
  ];
  const more = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : '';
  return names.slice(0, MOST_NAMED).join(', ') + more || undefined;
}
