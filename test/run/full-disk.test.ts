import { tmpdir } from 'node:os';
import { expect, test, vi } from 'vitest';
import { verify } from '../../lib/index.ts';
import { resultOf, withModel } from '../support/own-model.ts';
import { moduleStudy } from '../support/study.ts';

const disk = vi.hoisted(() => ({ fullFrom: undefined, full: false }));

vi.mock('node:fs/promises', async (original) => {
  const real = await original();
  return {
    ...real,
    writeFile(path, ...rest) {
      disk.full ||= disk.fullFrom?.test(path);
      // The kernel's own error, from the device that is always full.
      return disk.full ? real.writeFile('/dev/full', 'x') : real.writeFile(path, ...rest);
    },
  };
});

test.each([/ledger/, /rounds.002/])(
  'a disk that fills up at %s is named, and the run resumes once there is room',
  async (place) => {
    const study = moduleStudy();
    disk.fullFrom = place;
    const { message } = await resultOf(study).catch((error) => error);
    expect(message).toMatch(place);
    expect(message).toMatch(/^\S+: it cannot be written, as the disk is full\.$/);
    Object.assign(disk, { fullFrom: undefined, full: false });
    await resultOf(study, { resume: true });
    expect((await verify(study.out)).passed).toBe(true);
  },
);

const printing = ['sh', '-c', 'echo 10 > "$0"'];

test.each([
  ['its rows', { command: [...printing, '{input}'] }],
  ['its paths', { command: printing, economy: { curve: 'curve.csv' } }],
  ['its values, which may be cut short', { command: [...printing, '{output}'] }],
])('a temporary folder without room for %s is named', async (_, model) => {
  const study = withModel({ ...model, batchSize: 1, retries: 0 }, { 'curve.csv': 'maturity,rate\n1,0.03\n60,0.03\n' });
  disk.fullFrom = /tailbound-call/;
  const { name, message } = await resultOf(study).catch((error) => error);
  Object.assign(disk, { fullFrom: undefined, full: false });
  expect([name, message]).toEqual([
    'DiskFull',
    `The temporary folder ${tmpdir()}: it cannot be written, as the disk is full. The variable TMPDIR can name another.`,
  ]);
});
