import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { sha256 } from '../../lib/sha256.ts';
import { copyOf, filesOf, forge, forgeValue, inPlace, replacing } from '../support/forge.ts';
import { folderWith, linear, moduleStudy, normalRows, readJson, tailbound } from '../support/study.ts';

const MODEL = 'export default ({ equity, rates }) => 600 * Math.exp(0.2 * equity) + 60 * rates - 15 * rates * rates;';
let original: string;

beforeAll(async () => {
  const study = moduleStudy({ model: MODEL, rows: normalRows(2000), screen: { paths: 10 } });
  original = folderWith();
  expect((await run(study.runFile, { out: original })).result.status).toBe('verified');
  rmSync(study.folder, { recursive: true });
});

const copy = (from = original) => copyOf(from);

test('a run passes with its model and its inputs gone', async () => {
  const { status, stdout } = await tailbound(['verify', original]);
  expect(status).toBe(0);
  expect(stdout).toMatch(/ok +bounds +1,9\d\d bounds clear the 10 worst/);
  expect(stdout).toContain(sha256(readFileSync(join(original, 'lineage.json'))));
});

test('a change to any one file fails, and so does its loss', async () => {
  const folder = copy();
  for (const name of filesOf(folder)) {
    const bytes = readFileSync(join(folder, name));
    writeFileSync(
      join(folder, name),
      name.endsWith('.json')
        ? String(bytes).replace(/"(20\d\d-|savings|module|certified)/, '"x$1')
        : Buffer.concat([bytes, Buffer.of(0)]),
    );
    expect((await verify(folder)).passed, `altered ${name}`).toBe(false);
    rmSync(join(folder, name));
    expect((await verify(folder)).passed, `removed ${name}`).toBe(false);
    writeFileSync(join(folder, name), bytes);
  }
  expect((await verify(folder)).passed).toBe(true);
});

describe('with every hash forged to match', () => {
  const bounds = (change) => (folder) => forge(folder, 'certificate/bounds.arrow', inPlace(change));
  const worstId = () => readJson(original, 'result.json').worst[3].id;
  test.each([
    [
      'a value in the tail',
      (folder) =>
        forgeValue(folder, (id, purpose) => id === worstId() && purpose !== 'screen' && purpose !== 'cover', 0.001),
      'result',
    ],
    ['the value of a probe', (folder) => forgeValue(folder, (_, purpose) => purpose === 'probe', -0.5), 'bounds'],
    [
      'the value of an audited scenario',
      (folder) => forgeValue(folder, (_, purpose) => purpose === 'audit', 0.5),
      'bounds',
    ],
    [
      'a weight',
      bounds((table) => table.doubles('weight:1').set([table.doubles('weight:1')[77] + 1e-6], 77)),
      'bounds',
    ],
    ['a vertex', bounds((table) => table.integers('vertex:0').set([table.integers('vertex:1')[5]], 5)), 'bounds'],
    ['a bound', bounds((table) => table.doubles('bound').set([1e4], 5)), 'bounds'],
    ['a scenario bounded twice', bounds((table) => table.integers('row').set([table.integers('row')[4]], 5)), 'bounds'],
    [
      'a slope',
      (folder) =>
        forge(
          folder,
          'certificate/slopes.arrow',
          inPlace((table) => table.doubles('slope:0').set([1e4])),
        ),
      'bounds',
    ],
    [
      'a scenario',
      (folder) =>
        forge(
          folder,
          'scenarios.arrow',
          inPlace((table) => table.doubles('factor:rates').set([-9], 500)),
        ),
      'inputs',
    ],
    ['the capital', (folder) => forge(folder, 'result.json', replacing('"scr": ', '"scr": 1')), 'result'],
    ['the assumption', (folder) => forge(folder, 'result.json', replacing('assum', 'know')), 'result'],
  ])('an alteration of %s still fails', async (_, alter, name) => {
    const folder = copy();
    alter(folder);
    const { passed, checks } = await verify(folder);
    expect(passed).toBe(false);
    expect(checks.at(-1)).toMatchObject({ name, passed: false });
    expect(checks.at(-1).detail).not.toContain('malformed');
  });
});

describe('a run with analyses', () => {
  const out = folderWith();
  beforeAll(async () => {
    const model =
      'export default ({ equity, rates }, { paths }) => 600 * Math.exp(0.2 * equity) - 60 * rates + 1000 / paths;';
    await run(moduleStudy({ model, refinePaths: 4000, analyses: ['standard-formula'], discount: 0.97 }).runFile, {
      out,
    });
  });
  const altering = (change) => (folder) =>
    forge(folder, 'result.json', (bytes) => {
      const result = JSON.parse(Buffer.from(bytes).toString());
      change(result);
      return JSON.stringify(result);
    });

  test('passes', async () => {
    expect((await verify(out)).checks).toContainEqual(expect.objectContaining({ name: 'analyses', passed: true }));
  });

  test.each([
    ['the refined capital', altering(({ refinement }) => refinement.scr++)],
    ['the number of refined scenarios', altering((result) => delete result.refinement)],
    ['the shock to "rates"', altering(({ standardFormula }) => standardFormula.marginal.rates--)],
    ["the square-root formula's capital", altering(({ standardFormula }) => standardFormula.capital--)],
    ['the adjusted capital', altering(({ standardFormula }) => standardFormula.adjustedCapital--)],
    ['the step "marginals"', altering(({ standardFormula }) => standardFormula.reconciliation[1].amount++)],
  ])('fails on %s, with every hash forged to match', async (name, alter) => {
    const folder = copy(out);
    alter(folder);
    expect((await verify(folder)).checks.at(-1)).toMatchObject({
      name: 'analyses',
      passed: false,
      detail: expect.stringContaining(name),
    });
  });
});

test('a central row that is valued again with more paths keeps its place in the tail', async () => {
  const model = 'export default ({ equity, rates }, { paths }) => equity * equity + rates * rates + 1000 / paths;';
  const { runFile, out, rows } = moduleStudy({
    model,
    refinePaths: 4000,
    method: { name: 'certified', probes: false },
  });
  const { result } = await run(runFile, { out });
  const sorted = rows.map(([equity, rates]) => equity * equity + rates * rates + 1).sort((a, b) => a - b);
  expect(result.worst.map(({ value }) => value)).toEqual(sorted.slice(0, 5));
  expect((await verify(out)).passed).toBe(true);
});

test('a failed verification exits with 1, and a folder that holds no run with 2', async () => {
  const folder = copy();
  writeFileSync(join(folder, 'ledger/extra.arrow'), '');
  expect(await tailbound(['verify', folder])).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('ledger/extra.arrow'),
  });
  expect((await tailbound(['verify', folderWith()])).status).toBe(2);
});

test.each([
  [{ method: 'classic' }, 'stable'],
  [{ method: 'exhaustive' }, 'exhaustive'],
  [{ method: { name: 'certified', budget: 12 } }, 'incomplete'],
  [{ method: { name: 'certified', probes: false }, upperBound: true, levels: [0.02] }, 'verified'],
])('a run of %j passes as %s', async (keys, status) => {
  const { runFile, out, rows } = moduleStudy(keys);
  const exit = (await tailbound(['run', runFile, '--out', out])).status;
  expect([exit, await verify(out)]).toMatchObject([status === 'incomplete' ? 1 : 0, { passed: true, status }]);
  const result = readJson(out, 'result.json');
  if (status === 'incomplete') expect(result.valuations).toBe(12);
  if (!keys.levels) return;
  const sorted = rows.map(linear).sort((a, b) => a - b);
  expect(result).toMatchObject({
    levels: [{ rank: 20, quantile: sorted[19] }],
    confidence: { upperRank: 10, upper: sorted[9] },
  });
  expect(result.valuationsByPurpose.probe).toBeUndefined();
  expect(sorted).toContain(result.ownFunds0);
});

test('a model that throws at probes is verified all the same', async () => {
  const model =
    'export default (r, { id }) => { if (!id) throw new Error("rows only"); return r.equity - r.rates ** 2; }';
  const { runFile, out } = moduleStudy({ model, ownFunds0: 1 });
  expect((await run(runFile, { out })).result.certificate.statement).toMatch(/The model failed at \d+ probe/);
  expect(await verify(out)).toMatchObject({ passed: true, status: 'verified' });
});
