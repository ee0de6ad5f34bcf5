// The samples beside the checkout. Each folder's run.yaml must give what its right.yaml does, or one of these refusals.
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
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
const names = hasShared ? readdirSync(SAMPLES).filter((name) => existsSync(join(SAMPLES, name, 'run.yaml'))) : ['none'];

test.skipIf(!hasShared).each(names)('%s', async (name) => {
  const attempt = (file) => run(join(SAMPLES, name, file), { out: folderWith(), workers: 1 });
  if (REFUSALS[name]) {
    const error = await attempt('run.yaml').catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    return expect(error.message).toContain(REFUSALS[name]);
  }
  const [{ result, folder }, { result: right }] = await Promise.all(['run.yaml', 'right.yaml'].map(attempt));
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
