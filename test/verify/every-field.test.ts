// Edits each field of a result in turn. `verify` must catch the edit, unless its page of the docs lists the field.

import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { resultJsonSchema, resultSchema } from '../../lib/analyses/registry.ts';
import { run } from '../../lib/index.ts';
import { seededRandom } from '../../lib/math/random.ts';
import { STATUSES } from '../../lib/methods/method.ts';
import { openFinishedRun } from '../../lib/run/run.ts';
import { rankingValues } from '../../lib/verify/discounting.ts';
import { checkInputs } from '../../lib/verify/files.ts';
import { checksOfResult, loadRun } from '../../lib/verify/verify.ts';
import { failedChecks } from '../support/checks.ts';
import { folderWith, normalRows, ROOT } from '../support/study.ts';

const rows = normalRows(400);
const columns = { equity: rows.map(([x]) => x), rates: rows.map(([, x]) => x) };
const curved = ({ equity = 0, rates = 0 }, { paths }) => ({
  value: 600 * Math.exp(0.2 * equity) + 60 * rates - 25 * rates * rates + (10 * equity) / paths,
  standardError: 30 / Math.sqrt(paths),
});
const portfolios = [
  { name: 'savings', module: curved },
  { name: 'pensions', module: ({ equity, rates }) => 300 - 20 * rates + 10 * equity },
];
const company = { premiums: 9e6, previousPremiums: 5e6, minimumCapitalFloor: 4e6, taxRate: 0.2, taxLimit: 1e9 };
const regulation = { rules: 'solvency2', charges: { others: 0 }, symmetricAdjustment: 0, equityType: 1, company };
const modules = [
  { name: 'shares', risks: ['equity'] },
  { name: 'bonds', risks: ['rates'] },
];
const correlations = [
  [1, 0.25],
  [0.25, 1],
];

const STUDIES = {
  'the default search, refined': {
    model: curved,
    factors: ['equity', { name: 'rates', extract: 'normal-scores', column: 'rates' }],
    levels: [0.03],
    upperBound: true,
    refinePaths: 2000,
    discount: 0.97,
    report: { labels: { equity: 'European equity' } },
  },
  'portfolios with weights and a predicted tail': {
    scenarios: { columns: { ...columns, weight: rows.map(([x]) => 1.5 + Math.tanh(x)) } },
    weights: 'weight',
    model: portfolios,
    method: { name: 'targeted', target: 'quantile', precision: 0.02 },
    alpha: 0.1,
    screen: { paths: 10, sample: 200 },
    analyses: ['attribution'],
  },
  'every scenario of portfolios': { model: portfolios, method: 'exhaustive', analyses: ['attribution'] },
  'a move that one portfolio ignores': {
    model: [{ name: 'savings', module: ({ equity }, { move }) => 600 * (1 + move.equity) + equity }, portfolios[1]],
    method: 'exhaustive',
    move: { equity: -0.1 },
  },
  'a proxy': {
    model: curved,
    method: { name: 'lsmc', points: 64 },
    ownFunds0: 620,
    discount: 1,
    analyses: ['attribution', { name: 'standard-formula', points: 20 }],
  },
  'a filing beside the square-root formula': {
    model: { builtin: 'annuities' },
    method: 'exhaustive',
    innerPaths: 40,
    analyses: [
      { name: 'regulation', ...regulation },
      { name: 'standard-formula', points: 20, shocks: 'instantaneous', modules, correlations },
    ],
  },
};

const TRUSTED = readFileSync(join(ROOT, 'docs/search.md'), 'utf8')
  .split('### What it takes on trust')[1]
  .split('\n#')[0]
  .split('\n')
  .filter((line) => line.startsWith('| `'))
  .flatMap((line) => [...line.split('|')[1].matchAll(/`(.+?)`/g)].map(([, field]) => field));

const isUnder = (field) => (listed) => `${field}.`.startsWith(`${listed}.`);

/** The path of each branch and leaf. Of a long list it takes two entries at random. */
function* pathsIn(value, random, path = []) {
  if (path.length > 0) yield path;
  if (typeof value !== 'object' || value === null) return;
  const pick = () => Math.floor(random.uniform() * value.length);
  const keys = !Array.isArray(value) ? Object.keys(value) : value.length > 4 ? new Set([pick(), pick()]) : value.keys();
  for (const key of keys) yield* pathsIn(value[key], random, [...path, key]);
}

function othersThan(value, key) {
  if (key === 'status') return STATUSES.filter((status) => status !== value);
  if (typeof value === 'number') return [Number.isInteger(value) ? value + 1 : 1.001 * value + 0.001];
  if (typeof value === 'boolean') return [!value];
  if (typeof value === 'string')
    return [{ up: 'down', down: 'up', 'run file': 'model', model: 'run file' }[value] ?? `${value}x`];
  return value === null ? [1] : [];
}

/** A copy with another value at the path. `undefined` removes what is there. */
function edited(record, [key, ...rest], value) {
  const own = rest.length > 0 ? edited(record[key], rest, value) : value;
  if (Array.isArray(record)) return own === undefined ? record.toSpliced(key, 1) : record.with(key, own);
  return { ...record, [key]: own };
}

async function editsOf(path) {
  const opened = await openFinishedRun(path);
  const { folder } = opened;
  const stored = await loadRun(opened);
  const table = await checkInputs(folder, stored, stored.lineage.runFile);
  stored.values = rankingValues(stored, table);
  const passes = async (result) => {
    const checks = checksOfResult(folder, { ...stored, result }, table);
    // Most edits fail this one, which is cheap.
    const first = checks.filter(([name]) => name === 'details');
    try {
      for (const [, check] of new Set([...first, ...checks])) await check();
    } catch {
      return false;
    }
    return true;
  };
  expect(await passes(stored.result)).toBe(true);
  const edits = [];
  for (const keys of pathsIn(stored.result, seededRandom(34))) {
    const field = keys.filter((key) => typeof key === 'string').join('.');
    const value = keys.reduce((within, key) => within[key], stored.result);
    for (const other of [...othersThan(value, keys.at(-1)), undefined]) {
      const result = edited(stored.result, keys, other);
      const isReadable = resultSchema.safeParse(result).success;
      edits.push({ field, isChange: isReadable && other !== undefined, passed: isReadable && (await passes(result)) });
    }
  }
  return edits;
}

const edits = [];
const fieldsOf = (some) => [...new Set(some.map(({ field }) => field))];

beforeAll(async () => {
  for (const [name, keys] of Object.entries(STUDIES)) {
    const { folder } = await run({ scenarios: { columns }, alpha: 0.02, ...keys }, { out: folderWith(), workers: 1 });
    expect(await failedChecks(folder), name).toEqual([]);
    edits.push(...(await editsOf(folder)));
  }
}, 300_000);

test('the runs have every part that a result can have', () => {
  expect(fieldsOf(edits)).toEqual(expect.arrayContaining(Object.keys(resultJsonSchema().oneOf[0].properties)));
});

test('an edit or a removal fails, unless the docs list its field as taken on trust', () => {
  expect(fieldsOf(edits.filter(({ field, passed }) => passed && !TRUSTED.some(isUnder(field))))).toEqual([]);
});

test('the docs list no field that is in fact checked', () => {
  const changes = edits.filter(({ isChange }) => isChange);
  const unseen = fieldsOf(changes.filter(({ passed }) => passed));
  expect(TRUSTED.filter((listed) => !unseen.some((field) => isUnder(field)(listed)))).toEqual([]);
  expect(fieldsOf(changes).filter((field) => TRUSTED.some(isUnder(field)) && !unseen.includes(field))).toEqual([]);
});
