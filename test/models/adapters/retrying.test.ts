import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { flakyModel } from '../../../bench/flaky-model.ts';
import { verify } from '../../../lib/index.ts';
import { backoffSeconds, retryingModel } from '../../../lib/models/adapters/retrying.ts';
import { failedCallsOf, linesOf, persistentProgram, program, resultOf, withModel } from '../../support/own-model.ts';
import { LINEAR, tailbound } from '../../support/study.ts';

const figuresOf = (result) => ({ ...result, model: undefined });
const moduleWith = (code, options, keys) => withModel({ module: 'model.mjs', ...options }, { 'model.mjs': code }, keys);

test('a module that throws, hangs or dies on 5% of its calls gives the clean figures, and the lineage has the failures', async () => {
  const studies = [0, 1, 2, 3, 4].map((seed) =>
    moduleWith(flakyModel(seed, seed && 0.05), { timeoutSeconds: 2, retries: 4 }),
  );
  const [clean, ...flaky] = await Promise.all(studies.map((study) => resultOf(study)));
  for (const result of flaky) expect(figuresOf(result)).toEqual(figuresOf(clean));
  const causes = studies
    .flatMap(failedCallsOf)
    .map(({ cause }) => cause)
    .join('\n');
  for (const cause of ['licence server is busy', '"timeoutSeconds"', 'exited with status 3'])
    expect(causes).toContain(cause);
  expect((await verify(studies[1].out)).passed).toBe(true);
});

test('a command recovers too, started for each batch or kept', async () => {
  const once = (name) => `if (!fs.existsSync("${name}")) { fs.writeFileSync("${name}", ""); process.exit(1); }`;
  const keys = { method: 'exhaustive' };
  const batch = program(`${once('a')} console.log(rows.map(value).join("\\n"))`, { retries: 2, batchSize: 1000 }, keys);
  const kept = persistentProgram(`if (request.call === 3) { ${once('a')} } reply({ value })`);
  const clean = await resultOf(moduleWith(LINEAR, {}, keys), { workers: 1 });
  for (const study of [batch, kept]) {
    expect(await resultOf(study, { workers: 1 })).toMatchObject({ scr: clean.scr, worst: clean.worst });
    expect(failedCallsOf(study)).toMatchObject([{ cause: 'it exited with status 1' }]);
  }
});

test('one hiccup at a shock does not cost the square-root formula', async () => {
  const code = `const seen = new Set();
    export default ({ equity, rates }, { id }) => {
      if (id === undefined && seen.size < seen.add(equity + ' ' + rates).size) throw new Error('busy');
      return 1000 + 100 * equity + 150 * rates;
    };`;
  const keys = { method: 'exhaustive', analyses: ['standard-formula'] };
  const [flaky, clean] = await Promise.all(
    [code, LINEAR].map((each) => resultOf(moduleWith(each, {}, keys), { workers: 1 })),
  );
  expect(flaky.standardFormula).toBeDefined();
  expect(figuresOf(flaky)).toEqual(figuresOf(clean));
});

test.each([
  [undefined, 3],
  [0, 1],
])('with retries %s, a scenario is tried %d times', async (retries, attempts) => {
  const code = `import { appendFileSync } from 'node:fs';
    export default (row, { id }) => id === 'S77' ? appendFileSync(new URL('calls', import.meta.url), '1\\n') : 1;`;
  const study = moduleWith(code, { retries }, { method: 'exhaustive' });
  await expect(resultOf(study)).rejects.toThrow(attempts > 1 ? /"S77".*It was tried 3 times/ : /"S77".*needed\.$/);
  expect(linesOf(study, 'calls')).toHaveLength(attempts);
});

test.each([
  ['spins', 'for (;;);', 'it was stopped after 2.0 s, its "timeoutSeconds"'],
  ['never answers', 'return new Promise(() => {})', 'it was stopped after 2.0 s'],
  ['throws from a timer', 'return new Promise(() => setTimeout(() => { throw new Error("late") }))', 'it threw: late'],
  ['exits', 'process.exit(0)', 'it ended without a reply'],
  ['runs out of memory', 'for (const all = []; ; ) all.push(new Array(1e5).fill(0.5))', 'it ran out of memory'],
])('a module that %s names its scenario, and the command says how to resume', async (name, body, cause) => {
  const code = `export default (row, { id }) => { if (id === 'S77') { ${body} } return row.equity; }`;
  const timeoutSeconds = name.includes('memory') ? 100 : 2;
  const { runFile, out } = moduleWith(code, { retries: 0, timeoutSeconds }, { method: 'exhaustive' });
  const env = { ...process.env, NODE_OPTIONS: '--max-old-space-size=200' };
  const { status, stderr } = await tailbound(['run', runFile, '--out', out], { env });
  expect(status).toBe(1);
  expect(stderr).toMatch(/failed on scenario "S77" \(row 77/);
  expect(stderr).toContain(cause);
  expect(stderr).toContain(`tailbound run ${runFile} --out ${out} --resume`);
  expect(stderr).not.toMatch(/^\s+at |stack trace/m);
  expect(readFileSync(join(out, 'failure.json'), 'utf8')).toContain('S77');
});

test('a module whose licence is refused as it loads is loaded again', async () => {
  const code = `import fs from 'node:fs';
    const marker = new URL('tried', import.meta.url);
    if (!fs.existsSync(marker)) throw fs.writeFileSync(marker, '') ?? new Error('busy');
    ${LINEAR}`;
  expect((await resultOf(moduleWith(code))).status).toBe('verified');
});

test('probes that fail wait side by side, are retried in one call, and come out in order', async () => {
  const calls = [];
  const model = retryingModel({ retries: 1, batchSize: 40 }, async (jobs) => {
    calls.push(jobs.length);
    return jobs.map(({ seed }) => (seed % 10 === 0 ? { failure: 'no' } : { value: seed }));
  });
  const seeds = Array.from({ length: 80 }, (_, seed) => seed);
  const outcomes = (await Array.fromAsync(model(seeds.map((seed) => ({ seed, mayFail: true }))))).flat();
  expect(outcomes).toEqual(seeds.map((seed) => (seed % 10 === 0 ? { failure: 'no' } : { value: seed })));
  expect(calls.slice(0, 2)).toEqual([40, 40]);
  expect([[8], [4, 4]]).toContainEqual(calls.slice(2));
  expect([1, 2, 3, 9].map((failures) => backoffSeconds(failures, 0))).toEqual([0.5, 2, 8, 120]);
});
