import { stringify } from 'yaml';
import { tailDrivers } from '../../capital/drivers.ts';
import { readingText } from '../readings.ts';
import { capitalFigure, capitalLines, errorSentences, extractionSentences, headline } from '../sentences.ts';
import { attributionSection } from './attribution.ts';
import { cloudSection } from './cloud.ts';
import { findingSections } from './findings.ts';
import { type Html, html, table } from './html.ts';
import { predictionSection } from './predictions.ts';
import { STYLE } from './style.ts';
import type { Subject } from './subject.ts';
import { convergenceSection, worstSection } from './tail.ts';

function readingSection({ lineage: { model } }: Subject): Html | false {
  const readings = (model.readings ?? []).map(readingText);
  return (
    readings.length > 0 &&
    html`<h2>How the files were read</h2>${readings.map(({ title, text }) => html`<p><strong>${title}.</strong> ${text}</p>`)}`
  );
}

function lineageSection({ lineage: { runId, startedAt, code, runFile, inputs, resultSha256 }, result }: Subject): Html {
  const { name, version, innerPaths, seed } = result.model;
  const facts = [
    ['Run', `${runId}, started ${startedAt}`],
    ['Tailbound', html`${code.version}, source <code>${code.sourceSha256}</code>`],
    ['Model', html`${name}, version <code>${version}</code>`],
    ['Paths and seed', `${innerPaths} and ${seed}`],
    ['result.json', html`<code>${resultSha256}</code>`],
  ];
  const files = inputs.map(({ role, path, sha256 }) => [
    role,
    html`<code>${path}</code>`,
    html`<code>${sha256}</code>`,
  ]);
  return html`<h2>Lineage</h2>${table([], facts, 'll')}${table(['Input', 'File', 'SHA-256'], files, 'lll')}
${extractionSentences(result).map((sentence) => html`<p>${sentence}</p>`)}
<p><code>tailbound verify</code> rechecks the run from its folder. The run file, with its defaults:</p><pre>${stringify(runFile)}</pre>`;
}

/** report.html: one file that needs no network. */
export function renderReport(subject: Subject): string {
  const { result } = subject;
  const drivers = tailDrivers(subject, result);
  return html`<!doctype html>
<html lang="en">
<head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Tailbound report: ${subject.lineage.runId}</title><style>${STYLE}</style></head>
<body>
<h1>${headline(result)}</h1>
<p class="figure">${capitalFigure(result)}</p>
<p>${errorSentences(result).join(' ')}</p>
<p class="status ${result.status}"><strong>Status: ${result.status}.</strong> ${result.certificate.statement}</p>
${result.notes.map((note) => html`<p><strong>Note:</strong> ${note}</p>`)}
${table([], capitalLines(result), 'lrl')}
${result.attribution && attributionSection(result.attribution)}
${cloudSection(
  subject,
  drivers.map(({ position }) => position),
)}
${convergenceSection(result)}
${predictionSection(subject)}
${worstSection(result, drivers)}
${findingSections(result)}
${readingSection(subject)}
${lineageSection(subject)}
</body>
</html>
`.markup;
}
