import { defineConfig } from 'vitest/config';

/** These replace a module or the clock, so each needs the product loaded afresh. */
const MOCKING = [
  'test/run/full-disk.test.ts',
  'test/hosts/virtual-clock.test.ts',
  'test/verify/own-discounting.test.ts',
];

/** `npm run test:quick`: the numerics, the readers and a few whole runs. `npm test` has these and all the rest. */
const QUICK = [
  'test/{layers,bench,library}.test.ts',
  'test/{math,scenarios,study}/*.test.ts',
  'test/tables/{read,other-tools}.test.ts',
  'test/allocation/read-losses.test.ts',
  'test/capital/{weights,result,timing,budget}.test.ts',
  'test/methods/{tail,surrogate,papers}.test.ts',
  'test/methods/proof/*.test.ts',
  'test/methods/search/{cover,far-guarantees}.test.ts',
  'test/models/kinds.test.ts',
  'test/models/builtin/{input-files,savings-horizon,annuities,instruments}.test.ts',
  'test/models/paths/prices.test.ts',
  'test/regulation/{filing,curve,built-in}.test.ts',
  'test/hosts/definition.test.ts',
  'test/run/records.test.ts',
  'test/verify/{verify,probable,evidence}.test.ts',
];

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    // Many tests wait on a program or a lease, so it takes four to keep two cores busy.
    maxWorkers: 4,
    // Node loads the source itself, which is quicker, and is how the benchmarks load it.
    experimental: { viteModuleRunner: false, nodeLoader: false },
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    globalSetup: 'test/support/scratch.ts',
    setupFiles: 'test/support/keep-compiled.ts',
    projects: [
      { extends: true, test: { name: 'quick', include: QUICK, isolate: false } },
      {
        extends: true,
        test: {
          name: 'local',
          include: ['test/**/*.test.ts'],
          exclude: ['test/cloud/**', ...QUICK, ...MOCKING],
          isolate: false,
        },
      },
      { extends: true, test: { name: 'mocking', include: MOCKING, experimental: { nodeLoader: true } } },
      { extends: true, test: { name: 'cloud', include: ['test/cloud/*.test.ts'], globalSetup: 'test/cloud/setup.ts' } },
    ],
  },
});
