import { defineConfig } from 'vitest/config';

/** These replace a module or the clock, so each needs the product loaded afresh. */
const MOCKING = [
  'test/storage/full-disk.test.ts',
  'test/runners/virtual-clock.test.ts',
  'test/verify/own-discounting.test.ts',
];

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Many tests wait on a program or a lease, so it takes four to keep two cores busy.
    maxWorkers: 4,
    // Node loads the source itself, which is quicker, and is how the benchmarks load it.
    experimental: { viteModuleRunner: false },
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    globalSetup: 'test/support/scratch.ts',
    projects: [
      {
        extends: true,
        test: { name: 'local', include: ['test/**/*.test.ts'], exclude: ['test/cloud/**', ...MOCKING], isolate: false },
      },
      { extends: true, test: { name: 'mocking', include: MOCKING } },
      { extends: true, test: { name: 'cloud', include: ['test/cloud/*.test.ts'], globalSetup: 'test/cloud/setup.ts' } },
    ],
  },
});
