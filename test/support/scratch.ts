import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** One folder holds all that the tests write, and goes when they end. */
export default function setup(project) {
  // Each project inherits this step, and also what the root provides.
  if (!project.isRootProject()) return undefined;
  const folder = mkdtempSync(join(tmpdir(), 'tailbound-test-'));
  project.provide('scratch', folder);
  // The tests start Node some thousands of times.
  process.env.NODE_COMPILE_CACHE ??= join(folder, 'compiled');
  // Each start would read this machine's certificates, and no test goes beyond it.
  delete process.env.NODE_EXTRA_CA_CERTS;
  return () => rmSync(folder, { recursive: true, force: true });
}
