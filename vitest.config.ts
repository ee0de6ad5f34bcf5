import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 2,
    env: { AWS_EC2_METADATA_DISABLED: 'true' },
    projects: [
      { extends: true, test: { name: 'local', include: ['test/**/*.test.ts'], exclude: ['test/cloud/**'] } },
      { extends: true, test: { name: 'cloud', include: ['test/cloud/*.test.ts'], globalSetup: 'test/cloud/setup.ts' } },
    ],
  },
});
