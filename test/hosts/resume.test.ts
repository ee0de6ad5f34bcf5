import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError, run, verify } from '../../lib/index.ts';
import { failedChecks } from '../support/checks.ts';
import {
  folderWith,
  LINEAR,
  linear,
  moduleStudy,
  NO_SCREEN,
  normalRows,
  readJson,
  scenarioCsv,
} from '../support/study.ts';

const SETTINGS = { method: 'exhaustive', ownFunds0: 1000, discount: 1 };

/** It reads its slope from a file, logs its calls, and fails on one scenario until there is a licence. */
const reading = (extra = '0') => `import { appendFileSync, existsSync, readFileSync } from 'node:fs';
  const file = (name) => new URL(name, import.meta.url);
  const slope = Number(readFileSync(file('slope'), 'utf8'));
  export default ({ equity, rates }, { id }) => {
    if (id === 'S150' && !existsSync(file('licence'))) throw new Error('no licence');
    appendFileSync(file('calls'), id + '\\n');
    return 1000 + slope * equity + 150 * rates + ${extra};
  }`;

async function interrupted(model = reading()) {
  const study = moduleStudy({ model, rows: normalRows(200), alpha: 0.025, files: { slope: '100' }, ...SETTINGS });
  await expect(run(study.runFile, { out: study.out, workers: 1 })).rejects.toThrow('no licence');
  const write = (name, content) => writeFileSync(join(study.folder, name), content);
  write('licence', '');
  const resume = async (options) =>
    (await run(study.runFile, { out: study.out, resume: true, workers: 1, ...options })).result;
  return { ...study, write, resume, quantile: study.rows.map(linear).sort((a, b) => a - b)[4] };
}

test('a resumed run values five finished points again and no others, and its lineage says so', async () => {
  const { resume, quantile, folder, out } = await interrupted();
  expect(await resume({ workers: 2 })).toMatchObject({ quantile, notes: [], valuations: 201 });
  expect(readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n')).toHaveLength(201 + 5);
  const { resumedAfter, resumptions } = readJson(out, 'lineage.json');
  expect(resumedAfter.message).toContain('no licence');
  expect(resumptions).toMatchObject([{ changes: [], recheck: { outcome: 'same', points: { length: 5 } } }]);
  expect((await verify(out)).checks.at(-2)).toMatchObject({ name: 'resumptions', passed: true });

  const key = resumptions[0].recheck.files[1].key;
  rmSync(join(out, key));
  expect((await verify(out)).checks.at(-1)).toMatchObject({ passed: false, detail: expect.stringContaining(key) });
});

test('a change in a file that the model reads is found, and undoing it lets the run go on', async () => {
  const { resume, write, quantile, out } = await interrupted();
  write('slope', '100.001');
  const error = await resume().catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(
    /The model has changed since the run began: 5 of 5 .* for scenario "S1", and now gives/,
  );
  write('slope', '100');
  expect(await resume()).toMatchObject({ quantile, notes: [] });
  expect(readJson(out, 'lineage.json').resumptions.map(({ recheck }) => recheck.outcome)).toEqual([
    'different',
    'same',
  ]);
  expect((await verify(out)).passed).toBe(true);
});

test('a change that touches only the tail is found', async () => {
  const { resume, write } = await interrupted();
  write('model.mjs', reading('(equity + 1.5 * rates < -3 ? 1 : 0)'));
  await expect(resume()).rejects.toThrow('The model has changed');
});

test('a mended model keeps every valuation, and the result, the lineage and the inputs show the change', async () => {
  const { resume, write, quantile, out } = await interrupted();
  write('model.mjs', LINEAR);
  expect(await resume()).toMatchObject({
    quantile,
    notes: [expect.stringMatching(/another version of the model, sha256:.* same values for 5 finished/)],
  });
  const [{ changes, inputs }] = readJson(out, 'lineage.json').resumptions;
  expect(changes.map(({ name }) => name)).toEqual(['model version', './model.mjs']);
  expect(readFileSync(join(out, inputs[0].key), 'utf8')).toBe(LINEAR);
  expect((await verify(out)).passed).toBe(true);

  write('model.mjs', `${LINEAR} `);
  await expect(resume()).rejects.toThrow('The run has finished');
});

test('a longer timeout and a batch size take effect, and leave the result as that of a clean run', async () => {
  const script = `$1 == "S9" { system("sleep 2.5") }
    NR > 1 { printf "%.17g\\n", 1000 + 100 * $2 + 150 * $3 }`;
  const runFileWith = (keys) => ({
    scenarios: 's.csv',
    model: { command: ['awk', '-F,', '-f', 'm.awk'], ...keys },
    ...SETTINGS,
    alpha: 0.1,
  });
  const folder = folderWith({
    's.csv': scenarioCsv(normalRows(12)),
    'm.awk': script,
    'run.json': runFileWith({ timeoutSeconds: 2, batchSize: 1, retries: 0 }),
  });
  const [runFile, out] = [join(folder, 'run.json'), join(folder, 'out')];
  await expect(run(runFile, { out, workers: 1 })).rejects.toThrow('timeoutSeconds');
  writeFileSync(runFile, JSON.stringify(runFileWith({ timeoutSeconds: 60, batchSize: 20, retries: 0 })));
  const { result } = await run(runFile, { out, resume: true });
  expect(result).toEqual((await run(runFile, { out: folderWith() })).result);
  expect(readJson(out, 'lineage.json').resumptions[0].changes).toMatchObject([
    { name: 'model.batchSize', a: 1, b: 20 },
    { name: 'model.timeoutSeconds', a: 2, b: 60 },
    { name: 'run.json' },
  ]);
  expect((await verify(out)).passed).toBe(true);
});

test('other settings, another method and other scenarios are refused by name', async () => {
  const { resume, write, runFile } = await interrupted();
  await expect(resume({ method: 'classic' })).rejects.toThrow('began with the method "exhaustive"');
  const settings = readJson(runFile);
  write('run.json', JSON.stringify({ ...settings, seed: 2 }));
  await expect(resume()).rejects.toThrow('run.json has changed since the run began, in "seed"');
  write('run.json', JSON.stringify(settings));
  write('scenarios.csv', scenarioCsv(normalRows(200, 2, 2)));
  await expect(resume()).rejects.toThrow('scenarios.csv has changed since the run began');
});

// Each thread and process has a stream of its own, and none depends on the seed.
const NOISE = '(Math.random() < 0.5 ? -1 : 1) * (1 + Math.random())';

test.each(['certified', 'classic', 'exhaustive', 'curve-fit'])(
  '%s says when a model gives two values for one row',
  async (method) => {
    const notesOf = async (model) => {
      const { runFile, out } = moduleStudy({ model, method, rows: normalRows(200) });
      const { result } = await run(runFile, { out, workers: 1 });
      expect((await verify(out)).passed).toBe(true);
      return result.notes;
    };
    const drifting = 'let calls = 0; export default (r) => 1000 + 100 * r.equity + 150 * r.rates + 1e-3 * calls++;';
    const usual = method === 'certified' ? [NO_SCREEN] : [];
    expect(await notesOf(drifting)).toEqual([
      expect.stringContaining('two different values for the same row'),
      ...usual,
    ]);
    expect(await notesOf(LINEAR)).toEqual(usual);
  },
);

test('a noisy model may go on, unless it has moved by far more than its noise', async () => {
  const { resume, write } = await interrupted(reading(NOISE));
  write('slope', '400');
  await expect(resume()).rejects.toThrow('The model has changed');
  // The test is a statistical one, so here the model is made to differ from itself by a known amount.
  write('slope', '100');
  write('model.mjs', `let calls = 0; ${reading('(calls++ < 5 ? 1 : -1)')}`);
  expect((await resume()).notes).toContainEqual(expect.stringContaining('from one call to the next'));
});

test.each(['certified', 'targeted'])(
  'an incomplete %s run goes on with a larger budget, and with no smaller one',
  async (name) => {
    const study = moduleStudy({ rows: normalRows(4000) });
    const withBudget = (budget, more) => {
      const runFile = {
        scenarios: 'scenarios.csv',
        model: { module: './model.mjs' },
        method: { name, budget },
        screen: false,
        ...more,
      };
      writeFileSync(study.runFile, JSON.stringify(runFile));
      return run(study.runFile, { out: study.out, resume: true, workers: 1 }).then(({ result }) => result);
    };
    expect(await withBudget(32)).toMatchObject({ status: 'incomplete', valuations: 32 });
    await expect(withBudget(31)).rejects.toThrow('in "method.budget"');
    // With `certified` this ends in the middle of the audit, of which a part is not enough.
    expect(await withBudget(34)).toMatchObject({ status: 'incomplete', valuations: 34 });
    const result = await withBudget(undefined, { concurrency: 1 });
    expect(result).toMatchObject({
      status: name === 'certified' ? 'verified' : 'probable',
      quantile: study.rows.map(linear).sort((a, b) => a - b)[19],
    });
    expect(readJson(study.out, 'resumes/001/replaced/result.json').valuations).toBe(32);
    expect(await failedChecks(study.out)).toEqual([]);
    expect(await withBudget(32)).toEqual(result);
  },
);

test('a run whose budget could not pay for the screen makes it once it can, and ends as a run without a budget does', async () => {
  const { runFile, out, rows } = moduleStudy({ screen: undefined, alpha: 0.02, rows: normalRows(1000) });
  const settings = readJson(runFile);
  const withBudget = async (budget) => {
    writeFileSync(runFile, JSON.stringify({ ...settings, method: { name: 'certified', budget } }));
    return (await run(runFile, { out, resume: true, workers: 1 })).result;
  };
  expect(await withBudget(34)).toMatchObject({
    status: 'incomplete',
    certificate: { statement: expect.stringContaining('cannot pay for the screen') },
  });
  expect(await withBudget(undefined)).toMatchObject({
    status: 'verified',
    quantile: rows.map(linear).sort((a, b) => a - b)[19],
    screen: { inFull: true },
  });
  expect(await failedChecks(out)).toEqual([]);
});
