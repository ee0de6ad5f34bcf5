import { inParts, wholeRemark } from '../../wording.ts';
import { tailDrivers } from '../drivers.ts';
import { type Content, type Html, html, marked, table } from '../frame/html.ts';
import { wordsOf } from '../plain.ts';
import { readingText } from '../readings.ts';
import { runFileText } from '../run-file-text.ts';
import { capitalFigure, capitalLines, certificateLines, errorSentences, extractionSentences } from '../sentences.ts';
import { cloudSection } from './cloud.ts';
import { convergenceSection, predictionSection } from './convergence.ts';
import { findingSections, modelChecks } from './findings.ts';
import { firstPage } from './first-page.ts';
import { resumptionSection } from './resumptions.ts';
import { wholePage } from './style.ts';
import type { Subject } from './subject.ts';
import { driverSection, worstSection } from './worst.ts';

function analysisSections({ analyses, result, scenarios }: Subject, first: boolean): Content {
  return analyses.map(
    ({ analysis: { goesFirst = false, section }, asked }) =>
      goesFirst === first && section?.(asked, result, scenarios, wordsOf(result)),
  );
}

/** Every note is above the signature. Those that say what to set come again here, with that. */
function adviceSection({ notes }: Subject): Html | false {
  const advised = new Set(notes.filter((note) => inParts(note).advice).map(wholeRemark));
  return (
    advised.size > 0 &&
    html`<h2>Advice for whoever runs the study</h2><ul>${[...advised].map((note) => html`<li>${note}</li>`)}</ul>`
  );
}

function readingSection({ lineage: { model } }: Subject): Html | false {
  const readings = (model.readings ?? []).map(readingText);
  return (
    readings.length > 0 &&
    html`<h2>How the files were read</h2>${readings.map(({ title, text }) => html`<p><strong>${title}.</strong> ${text}</p>`)}`
  );
}

function lineageSection({ lineage, result }: Subject): Html {
  const { runId, startedAt, code, runFile, inputs, modelFiles, resultSha256 } = lineage;
  const { name, version, innerPaths, seed } = result.model;
  const facts = [
    ['Run', `${runId}, started ${startedAt}`],
    ['Tailbound', html`${code.version}, source <code>${code.sourceSha256}</code>`],
    ['Model', html`${name}, version <code>${version}</code>`],
    ...(lineage.valuesFrom
      ? [['Values of scenarios', `Taken from the run ${lineage.valuesFrom}, wherever that has them`]]
      : []),
    ['Paths and seed', `${innerPaths} and ${seed}`],
    ['result.json', html`<code>${resultSha256}</code>`],
  ];
  const listed = modelFiles.map((file) => ({ ...file, role: 'model file' }));
  const files = [...inputs, ...listed].map(({ role, path, sha256 }) => [
    role,
    html`<code>${path}</code>`,
    html`<code>${sha256}</code>`,
  ]);
  return html`<h2>Lineage</h2>${table([], facts, 'll')}${table(['Input', 'File', 'SHA-256'], files, 'lll')}
${extractionSentences(result).map((sentence) => html`<p>${sentence}</p>`)}
<p><code>tailbound verify</code> rechecks the run from its folder. The run file, with its defaults:</p><pre>${runFileText(runFile)}</pre>`;
}

/** report.html: one file that needs no network. */
export function renderReport(subject: Subject): string {
  const { result } = subject;
  const drivers = tailDrivers(subject, result);
  const body = html`${firstPage(subject, drivers)}
${analysisSections(subject, true)}
<h2>The figures in full</h2>
${table([], [['Capital', marked('scr', capitalFigure(result)), ''], ...capitalLines(result)], 'lrl')}
<p>${errorSentences(result).join(' ')}</p>
<h2>What the status rests on</h2>
<p class="statement">${result.certificate.statement}</p>
${table([], certificateLines(result), 'lrl')}
${adviceSection(subject)}
${analysisSections(subject, false)}
${findingSections(result)}
${worstSection(subject)}
${!result.attribution && driverSection(subject, drivers)}
${cloudSection(
  subject,
  drivers.map(({ position }) => position),
)}
${convergenceSection(result)}
${predictionSection(subject)}
${modelChecks(result)}
${readingSection(subject)}
${resumptionSection(subject.lineage.resumptions ?? [])}
${lineageSection(subject)}`;
  return wholePage(`Tailbound report: ${subject.lineage.runId}`, body);
}
