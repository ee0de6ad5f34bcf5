import { mkdirSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { run } from '../../../lib/index.ts';
import { failedChecks } from '../../support/checks.ts';
import { resultOf, withModel } from '../../support/own-model.ts';
import { flatCurve } from '../../support/paths.ts';
import { normalRows, scenarioCsv, start } from '../../support/study.ts';

const economy = { curve: 'curve.csv', years: 5, terms: [3] };
const FORMULA = '(deflator, equity, zc3) => 1000 * deflator * (Math.min(equity, 1.1) - 0.5 * zc3)';
const READER = `import fs from 'node:fs';
  const valueOf = (file) => {
    const last = fs.readFileSync(file, 'utf8').trim().split('\\n').map((line) => line.split(',').map(Number)).filter((row) => row[1] === 5);
    return last.reduce((sum, row) => sum + (${FORMULA})(row[2], row[3], row[5]), 0) / last.length;
  };`;
const FILES = {
  'scenarios.csv': scenarioCsv(normalRows(200)),
  'curve.csv': flatCurve(0.03),
  'paths.mjs': `export default (_, { economy: { paths, years, deflator, equity, zc3 } }) => {
    let sum = 0;
    for (let at = years * paths; at < deflator.length; at++) sum += (${FORMULA})(deflator[at], equity[at], zc3[at]);
    equity.fill(0);
    return sum / paths;
  }`,
  'batch.mjs': `${READER}
    for (const line of fs.readFileSync(0, 'utf8').trim().split('\\n').slice(1)) console.log(valueOf(line.split(',').at(-1)));`,
  'kept.mjs': `${READER}
    import { createInterface } from 'node:readline';
    for await (const line of createInterface({ input: process.stdin })) {
      const { call, economy } = JSON.parse(line);
      if (process.env.HANG) await new Promise(() => setInterval(() => {}, 1000));
      console.log(JSON.stringify({ call, value: valueOf(economy) }));
    }`,
};
const KEPT = { command: [process.execPath, 'kept.mjs'], persistent: true };
const studyOf = (model, keys) =>
  withModel({ today: true, economy, ...model }, FILES, { innerPaths: 15, alpha: 0.025, method: 'targeted', ...keys });

test('a module, a function, a program and a persistent one get the same paths, and the discount of the curve', async () => {
  const studies = [{ module: 'paths.mjs' }, { command: [process.execPath, 'batch.mjs'] }, KEPT].map((model) =>
    studyOf(model, { refinePaths: 31 }),
  );
  const [first, ...others] = await Promise.all(studies.map((study) => resultOf(study)));
  const { folder } = studies[0];
  const model = {
    module: (await import(join(folder, 'paths.mjs'))).default,
    today: true,
    economy: { ...economy, curve: join(folder, 'curve.csv') },
  };
  const study = {
    scenarios: join(folder, 'scenarios.csv'),
    model,
    innerPaths: 15,
    alpha: 0.025,
    refinePaths: 31,
    method: 'exhaustive',
  };
  others.push((await run(study, { out: join(folder, 'function') })).result);
  for (const { scr, refinement } of others) expect([scr, refinement.scr]).toEqual([first.scr, first.refinement.scr]);
  expect(first.discount).toBeCloseTo(1 / 1.03, 14);
  expect(await failedChecks(studies[1].out)).toEqual([]);
});

test('a model that does not value today is never asked to, and a factor that moves no path is noted', async () => {
  const study = studyOf({ module: 'paths.mjs', today: undefined, economy: { ...economy, columns: { rates: false } } });
  const { basis, notes } = await resultOf(study);
  expect(basis).toEqual({ ownFunds0: 'central scenario', discount: 'model', centreDiscounted: true });
  expect(notes.join()).toContain('paths do not move with "rates"');
  expect(await failedChecks(study.out)).toEqual([]);
});

test.each([['run'], ['run', 'SIGTERM'], ['run', 'SIGKILL'], ['plan', 'SIGKILL']])(
  'no file of paths is left when a %s ends (%s)',
  async (command, signal) => {
    const { folder, runFile, out } = studyOf({ ...KEPT, env: signal && { HANG: 1 } });
    const temporary = join(folder, 'temporary');
    mkdirSync(temporary);
    const { child, finished } = start([command, runFile, '--out', out], { env: { ...process.env, TMPDIR: temporary } });
    const files = () => readdirSync(temporary, { recursive: true });
    if (signal) {
      await vi.waitFor(() => expect(files().join()).toContain('paths-1.csv'), 60_000);
      child.kill(signal);
    }
    expect((await finished).status === 0).toBe(!signal);
    await vi.waitFor(() => expect(files()).toEqual([]), 20_000);
  },
);
