import { rmSync } from 'node:fs';
import { synthesize } from './assembly.ts';

/** Synthesizes the app once for all the tests of the cloud. */
export default function setup({ provide }) {
  const folder = synthesize({ exampleLambda: true, concurrency: 3, workerModels: 'alm,grid' });
  provide('assembly', folder);
  return () => rmSync(folder, { recursive: true });
}
