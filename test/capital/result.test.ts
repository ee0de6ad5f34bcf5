import { spawnSync } from 'node:child_process';
import { globSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import * as z from 'zod';
import { folderWith, ROOT, readJson } from '../support/study.ts';

test("the published types give a certificate's figures once its status is known, and not before", () => {
  const cwd = folderWith({
    'use.mts': `import type { Result } from '${join(ROOT, 'dist/lib/index.js')}';
      export const words = (result: Result): string => result.certificate.statement;
      export const known = (result: Result): number => (result.status === 'verified' ? result.certificate.curvature.allowed : 0);
      export const unknown = (result: Result) => result.certificate.curvature;
      export const other = (result: Result) => result.status === 'stable' && result.certificate.curvature;
      export const mistyped = (result: Result): string => (result.status === 'verified' ? result.certificate.bounded : '');`,
  });
  const flags = ['--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext'];
  const { stdout } = spawnSync(process.execPath, [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'use.mts'], {
    cwd,
    encoding: 'utf8',
    timeout: 90_000,
    killSignal: 'SIGKILL',
  });
  const errors = [...stdout.matchAll(/^(\S+)\((\d+),\d+\): error (\w+)/gm)].map((match) => match.slice(1).join(' '));
  expect(errors).toEqual(['use.mts 4 TS2339', 'use.mts 5 TS2339', 'use.mts 6 TS2322']);
});

test.each(globSync('test/fixtures/format-*/*/result.json', { cwd: ROOT }))(
  'the published schema admits %s, and only with its own status',
  (path) => {
    const schema = z.fromJSONSchema(readJson(ROOT, 'schema/result.schema.json'));
    const result = readJson(ROOT, path);
    expect(schema.safeParse({ ...result, later: 1 }).error).toBeUndefined();
    // In release 0.1 a stable run of `certified` had every figure that a probable one has now.
    const looksStable = result.status === 'stable' || (result.status === 'probable' && result.method === 'certified');
    expect(schema.safeParse({ ...result, status: looksStable ? 'verified' : 'stable' }).success).toBe(false);
    expect(schema.safeParse({ ...result, scr: undefined }).success).toBe(false);
  },
);
