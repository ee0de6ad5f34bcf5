import { cpSync, globSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { run, verify } from '../../lib/index.ts';
import { folderWith, ROOT, readJson, tailbound } from '../support/study.ts';

const runs = globSync('test/fixtures/format-*/*/lineage.json', { cwd: ROOT }).map(dirname);

test.each(runs)('%s verifies, exports, and resumes to the same capital', async (path) => {
  const stored = join(ROOT, path);
  const { scr, valuations } = readJson(stored, 'result.json');
  expect((await verify(stored)).checks.filter(({ passed }) => !passed)).toEqual([]);
  expect((await tailbound(['export', stored, 'ledger'])).stdout.trim().split('\n')).toHaveLength(valuations + 1);

  const out = folderWith();
  cpSync(stored, out, { recursive: true });
  for (const name of ['lineage.json', 'result.json', 'report.html']) rmSync(join(out, name));
  expect((await run(`${stored}.yaml`, { out, resume: true })).result.scr).toBe(scr);
});

test('a stored proxy gives its values', async () => {
  const cwd = folderWith({ 'points.csv': 'equity,rates\n-1,2\n' });
  const proxy = join(ROOT, 'test/fixtures/format-1/curve-fit/proxy.json');
  const { stdout } = await tailbound(['proxy', 'predict', proxy, 'points.csv'], { cwd });
  expect(Number(stdout.split('\n')[1].split(',')[1])).toBeCloseTo(1000 - 100 + 300 + 40, 6);
});

test('the savings model gives the values that it was released with, so that its runs can be resumed', async () => {
  const stored = join(ROOT, 'test/fixtures/format-1/savings');
  const { result } = await run(`${stored}.yaml`, { out: folderWith() });
  const { model, ownFunds0, worst, refinement } = readJson(stored, 'result.json');
  expect(JSON.parse(JSON.stringify(result))).toMatchObject({ model, ownFunds0, worst, refinement });
});
