import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import { copyOf, forge } from '../support/forge.ts';
import { example, folderWith, LINEAR, normalRows, ROOT, scenarioCsv } from '../support/study.ts';

const inJson = (change) => (bytes) => {
  const record = JSON.parse(Buffer.from(bytes).toString());
  change(record);
  return JSON.stringify(record);
};
const inStudy = (change) => (folder) => {
  for (const key of ['study.json', 'lineage.json']) forge(folder, key, inJson(change));
};
const inModel = (change) => (folder) =>
  forge(
    folder,
    'model.json',
    inJson(({ model }) => change(model)),
  );
const asAnotherBuild = inStudy(({ code }) => Object.assign(code, { sourceSha256: 'another' }));

async function failureAfter(from, ...alterations) {
  const folder = copyOf(from);
  for (const alter of alterations) alter(folder);
  return (await failedChecks(folder))[0];
}

const files = {
  ...Object.fromEntries(
    ['curve.csv', 'mortality.csv', 'annuitants.csv'].map((name) => [name, readFileSync(example(`annuities/${name}`))]),
  ),
  'scenarios.csv': scenarioCsv(normalRows(200)),
  'model.mjs': LINEAR,
  'proxy.json': readFileSync(join(ROOT, 'test/fixtures/format-1/curve-fit/proxy.json')),
};

async function finished(keys, options) {
  const settings = { scenarios: 'scenarios.csv', model: { module: './model.mjs' }, method: 'exhaustive', ...keys };
  const cwd = folderWith({ ...files, 'run.json': settings });
  const { folder: out } = await run(join(cwd, 'run.json'), { out: join(cwd, 'out'), workers: 1, ...options });
  expect(await failedChecks(out)).toEqual([]);
  return out;
}

describe('the stored settings', () => {
  let out: string;
  beforeAll(async () => {
    const keys = {
      ownFunds0: 1000,
      discount: 0.97,
      analyses: ['attribution'],
      report: { entity: 'A', currency: 'EUR' },
    };
    const model = { module: './model.mjs', retries: 1 };
    out = await finished({ ...keys, model, method: 'classic' }, { method: 'exhaustive' });
  });
  const without = (name) =>
    inStudy(({ runFile }) => {
      const [key, inner] = name.split('.');
      return inner ? delete runFile[key][inner] : delete runFile[key];
    });

  test.each(['discount', 'ownFunds0', 'analyses', 'report.currency', 'model.retries'])(
    'fail without %s, whichever release they claim to be from',
    async (name) => {
      for (const more of [[], [asAnotherBuild]])
        expect(await failureAfter(out, without(name), ...more)).toMatchObject({
          name: 'inputs',
          detail: expect.stringContaining(`in "${name}"`),
        });
    },
  );

  test('fail without the override that they were made with', async () => {
    const alter = inStudy((study) => Object.assign(study, { overrides: {} }));
    expect(await failureAfter(out, alter)).toMatchObject({ name: 'inputs' });
  });

  test('may lack a default only if another release stored them', async () => {
    const searched = await finished({ method: 'classic' });
    const alter = without('method.verification');
    expect(await failureAfter(searched, alter)).toMatchObject({ name: 'inputs' });
    // The settings pass, and it is only the lineage hash on the page that shows the change.
    expect(await failureAfter(searched, alter, asAnotherBuild)).toMatchObject({ name: 'report' });
  });
});

describe('what a run stored of its model', () => {
  const company = { premiums: 0, previousPremiums: 0, minimumCapitalFloor: 4e6, taxRate: 0, taxLimit: 0 };
  const regulation = { rules: 'solvency2', charges: { others: 0 }, symmetricAdjustment: 0, equityType: 1, company };
  const runs = { earlier: join(ROOT, 'test/fixtures/format-1-2990dfd/filing') };
  beforeAll(async () => {
    const model = {
      builtin: 'annuities',
      curve: 'curve.csv',
      mortality: 'mortality.csv',
      modelPoints: 'annuitants.csv',
    };
    runs.builtin = await finished({ model, innerPaths: 4, analyses: [{ name: 'regulation', ...regulation }] });
    runs.own = await finished({
      model: { module: './model.mjs', economy: { curve: 'curve.csv', years: 2 } },
      innerPaths: 2,
    });
  });
  const discount = inStudy(({ model }) => Object.assign(model, { discount: 1.01 * model.discount }));
  const rates = inStudy(({ model }) => model.builtinShocks.rates.fill(0.05, 3, 4));
  const curve = inModel(({ data, economy }) => (data ?? economy).curve.fill(0.9, 2, 3));
  const assumption = inModel(({ data }) => Object.assign(data.spec.realWorld, { equityPremium: 0.5 }));

  test.each([
    ...['builtin', 'own', 'earlier'].flatMap((name) => [
      ['discount', name, discount],
      ['curve.2', name, curve],
    ]),
    ...['builtin', 'earlier'].flatMap((name) => [
      ['rates.3', name, rates],
      ['equityPremium', name, assumption],
    ]),
    ['discount', 'own', inStudy(({ model }) => delete model.discount)],
    ['today', 'own', inStudy(({ model }) => Object.assign(model, { today: true }))],
    ['points.0.annuity', 'builtin', inModel(({ data }) => data.points[0].annuity++)],
    ['mortality.rates.0.9', 'builtin', inModel(({ data }) => data.mortality.rates[0].fill(0.5, 9, 10))],
  ])('fails on another %s, in the %s run', async (field, name, alter) => {
    for (const more of [[], [asAnotherBuild]])
      expect(await failureAfter(runs[name], alter, ...more)).toMatchObject({
        name: 'model',
        detail: expect.stringContaining(`${field}", and the frozen inputs give`),
      });
  });

  test('is taken as stored only if another release made the run, and this one refuses its files', async () => {
    const unreadable = (folder) => {
      const { inputs } = JSON.parse(readFileSync(join(folder, 'study.json'), 'utf8'));
      forge(folder, inputs.find(({ path }) => path === 'curve.csv').key, () => 'no,curve\n');
    };
    expect(await failureAfter(runs.own, unreadable)).toMatchObject({ name: 'model' });
    expect(await failureAfter(runs.own, unreadable, asAnotherBuild)).toMatchObject({ name: 'report' });
  });
});

test("a proxy's values cannot pass for the model's", async () => {
  const out = await finished({ model: { proxy: 'proxy.json' } });
  const asExhaustive = (folder) => {
    for (const key of ['result.json', 'lineage.json', 'rounds/001/round.json'])
      forge(folder, key, (bytes) =>
        Buffer.from(bytes).toString().replace('"status": "estimated"', '"status": "exhaustive"'),
      );
  };
  expect((await failureAfter(out, asExhaustive)).detail).toContain('the values come from a proxy');
});
