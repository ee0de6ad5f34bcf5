import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parseRunFile } from '../../lib/inputs/study/parse-run-file.ts';
import { generatedFiles } from '../../scripts/generated-files.ts';
import { ROOT } from '../support/study.ts';

const parse = (text, method) => parseRunFile('run.yaml', Buffer.from(text), { method });
const BASE = 'scenarios: s.csv\nmodel: {module: m.mjs}\n';

test('JSON and YAML give the same run, with its defaults', () => {
  const json = parse('\ufeff{\r\n\t"scenarios": "s.csv",\r\n\t"model": {"module": "m.mjs"}\r\n}');
  expect(json).toEqual(parse(BASE));
  expect(json).toMatchObject({ alpha: 0.005, innerPaths: 1000, seed: 1 });
});

test.each([
  [`${BASE}inerPaths: 5`, 'run.yaml, line 3: "inerPaths" is not a known key. Did you mean "innerPaths"?'],
  ['scenario: s.csv\nmodel: {module: m}', '"scenario" is not a known key. Did you mean "scenarios"?'],
  ['scenarios: s.csv', 'run.yaml: "model" is missing.'],
  ['scenarios: s\nmodel: {modul: m}', '"model.modul" is not a known key. Did you mean "module"?'],
  ['scenarios: s\nmodel: {builtin: saving}', '"model.builtin" must be'],
  [
    'scenarios: s\nmodel:\n  builtin: savings\n  assets:\n    equty: 0.1',
    'line 5: "model.assets.equty" is not a known key. Did you mean "equity"?',
  ],
  [
    'scenarios: s\nmodel: {builtin: savings, assets: {equity: 13}}',
    '"model.assets.equity" must be at most 1, but it is 13.',
  ],
  ['scenarios: s\nmodel: {builtin: savings, assets: {equity: 0.5}}', 'add up to more than 1'],
  [
    'scenarios: s\nmodel: {builtin: savings, curve: {file: c, colum: Euro}}',
    '"model.curve.colum" is not a known key. Did you mean "column"?',
  ],
  [`${BASE}method: clasic`, 'Did you mean "classic"?'],
  [`${BASE}method: {name: clasic}`, 'Did you mean "classic"?'],
  [`${BASE}method: {name: classic, rankng: x}`, '"method.rankng" is not a known key. Did you mean "ranking"?'],
  [`${BASE}alpha: 0.995`, '"alpha" must be at most 0.5, but it is 0.995.'],
  [`${BASE}seed: 1.5`, '"seed" must be a whole number'],
  [`${BASE}ownFunds0: "1,040"`, '"ownFunds0" must be a number'],
  [`${BASE}discount: n/a`, '"discount" must be a number, or "scenario", or an object, but it is "n/a".'],
  [`${BASE}discount: 97`, '"discount" must be below 2'],
  [`${BASE}seed: 1\nseed: 2`, 'line 4: this is not valid JSON or YAML'],
  ['{"scenarios": "C:\\studies\\s.csv"}', 'Write paths with forward slashes.'],
  ['a,b\n1,2\n', 'this is not a run file'],
])('refuses %j', (text, message) => {
  expect(() => parse(text)).toThrow(message);
});

test('a method given apart from the file replaces its method', () => {
  expect(parse(`${BASE}method: classic`, 'exhaustive').method).toEqual({ name: 'exhaustive' });
  expect(() => parse(BASE, 'exhaustiv')).toThrow('Did you mean "exhaustive"?');
});

test('the published schema and the example data are those of `npm run generate`', () => {
  for (const [path, bytes] of Object.entries(generatedFiles())) {
    expect(readFileSync(join(ROOT, path)).equals(bytes), path).toBe(true);
  }
});

test.each([
  ['scenarios: s.csv\nmodel:\n\u00a0\u00a0builtin: savings\n', 'line 3: it has a non-breaking space'],
  ['scenarios:\u00a0s.csv\nmodel: {builtin: savings}\n', 'line 1: it has a non-breaking space'],
  [
    '{\n  // the table\n  "scenarios": "s.csv",\n  "model": {"builtin": "savings"}\n}',
    'line 2: it has a comment with slashes',
  ],
  [
    '{\n  "scenarios": "a//s.csv", /* new */\n  "model": {"builtin": "savings"}\n}',
    'line 2: it has a comment with slashes',
  ],
  ['scenarios: //server/share/s.csv\nmodel: {builtin: savings}\nalpah: 1\n', 'Did you mean "alpha"?'],
])('a slip of copying is named as such (%#)', (text, message) => {
  expect(() => parseRunFile('run', Buffer.from(text))).toThrow(message);
});

test('a run that began before the date chose the rules keeps those that it began with', () => {
  const text = Buffer.from(
    'scenarios: s.csv\nmodel: { builtin: savings }\nanalyses: [regulation]\nreport: { date: 2027-06-30 }',
  );
  const rules = (version) => parseRunFile('run.yaml', text, {}, version && { code: { version } }).analyses[0].rules;
  expect([rules('0.2.0'), rules('0.3.0'), rules()]).toEqual(['solvency2', 'solvency2-2027', 'solvency2-2027']);
});
