import { spawn } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { expect, inject } from 'vitest';
import { seededRandom } from '../../lib/math/random.ts';
import { commandHere } from './command-here.ts';

export const ROOT = resolve(import.meta.dirname, '../..');
const CLI = join(ROOT, 'dist/lib/cli/main.js');
export const example = (path) => join(ROOT, 'examples', path);

/** What the savings model must be told beside a user's model points. */
export const SAVINGS_BASIS = {
  curve: example('savings/curve.csv'),
  mortality: example('savings/mortality.csv'),
  expenses: { perPolicy: 35 },
};

/** Files as users bring them, kept beside the checkout. Tests that need them are skipped without them. */
export const SHARED = resolve(ROOT, '../shared/inputs');
export const hasShared = existsSync(SHARED);

/** A new folder with these files. An object is written as JSON. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(inject('scratch'), 'study-'));
  for (const [name, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || content instanceof Uint8Array;
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

export function normalRows(size, factors = 2, seed = 1) {
  const random = seededRandom(seed);
  return Array.from({ length: size }, () => Array.from({ length: factors }, random.normal));
}

export function scenarioCsv(rows, names = ['equity', 'rates']) {
  return `scenario,${names}\n${rows.map((row, index) => `S${index + 1},${row}`).join('\n')}\n`;
}

export const LINEAR = 'export default ({ equity, rates }) => 1000 + 100 * equity + 150 * rates;';
export const linear = ([equity, rates]) => 1000 + 100 * equity + 150 * rates;

/** `linear` on the usual 1,000 paths. On fewer its slope is a little out, as common paths would make it, so its screen is cheap. */
export const onPaths = ({ equity, rates }, { paths }) =>
  1000 + 100 * equity + 150 * rates + ((1000 - paths) / 100) * equity;
export const ON_PATHS = `export default ${onPaths};`;

/** Matches the note of a search with `screen: false`. */
export const NO_SCREEN = expect.stringContaining('rests on the statement that no loss hides among ordinary scenarios');

/** A run that is measured from today must be told its discount, unless a curve gives one. `discount: undefined` withholds it. */
function discounted(runFile) {
  const parts = [runFile.model].flat();
  const isFromToday = runFile.ownFunds0 !== undefined || parts.some((part) => part?.today);
  return isFromToday && !parts.some((part) => part?.builtin || part?.economy) ? { discount: 1, ...runFile } : runFile;
}

/**
 * A study of a module model, with the paths of its run file and of a folder for its results. It has no screen, which keeps
 * tests of other things quick. `screen: undefined` gives it the default one.
 */
export function moduleStudy({ model = LINEAR, rows = normalRows(1000), files = {}, ...keys } = {}) {
  const usual = { scenarios: 'scenarios.csv', model: { module: './model.mjs' }, screen: false, ...keys };
  const folder = folderWith({
    'scenarios.csv': scenarioCsv(rows),
    'model.mjs': model,
    ...files,
    'run.json': discounted(files['run.json'] ?? usual),
  });
  return { folder, rows, runFile: join(folder, 'run.json'), out: join(folder, 'out') };
}

export function readJson(...path) {
  return JSON.parse(readFileSync(join(...path), 'utf8'));
}

export function start(args, { node = process.execPath, ...options } = {}) {
  const child = spawn(node, [CLI, ...args], options);
  const output = { stdout: '', stderr: '' };
  for (const stream of ['stdout', 'stderr']) {
    child[stream].setEncoding('utf8').on('data', (text) => {
      output[stream] += text;
    });
  }
  return { child, finished: new Promise((done) => child.on('close', (status) => done({ status, ...output }))) };
}

/** Runs a command. With any option but `cwd`, that is the built command line in a process of its own. */
export function tailbound(args, { cwd, ...options } = {}) {
  return Object.keys(options).length > 0 ? start(args, { cwd, ...options }).finished : commandHere(args, cwd);
}
