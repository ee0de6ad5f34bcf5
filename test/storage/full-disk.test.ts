import { expect, test, vi } from 'vitest';
import { verify } from '../../lib/index.ts';
import { resultOf } from '../support/own-model.ts';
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
