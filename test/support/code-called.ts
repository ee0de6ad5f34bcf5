// Verifies the folders that it is given, and prints each function of lib/ that was called for that, with its file.

import { Session } from 'node:inspector/promises';

const session = new Session();
session.connect();
await session.post('Profiler.enable');
await session.post('Profiler.startPreciseCoverage', { callCount: true });
const { verifyFolder } = await import('../../lib/verify/verify.ts');
// What ran as the modules were loaded is not counted.
await session.post('Profiler.takePreciseCoverage');
for (const folder of process.argv.slice(2))
  if (!(await verifyFolder(folder)).passed) throw new Error(`${folder} does not verify.`);
const { result } = await session.post('Profiler.takePreciseCoverage');
const lib = new URL('../../lib/', import.meta.url).href;
const called = result
  .filter(({ url }) => url.startsWith(lib))
  .flatMap(({ url, functions }) =>
    functions
      .filter(({ ranges }) => ranges[0].count > 0)
      .map(({ functionName }) => ({ file: `lib/${url.slice(lib.length)}`, name: functionName })),
  );
console.log(JSON.stringify(called));
