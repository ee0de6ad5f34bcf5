import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Code } from 'aws-cdk-lib/aws-lambda';
import { buildSync } from 'esbuild';
import { packageFile } from '../lib/runners/package-files.ts';
import { REQUIRE } from './require-banner.ts';

/** One file with all that the entry imports. Its text does not depend on where the checkout is. */
function bundle(entry: string, root: string): Uint8Array {
  const { outputFiles } = buildSync({
    entryPoints: [entry],
    absWorkingDir: root,
    bundle: true,
    write: false,
    platform: 'node',
    target: 'node24',
    format: 'esm',
    mainFields: ['module', 'main'],
    banner: { js: REQUIRE },
    logLevel: 'error',
  });
  return outputFiles[0].contents;
}

/** One of this package's own entries, by its path without the extension. */
export function bundleOwn(path: string): Uint8Array {
  return bundle(fileURLToPath(new URL(`../${path}${extname(import.meta.url)}`, import.meta.url)), packageFile('.'));
}

export function bundleModel(path: string): Uint8Array {
  return bundle(resolve(path), dirname(resolve(path)));
}

/**
 * Hands `use` the code of a handler in functions/, with further files beside it. The AWS SDK goes into the bundle too,
 * so that a function runs the version that was tested.
 */
export function withHandlerCode<Used>(
  name: string,
  files: Record<string, Uint8Array>,
  use: (code: Code) => Used,
): Used {
  const folder = mkdtempSync(join(tmpdir(), 'tailbound-'));
  try {
    for (const [path, bytes] of Object.entries({ ...files, 'index.mjs': bundleOwn(`functions/${name}`) })) {
      mkdirSync(dirname(join(folder, path)), { recursive: true });
      writeFileSync(join(folder, path), bytes);
      // The archive keeps each file's mode, and Lambda runs as another user than the one whose umask set it.
      chmodSync(join(folder, path), 0o644);
    }
    return use(Code.fromAsset(folder));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
