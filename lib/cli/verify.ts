import type { Status } from '../methods/method.ts';
import { columns, wrap } from '../report/terminal.ts';
import { verifyAnyFolder } from '../studies/variants/check.ts';
import { EXIT, type OutputOptions, show } from './output.ts';

const MEANING: Partial<Record<Status, string>> = {
  exhaustive: 'Every scenario was valued.',
  verified: "The capital is the exhaustive run's, under the assumption in the result's certificate.",
  probable: 'Its claim holds but for the stated chance, if the unvalued scenarios behave as the valued ones did.',
};

export async function verifyCommand(folder: string, options: OutputOptions): Promise<void> {
  const verification = await verifyAnyFolder(folder);
  const { passed, status, checks, lineageSha256, sealSha256, variantsSha256 } = verification;
  const meaning = (status && MEANING[status]) ?? 'It claims no bound on the unvalued scenarios.';
  const found = variantsSha256
    ? `Keep this with your sign-off: variants.json has\nSHA-256 ${variantsSha256}`
    : `The run's status is ${status}. ${meaning}
The lineage hash, as in the report's signature block, is ${sealSha256}
Keep this with your sign-off: lineage.json has\nSHA-256 ${lineageSha256}`;
  const verdict = passed ? wrap(`Passed. ${found}`) : 'FAILED. Do not rely on this run.';
  const lines = checks.map((check) => [check.passed ? 'ok' : 'FAILED', check.name, check.detail]);
  show(options, verification, columns(lines, 'llw'), verdict);
  if (!passed) process.exitCode = EXIT.failure;
}
