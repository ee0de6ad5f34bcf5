import { chmodSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, dirname, extname, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Code } from 'aws-cdk-lib/aws-lambda';
import { buildSync } from 'esbuild';
import { packageFile } from '../lib/hosts/file-paths.ts';
import { REQUIRE } from './require-banner.ts';

/** This package's own entries, by their paths without the extension. */
const OWN_ENTRIES = [
  ...['start', 'prepare', 'rank', 'value', 'converge', 'publish', 'record-failure'].map((name) => `functions/${name}`),
  'lib/hosts/processes/module-process',
];
let ownBundles: Uint8Array[] | undefined;

/** For each entry, one file with all that it imports. Its text does not depend on where the checkout is. */
function bundle(entries: string[], root: string): Uint8Array[] {
  const { outputFiles } = buildSync({
    entryPoints: entries.map((entry, at) => ({ in: entry, out: String(at) })),
    absWorkingDir: root,
    outdir: 'unwritten',
    bundle: true,
    write: false,
    platform: 'node',
    target: 'node24',
    format: 'esm',
    mainFields: ['module', 'main'],
    banner: { js: REQUIRE },
    logLevel: 'error',
  });
  const contents = new Map(outputFiles.map((file) => [basename(file.path), file.contents]));
  return entries.map((_, at) => contents.get(`${at}.js`) as Uint8Array);
}

/** They are all built at once, as they share most of their modules. */
export function bundleOwn(path: string): Uint8Array {
  const fileOf = (entry: string): string =>
    fileURLToPath(new URL(`../${entry}${extname(import.meta.url)}`, import.meta.url));
  ownBundles ??= bundle(OWN_ENTRIES.map(fileOf), packageFile('.'));
  return ownBundles[OWN_ENTRIES.indexOf(path)];
}

export function bundleModel(path: string): Uint8Array {
  return bundle([resolve(path)], dirname(resolve(path)))[0];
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
