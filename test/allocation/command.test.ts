import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../lib/index.ts';
import { sum } from '../../lib/math/statistics.ts';
import { folderWith, moduleStudy, normalRows, ROOT, readJson, scenarioCsv, tailbound } from '../support/study.ts';

async function allocated(path, ...flags) {
  const { status, stdout, stderr } = await tailbound(['allocate', path, ...flags, '--json']);
  expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
  return JSON.parse(stdout);
}

async function expectRefusal(args, message, options) {
  const outcome = await tailbound(args, options);
  expect(outcome).toMatchObject({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
}

test("the manual's first example prints what the manual shows, and overwrites nothing", async () => {
  const page = readFileSync(join(ROOT, 'docs/allocation.md'), 'utf8');
  const [, commands, shown] = /```sh\n(.*?)\n```\s+```text\n(.*?)\n```/s.exec(page);
  const [generate, allocate] = commands.split('\n').map((line) => line.split(' ').slice(1));
  const cwd = folderWith();
  await tailbound(generate, { cwd });
  expect((await tailbound(allocate, { cwd })).stdout).toContain(shown);
  await expectRefusal(generate, 'never overwritten', { cwd });
});

test('several periods go from the generator to an allocation', async () => {
  const file = join(folderWith(), 'losses.csv');
  await tailbound(['generate-losses', 'pareto', '--periods', '3', '--size', '300', '--out', file]);
  const flags = '--capital 50 --indicator stopped-orange --premium line_1=31.5 --premium line_2=6.3 --weight line_2=2';
  expect(await allocated(file, ...flags.split(' '))).toMatchObject({
    periods: 3,
    simulations: 300,
    premiums: { line_1: 31.5, line_2: 6.3 },
    weights: { line_1: 1, line_2: 2 },
    suits: expect.stringContaining('suits free capital'),
  });
});

test("lines' names stay text, and a thin region or a bad flag gets no figure", async () => {
  const names = ['__proto__', 'constructor'];
  const file = join(folderWith({ 'losses.csv': scenarioCsv(normalRows(300), names) }), 'losses.csv');
  const { allocation } = await allocated(file, '--capital', '1', '--indicator', 'violet');
  expect(Object.keys(allocation)).toEqual(names);
  expect(sum(Object.values(allocation))).toBeCloseTo(1, 12);
  const violet = ['allocate', file, '--indicator', 'violet'];
  await expectRefusal([...violet, '--capital', '4'], 'too few simulations count');
  await expectRefusal([...violet, '--capital', '1,000'], 'without commas');
  await expectRefusal([...violet, '--capital', '-1'], '"capital" must be above 0');
});

test('a run gives the allocation of its losses as a table, as far as it has valued them', async () => {
  const { folder, rows, runFile, out } = moduleStudy({
    rows: normalRows(600),
    files: {
      // The screen's values differ from the full ones, and must not enter the allocation.
      'a.mjs': 'export default ({ equity }, { paths }) => 600 + (100 + (1000 - paths) / 100) * equity;',
      'b.mjs': 'export default ({ rates }) => 400 + 150 * rates;',
      'run.json': {
        scenarios: 'scenarios.csv',
        model: ['a', 'b'].map((name) => ({ module: `./${name}.mjs`, name })),
        alpha: 0.05,
        discount: 0.9,
      },
    },
  });
  const whole = join(folder, 'whole');
  await tailbound(['run', runFile, '--out', out, '--workers', '1']);
  await tailbound(['run', runFile, '--out', whole, '--workers', '1', '--method', 'exhaustive']);
  const { scr, status, portfolios, screen } = readJson(out, 'result.json');
  expect([status, screen.pathsEach, screen.scenarios]).toEqual(['verified', 10, 600]);
  const [a, b] = portfolios.map(({ base }) => base);
  const losses = rows.map(([equity, rates]) => [0.9 * (a - 600 - 100 * equity), 0.9 * (b - 400 - 150 * rates)]);
  const table = join(folderWith({ 'losses.csv': scenarioCsv(losses, ['a', 'b']) }), 'losses.csv');

  const violet = await allocated(out, '--indicator', 'violet');
  const expected = await allocated(table, '--indicator', 'violet', '--capital', String(scr), '--alpha', '0.05');
  expect(violet).toMatchObject({ capital: scr, counted: 30, simulations: 600 });
  expect(violet.allocation.a).toBeCloseTo(expected.allocation.a, 8);
  expect(violet.value).toBeCloseTo(expected.value, 8);
  expect(violet.comparisons.eulerTvar.allocation.a).toBeCloseTo(expected.comparisons.eulerTvar.allocation.a, 8);
  expect(violet.comparisons.covariance).toEqual({ reason: expect.stringContaining('of the 600') });

  const orange = ['--indicator', 'orange', '--capital', '300'];
  expect((await allocated(whole, ...orange)).allocation.a).toBeCloseTo(
    (await allocated(table, ...orange)).allocation.a,
    8,
  );
  await expectRefusal(['allocate', out, ...orange], '--method exhaustive');
  await expectRefusal(['allocate', out, '--indicator', 'violet', '--capital', '100'], 'one that it left out may lose');
  await expectRefusal(['allocate', folder, '--indicator', 'violet'], 'not the folder of a finished run');
});

test('a stable run is allocated with a caution, and a proxy or an incomplete one is not', async () => {
  const allocateAfter = async (method) => {
    const model = ['a', 'b'].map((name) => ({ module: `./${name}.mjs`, name }));
    const { runFile, out } = moduleStudy({
      files: {
        'a.mjs': 'export default ({ equity }) => 600 + 100 * equity;',
        'b.mjs': 'export default ({ rates }) => 400 + 150 * rates;',
        'run.json': { scenarios: 'scenarios.csv', model, alpha: 0.02, method },
      },
    });
    await run(runFile, { out, workers: 1 });
    return tailbound(['allocate', out, '--indicator', 'violet', '--json']);
  };
  const [stable, whole] = [await allocateAfter('classic'), await allocateAfter('exhaustive')].map(({ stdout }) =>
    JSON.parse(stdout),
  );
  expect(stable.allocation).toEqual(whole.allocation);
  expect(stable.notes.join()).toContain('rests on its status, stable');
  expect(await allocateAfter('curve-fit')).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('its proxy gives the total'),
  });
  expect(await allocateAfter({ name: 'certified', budget: 25 })).toMatchObject({
    status: 2,
    stderr: expect.stringContaining('the run is incomplete'),
  });
});
