// The command, the library and the worker thread as bundles. Loading a thousand small modules in each thread would take
// longer than all else in a small run.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, type Metafile, type Plugin } from 'esbuild';
import { REQUIRE } from '../infra/require-banner.ts';

const ENTRIES = ['lib/cli/main.ts', 'lib/index.ts', 'lib/hosts/thread.ts'];
/** Piscina finds files of its own at run time. The others are loaded only by the commands and files that need them. */
const INSTALLED = ['piscina', '@aws-sdk/*', 'hyparquet', 'hyparquet-compressors'];

/** The interpreter loads these at once, for two things that a local run never asks of it: to call Lambda, and to validate. */
const leanInterpreter: Plugin = {
  name: 'lean-interpreter',
  setup(bundler) {
    bundler.onResolve({ filter: /^(@aws-sdk\/|asl-validator$)/ }, ({ importer }) =>
      importer.includes('aws-local-stepfunctions') ? { path: 'left-out', namespace: 'interpreter' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'interpreter' }, () => ({
      contents: `function refuse() { throw new Error('The local interpreter neither calls AWS nor validates.'); }
        export { refuse as default, refuse as LambdaClient, refuse as InvokeCommand, refuse as fromCognitoIdentityPool };`,
    }));
  },
};

/** The licence of each package that has code in the bundles. */
function notices({ outputs }: Metafile): string {
  const sources = Object.values(outputs).flatMap(({ inputs }) => Object.keys(inputs));
  const folders = sources.flatMap((path) => /.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const packagesByText = new Map<string, Set<string>>();
  for (const folder of [...new Set(folders)].sort()) {
    const { name, version, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const files = readdirSync(folder).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    const text = files.map((file) => readFileSync(join(folder, file), 'utf8')).join('\n') || `Licence: ${license}`;
    packagesByText.set(text, (packagesByText.get(text) ?? new Set<string>()).add(`${name} ${version}`));
  }
  return [...packagesByText].map(([text, names]) => `==== ${[...names].join(', ')}\n\n${text.trim()}\n`).join('\n');
}

export async function bundleLocalCode(): Promise<void> {
  const { metafile } = await build({
    entryPoints: ENTRIES,
    outbase: '.',
    outdir: 'dist',
    // The pool finds the worker's file from its own, so shared code stays in that folder.
    chunkNames: 'lib/hosts/chunk-[hash]',
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    target: 'node20',
    mainFields: ['module', 'main'],
    external: INSTALLED,
    plugins: [leanInterpreter],
    banner: { js: REQUIRE },
    metafile: true,
    logLevel: 'error',
  });
  writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices(metafile));
}
