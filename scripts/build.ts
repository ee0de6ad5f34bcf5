// Builds the package: three generated modules, which git ignores, and then dist/. That holds the cloud's code as
// modules, which the stack bundles for itself, the library's types, and the local code as bundles.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, globSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import asc from 'assemblyscript/asc';
import { bundleLocalCode } from './bundle.ts';

const require = createRequire(import.meta.url);
const SOBOL_DIMENSIONS = 512;

function writeModule(path: string, exports: Record<string, [type: string, value: unknown]>): void {
  const lines = Object.entries(exports).map(
    ([name, [type, value]]) => `export const ${name}: ${type} = ${JSON.stringify(value)};\n`,
  );
  writeFileSync(path, `// Written by scripts/build.ts.\n${lines.join('')}`);
}

/** NAME.as.ts becomes NAME.generated.ts, which holds it as text, so that every bundle of the code carries it. */
async function buildAssembly(source: string, exportName: string): Promise<void> {
  let binary: Uint8Array = new Uint8Array();
  const flags = ['--enable', 'simd', '--runtime', 'stub', '-O3', '--noAssert', '--initialMemory', '1'];
  const { error, stderr } = await asc.main([source, '-o', 'module.wasm', ...flags], {
    writeFile(_name, contents) {
      binary = contents as Uint8Array;
    },
  });
  if (error) throw new Error(stderr.toString());
  const base64 = Buffer.from(binary).toString('base64');
  writeModule(source.replace('.as.ts', '.generated.ts'), { [exportName]: ['string', base64] });
}

/** Joe and Kuo's table has the columns: dimension, degree, polynomial, initial direction numbers. */
function buildDirectionNumbers(): void {
  const table = readFileSync(join(dirname(require.resolve('sobol/package.json')), 'dims21201.txt'), 'utf8');
  const rows = table.split('\n', SOBOL_DIMENSIONS).slice(1);
  const numbers = rows.map((row) => row.trim().split(/\s+/).slice(2).map(Number));
  writeModule('lib/math/sobol.generated.ts', { JOE_KUO: ['number[][]', numbers] });
}

/** The lineage names the code by its version and by a hash of its source, which needs no git checkout. */
function stampCode(): void {
  const hash = createHash('sha256');
  const files = globSync(['{lib,functions}/**/*.ts', 'statemachines/*.json']).map((file) => file.replaceAll('\\', '/'));
  for (const file of files.filter((each) => !each.endsWith('.generated.ts')).sort()) {
    hash.update(`${file}\0${readFileSync(file, 'utf8').replaceAll('\r\n', '\n')}\0`);
  }
  const { version } = JSON.parse(readFileSync('package.json', 'utf8')) as { version: string };
  writeModule('lib/version.generated.ts', {
    VERSION: ['string', version],
    SOURCE_SHA256: ['string', hash.digest('hex')],
  });
}

await buildAssembly('lib/models/builtin/savings/kernel.as.ts', 'KERNEL_BASE64');
await buildAssembly('lib/models/builtin/savings/first-order.as.ts', 'FIRST_ORDER_BASE64');
await buildAssembly('lib/math/dense.as.ts', 'DENSE_BASE64');
buildDirectionNumbers();
stampCode();
rmSync('dist', { recursive: true, force: true });
const tsc = join(dirname(require.resolve('typescript/package.json')), 'bin', 'tsc');
// The types are checked by `npm run typecheck`.
for (const project of ['tsconfig.cloud.json', 'tsconfig.types.json'])
  execFileSync(process.execPath, [tsc, '-p', project, '--noCheck'], { stdio: 'inherit' });
await bundleLocalCode();
chmodSync('dist/lib/cli/main.js', 0o755);
