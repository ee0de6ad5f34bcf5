import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith, normalRows, scenarioCsv, tailbound } from './study.ts';

/** Shares, bonds against longer liabilities, and a sold put. On few paths it is a little out, as common paths would make it. */
export function ownFunds({ equity, rates }, { move = {}, paths = 1000 }, strike = 380) {
  const shares = 500 * (1 + (move.equity ?? 0)) * Math.exp(0.17 * equity);
  const rise = (move.rates ?? 0) + 0.006 * rates;
  const put = 20 * Math.log1p(Math.exp((strike - shares) / 40));
  const error = ((1000 - paths) / 400) * (equity + Math.sin(rates));
  return shares + 2100 * Math.exp(-7 * rise) - 2100 * Math.exp(-10 * rise) - put + error;
}

/** It logs each full valuation, and fails on those under a move while a file `broken` exists. */
export const movedModel = (strike = 380) => `import fs from 'node:fs';
const ownFunds = ${ownFunds};
export default (row, context) => {
  if (context.move?.rates && context.id && fs.existsSync(import.meta.dirname + '/broken')) throw new Error('no licence');
  if (context.id && context.paths === 1000) fs.appendFileSync(import.meta.dirname + '/valued', context.id + '\\n');
  return ownFunds(row, context, ${strike});
};`;

export const ROWS = normalRows(2000);
export const STUDY = { scenarios: 'table.csv', model: { module: 'model.mjs', today: true, retries: 0 }, discount: 1 };

export const bookFolder = (files = {}) =>
  folderWith({ 'table.csv': scenarioCsv(ROWS), 'model.mjs': movedModel(), 'run.json': STUDY, ...files });

export function bruteForce(move = {}, { rows = ROWS, strike = 380 } = {}) {
  const values = rows.map(([equity, rates]) => ownFunds({ equity, rates }, { move }, strike)).sort((a, b) => a - b);
  const today = ownFunds({ equity: 0, rates: 0 }, { move }, strike);
  const scr = today - values[rows.length / 200 - 1];
  return { ownFunds: today, scr, ratio: today / scr };
}

export const scenariosValued = (folder) =>
  existsSync(join(folder, 'valued')) ? readFileSync(join(folder, 'valued'), 'utf8').split('\n').length - 1 : 0;

export async function printed(folder, ...args) {
  const { status, stdout, stderr } = await tailbound([...args, '--json'], { cwd: folder });
  if (status !== 0) throw new Error(stderr);
  return JSON.parse(stdout);
}
