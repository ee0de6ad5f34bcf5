// The samples beside the checkout. Each folder's run.yaml must give what its right.yaml does, or one of these refusals.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { InputError, run, verify } from '../../lib/index.ts';
import { folderWith, hasShared, SHARED, tailbound } from '../support/study.ts';

const SAMPLES = join(SHARED, 'misread');
const UNCALCULATED = 'Open and save the workbook';
const REFUSALS = {
  'accounting-dash-for-zero': 'If the dash means zero',
  'arrow-big-endian': 'big-endian',
  'forward-rates-taken-for-spot': 'forward rates',
  'sex-codes-taken-for-select-years': 'select years?',
  'xlsx-uncalculated-formula-read-as-zero': UNCALCULATED,
};
/** Here the plain table is headed only "age", and its numbers fit either reading. So its study must say which. */
const RIGHT = {
  'select-table-by-issue-age': (folder) => ({
    ...parse(readFileSync(join(folder, 'right.yaml'), 'utf8')),
    scenarios: join(folder, 'scenarios.csv'),
    model: { builtin: 'savings', mortality: { file: join(folder, 'plain.csv'), ages: 'attained' } },
  }),
};
const names = hasShared ? readdirSync(SAMPLES).filter((name) => existsSync(join(SAMPLES, name, 'run.yaml'))) : ['none'];

test.skipIf(!hasShared).each(names)('%s', async (name) => {
  const sample = join(SAMPLES, name);
  const attempt = (study) => run(study, { out: folderWith(), workers: 1 });
  if (REFUSALS[name]) {
    const error = await attempt(join(sample, 'run.yaml')).catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    return expect(error.message).toContain(REFUSALS[name]);
  }
  const studies = [join(sample, 'run.yaml'), RIGHT[name]?.(sample) ?? join(sample, 'right.yaml')];
  const [{ result, folder }, { result: right }] = await Promise.all(studies.map(attempt));
  expect(result.scr / right.scr).toBeCloseTo(1, 6);
  expect(result.worst[0].id).toBe(right.worst[0].id);
  expect((await verify(folder)).passed).toBe(true);
});

test.skipIf(!hasShared)('xlsx-formula-column-dropped', async () => {
  const file = join(SAMPLES, 'xlsx-formula-column-dropped/losses.xlsx');
  expect(await tailbound(['allocate', file, '--capital', '60', '--indicator', 'orange'])).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(UNCALCULATED),
  });
});
