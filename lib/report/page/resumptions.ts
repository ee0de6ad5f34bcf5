// That a run was resumed, and what had changed. The result has no word of it, as that is the same however the run went.

import { count, quoteAll } from '../../wording.ts';
import { type Content, html, table } from '../frame/html.ts';
import type { Resumption } from './subject.ts';

const OUTCOMES = {
  same: 'were the same',
  noise: 'differed no more than the model does from itself',
  different: 'differed, so the run did not go on',
};

/** For the first page. */
export function resumedSentence(resumptions: readonly Resumption[]): string | false {
  const names = [...new Set(resumptions.flatMap(({ changes }) => changes.map(({ name }) => name)))];
  const changed = names.length > 0 ? `after changes to ${quoteAll(names, 3)}` : 'with no change to its inputs';
  return resumptions.length > 0 && `The run was resumed ${count(resumptions.length, 'time')}, ${changed}.`;
}

export function resumptionSection(resumptions: readonly Resumption[]): Content {
  if (resumptions.length === 0) return false;
  const shown = (value: unknown): Content => (value === null ? 'none' : html`<code>${JSON.stringify(value)}</code>`);
  const rows = resumptions.map(({ startedAt, code, changes, recheck }) => [
    `${startedAt}, by Tailbound ${code.version}`,
    changes.length === 0
      ? 'Nothing'
      : changes.map(({ name, a, b }) => html`<div>${name}: from ${shown(a)} to ${shown(b)}</div>`),
    !recheck
      ? 'It stopped before its test'
      : recheck.points.length === 0
        ? 'None was needed'
        : `${count(recheck.points.length, 'valuation')} ${OUTCOMES[recheck.outcome]}`,
  ]);
  return html`<h2>Resumptions</h2>${table(['Resumed', 'Changed since the run began', 'Valued again'], rows, 'lll')}`;
}
